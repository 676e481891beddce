//! The CPU back end: SIMD across infosets, and threads across the large levels.

mod bandwidth;
mod bottom_up;
mod lanes;
mod multiply;
mod player_state;
mod products;
mod route;
mod rules;
mod threads;
mod top_down;

pub(super) use bandwidth::bandwidth;
use fearless_simd::Simd;
use lanes::{Lanes, Real};
use player_state::PlayerState;
use threads::{Threading, Workers};

use super::{Coefficients, Engine, EngineSpec, Field, LocalRule, Products, Traffic};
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
    rule: LocalRule,
    spec: &EngineSpec,
    precision: Precision,
    threads: usize,
) -> Box<dyn Engine> {
    let workers = Workers::new(game, threads);
    with_lanes!(precision, lanes => {
        let players = PlayerState::both(game, spec);
        Box::new(CpuEngine { lanes, workers, rule, updates: spec.updates, players }) as Box<dyn Engine>
    })
}

pub(super) fn products(game: &SequenceForm, precision: Precision, threads: usize) -> Box<dyn Products> {
    let workers = Workers::new(game, threads);
    with_lanes!(precision, lanes => Box::new(products::CpuProducts::new(game, lanes, workers)) as Box<dyn Products>)
}

struct CpuEngine<T: Real, S> {
    lanes: Lanes<T, S>,
    workers: Workers,
    rule: LocalRule,
    updates: Updates,
    players: [PlayerState<T>; 2],
}

impl<T: Real, S: Simd> Engine for CpuEngine<T, S> {
    fn advance(&mut self, iterations: &[Coefficients]) -> Result<()> {
        let Self { lanes, rule, updates, ref workers, ref mut players } = *self;
        workers.enter(|threading: Threading| {
            for coefficients in iterations {
                for &movers in updates.turns() {
                    for &player in movers {
                        let (own, opponent) = player.split(players);
                        own.multiply(lanes, threading, opponent, Field::Plan);
                    }
                    for &player in movers {
                        players[player].update(lanes, threading, rule, coefficients);
                    }
                }
            }
        });
        Ok(())
    }

    fn least_losses(&mut self, plans: Field) -> Result<[f64; 2]> {
        let Self { lanes, ref workers, ref mut players, .. } = *self;
        Ok(workers.enter(|threading| {
            Player::BOTH.map(|player| {
                let (own, opponent) = player.split(players);
                own.multiply(lanes, threading, opponent, plans);
                own.least_loss(lanes, threading)
            })
        }))
    }

    fn copy(&mut self, player: Player, from: Field, to: Field) -> Result<()> {
        self.players[player].copy(from, to);
        Ok(())
    }

    fn read(&mut self, player: Player, field: Field) -> Result<Vec<f64>> {
        Ok(self.players[player].read(field))
    }

    fn write(&mut self, player: Player, field: Field, values: &[f64]) -> Result<()> {
        self.players[player].write(field, values);
        Ok(())
    }

    fn traffic(&self) -> Traffic {
        Traffic { dispatches: None, bytes: Some(self.players.iter().map(|state| state.bytes(self.rule)).sum()) }
    }
}
