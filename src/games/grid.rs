//! The cells of a rectangular board. They are numbered row by row, and a set of them has a bit for each.

use crate::error::{Result, bail};

/// Columns are named by letters.
const MOST_COLUMNS: usize = 26;

#[derive(Clone, Copy)]
pub(super) struct BoardShape {
    pub rows: usize,
    pub columns: usize,
}

impl BoardShape {
    pub(super) fn new(rows: usize, columns: usize) -> Result<Self> {
        if rows.saturating_mul(columns) > u128::BITS as usize || columns > MOST_COLUMNS {
            bail!(TooLarge, "a board has at most {} cells and {MOST_COLUMNS} columns", u128::BITS);
        }
        Ok(Self { rows, columns })
    }

    pub(super) fn cells(self) -> usize {
        self.rows * self.columns
    }

    pub(super) fn all(self) -> u128 {
        u128::MAX >> (u128::BITS as usize - self.cells())
    }

    /// `a1` is the top left corner, and `b1` is beside it.
    pub(super) fn name(self, cell: usize) -> String {
        format!("{}{}", char::from(b'a' + (cell % self.columns) as u8), cell / self.columns + 1)
    }

    pub(super) fn names(self, cells: u128) -> Vec<String> {
        (0..self.cells()).filter(|cell| cells >> cell & 1 == 1).map(|cell| self.name(cell)).collect()
    }

    /// As [`WalkedGame::board`](crate::WalkedGame::board) has it, with each row so many half cells further right.
    pub(super) fn draw(self, marks: [(u128, &str); 2], slant: usize) -> String {
        let show = |cell: usize| match marks.iter().find(|(cells, _)| cells >> cell & 1 == 1) {
            Some((_, mark)) => (*mark).to_owned(),
            None => self.name(cell),
        };
        let line = |row: usize| {
            " ".repeat(slant * row)
                + &Vec::from_iter((row * self.columns..(row + 1) * self.columns).map(show)).join(" ")
        };
        Vec::from_iter((0..self.rows).map(line)).join("\n")
    }
}

/// The set of only the `n`th of these cells.
#[inline]
pub(crate) fn nth_cell(cells: u128, n: usize) -> u128 {
    let rest = (0..n).fold(cells, |cells, _| cells & cells.wrapping_sub(1));
    rest & rest.wrapping_neg()
}
