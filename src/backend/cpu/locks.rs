//! What locks and trembles change in the two passes. Its twin is `shaders/locks.wgsl`.
//!
//! Each forces some probability on an action, and leaves the rule a share of the infoset: a lock, none. The rule still
//! runs at a locked infoset, as its lane shares a vector with free ones. Nothing reads what it learns.

use fearless_simd::prelude::*;

use super::lanes::Lanes;
use super::real::{Real, Vector};
use crate::form::Perturbation;

/// All that is forced on one player.
#[derive(Clone, Copy)]
pub(super) struct Forced<'a, T: Real> {
    /// By pack, with zeros at free infosets, or empty if there are no locks.
    pub locks: &'a [T::Pack],
    pub tremble: f64,
}

/// What is forced on one tile.
#[derive(Clone, Copy)]
pub(super) struct ForcedTile<'a, T: Real, S: Simd> {
    lanes: Lanes<T, S>,
    locks: &'a [T::Pack],
    /// Both are zero in the locked lanes.
    tremble: Vector<T, S>,
    free_share: Vector<T, S>,
}

impl<'a, T: Real> Forced<'a, T> {
    pub(super) const NOTHING: Self = Self { locks: &[], tremble: 0.0 };

    #[inline(always)]
    pub(super) fn is_nothing(self) -> bool {
        self.locks.is_empty() && self.tremble == 0.0
    }

    #[inline(always)]
    pub(super) fn on_tile<S: Simd>(
        self,
        lanes: Lanes<T, S>,
        first_pack: usize,
        actions: usize,
    ) -> Option<ForcedTile<'a, T, S>> {
        if self.is_nothing() {
            return None;
        }
        let (locks, zero) = (self.locks.get(first_pack..first_pack + actions).unwrap_or_default(), lanes.splat(0.0));
        let mut totals = zero;
        for pack in locks {
            totals += lanes.load(pack);
        }
        let (is_locked, free_share) = (totals.simd_gt(zero), Perturbation::Tremble(self.tremble).free_share(actions));
        let tremble = is_locked.select(zero, lanes.splat(self.tremble));
        Some(ForcedTile { lanes, locks, tremble, free_share: is_locked.select(zero, lanes.splat(free_share)) })
    }
}

impl<T: Real, S: Simd> ForcedTile<'_, T, S> {
    /// What the forced probabilities lose, in each channel.
    #[inline(always)]
    pub(super) fn loss(self, losses: &[[Vector<T, S>; 2]]) -> [Vector<T, S>; 2] {
        let mut sums = [self.lanes.splat(0.0); 2];
        for (action, loss) in losses.iter().enumerate() {
            let probability = self.probability(action);
            sums = [loss[0].mul_add(probability, sums[0]), loss[1].mul_add(probability, sums[1])];
        }
        sums
    }

    #[inline(always)]
    pub(super) fn probability(self, action: usize) -> Vector<T, S> {
        match self.locks.get(action) {
            Some(lock) => self.lanes.load(lock) + self.tremble,
            None => self.tremble,
        }
    }

    /// The forced part of a probability or a loss, plus its share of the rule's.
    #[inline(always)]
    pub(super) fn mix(self, forced: Vector<T, S>, free: Vector<T, S>) -> Vector<T, S> {
        self.free_share.simd_gt(self.lanes.splat(0.0)).select(free.mul_add(self.free_share, forced), forced)
    }
}
