//! The CFR family: regret matching with discounts, optimism and a pull towards an anchor.

use fearless_simd::prelude::*;

use super::{LOSS, Tile, TileRule};
use crate::backend::Coefficients;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Real, Scalar, Vector};

#[derive(Clone, Copy)]
pub(crate) struct RegretMatching<'a, T: Real> {
    pub coefficients: &'a Coefficients,
    /// By pack, or empty if there is no pull.
    pub anchor: &'a [T::Pack],
}

impl<T: Real, S: Simd> TileRule<T, S> for RegretMatching<'_, T> {
    /// Stores the new regrets and the next iterate. Returns the expected loss <q, L> of the iterate that it replaces.
    #[inline(always)]
    fn update(self, lanes: Lanes<T, S>, tile: Tile<'_, T, S>) -> [Vector<T, S>; 2] {
        let Tile { first_pack, losses, behaviour, memory: regrets, .. } = tile;
        let (zero, coefficients) = (lanes.splat(0.0), self.coefficients);
        let value = expected_loss(lanes, losses, behaviour);
        // The pull changes the regrets here, but not the value that is passed up.
        let mut played = value;
        if let Some(anchor) = self.anchor.get(first_pack..first_pack + losses.len()) {
            let mut held = zero;
            for regret in &*regrets {
                held += lanes.load(regret).max(zero);
            }
            let strength = held * lanes.splat(coefficients.pull);
            for ((loss, probability), anchor) in losses.iter_mut().zip(&*behaviour).zip(anchor) {
                let penalty = strength * (lanes.load(probability) - lanes.load(anchor));
                loss[LOSS] += penalty;
                played = penalty.mul_add(lanes.load(probability), played);
            }
        }
        for (loss, stored) in losses.iter_mut().zip(regrets) {
            let latest = played - loss[LOSS];
            let regret = discount(lanes, coefficients, lanes.load(stored) + latest);
            lanes.store(stored, regret);
            loss[LOSS] = latest.mul_add(lanes.splat(coefficients.optimism), regret).max(zero);
        }
        play_in_proportion(lanes, losses, behaviour);
        [value; 2]
    }
}

#[inline(always)]
pub(super) fn discount<T: Real, S: Simd>(
    lanes: Lanes<T, S>,
    coefficients: &Coefficients,
    sum: Vector<T, S>,
) -> Vector<T, S> {
    let (zero, Coefficients { keep_positive, keep_negative, .. }) = (lanes.splat(0.0), *coefficients);
    // Where nothing new arrives, a discounted regret would sink into the subnormals.
    lanes.flushed_product(sum, sum.simd_gt(zero).select(lanes.splat(keep_positive), lanes.splat(keep_negative)))
}

#[inline(always)]
pub(super) fn expected_loss<T: Real, S: Simd>(
    lanes: Lanes<T, S>,
    losses: &[[Vector<T, S>; 2]],
    behaviour: &[T::Pack],
) -> Vector<T, S> {
    let mut value = losses[0][LOSS] * lanes.load(&behaviour[0]);
    // Slices, as `skip` on a zip is not inlined, and a call here would spill every vector.
    for (loss, probability) in losses[1..].iter().zip(&behaviour[1..]) {
        value = loss[LOSS].mul_add(lanes.load(probability), value);
    }
    value
}

/// Normalises the weights in the first channel, and plays uniformly where all are zero.
#[inline(always)]
pub(super) fn play_in_proportion<T: Real, S: Simd>(
    lanes: Lanes<T, S>,
    weights: &[[Vector<T, S>; 2]],
    behaviour: &mut [T::Pack],
) {
    let mut total = weights[0][LOSS];
    for weight in &weights[1..] {
        total += weight[LOSS];
    }
    let some_regret = total.simd_gt(lanes.splat(T::Scalar::TINY));
    let (scale, uniform) = (lanes.splat(1.0) / total, lanes.splat(1.0 / weights.len() as f64));
    for (weight, probability) in weights.iter().zip(behaviour) {
        lanes.store(probability, some_regret.select(weight[LOSS] * scale, uniform));
    }
}
