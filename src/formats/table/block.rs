//! Finds the block of payoffs: it grows from the fullest row, as far as rows and columns are made of payoffs.

use std::ops::Range;

use super::cell::starts_as_a_number;
use super::grid::{Grid, Kind};
use super::{CellRange, Delimiter, TableCells};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::message::{Message, message, option_set_to};

/// Rows of a grid, and columns in order. Columns with nothing in them may be missing between those.
#[derive(Clone)]
pub(super) struct Block {
    pub rows: Range<usize>,
    pub columns: Vec<usize>,
}

/// The cells of each kind in a column.
#[derive(Clone, Copy, Default)]
pub(super) struct Census {
    pub payoffs: usize,
    gaps: usize,
    texts: usize,
}

/// The row with the most payoffs that no text comes between.
struct Seed {
    row: usize,
    /// From the first of those to the last.
    span: Range<usize>,
    payoffs: usize,
}

impl Block {
    pub(super) fn find(grid: &Grid) -> Option<Self> {
        let rows = Seed::find(grid)?.grow(grid);
        let census = census(grid, rows.clone());
        let payoffs = |columns: &&[usize]| columns.iter().map(|&column| census[column].payoffs).sum::<usize>();
        let used: Vec<usize> = (0..census.len()).filter(|&column| !census[column].is_empty()).collect();
        let between_texts = used.split(|&column| census[column].is_text()).rev().max_by_key(payoffs)?;

        // Past an empty column, a few numbers are notes.
        let parts: Vec<&[usize]> = between_texts.chunk_by(|a, b| a + 1 == *b).collect();
        let largest = parts.iter().rev().copied().max_by_key(payoffs)?;
        let belongs =
            |part: &&&[usize]| **part == largest || part.iter().any(|&column| 2 * census[column].payoffs > rows.len());
        Some(Self { columns: parts.iter().filter(belongs).flat_map(|part| part.to_vec()).collect(), rows })
    }

    /// The block that a user has named.
    pub(super) fn at(grid: &Grid, range: &CellRange) -> Result<Self> {
        let row_from = |line: u64| grid.rows.partition_point(|row| row.line < line);
        let rows = row_from(*range.lines.start())..row_from(range.lines.end().saturating_add(1));
        let with_header = census(grid, rows.start.saturating_sub(1)..rows.end);
        let is_inside = grid.rows.last().is_some_and(|last| last.line >= *range.lines.end())
            && with_header.len() > *range.columns.end();
        let columns: Vec<usize> =
            range.columns.clone().take_while(|_| is_inside).filter(|&column| !with_header[column].is_empty()).collect();
        if rows.is_empty() || columns.is_empty() {
            bail!(Malformed, [option_set_to("payoffs", range), " is empty, or reaches past the table"]);
        }
        Ok(Self { rows, columns })
    }

    pub(super) fn left(&self) -> usize {
        self.columns[0]
    }

    pub(super) fn span(&self) -> Range<usize> {
        self.left()..self.columns[self.columns.len() - 1] + 1
    }

    pub(super) fn range(&self, grid: &Grid) -> CellRange {
        let lines = grid.rows[self.rows.start].line..=grid.rows[self.rows.end - 1].line;
        CellRange { lines, columns: self.left()..=self.span().end - 1 }
    }

    /// The option that names this block.
    pub(super) fn option(&self, grid: &Grid) -> Message {
        option_set_to("payoffs", self.range(grid))
    }

    /// A refusal, because either block may be the payoffs.
    pub(super) fn doubt(
        &self,
        other: &Self,
        grid: &Grid,
        (row, column): (usize, usize),
        cause: impl Into<Message>,
    ) -> Error {
        let hint = message!["give ", self.option(grid), " or ", other.option(grid)];
        grid.rows[row].error(ErrorKind::Ambiguous, column, cause).with_hint(hint)
    }
}

impl Seed {
    fn find(grid: &Grid) -> Option<Self> {
        let in_row = |row: usize| {
            let mut start = 0;
            grid.kinds(row).split(|&kind| kind == Kind::Text).filter_map(move |kinds| {
                let (offset, is_payoff) = (start, |kind: &Kind| *kind == Kind::Payoff);
                start = offset + kinds.len() + 1;
                let span = offset + kinds.iter().position(is_payoff)?..offset + kinds.iter().rposition(is_payoff)? + 1;
                Some(Self { row, span, payoffs: kinds.iter().filter(|kind| is_payoff(kind)).count() })
            })
        };
        (0..grid.rows.len()).flat_map(in_row).max_by_key(|seed| seed.payoffs)
    }

    fn grow(&self, grid: &Grid) -> Range<usize> {
        let above = (0..self.row).rev().take_while(|&row| self.takes(grid, row, grid.has_space_after(row)));
        // Words in every payoff's place, such as `5 pts`, are a fault to report and not a note to pass over.
        let has_failed = |row: usize| {
            grid.cells == TableCells::Numbers
                && self.span.clone().all(|column| starts_as_a_number(grid.text(row, column)))
        };
        let goes_on = |&row: &usize| self.takes(grid, row, grid.has_space_after(row - 1)) || has_failed(row);
        self.row - above.count()..self.row + 1 + (self.row + 1..grid.rows.len()).take_while(goes_on).count()
    }

    /// Whether a neighbouring row is one of payoffs, and not a title or a note that has a number in it.
    fn takes(&self, grid: &Grid, row: usize, is_set_apart: bool) -> bool {
        // The seed may lack a cell at either end, where it meets a chart's diagonal.
        let reach = self.span.start.saturating_sub(1)..self.span.end + 1;
        let payoffs = grid.count(row, reach.clone(), Kind::Payoff);
        if payoffs == 0 {
            // Among labelled rows, dashes with no label are a row of units.
            let has_label = |row: usize| grid.count(row, 0..self.span.start, Kind::Text) > 0;
            return has_label(row) == has_label(self.row)
                && grid.count(row, reach, Kind::Gap) > 0
                && grid.count(row, self.span.clone(), Kind::Text) == 0;
        }
        let mut inside = grid.kinds(row).iter().zip(grid.rows[row].cells()).take(self.span.end).skip(self.span.start);
        let opening_text = inside.find(|(kind, _)| **kind != Kind::Empty).filter(|(kind, _)| **kind == Kind::Text);
        let is_prose = opening_text.is_some_and(|(_, text)| {
            let is_wordy = text.contains(' ') || grid.count(row, self.span.clone(), Kind::Text) > 1;
            grid.rows[row].len() < self.span.end || (grid.delimiter == Delimiter::Space && is_wordy)
        });
        let is_aside = is_set_apart && 2 * payoffs <= self.payoffs && grid.kinds(row).contains(&Kind::Text);
        !is_prose && !is_aside
    }
}

pub(super) fn census(grid: &Grid, rows: Range<usize>) -> Vec<Census> {
    let mut columns = Vec::<Census>::new();
    for kinds in rows.map(|row| grid.kinds(row)) {
        columns.resize(columns.len().max(kinds.len()), Census::default());
        for (column, kind) in columns.iter_mut().zip(kinds) {
            match kind {
                Kind::Empty => {}
                Kind::Gap => column.gaps += 1,
                Kind::Payoff => column.payoffs += 1,
                Kind::Text => column.texts += 1,
            }
        }
    }
    columns
}

impl Census {
    fn is_empty(self) -> bool {
        self.payoffs + self.gaps + self.texts == 0
    }

    fn is_text(self) -> bool {
        self.texts > self.payoffs
    }
}
