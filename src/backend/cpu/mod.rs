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
mod transfer;
mod traversal;
mod vectors;

use std::sync::Arc;

pub(super) use bandwidth::bandwidth;
use engine::CpuEngine;
use factored::Factored;
use fearless_simd::Simd;
use indexed::{CpuProducts, Indexed};
use lanes::Lanes;
use public::{MOST_PADDING, Segments};
use real::{Real, Wide};
use threads::Workers;

use super::{Engine, EngineSpec, LocalRule, Mode, Products};
use crate::form::{Payoffs, PublicTree};
use crate::ranks::Ranks;
use crate::{Precision, SequenceForm};

/// A game whose iteration takes less work than this runs on one thread.
const LEAST_THREADED_WORK: usize = 1 << 22;
/// The same where threads share subtrees, and so need not meet after each level.
const LEAST_THREADED_PUBLIC_WORK: usize = 1 << 21;
/// Rows of fewer hands would leave too much of a 512-bit vector empty.
const LEAST_WIDE_HANDS: usize = 40;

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

/// Only a game with a public tree is spread over ranks.
pub(super) fn engine(
    game: &SequenceForm,
    rule: LocalRule,
    spec: &EngineSpec,
    precision: Precision,
    (threads, ranks): (usize, Option<Arc<Ranks>>),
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
    let work = game.work() / ranks.as_ref().map_or(1, |ranks| ranks.count);
    let crew = (Workers::new(work, LEAST_THREADED_PUBLIC_WORK, threads), ranks);
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(simd) = fearless_simd::Level::new().as_avx512().filter(|_| has_wide_rows(tree)) {
        return match precision {
            Precision::F32 => public_engine((game, tree), rule, spec, Lanes::<Wide<f32>, _>::new(simd), crew),
            Precision::F64 => public_engine((game, tree), rule, spec, Lanes::<Wide<f64>, _>::new(simd), crew),
        };
    }
    with_lanes!(precision, lanes => public_engine((game, tree), rule, spec, lanes, crew))
}

fn has_wide_rows(tree: &PublicTree) -> bool {
    tree.boards[0].hands.iter().all(|hands| hands.len() >= LEAST_WIDE_HANDS)
}

/// The numbers in one vector of the engine that a game with a public tree gets here.
pub(super) fn public_lanes(game: &SequenceForm, precision: Precision) -> usize {
    let has_wide_vectors = std::cfg_select! {
        any(target_arch = "x86", target_arch = "x86_64") => { fearless_simd::Level::new().as_avx512().is_some() }
        _ => { false }
    };
    let is_wide = has_wide_vectors && game.payoffs.public_tree().is_some_and(|tree| has_wide_rows(tree));
    (if precision == Precision::F32 { f32::LANES } else { f64::LANES }) << usize::from(is_wide)
}

fn public_engine<T: Real, S: Simd>(
    (game, tree): (&SequenceForm, &Arc<PublicTree>),
    rule: LocalRule,
    spec: &EngineSpec,
    lanes: Lanes<T, S>,
    (workers, ranks): (Workers, Option<Arc<Ranks>>),
) -> Box<dyn Engine> {
    let layout = workers.enter(|threading| Segments::new(tree, spec, MOST_PADDING, (threading, ranks)));
    Box::new(CpuEngine::new(game, rule, spec, lanes, layout, workers))
}

/// About the bytes of an engine's fields, at so many for each slot, if this share of the sequences is merged.
pub(crate) fn cpu_field_bytes(
    game: &SequenceForm,
    (mode, precision): (Mode, Precision),
    each: f64,
    merged: f64,
) -> f64 {
    let Some(tree) = game.payoffs.public_tree() else { return each * game.size().sequences };
    let [tight, padded] = [1, public_lanes(game, precision)].map(|lanes| each * (1.0 - merged) * tree.choices(lanes));
    if mode == Mode::Lean && padded - tight > MOST_PADDING as f64 { tight } else { padded }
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
    use crate::backend::{Coefficients, Field, Rule};
    use crate::random_spot::RandomSpot;
    use crate::{Player, Updates};

    fn domwu_spec(game: &SequenceForm) -> EngineSpec {
        EngineSpec {
            rule: Rule::Local(LocalRule::DilatedEntropy),
            updates: Updates::Alternating,
            mode: Mode::Full,
            fields: vec![Field::Behaviour, Field::Plan, Field::Memory],
            weighting: crate::backend::Weighting::Fixed,
            symmetry: game.symmetry(),
            regrets: crate::Regrets::Full,
        }
    }

    /// The SIMD library can put 512-bit vectors together from narrower ones, so this runs on any processor.
    #[test]
    fn wide_vectors_give_the_same_iterates() {
        let (game, rule) = (RandomSpot { classes: 20, ..RandomSpot::new(5, 4) }.game(), LocalRule::DilatedEntropy);
        let spec = domwu_spec(&game);
        let plan = |mut engine: Box<dyn Engine>| {
            engine
                .advance(&[Coefficients { eta: 300.0, centre_eta: [300.0; 2], ..Coefficients::default() }; 5])
                .unwrap();
            engine.read(Player::Two, Field::Plan).unwrap()
        };
        let (expected, workers) =
            (plan(engine(&game, rule, &spec, Precision::F64, (1, None))), || (Workers::new(0, 1, 1), None));
        let public = (&game, game.payoffs.public_tree().unwrap());
        let single = public_engine(public, rule, &spec, Lanes::<Wide<f32>, _>::new(lanes::baseline()), workers());
        let double = public_engine(public, rule, &spec, Lanes::<Wide<f64>, _>::new(lanes::baseline()), workers());
        let distance = |found: &[f64]| found.iter().zip(&expected).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        assert!(distance(&game.treeplex(Player::Two).uniform_plan()) > 0.1);
        assert!(distance(&plan(single)) < 1e-4 && distance(&plan(double)) < 1e-12);
    }

    #[test]
    fn staged_rows_give_the_same_bits() {
        let game = RandomSpot { classes: 9, ..RandomSpot::new(5, 4) }.game();
        let first_actions = game.treeplex(Player::Two).top_down().step_by(5).map(|h| (h.index, h.actions.len()));
        let lock = |(infoset, actions): (usize, usize)| {
            (Player::Two, infoset, Vec::from_iter((0..actions).map(|action| f64::from(action == 0))))
        };
        for game in [game.locked(first_actions.map(lock)).unwrap(), game.clone()] {
            let (rule, fields) = (LocalRule::RegretMatching, vec![Field::Memory, Field::Average]);
            let spec = EngineSpec {
                rule: Rule::Local(rule),
                mode: Mode::Lean,
                fields,
                symmetry: game.symmetry_keeping(None),
                ..domwu_spec(&game)
            };
            let [staged, padded] = [0, usize::MAX / 2].map(|most_padding| {
                let layout = Segments::<f32>::new(
                    game.payoffs.public_tree().unwrap(),
                    &spec,
                    most_padding,
                    (threads::Threading::Single, None),
                );
                let packs = traversal::Traversal::packs(&layout, Player::One);
                let mut engine =
                    CpuEngine::new(&game, rule, &spec, Lanes::new(lanes::baseline()), layout, Workers::new(0, 1, 1));
                let coefficients = Coefficients {
                    keep_positive: 0.9,
                    keep_negative: 0.5,
                    average_share: 0.3,
                    ..Coefficients::default()
                };
                engine.advance(&[coefficients; 5]).unwrap();
                let fields =
                    [Field::Memory, Field::Average, Field::Plan].map(|field| engine.read(Player::Two, field).unwrap());
                (packs, (engine.least_losses(Field::Average).unwrap(), fields))
            });
            assert!(staged.0 < padded.0 && staged.1 == padded.1);
        }
    }
}
