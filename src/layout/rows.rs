//! The layout of a game with a public tree. A *row* is one public action, with a number for each class of hands.
//!
//! The game is a tree of *segments*, each a pattern on one board. A segment's rows lie together, and those of the
//! segments below it follow. Only patterns and boards have indices, and there are few of either.

use std::ops::Range;
use std::sync::Arc;

use ndarray::{CowArray, Ix2};

use super::classes::{Classes, Symmetry};
use super::pattern::{Cutting, ForcedMoves, Passage, Pattern, PatternNode, patterns};
use super::sweep::Sweep;
use crate::Player;
use crate::form::{Direction, Matchups, Operator, PublicTree, Step};

/// The sizes that suit a back end.
#[derive(Clone, Copy)]
pub(crate) struct RowSizes {
    pub tile_width: TileWidth,
    /// About the most leaves in one pattern.
    pub leaves: usize,
    pub forced_moves: ForcedMoves,
}

/// A decision's infosets are cut into tiles, and each tile is stored action by action.
#[derive(Clone, Copy)]
pub(crate) enum TileWidth {
    /// A power of two. The last tile may have empty seats.
    Lanes(usize),
    WholeRow,
}

pub(crate) struct Rows {
    pub tree: Arc<PublicTree>,
    pub patterns: Vec<Pattern>,
    /// The first is the top one.
    pub segments: Vec<Segment>,
    /// By board.
    pub classes: [Vec<Classes>; 2],
    /// For each board, the children that are canonical.
    pub next_boards: Vec<Vec<usize>>,
    /// For each board, where its canonical board is in such a list.
    pub canonical_ranks: Vec<usize>,
    tile_width: TileWidth,
}

pub(crate) struct Segment {
    pub pattern: usize,
    pub board: usize,
    /// Outlet by outlet, and for one with a card board by board.
    pub children: Range<usize>,
    /// Each player's slots here and below. Entrances have none.
    pub slots: [Range<usize>; 2],
}

/// Where the infosets of a public decision are.
pub(crate) struct Located<'a> {
    pub board: usize,
    /// By hand.
    pub classes: &'a [u32],
    pub actions: usize,
    pub sequences: Range<usize>,
    /// From one action's slot to the next.
    pub stride: usize,
    pub first_slot: usize,
    /// The bits of a class that are its place in its tile.
    lane_mask: usize,
}

impl Located<'_> {
    /// The slot of each hand's first action.
    #[inline]
    pub(crate) fn slots(&self) -> impl Iterator<Item = usize> {
        let slot = |class: usize| self.first_slot + (class & !self.lane_mask) * self.actions + (class & self.lane_mask);
        self.classes.iter().map(move |&class| slot(class as usize))
    }
}

impl Rows {
    pub(crate) fn new(tree: &Arc<PublicTree>, sizes: RowSizes, symmetry: Symmetry) -> Self {
        let is_canonical = |&board: &usize| symmetry.canonical(tree, board) == board;
        let next_boards: Vec<Vec<usize>> =
            tree.boards.iter().map(|board| board.children.clone().filter(is_canonical).collect()).collect();
        let rank = |board: usize| {
            let canonical = symmetry.canonical(tree, board);
            next_boards[tree.boards[canonical].parent].partition_point(|&other| other < canonical)
        };
        let mut rows = Self {
            tree: tree.clone(),
            patterns: patterns(tree, cutting(tree, sizes.leaves, symmetry), sizes.forced_moves),
            segments: vec![Segment::new(0, 0)],
            classes: Player::BOTH.map(|player| Classes::all(tree, player, symmetry)),
            canonical_ranks: (0..tree.boards.len()).map(rank).collect(),
            next_boards,
            tile_width: sizes.tile_width,
        };
        rows.add_below(0, [0, 0]);
        rows
    }

    /// Places a segment from these slots on, then all below it, and returns where they end.
    fn add_below(&mut self, index: usize, first: [usize; 2]) -> [usize; 2] {
        let (&Segment { pattern, board, .. }, first_child) = (&self.segments[index], self.segments.len());
        let mut end = Player::BOTH.map(|player| first[player] + self.own_slots(&self.segments[index], player));
        for outlet in &self.patterns[pattern].outlets {
            let boards = if outlet.passage == Passage::Cut { &[board] } else { &self.next_boards[board][..] };
            self.segments.extend(boards.iter().map(|&board| Segment::new(outlet.pattern, board)));
        }
        let children = first_child..self.segments.len();
        children.clone().for_each(|child| end = self.add_below(child, end));
        self.segments[index] = Segment { pattern, board, children, slots: Player::BOTH.map(|p| first[p]..end[p]) };
        end
    }

    pub(crate) fn slots(&self, player: Player) -> usize {
        self.segments[0].slots[player].end
    }

    /// The slots in each of a player's rows on a board.
    #[inline]
    pub(crate) fn width(&self, board: usize, player: Player) -> usize {
        let classes = self.classes[player][board].len();
        if let TileWidth::Lanes(lanes) = self.tile_width { (classes + lanes - 1) & !(lanes - 1) } else { classes }
    }

    /// Without those below it.
    #[inline]
    pub(crate) fn own_slots(&self, segment: &Segment, player: Player) -> usize {
        let pattern = &self.patterns[segment.pattern];
        (pattern.sides[player].rows - pattern.entrances) * self.width(segment.board, player)
    }

    /// The segments that one of a segment's outlets leads to.
    pub(crate) fn beyond(&self, segment: &Segment, outlet: usize) -> Range<usize> {
        let (outlets, boards) = (&self.patterns[segment.pattern].outlets, self.next_boards[segment.board].len());
        let cuts = outlets.partition_point(|outlet| outlet.passage == Passage::Cut);
        let start = |outlet: usize| segment.children.start + outlet.min(cuts) + outlet.saturating_sub(cuts) * boards;
        start(outlet)..start(outlet + 1)
    }

    /// Only such a board has rows.
    pub(crate) fn is_canonical(&self, board: usize) -> bool {
        board == 0 || self.next_boards[self.tree.boards[board].parent].get(self.canonical_ranks[board]) == Some(&board)
    }

    /// One of a board's tables by class, with a row for each of `player`'s. It is still player 1's loss.
    pub(crate) fn table<'a>(
        &self,
        board: usize,
        player: Player,
        table: &'a ndarray::Array2<f64>,
    ) -> CowArray<'a, f64, Ix2> {
        let oriented = if player == Player::One { table.view() } else { table.t() };
        self.classes[player][board].merge(&self.classes[player.opponent()][board], oriented)
    }

    /// The sweep that gives `player`'s products on a board, if it has operators that are not stored.
    pub(crate) fn sweep(&self, board: usize, player: Player) -> Option<Sweep> {
        let matchups: &Matchups = self.tree.boards[board].operators.iter().flatten().find_map(Operator::matchups)?;
        Some(Sweep::new(matchups, player, &self.classes[player][board], &self.classes[player.opponent()][board]))
    }

    /// Visits a player's public decisions that have rows, in the sequence form's order, canonical or not.
    #[inline]
    pub(crate) fn for_each_decision(&self, player: Player, mut visit: impl FnMut(&Located<'_>)) {
        let mut trail: Vec<(usize, PatternNode)> = Vec::new();
        self.tree.walk(|way, path| {
            let (Direction::Down, [before @ .., stop]) = (way, path) else { return };
            trail.truncate(before.len());
            let at =
                |segment: usize, place: usize| (segment, self.patterns[self.segments[segment].pattern].places[place]);
            let enter = |from: usize, outlet: u32, rank: usize, entrance: u32| {
                at(self.beyond(&self.segments[from], outlet as usize).start + rank, entrance as usize)
            };
            let mut here = match trail.last().copied() {
                Some((segment, PatternNode::Decision { first_child, .. } | PatternNode::Skipped { first_child })) => {
                    at(segment, first_child as usize + stop.choice)
                }
                Some((segment, PatternNode::Exit { outlet, entrance })) => {
                    enter(segment, outlet, self.canonical_ranks[stop.board], entrance)
                }
                _ => at(0, 0),
            };
            if let Step::Decision { player: mover, ref children } = self.tree.nodes[stop.node].step {
                if let (segment, PatternNode::Exit { outlet, entrance }) = here {
                    here = enter(segment, outlet, 0, entrance);
                }
                if let ((index, PatternNode::Decision { first_row, .. }), true) = (here, mover == player) {
                    let (segment, classes) = (&self.segments[index], &self.classes[player][stop.board].of_hand);
                    let (row, width) = (
                        first_row as usize - self.patterns[segment.pattern].entrances,
                        self.width(segment.board, player),
                    );
                    let (stride, lane_mask) = match self.tile_width {
                        TileWidth::Lanes(lanes) => (lanes, lanes - 1),
                        TileWidth::WholeRow => (width, usize::MAX),
                    };
                    visit(&Located {
                        board: stop.board,
                        classes,
                        actions: children.len(),
                        sequences: stop.first_sequence..stop.first_sequence + classes.len() * children.len(),
                        stride,
                        first_slot: segment.slots[player].start + row * width,
                        lane_mask,
                    });
                }
            }
            trail.push(here);
        });
    }

    /// Visits each sequence that has a slot, in order. Symmetric ones have the same.
    #[inline]
    pub(crate) fn for_each_slot(&self, player: Player, mut visit: impl FnMut(usize, usize)) {
        self.for_each_decision(player, |located| {
            for (hand, slot) in located.slots().enumerate() {
                let sequence = located.sequences.start + hand * located.actions;
                (0..located.actions).for_each(|action| visit(sequence + action, slot + action * located.stride));
            }
        });
    }
}

impl Segment {
    fn new(pattern: usize, board: usize) -> Self {
        Self { pattern, board, children: 0..0, slots: [0..0, 0..0] }
    }
}

/// A small game whose boards all have the same classes, as in Leduc, is spared the passage from segment to segment.
fn cutting(tree: &PublicTree, leaves: usize, symmetry: Symmetry) -> Cutting {
    let hands = |board: &crate::form::Board| board.hands.each_ref().map(|hands| hands.len());
    let is_plain = tree.boards.iter().all(|board| {
        hands(board) == hands(&tree.boards[0])
            && (board.canonical.is_none() || symmetry == Symmetry::Ignored)
            && board.operators.iter().flatten().all(|operator| operator.matchups().is_none())
    });
    if is_plain && tree.ends() <= leaves { Cutting::Nowhere } else { Cutting::AtCardsAnd(leaves) }
}
