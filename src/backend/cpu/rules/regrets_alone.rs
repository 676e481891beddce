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
        let (mut before, mut after, mut total) = (WeighedMean::new(lanes), WeighedMean::new(lanes), losses[0][LOSS]);
        for loss in &losses[1..] {
            total += loss[LOSS];
        }
        let uniform = total * lanes.splat(1.0 / losses.len() as f64);
        for (loss, regret) in losses.iter().zip(&*regrets) {
            before.add(loss[LOSS], lanes.load(regret));
        }
        let value = before.or(uniform);
        for (loss, regret) in losses.iter().zip(regrets) {
            // Discounts keep the positive regrets in proportion, so the new play need not wait for them.
            let grown = lanes.load(regret) + (value - loss[LOSS]);
            after.add(loss[LOSS], grown);
            lanes.store(regret, discount(lanes, &self.0, grown));
        }
        [(after.or(uniform) - value).mul_add(lanes.splat(self.0.foresight), value); 2]
    }
}

/// The mean of some losses, weighed by their positive regrets.
struct WeighedMean<T: Real, S: Simd> {
    lanes: Lanes<T, S>,
    sum: Vector<T, S>,
    weight: Vector<T, S>,
}

impl<T: Real, S: Simd> WeighedMean<T, S> {
    #[inline(always)]
    fn new(lanes: Lanes<T, S>) -> Self {
        // From this start no sum is subnormal. Adding to -0 takes no instruction.
        Self { lanes, sum: lanes.splat(T::Scalar::TINY * T::Scalar::TINY), weight: lanes.splat(-0.0) }
    }

    #[inline(always)]
    fn add(&mut self, loss: Vector<T, S>, regret: Vector<T, S>) {
        let positive = regret.max(self.lanes.splat(0.0));
        (self.sum, self.weight) = (loss.mul_add(positive, self.sum), self.weight + positive);
    }

    /// Takes `otherwise` where no regret is positive.
    #[inline(always)]
    fn or(self, otherwise: Vector<T, S>) -> Vector<T, S> {
        self.weight.simd_gt(self.lanes.splat(T::Scalar::TINY)).select(self.sum / self.weight, otherwise)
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
