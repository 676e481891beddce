//! A game with a public tree on the CPU: a segment at a time, through scratch that stays in the cache.

mod crossing;
mod links;
mod operands;
mod passes;
mod payoffs;
mod scratch;
mod sweeps;
mod tables;
mod visit;

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::Simd;
use links::Crossings;
use payoffs::EndProducts;
use scratch::Scratch;
use visit::Visit;

use super::lanes::Lanes;
use super::real::Real;
use super::threads::Threading;
use super::traversal::{PlayerPart, Traversal};
use super::vectors::Vectors;
use crate::Player;
use crate::form::PublicTree;
use crate::layout::{ForcedMoves, RowSizes, Rows, Symmetry, TileWidth};

/// A segment has about so many numbers in each player's rows, so that plans and losses fit the second-level cache.
const SEGMENT_SLOTS: usize = 1 << 13;
/// Fewer would leave the lanes of a sweep empty.
const LEAST_LEAVES: usize = 64;

pub(super) struct Segments<T: Real> {
    rows: Rows,
    payoffs: [EndProducts<T>; 2],
    crossings: [Vec<Crossings<T>>; 2],
    scratch: Scratch<T>,
}

impl<T: Real> Segments<T> {
    pub(super) fn new(tree: &Arc<PublicTree>, symmetry: Symmetry, threading: Threading) -> Self {
        let hands = tree.boards[0].hands.iter().map(|hands| hands.len()).max().unwrap_or(1);
        let leaves = (SEGMENT_SLOTS / hands).max(LEAST_LEAVES);
        let sizes = RowSizes { tile_width: TileWidth::Lanes(T::LANES), leaves, forced_moves: ForcedMoves::LeftOut };
        let rows = Rows::new(tree, sizes, symmetry);
        let of_player = |player: Player| (EndProducts::new(&rows, player), Crossings::all(&rows, player));
        let (one, two) = threading.join(usize::MAX, || of_player(Player::One), || of_player(Player::Two));
        Self { rows, payoffs: [one.0, two.0], crossings: [one.1, two.1], scratch: Scratch::new(threading) }
    }
}

impl<T: Real> Traversal<T> for Segments<T> {
    fn traverse<S: Simd>(
        &mut self,
        lanes: Lanes<T, S>,
        threading: Threading,
        parts: [PlayerPart<'_, T>; 2],
        state: [Vectors<'_, T>; 2],
    ) -> [f64; 2] {
        let Self { rows, payoffs, crossings, scratch } = self;
        Visit { lanes, threading, rows, payoffs, crossings, scratch, parts }.all(state)
    }

    fn packs(&self, player: Player) -> usize {
        self.rows.slots(player) / T::LANES
    }

    fn for_each_span(&self, player: Player, mut visit: impl FnMut(Range<usize>, usize)) {
        for segment in &self.rows.segments {
            let (mut pack, tiles) =
                (segment.slots[player].start / T::LANES, self.rows.width(segment.board, player) / T::LANES);
            for group in &self.rows.patterns[segment.pattern].sides[player].groups {
                let packs = pack..pack + group.decisions.len() * group.actions * tiles;
                pack = packs.end;
                visit(packs, group.actions);
            }
        }
    }

    fn for_each_slot(&self, player: Player, visit: impl FnMut(usize, usize)) {
        self.rows.for_each_slot(player, visit);
    }

    /// Plans and losses never leave the cache.
    fn bytes(&self, _channels: usize) -> usize {
        self.rows.segments.iter().flat_map(|segment| self.payoffs.iter().map(|payoffs| payoffs.bytes(segment))).sum()
    }
}
