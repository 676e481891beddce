//! The CPU back end: SIMD across infosets, and threads across the large levels.

mod bandwidth;
mod bottom_up;
mod lanes;
mod multiply;
mod products;
mod route;
mod rules;
mod side;
mod threads;
mod top_down;

pub(super) use bandwidth::bandwidth;
use fearless_simd::Simd;
use lanes::{Lanes, Real};
use side::Side;
use threads::{Threading, Workers};

use super::{Engine, Field, Local, Products, Scheme, Step, Traffic};
use crate::error::Result;
use crate::{Player, Precision, SequenceForm, Updates};

/// Returns `$body`, with `$lanes` bound to the best vectors of this precision that the processor has.
macro_rules! with_lanes {
    ($precision:expr, $lanes:ident => $body:expr) => {
        match $precision {
            Precision::F32 => with_lanes!(@real f32, $lanes => $body),
            Precision::F64 => with_lanes!(@real f64, $lanes => $body),
        }
    };
    // Vectors are 256 bits wide, so on x86 only AVX2 is worth a second copy of the code.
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
    rule: Local,
    scheme: &Scheme,
    precision: Precision,
    threads: usize,
) -> Box<dyn Engine> {
    let workers = Workers::new(game, threads);
    with_lanes!(precision, lanes => {
        let sides = Side::both(game, scheme);
        Box::new(CpuEngine { lanes, workers, rule, updates: scheme.updates, sides }) as Box<dyn Engine>
    })
}

pub(super) fn products(game: &SequenceForm, precision: Precision, threads: usize) -> Box<dyn Products> {
    let workers = Workers::new(game, threads);
    with_lanes!(precision, lanes => Box::new(products::CpuProducts::new(game, lanes, workers)) as Box<dyn Products>)
}

struct CpuEngine<T: Real, S> {
    lanes: Lanes<T, S>,
    workers: Workers,
    rule: Local,
    updates: Updates,
    sides: [Side<T>; 2],
}

impl<T: Real, S: Simd> Engine for CpuEngine<T, S> {
    fn advance(&mut self, steps: &[Step]) -> Result<()> {
        let Self { lanes, rule, updates, ref workers, ref mut sides } = *self;
        workers.enter(|threading: Threading| {
            for step in steps {
                for &players in updates.turns() {
                    for &player in players {
                        let (own, opponent) = player.split(sides);
                        own.multiply(lanes, threading, opponent, Field::Plan);
                    }
                    for &player in players {
                        sides[player].update(lanes, threading, rule, step);
                    }
                }
            }
        });
        Ok(())
    }

    fn least_losses(&mut self, plans: Field) -> Result<[f64; 2]> {
        let Self { lanes, ref workers, ref mut sides, .. } = *self;
        Ok(workers.enter(|threading| {
            Player::BOTH.map(|player| {
                let (own, opponent) = player.split(sides);
                own.multiply(lanes, threading, opponent, plans);
                own.least_loss(lanes, threading)
            })
        }))
    }

    fn copy(&mut self, player: Player, from: Field, to: Field) -> Result<()> {
        self.sides[player].copy(from, to);
        Ok(())
    }

    fn read(&mut self, player: Player, field: Field) -> Result<Vec<f64>> {
        Ok(self.sides[player].read(field))
    }

    fn write(&mut self, player: Player, field: Field, values: &[f64]) -> Result<()> {
        self.sides[player].write(field, values);
        Ok(())
    }

    fn traffic(&self) -> Traffic {
        Traffic { dispatches: None, bytes: Some(self.sides.iter().map(|side| side.bytes(self.rule)).sum()) }
    }
}
