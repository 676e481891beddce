//! What passes between a segment and the one above it: reach on the way down, and values on the way up.

use bytemuck::Zeroable;
use fearless_simd::Simd;

use super::crossing::{Crossing, MARGIN};
use crate::Player;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::Real;
use crate::layout::{Classes, Outlet, Passage, Rows, Segment};

/// One player's ways to a board from its parent, and back.
pub(super) struct Crossings<T: Real> {
    down: Crossing<T>,
    up: Crossing<T>,
}

/// A segment that is being visited, as those below it see it.
///
/// They hand their values back in one buffer: exit after exit, and in each a row for each player and channel.
pub(super) struct Above<'a, T: Real> {
    pub segment: &'a Segment,
    pub tiles: [usize; 2],
    pub channels: [usize; 2],
    /// Each from the margin before its rows.
    pub plans: [&'a [T::Pack]; 2],
}

/// How a segment hangs from the one above it.
pub(super) struct Link<'a, T: Real> {
    pub above: &'a Above<'a, T>,
    pub outlet: &'a Outlet,
    /// Those of the outlet's exits.
    pub values: &'a mut [T::Pack],
}

impl<T: Real> Crossings<T> {
    /// By board.
    pub(super) fn all(rows: &Rows, player: Player) -> Vec<Self> {
        let of_board = |classes: &Classes| {
            let links = || classes.parents.iter().zip(&classes.shares).zip(0..);
            Self {
                down: Crossing::new(links().map(|((&parent, _), class)| (class, parent, 1.0))),
                up: Crossing::new(links().map(|((&parent, &share), class)| (parent, class, share))),
            }
        };
        rows.classes[player].iter().map(of_board).collect()
    }
}

impl<T: Real> Above<'_, T> {
    #[inline(always)]
    pub(super) fn packs_per_exit(&self) -> usize {
        self.channels[0] * self.tiles[0] + self.channels[1] * self.tiles[1]
    }

    /// Where one row is among the values.
    #[inline(always)]
    pub(super) fn value_row(&self, exit: usize, player: Player, channel: usize) -> std::ops::Range<usize> {
        let before = player as usize * self.channels[0] * self.tiles[0] + channel * self.tiles[player];
        let start = exit * self.packs_per_exit() + before;
        start..start + self.tiles[player]
    }
}

impl<T: Real> Link<'_, T> {
    /// Fills in the reach of a player's entrances, which are rows of so many tiles.
    #[inline(always)]
    pub(super) fn enter<S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        player: Player,
        crossings: &Crossings<T>,
        tiles: usize,
        plan: &mut [T::Pack],
    ) {
        for (entrance, exit) in self.outlet.exits.iter().enumerate() {
            let (own, reach) = (
                &mut plan[entrance * tiles..][..tiles],
                &self.above.plans[player][exit[player] as usize * self.above.tiles[player]..],
            );
            match self.outlet.passage {
                Passage::Cut => own.copy_from_slice(&reach[MARGIN..][..tiles]),
                Passage::Deal => {
                    own.fill(T::Pack::zeroed());
                    crossings.down.add(lanes, reach, own);
                }
            }
        }
    }

    /// Adds the values of a player's entrances to those of the exits above. `losses` starts at the margin before them.
    #[inline(always)]
    pub(super) fn leave<S: Simd>(
        &mut self,
        lanes: Lanes<T, S>,
        (player, channel): (Player, usize),
        crossings: &Crossings<T>,
        tiles: usize,
        losses: &[T::Pack],
    ) {
        for entrance in 0..self.outlet.exits.len() {
            let (own, sums) =
                (&losses[entrance * tiles..], &mut self.values[self.above.value_row(entrance, player, channel)]);
            match self.outlet.passage {
                Passage::Cut => sums.copy_from_slice(&own[MARGIN..][..tiles]),
                Passage::Deal => crossings.up.add(lanes, own, sums),
            }
        }
    }
}
