//! The CPU back end: SIMD across infosets, and threads across subtrees and large levels.
//!
//! One engine, one pair of passes and one set of rules serve every game. What differs is how a tile finds its parents,
//! children and payoffs: by `public` rows where the game has a public tree, by the classes of a `factored` one, and
//! otherwise `indexed`.

mod bandwidth;
mod bottom_up;
mod buffer;
mod dense;
mod engine;
mod factored;
mod indexed;
mod lanes;
mod locks;
mod public;
mod real;
mod rules;
mod threads;
mod top_down;
mod traversal;
mod vectors;

use std::sync::Arc;

pub(super) use bandwidth::bandwidth;
use engine::CpuEngine;
use factored::Factored;
use fearless_simd::Simd;
use indexed::{CpuProducts, Indexed};
use lanes::Lanes;
use public::Segments;
use real::{Real, Wide};
use threads::Workers;

use super::{Engine, EngineSpec, LocalRule, Products};
use crate::form::{Payoffs, PublicTree};
use crate::limits::Footprint;
use crate::{Precision, SequenceForm};

/// A game whose iteration takes less work than this runs on one thread.
const LEAST_THREADED_WORK: usize = 1 << 22;
/// The same where threads share subtrees, and so need not meet after each level.
const LEAST_THREADED_PUBLIC_WORK: usize = 1 << 21;
/// Rows of fewer hands would leave too much of a 512-bit vector empty.
const LEAST_WIDE_HANDS: usize = 48;

/// Returns `$body`, with `$lanes` bound to the best 256-bit vectors of this precision that the processor has.
macro_rules! with_lanes {
    ($precision:expr, $lanes:ident => $body:expr) => {
        match $precision {
            Precision::F32 => with_lanes!(@real f32, $lanes => $body),
            Precision::F64 => with_lanes!(@real f64, $lanes => $body),
        }
    };
    (@real $real:ty, $lanes:ident => $body:expr) => {{
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(simd) = fearless_simd::Level::new().as_avx2() {
            let $lanes = Lanes::<$real, _>::new(simd);
            return $body;
        }
        let $lanes = Lanes::<$real, _>::new(lanes::baseline());
        $body
    }};
}

pub(super) fn engine(
    game: &SequenceForm,
    rule: LocalRule,
    spec: &EngineSpec,
    precision: Precision,
    threads: usize,
) -> Box<dyn Engine> {
    let tree = match &game.payoffs {
        Payoffs::Public(tree) => tree,
        Payoffs::Stored(matrix) => {
            let workers = Workers::new(game.work(), LEAST_THREADED_WORK, threads);
            return with_lanes!(precision, lanes => {
                Box::new(CpuEngine::new(game, rule, spec, lanes, Indexed::new(game, matrix), workers))
            });
        }
        Payoffs::Factored(factors) => {
            let workers = Workers::new(game.work(), LEAST_THREADED_WORK, threads);
            return with_lanes!(precision, lanes => {
                let layout = workers.enter(|threading| Factored::new(factors, threading));
                Box::new(CpuEngine::new(game, rule, spec, lanes, layout, workers))
            });
        }
    };
    let workers = Workers::new(game.work(), LEAST_THREADED_PUBLIC_WORK, threads);
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(simd) = fearless_simd::Level::new().as_avx512()
        && tree.boards[0].hands.iter().all(|hands| hands.len() >= LEAST_WIDE_HANDS)
    {
        return match precision {
            Precision::F32 => public_engine((game, tree), rule, spec, Lanes::<Wide<f32>, _>::new(simd), workers),
            Precision::F64 => public_engine((game, tree), rule, spec, Lanes::<Wide<f64>, _>::new(simd), workers),
        };
    }
    with_lanes!(precision, lanes => public_engine((game, tree), rule, spec, lanes, workers))
}

fn public_engine<T: Real, S: Simd>(
    (game, tree): (&SequenceForm, &Arc<PublicTree>),
    rule: LocalRule,
    spec: &EngineSpec,
    lanes: Lanes<T, S>,
    workers: Workers,
) -> Box<dyn Engine> {
    let layout = workers.enter(|threading| Segments::new(tree, spec.symmetry, threading));
    Box::new(CpuEngine::new(game, rule, spec, lanes, layout, workers))
}

/// About how many numbers an engine has in each field. With sweeps, padding is counted with its decisions instead.
pub(crate) fn cpu_slots(game: &SequenceForm, precision: Precision) -> f64 {
    if game.size().footprint != Footprint::Tables {
        return game.size().sequences;
    }
    // Forced moves have no rows, and the others fill whole vectors.
    let lanes = if precision == Precision::F32 { f32::LANES } else { f64::LANES };
    let choices =
        game.treeplexes.iter().flat_map(|treeplex| treeplex.public_decisions()).filter(|decision| decision.actions > 1);
    choices
        .map(|decision| (decision.actions as usize * (decision.infosets as usize).next_multiple_of(lanes)) as f64)
        .sum()
}

pub(crate) fn products(game: &SequenceForm, precision: Precision, threads: usize) -> Box<dyn Products> {
    // Beside a projection, the form's own product with a public tree or with factors takes little time.
    let Payoffs::Stored(matrix) = &game.payoffs else { return Box::new(game.clone()) };
    let workers = Workers::new(game.work(), LEAST_THREADED_WORK, threads);
    with_lanes!(precision, lanes => Box::new(CpuProducts::new(game, matrix, lanes, workers)) as Box<dyn Products>)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::{Coefficients, Field, Mode, Rule};
    use crate::layout::Symmetry;
    use crate::random_spot::RandomSpot;
    use crate::{Player, Updates};

    /// The SIMD library can put 512-bit vectors together from narrower ones, so this runs on any processor.
    #[test]
    fn wide_vectors_give_the_same_iterates() {
        let (game, rule) = (RandomSpot { classes: 20, ..RandomSpot::new(5, 4) }.game(), LocalRule::DilatedEntropy);
        let fields = vec![Field::Behaviour, Field::Plan, Field::Memory];
        let spec = EngineSpec {
            rule: Rule::Local(rule),
            updates: Updates::Alternating,
            mode: Mode::Full,
            fields,
            weighting: crate::backend::Weighting::Fixed,
            symmetry: Symmetry::Merged,
        };
        let plan = |mut engine: Box<dyn Engine>| {
            engine
                .advance(&[Coefficients { eta: 300.0, centre_eta: [300.0; 2], ..Coefficients::default() }; 5])
                .unwrap();
            engine.read(Player::Two, Field::Plan).unwrap()
        };
        let (expected, workers) = (plan(engine(&game, rule, &spec, Precision::F64, 1)), || Workers::new(0, 1, 1));
        let public = (&game, game.payoffs.public_tree().unwrap());
        let single = public_engine(public, rule, &spec, Lanes::<Wide<f32>, _>::new(lanes::baseline()), workers());
        let double = public_engine(public, rule, &spec, Lanes::<Wide<f64>, _>::new(lanes::baseline()), workers());
        let distance = |found: &[f64]| found.iter().zip(&expected).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        assert!(distance(&game.treeplex(Player::Two).uniform_plan()) > 0.1);
        assert!(distance(&plan(single)) < 1e-4 && distance(&plan(double)) < 1e-12);
    }
}
