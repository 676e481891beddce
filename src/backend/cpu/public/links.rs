//! What passes between a segment and the one above it: reach on the way down, and values on the way up.

use bytemuck::Zeroable;
use fearless_simd::Simd;
use foldhash::HashMap;

use super::crossing::{Crossing, MARGIN, ShiftWeights};
use crate::Player;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::Real;
use crate::layout::{Classes, Outlet, Passage, Rows, Segment};

/// One player's ways to each board from its parent, and back.
pub(super) struct Crossings<T: Real> {
    /// Positions in `distinct`.
    by_board: Vec<u32>,
    distinct: Vec<[Crossing; 2]>,
    weights: Vec<T::Pack>,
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
    pub(super) fn new(rows: &Rows, player: Player) -> Self {
        let (mut weights, is_held) = (ShiftWeights::<T>::new(), rows.held_boards());
        let (mut distinct, mut positions) = (Vec::new(), HashMap::default());
        let of_board = |(board, Classes { parents, shares, .. }): (usize, &Classes)| {
            if !is_held[board] && rows.tree.boards[board].parent != 0 {
                return u32::MAX;
            }
            // Equal lists are one and the same.
            *positions.entry([parents.as_ptr(), shares.as_ptr()]).or_insert_with(|| {
                let links = || parents.iter().zip(&**shares).zip(0..);
                let down = Crossing::new(links().map(|((&parent, _), class)| (class, parent, 1)), &mut weights);
                let up = Crossing::new(links().map(|((&parent, &share), class)| (parent, class, share)), &mut weights);
                distinct.push([down, up]);
                distinct.len() as u32 - 1
            })
        };
        let by_board = rows.classes[player].iter().enumerate().map(of_board).collect();
        Self { by_board, distinct, weights: weights.packs }
    }

    #[inline(always)]
    fn of(&self, board: usize) -> &[Crossing; 2] {
        &self.distinct[self.by_board[board] as usize]
    }

    #[inline(always)]
    pub(super) fn prefetch<S: Simd>(&self, lanes: Lanes<T, S>, board: usize) {
        for crossing in self.by_board.get(board).and_then(|&at| self.distinct.get(at as usize)).into_iter().flatten() {
            crossing.prefetch(lanes);
        }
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
        (crossings, board): (&Crossings<T>, usize),
        tiles: usize,
        plan: &mut [T::Pack],
    ) {
        crossings.prefetch(lanes, board + 1);
        for (entrance, exit) in self.outlet.exits.iter().enumerate() {
            let (own, reach) = (
                &mut plan[entrance * tiles..][..tiles],
                &self.above.plans[player][exit[player] as usize * self.above.tiles[player]..],
            );
            match self.outlet.passage {
                Passage::Cut => own.copy_from_slice(&reach[MARGIN..][..tiles]),
                Passage::Deal => {
                    own.fill(T::Pack::zeroed());
                    let [down, _] = crossings.of(board);
                    down.add((lanes, &crossings.weights), reach, own);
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
        (crossings, board): (&Crossings<T>, usize),
        tiles: usize,
        losses: &[T::Pack],
    ) {
        crossings.prefetch(lanes, board + 1);
        for entrance in 0..self.outlet.exits.len() {
            let (own, sums) =
                (&losses[entrance * tiles..], &mut self.values[self.above.value_row(entrance, player, channel)]);
            match self.outlet.passage {
                Passage::Cut => sums.copy_from_slice(&own[MARGIN..][..tiles]),
                Passage::Deal => {
                    let [_, up] = crossings.of(board);
                    up.add((lanes, &crossings.weights), own, sums);
                }
            }
        }
    }
}
