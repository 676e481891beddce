//! The part of one player's state that a pass may write, which can be cut up among threads.

use std::ops::Range;

use super::real::Real;

/// By pack. One that the run lacks, or that the pass must leave alone, is empty.
pub(super) struct Vectors<'a, T: Real> {
    /// Where they start in the whole.
    pub first_pack: usize,
    pub behaviour: &'a mut [T::Pack],
    pub memory: &'a mut [T::Pack],
    pub average: &'a mut [T::Pack],
    /// The whole of them, however the others are cut.
    pub locks: &'a [T::Pack],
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
        let (packs, locks) = (pack - self.first_pack, self.locks);
        let [behaviour, memory, average] =
            [self.behaviour, self.memory, self.average].map(|vector| vector.split_at_mut(packs.min(vector.len())));
        (
            Self { first_pack: self.first_pack, behaviour: behaviour.0, memory: memory.0, average: average.0, locks },
            Self { first_pack: pack, behaviour: behaviour.1, memory: memory.1, average: average.1, locks },
        )
    }

    #[inline(always)]
    pub(super) fn reborrow(&mut self) -> Vectors<'_, T> {
        let Self { first_pack, behaviour, memory, average, locks } = self;
        Vectors { first_pack: *first_pack, behaviour, memory, average, locks }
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
