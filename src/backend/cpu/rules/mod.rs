//! The local rules, on one vector of infosets at a time. Each has a twin of the same name in `shaders/rules/`,
//! except the special case for CFR+.

mod best_response;
mod dilated_entropy;
mod dilated_euclidean;
mod regret_matching;
mod regret_matching_plus;

pub(super) use best_response::BestResponse;
pub(super) use dilated_entropy::DilatedEntropy;
pub(super) use dilated_euclidean::DilatedEuclidean;
use fearless_simd::Simd;
pub(super) use regret_matching::RegretMatching;
pub(super) use regret_matching_plus::RegretMatchingPlus;

use super::lanes::{Lanes, Real, Vector};

pub(super) trait LocalRule<T: Real, S: Simd>: Copy + Sync {
    /// How many losses the rule carries up at once: mirror descent has the centre's and the iterate's.
    const CHANNELS: usize = 1;

    /// A sequence's own loss in each channel, to which the values of the infosets below it are added.
    #[inline(always)]
    fn weigh(self, loss: Vector<T, S>) -> [Vector<T, S>; 2] {
        [loss; 2]
    }

    /// Updates the infosets of one tile, and returns the value that they pass up in each channel.
    fn update(self, lanes: Lanes<T, S>, tile: Tile<'_, T, S>) -> [Vector<T, S>; 2];
}

/// One infoset per lane. Each slice has one element per action.
pub(super) struct Tile<'a, T: Real, S: Simd> {
    pub index: usize,
    pub first_row: usize,
    /// By channel. The rule may use them as scratch.
    pub losses: &'a mut [[Vector<T, S>; 2]],
    pub behaviour: &'a mut [T::Pack],
    pub memory: &'a mut [T::Pack],
}

/// What both dilated rules need.
#[derive(Clone, Copy)]
pub(super) struct Prox<'a, T: Real> {
    /// The steps of the centre and of the iterate.
    pub etas: [T; 2],
    /// By tile, or empty if all are 1.
    pub weights: &'a [T::Pack],
}

impl<T: Real> Prox<'_, T> {
    #[inline(always)]
    fn weigh<S: Simd>(self, loss: Vector<T, S>) -> [Vector<T, S>; 2] {
        [loss * self.etas[0], loss * self.etas[1]]
    }

    /// A tile's weights and their inverses.
    #[inline(always)]
    fn weight<S: Simd>(self, lanes: Lanes<T, S>, tile: usize) -> (Vector<T, S>, Vector<T, S>) {
        let one = lanes.splat(1.0);
        match self.weights.get(tile) {
            Some(weight) => (lanes.load(weight), one / lanes.load(weight)),
            None => (one, one),
        }
    }
}
