//! [`RegretMatching`](super::RegretMatching) with no optimism or pull. Play then follows from the regrets, and need
//! not be stored.

use fearless_simd::prelude::*;

use super::regret_matching::discount;
use super::{LOSS, Tile, TileRule};
use crate::backend::Coefficients;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Real, Scalar, Vector};

#[derive(Clone, Copy)]
pub(crate) struct RegretsAlone(pub Coefficients);

impl<T: Real, S: Simd> TileRule<T, S> for RegretsAlone {
    const USES_BEHAVIOUR: bool = false;

    /// Stores the new regrets. Returns the expected loss <q, L> of the play that the old ones gave.
    #[inline(always)]
    fn update(self, lanes: Lanes<T, S>, tile: Tile<'_, T, S>) -> [Vector<T, S>; 2] {
        let Tile { losses, memory: regrets, .. } = tile;
        let (matched, mut value) = (Matched::new(lanes, regrets), lanes.splat(0.0));
        for (loss, regret) in losses.iter().zip(&*regrets) {
            value = loss[LOSS].mul_add(matched.probability(regret), value);
        }
        for (loss, regret) in losses.iter().zip(regrets) {
            lanes.store(regret, discount(lanes, &self.0, lanes.load(regret) + (value - loss[LOSS])));
        }
        [value; 2]
    }
}

/// Play in proportion to one tile's positive regrets, and uniform play where there are none.
pub(crate) struct Matched<T: Real, S: Simd> {
    lanes: Lanes<T, S>,
    /// In each lane, one of these is zero.
    per_regret: Vector<T, S>,
    uniform: Vector<T, S>,
}

impl<T: Real, S: Simd> Matched<T, S> {
    #[inline(always)]
    pub(crate) fn new(lanes: Lanes<T, S>, regrets: &[T::Pack]) -> Self {
        let zero = lanes.splat(0.0);
        let mut total = lanes.load(&regrets[0]).max(zero);
        for regret in &regrets[1..] {
            total += lanes.load(regret).max(zero);
        }
        let some_regret = total.simd_gt(lanes.splat(T::Scalar::TINY));
        let uniform = some_regret.select(zero, lanes.splat(1.0 / regrets.len() as f64));
        Self { lanes, per_regret: some_regret.select(lanes.splat(1.0) / total, zero), uniform }
    }

    #[inline(always)]
    pub(crate) fn probability(&self, regret: &T::Pack) -> Vector<T, S> {
        self.lanes.load(regret).max(self.lanes.splat(0.0)).mul_add(self.per_regret, self.uniform)
    }
}
