//! DOGDA: two projected gradient steps on the simplex.

use fearless_simd::prelude::*;

use super::prox_steps::{adapt, weight_of};
use super::{CENTRE, ITERATE, ProxSteps, Tile, TileRule};
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Real, Vector};

#[derive(Clone, Copy)]
pub(crate) struct DilatedEuclidean<'a, T: Real>(pub ProxSteps<'a, T>);

impl<T: Real, S: Simd> TileRule<T, S> for DilatedEuclidean<'_, T> {
    const CHANNELS: usize = 2;

    #[inline(always)]
    fn weigh(self, loss: Vector<T, S>) -> [Vector<T, S>; 2] {
        self.0.weigh::<S>(loss)
    }

    /// Stores the moved centre and the new iterate. Returns the minimum of equation (4) for each, which is what
    /// Lemma 1 adds to the parent's eta L.
    #[inline(always)]
    fn update(self, lanes: Lanes<T, S>, tile: Tile<'_, T, S>) -> [Vector<T, S>; 2] {
        let Tile { losses, behaviour, memory, weight: weights, .. } = tile;
        let weight = weight_of(lanes, weights);
        if self.0.adapts() {
            // The old iterate waits where the new weights will go.
            weights.copy_from_slice(behaviour);
        }
        let centre_value = prox::<T, S, CENTRE>(lanes, weight, losses, memory, behaviour);
        if self.0.adapts() {
            let mut sums = [lanes.splat(0.0); 2];
            for ((centre, old_iterate), old_centre) in behaviour.iter().zip(&*weights).zip(&*memory) {
                let (error, moved) =
                    (lanes.load(centre) - lanes.load(old_iterate), lanes.load(centre) - lanes.load(old_centre));
                sums = [error.mul_add(error, sums[0]), moved.mul_add(moved, sums[1])];
            }
            adapt(lanes, weight.0, sums, weights);
        }
        for (centre, moved) in memory.iter_mut().zip(&*behaviour) {
            *centre = *moved;
        }
        [centre_value, prox::<T, S, ITERATE>(lanes, weight, losses, memory, behaviour)]
    }
}

/// Minimises <q, loss> + weight / 2 |q - centre|^2 over the simplex, and returns the minimum.
#[inline(always)]
fn prox<T: Real, S: Simd, const CHANNEL: usize>(
    lanes: Lanes<T, S>,
    (weight, inverse): (Vector<T, S>, Vector<T, S>),
    losses: &[[Vector<T, S>; 2]],
    centre: &[T::Pack],
    result: &mut [T::Pack],
) -> Vector<T, S> {
    // Losses are measured from the least, or large ones would drown the centre's digits.
    let mut least = losses[0][CHANNEL];
    for loss in &losses[1..] {
        least = least.min(loss[CHANNEL]);
    }
    for ((target, centre), loss) in result.iter_mut().zip(centre).zip(losses) {
        lanes.store(target, (least - loss[CHANNEL]).mul_add(inverse, lanes.load(centre)));
    }
    let threshold = threshold(lanes, result);
    let (mut linear, mut squares) = (lanes.splat(0.0), lanes.splat(0.0));
    for ((target, centre), loss) in result.iter_mut().zip(centre).zip(losses) {
        let probability = lanes.flush(lanes.load(target) - threshold);
        let moved = probability - lanes.load(centre);
        lanes.store(target, probability);
        linear = probability.mul_add(loss[CHANNEL] - least, linear);
        squares = moved.mul_add(moved, squares);
    }
    least + squares.mul_add(weight * lanes.splat(0.5), linear)
}

/// The amount to take from every target so that the positive parts total 1.
///
/// It is the largest (sum - 1) / count over the sets of largest targets.
#[inline(always)]
fn threshold<T: Real, S: Simd>(lanes: Lanes<T, S>, targets: &[T::Pack]) -> Vector<T, S> {
    let (zero, one) = (lanes.splat(0.0), lanes.splat(1.0));
    let (mut sum, mut largest) = (lanes.load(&targets[0]), lanes.load(&targets[0]));
    for target in &targets[1..] {
        (sum, largest) = (sum + lanes.load(target), largest.max(lanes.load(target)));
    }
    let mut threshold = (largest - one).max((sum - one) * lanes.splat(1.0 / targets.len() as f64));
    match targets {
        [_, _] => threshold,
        [a, b, c] => {
            let (a, b, c) = (lanes.load(a), lanes.load(b), lanes.load(c));
            threshold.max(((a + b).max(a + c).max(b + c) - one) * lanes.splat(0.5))
        }
        // Michelot's method. Each round raises the threshold and drops a target, or is the last.
        _ => loop {
            let (mut sum, mut count) = (zero, zero);
            for target in targets {
                let stays = lanes.load(target).simd_gt(threshold);
                (sum, count) = (sum + stays.select(lanes.load(target), zero), count + stays.select(one, zero));
            }
            let raised = (sum - one) / count;
            if !raised.simd_gt(threshold).any_true() {
                return threshold;
            }
            threshold = threshold.max(raised);
        },
    }
}
