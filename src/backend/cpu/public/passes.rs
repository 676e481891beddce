//! The way of the two passes through one segment. Plans and losses lie row after row, so no tile needs an index.

use fearless_simd::Simd;

use crate::Player;
use crate::backend::cpu::bottom_up::Ascent;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Real, Vector};
use crate::backend::cpu::rules::TileRule;
use crate::backend::cpu::top_down::Descent;
use crate::backend::cpu::vectors::Run;
use crate::layout::{Pattern, RowGroup, Side};

/// Goes from tile to tile, with `Rows` to read and write on the way.
pub(super) struct Walk<'a, Rows> {
    side: &'a Side,
    groups: std::slice::Iter<'a, RowGroup>,
    /// Those of the group's decisions that are still to come.
    parents: std::slice::Iter<'a, u32>,
    /// The state's pack for the first row, if entries had any.
    origin: usize,
    tiles_per_row: usize,
    rows: Rows,
    /// Where this tile's first action is, and its parent.
    own: usize,
    parent: usize,
    /// Where this decision's first row ends, and how far it is from there to the next decision.
    row_end: usize,
    other_rows: usize,
}

impl<'a, Rows> Walk<'a, Rows> {
    #[inline(always)]
    pub(super) fn new(
        pattern: &'a Pattern,
        player: Player,
        tiles_per_row: usize,
        first_pack: usize,
        rows: Rows,
    ) -> Self {
        let (side, origin) = (&pattern.sides[player], first_pack.wrapping_sub(pattern.entries * tiles_per_row));
        Self {
            side,
            groups: side.groups.iter(),
            parents: [].iter(),
            origin,
            tiles_per_row,
            rows,
            own: 0,
            parent: 0,
            row_end: 0,
            other_rows: 0,
        }
    }

    /// Stands on the last tile of a decision that would come just before the group.
    #[inline(always)]
    fn begin(&mut self, group: &RowGroup) -> Run {
        let start = group.first_row * self.tiles_per_row;
        (self.parents, self.other_rows) =
            (self.side.parents[group.decisions.clone()].iter(), (group.actions - 1) * self.tiles_per_row);
        self.row_end = start.wrapping_sub(self.other_rows);
        self.own = self.row_end.wrapping_sub(1);
        Run {
            actions: group.actions,
            tiles: self.parents.len() * self.tiles_per_row,
            first_pack: self.origin.wrapping_add(start),
        }
    }

    #[inline(always)]
    fn step(&mut self) {
        (self.own, self.parent) = (self.own.wrapping_add(1), self.parent + 1);
        if self.own == self.row_end {
            self.own = self.own.wrapping_add(self.other_rows);
            self.row_end = self.own + self.tiles_per_row;
            self.parent = *self.parents.next().expect("the run has this tile") as usize * self.tiles_per_row;
        }
    }
}

/// The rows are the plan, whose entries are filled in.
impl<T: Real, S: Simd> Descent<T, S> for Walk<'_, &mut [T::Pack]> {
    #[inline(always)]
    fn next_run(&mut self) -> Option<Run> {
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

/// The rows are each channel's losses, already weighed. A value is added to its parent's, and so ends up in an entry.
impl<T: Real, S: Simd> Ascent<T, S> for Walk<'_, [&mut [T::Pack]; 2]> {
    #[inline(always)]
    fn next_run(&mut self) -> Option<Run> {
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
