//! Passes up the least loss, and changes nothing.

use fearless_simd::prelude::*;

use super::{LOSS, Tile, TileRule};
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Real, Vector};

#[derive(Clone, Copy)]
pub(crate) struct BestResponseRule;

impl<T: Real, S: Simd> TileRule<T, S> for BestResponseRule {
    const USES_BEHAVIOUR: bool = false;
    const USES_MEMORY: bool = false;

    #[inline(always)]
    fn update(self, _lanes: Lanes<T, S>, tile: Tile<'_, T, S>) -> [Vector<T, S>; 2] {
        let mut least = tile.losses[0][LOSS];
        for loss in &tile.losses[1..] {
            least = least.min(loss[LOSS]);
        }
        [least; 2]
    }
}
