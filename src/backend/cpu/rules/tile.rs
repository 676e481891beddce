//! What the bottom-up pass hands to a rule.

use fearless_simd::Simd;

use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Real, Vector};

/// The two channels of mirror descent, which takes both prox steps in one pass.
pub(crate) const CENTRE: usize = 0;
pub(crate) const ITERATE: usize = 1;
/// The only channel of the other rules.
pub(crate) const LOSS: usize = 0;

pub(crate) trait TileRule<T: Real, S: Simd>: Copy + Sync {
    /// How many losses the rule carries up at once: mirror descent has the centre's and the iterate's.
    const CHANNELS: usize = 1;
    /// What it does not use comes empty, and need not exist.
    const USES_BEHAVIOUR: bool = true;
    const USES_MEMORY: bool = true;

    /// A sequence's own loss in each channel, to which the values of the infosets below it are added.
    #[inline(always)]
    fn weigh(self, loss: Vector<T, S>) -> [Vector<T, S>; 2] {
        [loss; 2]
    }

    /// Updates the infosets of one tile, and returns the value that they pass up in each channel.
    fn update(self, lanes: Lanes<T, S>, tile: Tile<'_, T, S>) -> [Vector<T, S>; 2];
}

/// One infoset per lane. Each slice has one element per action.
pub(crate) struct Tile<'a, T: Real, S: Simd> {
    pub first_pack: usize,
    /// By channel. The rule may use them as scratch.
    pub losses: &'a mut [[Vector<T, S>; 2]],
    pub behaviour: &'a mut [T::Pack],
    pub memory: &'a mut [T::Pack],
    /// Empty if all are 1.
    pub weight: &'a mut [T::Pack],
}
