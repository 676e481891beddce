//! What the CPU engine asks of a layout: to take the passes through the game, and to say where its numbers are.

use std::ops::Range;

use fearless_simd::Simd;

use super::bottom_up::Update;
use super::lanes::Lanes;
use super::real::Real;
use super::threads::Threading;
use super::top_down::PlanSource;
use super::transfer::HeldRows;
use super::vectors::Vectors;
use crate::Player;

/// One player's part in a traversal.
#[derive(Clone, Copy)]
pub(super) struct PlayerPart<'a, T: Real> {
    /// Present if the opponent answers their plan, or if it is to be averaged.
    pub play: Option<PlanSource<'a, T>>,
    pub average_share: f64,
    /// Present if they answer the opponent's plan.
    pub update: Option<Update<'a, T>>,
}

impl<T: Real> PlayerPart<'_, T> {
    /// The values that each of their infosets passes up.
    #[inline(always)]
    pub(super) fn channels(self) -> usize {
        self.update.map_or(0, Update::channels)
    }
}

pub(super) trait Traversal<T: Real>: Send + Sync + 'static {
    /// Runs the top-down passes, then the products, then the bottom-up passes, at least as far as anyone can tell.
    /// Returns the least loss of each player who plays a best response.
    fn traverse<S: Simd>(
        &mut self,
        lanes: Lanes<T, S>,
        threading: Threading,
        parts: [PlayerPart<'_, T>; 2],
        state: [Vectors<'_, T>; 2],
    ) -> [f64; 2];

    /// Says that a player's behaviour was changed from outside.
    fn forget_plan(&mut self, _player: Player) {}

    /// Present if the layout has rows, which can be read and written a few at a time.
    fn rows(&self) -> Option<&HeldRows> {
        None
    }

    fn packs(&self, player: Player) -> usize;

    /// Visits all packs, in stretches of tiles with the same number of actions.
    fn for_each_span(&self, player: Player, visit: impl FnMut(Range<usize>, usize));

    /// Visits each sequence with its slot. The empty one, and the only move of a public decision, have none.
    fn for_each_slot(&self, player: Player, visit: impl FnMut(usize, usize));

    /// Bytes that one iteration moves besides the state, for a rule with so many channels.
    fn bytes(&self, channels: usize) -> usize;
}
