//! Passes up the least loss, and changes nothing.

use fearless_simd::prelude::*;

use super::{Lanes, LocalRule, Real, Tile, Vector};

#[derive(Clone, Copy)]
pub(crate) struct BestResponse;

impl<T: Real, S: Simd> LocalRule<T, S> for BestResponse {
    #[inline(always)]
    fn update(self, _lanes: Lanes<T, S>, tile: Tile<'_, T, S>) -> [Vector<T, S>; 2] {
        let mut least = tile.losses[0][0];
        for [loss, _] in &tile.losses[1..] {
            least = least.min(*loss);
        }
        [least; 2]
    }
}
