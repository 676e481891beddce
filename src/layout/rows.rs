//! The layout of a game with a public tree. A *row* is one public action, with a number for each class of hands.
//!
//! The game is a tree of *segments*, each a pattern on one board. A segment's rows lie together, and those of the
//! segments below it follow. Only patterns and boards have indices, and there are few of either.

use std::ops::{AddAssign, Range};
use std::sync::Arc;

use ndarray::{ArrayView2, CowArray, Ix2};

use super::classes::Classes;
use super::pattern::{Cutting, ForcedMoves, Passage, Pattern, patterns};
use super::sweep::Sweep;
use crate::Player;
use crate::form::{Matchups, Operator, PublicTree, Symmetry};

/// The sizes that suit a back end.
#[derive(Clone, Copy)]
pub(crate) struct RowSizes {
    pub tile_width: TileWidth,
    /// About the most leaves in one pattern.
    pub leaves: usize,
    pub forced_moves: ForcedMoves,
}

/// A decision's infosets are cut into tiles, and each tile is stored action by action.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TileWidth {
    /// A power of two. The last tile may have empty seats.
    Lanes(usize),
    WholeRow,
    /// Like `Lanes`, but a last tile that would have empty seats is stored without them, after the segment's whole ones.
    Staged(usize),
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
    pub tile_width: TileWidth,
    /// Only the segments that this rank holds have slots.
    pub rank: usize,
}

pub(crate) struct Segment {
    pub index: usize,
    pub pattern: usize,
    pub board: usize,
    /// Outlet by outlet, and for one with a card board by board.
    pub children: Range<usize>,
    /// Each player's slots here and below. Entrances have none.
    pub slots: [Range<usize>; 2],
    /// The one rank that holds it, unless all do.
    pub owner: Option<usize>,
}

impl Rows {
    pub(crate) fn new(tree: &Arc<PublicTree>, sizes: RowSizes, symmetry: &Symmetry) -> Self {
        let canonical = symmetry.canonical_boards(tree);
        let canonical_board = |board: usize| canonical.get(board).map_or(board, |own| own.board);
        let is_canonical = |&board: &usize| canonical_board(board) == board;
        let next_boards: Vec<Vec<usize>> =
            tree.boards.iter().map(|board| board.children.clone().filter(is_canonical).collect()).collect();
        let position = |board: usize| {
            let canonical = canonical_board(board);
            next_boards[tree.boards[canonical].parent].partition_point(|&other| other < canonical)
        };
        let cutting =
            if canonical.is_empty() { cutting(tree, sizes.leaves) } else { Cutting::AtCardsAnd(sizes.leaves) };
        let mut rows = Self {
            tree: tree.clone(),
            patterns: patterns(tree, cutting, sizes.forced_moves),
            segments: vec![Segment::new(0, 0, 0)],
            classes: Player::BOTH.map(|player| Classes::all(tree, player, &canonical)),
            canonical_ranks: (0..tree.boards.len()).map(position).collect(),
            next_boards,
            tile_width: sizes.tile_width,
            rank: 0,
        };
        rows.add_below(0);
        rows.segments.shrink_to_fit();
        rows.place(0, [0, 0]);
        rows
    }

    fn add_below(&mut self, index: usize) {
        let (&Segment { pattern, board, .. }, first_child) = (&self.segments[index], self.segments.len());
        for outlet in &self.patterns[pattern].outlets {
            let boards = if outlet.passage == Passage::Cut { &[board] } else { &self.next_boards[board][..] };
            let indices = self.segments.len()..;
            self.segments
                .extend(boards.iter().zip(indices).map(|(&board, at)| Segment::new(at, outlet.pattern, board)));
        }
        self.segments[index].children = first_child..self.segments.len();
        self.segments[index].children.clone().for_each(|child| self.add_below(child));
    }

    /// Places a segment from these slots on, then all below it, and returns where they end.
    fn place(&mut self, index: usize, first: [usize; 2]) -> [usize; 2] {
        let segment = &self.segments[index];
        let own = |player: Player| if self.holds(segment) { self.own_slots(segment, player) } else { 0 };
        let mut end = Player::BOTH.map(|player| first[player] + own(player));
        for child in segment.children.clone() {
            self.segments[child].owner = self.segments[child].owner.or(self.segments[index].owner);
            end = self.place(child, end);
        }
        self.segments[index].slots = Player::BOTH.map(|player| first[player]..end[player]);
        end
    }

    pub(crate) fn with_tile_width(mut self, tile_width: TileWidth) -> Self {
        self.tile_width = tile_width;
        self.place(0, [0, 0]);
        self
    }

    /// Gives each of so many ranks about as many slots, and keeps those of one. A rank gets few boards, as it needs
    /// the operators of each.
    pub(crate) fn shared_out(mut self, rank: usize, ranks: usize) -> Self {
        let mut cuts =
            Vec::from_iter(self.cuts().map(|cut| (cut.board, cut.index, cut.slots[0].len() + cut.slots[1].len())));
        cuts.sort_unstable();
        let (total, mut before) = (cuts.iter().map(|&(.., slots)| slots).sum::<usize>() + 1, 0);
        for (_, index, slots) in cuts {
            self.segments[index].owner = Some((before + slots / 2) * ranks / total);
            before += slots;
        }
        self.rank = rank;
        self.place(0, [0, 0]);
        self
    }

    /// The segments that begin at the first public card. Each goes to one rank, with all below it.
    pub(crate) fn cuts(&self) -> impl Iterator<Item = &Segment> {
        let above = self.segments.iter().filter(|segment| segment.board == 0);
        above.flat_map(|segment| &self.segments[segment.children.clone()]).filter(|segment| segment.board != 0)
    }

    #[inline]
    pub(crate) fn holds(&self, segment: &Segment) -> bool {
        segment.owner.is_none_or(|owner| owner == self.rank)
    }

    /// By board, whether this rank has rows on it.
    pub(crate) fn held_boards(&self) -> Vec<bool> {
        let mut is_held = vec![false; self.tree.boards.len()];
        for segment in self.segments.iter().filter(|segment| self.holds(segment)) {
            is_held[segment.board] = true;
            self.patterns[segment.pattern].ends.iter().for_each(|end| is_held[segment.board + end.board] = true);
        }
        is_held
    }

    pub(crate) fn slots(&self, player: Player) -> usize {
        self.segments[0].slots[player].end
    }

    /// The numbers in each of a player's rows on a board, while they are worked on.
    #[inline]
    pub(crate) fn width(&self, board: usize, player: Player) -> usize {
        let classes = self.classes[player][board].len();
        match self.tile_width {
            TileWidth::Lanes(lanes) | TileWidth::Staged(lanes) => (classes + lanes - 1) & !(lanes - 1),
            TileWidth::WholeRow => classes,
        }
    }

    /// The numbers of a row that are stored in whole tiles, and the rest.
    #[inline]
    pub(crate) fn stored_widths(&self, board: usize, player: Player) -> [usize; 2] {
        let classes = self.classes[player][board].len();
        match self.tile_width {
            TileWidth::Lanes(_) => [self.width(board, player), 0],
            TileWidth::WholeRow => [0, classes],
            TileWidth::Staged(lanes) => [classes & !(lanes - 1), classes & (lanes - 1)],
        }
    }

    /// Without those below it, on a rank that holds it.
    #[inline]
    pub(crate) fn own_slots(&self, segment: &Segment, player: Player) -> usize {
        let pattern = &self.patterns[segment.pattern];
        let rows = pattern.sides[player].rows - pattern.entrances;
        match self.tile_width {
            // The last vector reaches beyond the last row. Slots of 16 bits must fill whole vectors too.
            TileWidth::Staged(lanes) => {
                (rows * self.classes[player][segment.board].len() + 3 * lanes) & !(2 * lanes - 1)
            }
            TileWidth::Lanes(_) | TileWidth::WholeRow => rows * self.width(segment.board, player),
        }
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
    pub(crate) fn table<'a, Cell: Copy + Default + AddAssign>(
        &self,
        board: usize,
        player: Player,
        table: ArrayView2<'a, Cell>,
    ) -> CowArray<'a, Cell, Ix2> {
        let oriented = if player == Player::One { table } else { table.reversed_axes() };
        self.classes[player][board].merge(&self.classes[player.opponent()][board], oriented)
    }

    /// The sweep that gives `player`'s products on a board, if it has operators that are not stored.
    pub(crate) fn sweep(&self, board: usize, player: Player) -> Option<Sweep> {
        let matchups: &Matchups = self.tree.boards[board].operators.iter().flatten().find_map(Operator::matchups)?;
        Some(Sweep::new(matchups, player, &self.classes[player][board], &self.classes[player.opponent()][board]))
    }
}

impl Segment {
    fn new(index: usize, pattern: usize, board: usize) -> Self {
        Self { index, pattern, board, children: 0..0, slots: [0..0, 0..0], owner: None }
    }
}

/// A small game whose boards all have the same classes, as in Leduc, is spared the passage from segment to segment.
fn cutting(tree: &PublicTree, leaves: usize) -> Cutting {
    let hands = |board: &crate::form::Board| board.hands.each_ref().map(|hands| hands.len());
    let is_plain = tree.boards.iter().all(|board| {
        hands(board) == hands(&tree.boards[0])
            && board.operators.iter().flatten().all(|operator| operator.matchups().is_none())
    });
    if is_plain && tree.ends() <= leaves { Cutting::Nowhere } else { Cutting::AtCardsAnd(leaves) }
}
