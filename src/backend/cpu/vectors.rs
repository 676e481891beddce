//! The part of one player's state that a pass may write, which can be cut up among threads.

use std::ops::Range;

use super::locks::Forced;
use super::real::Real;
use crate::backend::Regrets;

/// By pack. One that the run lacks, or that the pass must leave alone, is empty.
pub(super) struct Vectors<'a, T: Real> {
    /// Where they start in the whole.
    pub first_pack: usize,
    pub behaviour: &'a mut [T::Pack],
    pub memory: &'a mut [T::Pack],
    /// With 16 bits each, one pack of the memory holds two.
    pub regrets: Regrets,
    pub average: &'a mut [T::Pack],
    pub weight: &'a mut [T::Pack],
    /// For the whole of them, however the others are cut.
    pub forced: Forced<'a, T>,
}

/// Neighbouring tiles with the same number of actions.
pub(super) struct TileSpan {
    pub actions: usize,
    pub tiles: usize,
    pub first_pack: usize,
}

impl<T: Real> Vectors<'_, T> {
    /// Those before a pack of the whole, and the rest.
    #[inline(always)]
    pub(super) fn split_at(self, pack: usize) -> (Self, Self) {
        let Self { first_pack, behaviour, memory, regrets, average, weight, forced } = self;
        let before = pack - first_pack;
        let [b, m, a, w] =
            [(behaviour, before), (memory, packs_of(regrets, before)), (average, before), (weight, before)]
                .map(|(vector, packs)| vector.split_at_mut(packs.min(vector.len())));
        (
            Self { first_pack, behaviour: b.0, memory: m.0, regrets, average: a.0, weight: w.0, forced },
            Self { first_pack: pack, behaviour: b.1, memory: m.1, regrets, average: a.1, weight: w.1, forced },
        )
    }

    #[inline(always)]
    pub(super) fn reborrow(&mut self) -> Vectors<'_, T> {
        let Self { first_pack, regrets, forced, ref mut behaviour, ref mut memory, ref mut average, ref mut weight } =
            *self;
        Vectors { first_pack, behaviour, memory, regrets, average, weight, forced }
    }

    #[inline(always)]
    pub(super) fn within(&mut self, packs: Range<usize>) -> Vectors<'_, T> {
        self.reborrow().split_at(packs.end).0.split_at(packs.start).1
    }
}

/// Takes one tile's packs from the front. Chunks would do the same, but divide by `actions` first.
#[inline(always)]
pub(super) fn take_tile<'a, Pack>(packs: &mut &'a mut [Pack], actions: usize) -> &'a mut [Pack] {
    let tile;
    (tile, *packs) = std::mem::take(packs).split_at_mut(actions);
    tile
}

/// The packs that hold the regrets of so many.
#[inline(always)]
pub(super) fn packs_of(regrets: Regrets, packs: usize) -> usize {
    packs >> usize::from(regrets == Regrets::Half)
}
