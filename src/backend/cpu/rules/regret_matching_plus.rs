//! CFR+: [`RegretMatching`](super::RegretMatching) with no discount, optimism or pull.
//!
//! It is the baseline that everything is timed against, and takes half the arithmetic on its own.

use fearless_simd::prelude::*;

use super::regret_matching::{expected_loss, play_in_proportion};
use super::{LOSS, Tile, TileRule};
use crate::backend::Coefficients;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Real, Vector};

#[derive(Clone, Copy)]
pub(crate) struct RegretMatchingPlus;

impl RegretMatchingPlus {
    pub(crate) fn can_take(coefficients: &Coefficients) -> bool {
        let Coefficients { keep_positive, keep_negative, optimism, pull, .. } = *coefficients;
        keep_positive == 1.0 && keep_negative == 0.0 && optimism == 0.0 && pull == 0.0
    }
}

impl<T: Real, S: Simd> TileRule<T, S> for RegretMatchingPlus {
    /// Stores the new regrets and the next iterate. Returns the expected loss <q, L> of the iterate that it replaces.
    #[inline(always)]
    fn update(self, lanes: Lanes<T, S>, tile: Tile<'_, T, S>) -> [Vector<T, S>; 2] {
        let Tile { losses, behaviour, memory: regrets, .. } = tile;
        let value = expected_loss(lanes, losses, behaviour);
        for (loss, regret) in losses.iter_mut().zip(regrets) {
            loss[LOSS] = (lanes.load(regret) + (value - loss[LOSS])).max(lanes.splat(0.0));
            lanes.store(regret, loss[LOSS]);
        }
        play_in_proportion(lanes, losses, behaviour);
        [value; 2]
    }
}
