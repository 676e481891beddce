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

    /// Stores the new regrets. Returns the expected loss <q, L> of a mix of the play that they give and the old one.
    #[inline(always)]
    fn update(self, lanes: Lanes<T, S>, tile: Tile<'_, T, S>) -> [Vector<T, S>; 2] {
        let Tile { losses, memory: regrets, .. } = tile;
        let value = Matched::new(lanes, regrets).expected(losses, regrets);
        for (loss, regret) in losses.iter().zip(&mut *regrets) {
            lanes.store(regret, discount(lanes, &self.0, lanes.load(regret) + (value - loss[LOSS])));
        }
        let change = Matched::new(lanes, regrets).expected(losses, regrets) - value;
        [change.mul_add(lanes.splat(self.0.foresight), value); 2]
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

    /// Weighs by the regrets themselves, so that the sums need not wait for the division.
    #[inline(always)]
    fn expected(&self, losses: &[[Vector<T, S>; 2]], regrets: &[T::Pack]) -> Vector<T, S> {
        let (lanes, zero) = (self.lanes, self.lanes.splat(0.0));
        // From this start no sum is subnormal.
        let (mut weighed, mut plain) = (lanes.splat(T::Scalar::TINY * T::Scalar::TINY), zero);
        for (loss, regret) in losses.iter().zip(regrets) {
            weighed = loss[LOSS].mul_add(lanes.load(regret).max(zero), weighed);
            plain += loss[LOSS];
        }
        weighed.mul_add(self.per_regret, plain * self.uniform)
    }

    #[inline(always)]
    pub(crate) fn probability(&self, regret: &T::Pack) -> Vector<T, S> {
        self.lanes.load(regret).max(self.lanes.splat(0.0)).mul_add(self.per_regret, self.uniform)
    }
}
