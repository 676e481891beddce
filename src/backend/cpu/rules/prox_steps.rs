//! What both dilated rules need: their two steps, and their weights.

use fearless_simd::prelude::*;

use crate::Precision;
use crate::backend::Weighting;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Real, Vector};
use crate::backend::weighting::{BALANCE, GROWTH, LARGEST_WEIGHT, RATE, stillness};

#[derive(Clone, Copy)]
pub(crate) struct ProxSteps<'a, T: Real> {
    pub centre_eta: T::Scalar,
    pub eta: T::Scalar,
    pub weighting: Weighting,
    /// These two are the entropy's. The magnet is by pack, or empty.
    pub temperature: f64,
    pub magnet: &'a [T::Pack],
}

impl<T: Real> ProxSteps<'_, T> {
    #[inline(always)]
    pub(crate) fn weigh<S: Simd>(self, loss: Vector<T, S>) -> [Vector<T, S>; 2] {
        [loss * self.centre_eta, loss * self.eta]
    }

    #[inline(always)]
    pub(super) fn adapts(self) -> bool {
        self.weighting == Weighting::Adaptive
    }
}

/// A tile's weights and their inverses.
#[inline(always)]
pub(super) fn weight_of<T: Real, S: Simd>(lanes: Lanes<T, S>, weights: &[T::Pack]) -> (Vector<T, S>, Vector<T, S>) {
    let one = lanes.splat(1.0);
    match weights.first() {
        Some(weight) => (lanes.load(weight), one / lanes.load(weight)),
        None => (one, one),
    }
}

/// Stores what a tile's weights become after this [error and move](crate::backend::weighting).
#[inline(always)]
pub(super) fn adapt<T: Real, S: Simd>(
    lanes: Lanes<T, S>,
    weight: Vector<T, S>,
    [error, moved]: [Vector<T, S>; 2],
    weights: &mut [T::Pack],
) {
    let precision = if size_of::<T::Scalar>() == size_of::<f32>() { Precision::F32 } else { Precision::F64 };
    let balanced = moved * lanes.splat(BALANCE);
    let excess = (error - balanced) / (error + balanced + lanes.splat(stillness(precision)));
    let factor = excess.mul_add(lanes.splat(RATE), error.mul_add(lanes.splat(GROWTH), lanes.splat(1.0)));
    let adapted = (weight * factor).max(lanes.splat(LARGEST_WEIGHT.recip())).min(lanes.splat(LARGEST_WEIGHT));
    for weight in weights {
        lanes.store(weight, adapted);
    }
}
