//! What a lock changes in the two passes. Its twin is `shaders/locks.wgsl`.
//!
//! The rule still runs at a locked infoset, as its lane shares a vector with free ones. Nothing reads what it learns.

use fearless_simd::prelude::*;

use super::lanes::Lanes;
use super::real::{Real, Vector};

/// One tile's locks: a pack for each action, with zeros in the free lanes.
#[derive(Clone, Copy)]
pub(super) struct TileLocks<'a, T: Real, S: Simd> {
    lanes: Lanes<T, S>,
    packs: &'a [T::Pack],
    totals: Vector<T, S>,
}

impl<'a, T: Real, S: Simd> TileLocks<'a, T, S> {
    /// `locks` are by pack, and empty if the player has none.
    #[inline(always)]
    pub(super) fn at(lanes: Lanes<T, S>, locks: &'a [T::Pack], first_pack: usize, actions: usize) -> Option<Self> {
        let (packs, mut totals) = (locks.get(first_pack..first_pack + actions)?, lanes.splat(0.0));
        for pack in packs {
            totals += lanes.load(pack);
        }
        Some(Self { lanes, packs, totals })
    }

    /// The locks' expected loss in each channel.
    #[inline(always)]
    pub(super) fn expected(self, losses: &[[Vector<T, S>; 2]]) -> [Vector<T, S>; 2] {
        let mut sums = [self.lanes.splat(0.0); 2];
        for (loss, pack) in losses.iter().zip(self.packs) {
            sums = [loss[0].mul_add(self.lanes.load(pack), sums[0]), loss[1].mul_add(self.lanes.load(pack), sums[1])];
        }
        sums
    }

    #[inline(always)]
    pub(super) fn probability(self, action: usize) -> Vector<T, S> {
        self.lanes.load(&self.packs[action])
    }

    /// The first in the locked lanes, and the second in the free ones.
    #[inline(always)]
    pub(super) fn choose(self, locked: Vector<T, S>, free: Vector<T, S>) -> Vector<T, S> {
        self.totals.simd_gt(self.lanes.splat(0.0)).select(locked, free)
    }
}
