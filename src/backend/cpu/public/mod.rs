//! A game with a public tree on the CPU: a segment at a time, through scratch that stays in the cache.

mod crossing;
mod cuts;
mod links;
mod lookahead;
mod operands;
mod pairings;
mod passes;
mod payoffs;
mod scratch;
mod shared_folds;
mod staging;
mod sweeps;
mod tables;
mod visit;

use std::ops::Range;
use std::sync::Arc;

use cuts::{Cuts, Scope};
use fearless_simd::Simd;
use links::Crossings;
use payoffs::EndProducts;
use scratch::Scratch;
use visit::Visit;

use super::lanes::Lanes;
use super::real::Real;
use super::threads::Threading;
use super::transfer::HeldRows;
use super::traversal::{PlayerPart, Traversal};
use super::vectors::Vectors;
use crate::Player;
use crate::backend::{EngineSpec, Mode, Regrets};
use crate::form::PublicTree;
use crate::layout::{ForcedMoves, RowSizes, Rows, TileWidth};
use crate::ranks::Ranks;

/// Empty seats may take so many bytes of a lean run. Beyond that its short tiles are [staged](staging), at some cost.
pub(super) const MOST_PADDING: usize = 4 << 20;
/// A segment has about so many numbers in each player's rows, so that plans and losses fit the second-level cache.
const SEGMENT_SLOTS: usize = 1 << 13;
/// Fewer would leave the lanes of a sweep empty.
const LEAST_LEAVES: usize = 64;

pub(super) struct Segments<T: Real> {
    held: HeldRows,
    payoffs: [EndProducts<T>; 2],
    crossings: [Crossings<T>; 2],
    /// Present if there are several ranks.
    cuts: Option<Cuts>,
    scratch: Scratch<T>,
}

impl<T: Real> Segments<T> {
    pub(super) fn new(
        tree: &Arc<PublicTree>,
        spec: &EngineSpec,
        most_padding: usize,
        (threading, ranks): (Threading, Option<Arc<Ranks>>),
    ) -> Self {
        let hands = tree.boards[0].hands.iter().map(|hands| hands.len()).max().unwrap_or(1);
        let (leaves, tile_width) = ((SEGMENT_SLOTS / hands).max(LEAST_LEAVES), TileWidth::Lanes(T::LANES));
        let mut rows =
            Rows::new(tree, RowSizes { tile_width, leaves, forced_moves: ForcedMoves::LeftOut }, &spec.symmetry);
        if spec.mode == Mode::Lean {
            let bytes = |rows: &Rows| 2 * size_of::<T::Scalar>() * (rows.slots(Player::One) + rows.slots(Player::Two));
            let padded = bytes(&rows);
            rows = rows.with_tile_width(TileWidth::Staged(T::LANES));
            if spec.regrets == Regrets::Full && padded <= bytes(&rows) + most_padding {
                rows = rows.with_tile_width(tile_width);
            }
        }
        if let Some(ranks) = &ranks {
            rows = rows.shared_out(ranks.own, ranks.count);
        }
        let of_player = |player: Player| (EndProducts::new(&rows, player), Crossings::new(&rows, player));
        let (one, two) = threading.join(usize::MAX, || of_player(Player::One), || of_player(Player::Two));
        let (cuts, scratch) = (ranks.clone().map(|ranks| Cuts::new(&rows, T::LANES, ranks)), Scratch::default());
        Self {
            held: HeldRows { rows: rows.into(), ranks },
            payoffs: [one.0, two.0],
            crossings: [one.1, two.1],
            cuts,
            scratch,
        }
    }
}

impl<T: Real> Traversal<T> for Segments<T> {
    fn traverse<S: Simd>(
        &mut self,
        lanes: Lanes<T, S>,
        threading: Threading,
        parts: [PlayerPart<'_, T>; 2],
        mut state: [Vectors<'_, T>; 2],
    ) -> [f64; 2] {
        let Self { held: HeldRows { rows, .. }, payoffs, crossings, cuts, scratch } = &*self;
        let visit = |scope| Visit { lanes, threading, rows, payoffs, crossings, scratch, parts, scope };
        let Some(cuts) = cuts else { return visit(Scope::Whole).all(state) };
        let values = cuts.blank_values::<T>(parts.map(PlayerPart::channels));
        visit(Scope::OwnSubtrees(&values)).all(state.each_mut().map(Vectors::reborrow));
        visit(Scope::Top(&values.shared())).all(state)
    }

    fn rows(&self) -> Option<&HeldRows> {
        Some(&self.held)
    }

    fn packs(&self, player: Player) -> usize {
        self.held.rows.slots(player) / T::LANES
    }

    fn for_each_span(&self, player: Player, mut visit: impl FnMut(Range<usize>, usize)) {
        let rows = &self.held.rows;
        for segment in rows.segments.iter().filter(|segment| rows.holds(segment)) {
            let (mut pack, tiles) =
                (segment.slots[player].start / T::LANES, rows.width(segment.board, player) / T::LANES);
            for group in &rows.patterns[segment.pattern].sides[player].groups {
                let packs = pack..pack + group.decisions.len() * group.actions * tiles;
                pack = packs.end;
                visit(packs, group.actions);
            }
        }
    }

    fn for_each_slot(&self, player: Player, visit: impl FnMut(usize, usize)) {
        self.held.rows.for_each_slot(player, visit);
    }

    /// Plans and losses never leave the cache.
    fn bytes(&self, _channels: usize) -> usize {
        self.held
            .rows
            .segments
            .iter()
            .flat_map(|segment| self.payoffs.iter().map(|payoffs| payoffs.bytes(segment)))
            .sum()
    }
}
