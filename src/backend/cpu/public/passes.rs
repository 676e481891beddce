//! The way of the two passes through one segment. Plans and losses lie row after row, so no tile needs an index.

use std::ops::Range;

use fearless_simd::Simd;

use crate::Player;
use crate::backend::cpu::bottom_up::Ascent;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Real, Vector};
use crate::backend::cpu::rules::TileRule;
use crate::backend::cpu::top_down::Descent;
use crate::backend::cpu::vectors::TileSpan;
use crate::layout::{Pattern, PatternRows, RowGroup};

/// Goes from tile to tile, with `Rows` to read and write on the way.
pub(super) struct RowCursor<'a, Rows> {
    side: &'a PatternRows,
    groups: std::slice::Iter<'a, RowGroup>,
    /// Those of the group's decisions that are still to come.
    parents: std::slice::Iter<'a, u32>,
    /// The state's pack for the first row that has any, and the rows before that.
    first_pack: usize,
    entrances: usize,
    tiles_per_row: usize,
    /// The tiles of each row that are visited, and that the state has.
    strip: Range<usize>,
    rows: Rows,
    /// Where this tile's first action is, and its parent.
    own: usize,
    parent: usize,
    /// Where this decision's first row ends.
    row_end: usize,
    /// Where the next decision starts, and the packs of each.
    next_decision: usize,
    decision_packs: usize,
}

impl<'a, Rows> RowCursor<'a, Rows> {
    #[inline(always)]
    pub(super) fn new(
        pattern: &'a Pattern,
        player: Player,
        (tiles_per_row, strip): (usize, Range<usize>),
        first_pack: usize,
        rows: Rows,
    ) -> Self {
        let side = &pattern.sides[player];
        Self {
            side,
            groups: side.groups.iter(),
            parents: [].iter(),
            first_pack,
            entrances: pattern.entrances,
            tiles_per_row,
            strip,
            rows,
            own: 0,
            parent: 0,
            row_end: 0,
            next_decision: 0,
            decision_packs: 0,
        }
    }

    /// The next step then goes to the group's first decision.
    #[inline(always)]
    fn begin(&mut self, group: &RowGroup) -> TileSpan {
        self.parents = self.side.parents[group.decisions.clone()].iter();
        (self.next_decision, self.decision_packs) =
            (group.first_row * self.tiles_per_row + self.strip.start, group.actions * self.tiles_per_row);
        self.row_end = self.own + 1;
        TileSpan {
            actions: group.actions,
            tiles: self.parents.len() * (self.strip.end - self.strip.start),
            first_pack: self.first_pack + (group.first_row - self.entrances) * (self.strip.end - self.strip.start),
        }
    }

    #[inline(always)]
    fn step(&mut self) {
        (self.own, self.parent) = (self.own + 1, self.parent + 1);
        if self.own == self.row_end {
            (self.own, self.row_end) = (self.next_decision, self.next_decision + self.strip.end - self.strip.start);
            self.next_decision += self.decision_packs;
            self.parent =
                *self.parents.next().expect("the group has this tile") as usize * self.tiles_per_row + self.strip.start;
        }
    }
}

/// The rows are the plan, whose entrances are filled in.
impl<T: Real, S: Simd> Descent<T, S> for RowCursor<'_, &mut [T::Pack]> {
    #[inline(always)]
    fn next_span(&mut self) -> Option<TileSpan> {
        let group = self.groups.next()?;
        Some(self.begin(group))
    }

    #[inline(always)]
    fn next_tile(&mut self) {
        self.step();
    }

    #[inline(always)]
    fn reach(&mut self, lanes: Lanes<T, S>) -> Vector<T, S> {
        lanes.load(&self.rows[self.parent])
    }

    #[inline(always)]
    fn plan(&mut self, action: usize) -> &mut T::Pack {
        &mut self.rows[self.own + action * self.tiles_per_row]
    }
}

/// The rows are each channel's losses, already weighed. A value is added to its parent's, and so ends up in an entrance.
impl<T: Real, S: Simd> Ascent<T, S> for RowCursor<'_, [&mut [T::Pack]; 2]> {
    #[inline(always)]
    fn next_span(&mut self) -> Option<TileSpan> {
        let group = self.groups.next_back()?;
        Some(self.begin(group))
    }

    #[inline(always)]
    fn next_tile(&mut self) {
        self.step();
    }

    #[inline(always)]
    fn gather<R: TileRule<T, S>>(&mut self, lanes: Lanes<T, S>, _rule: R, losses: &mut [[Vector<T, S>; 2]]) {
        for (action, loss) in losses.iter_mut().enumerate() {
            for (loss, rows) in loss.iter_mut().zip(&self.rows[..R::CHANNELS]) {
                *loss = lanes.load(&rows[self.own + action * self.tiles_per_row]);
            }
        }
    }

    #[inline(always)]
    fn pass_up(&mut self, lanes: Lanes<T, S>, values: &[Vector<T, S>]) {
        for (channel, &value) in values.iter().enumerate() {
            lanes.add_to(&mut self.rows[channel][self.parent], value);
        }
    }
}
