//! CFR+: [`RegretMatching`](super::RegretMatching) with no discount, optimism or pull.
//!
//! It is the baseline that everything is timed against, and takes half the arithmetic on its own.

use fearless_simd::prelude::*;

use super::regret_matching::{expected_loss, play_in_proportion};
use super::{Lanes, LocalRule, Real, Tile, Vector};
use crate::backend::Step;

#[derive(Clone, Copy)]
pub(crate) struct RegretMatchingPlus;

impl RegretMatchingPlus {
    pub(crate) fn can_take(step: &Step) -> bool {
        [step.keep_positive, step.keep_negative, step.optimism, step.pull] == [1.0, 0.0, 0.0, 0.0]
    }
}

impl<T: Real, S: Simd> LocalRule<T, S> for RegretMatchingPlus {
    #[inline(always)]
    fn update(self, lanes: Lanes<T, S>, tile: Tile<'_, T, S>) -> [Vector<T, S>; 2] {
        let Tile { losses, behaviour, memory: regrets, .. } = tile;
        let value = expected_loss(lanes, losses, behaviour);
        for (loss, regret) in losses.iter_mut().zip(regrets) {
            loss[0] = (lanes.load(regret) + (value - loss[0])).max(lanes.splat(0.0));
            lanes.store(regret, loss[0]);
        }
        play_in_proportion(lanes, losses, behaviour);
        [value; 2]
    }
}
