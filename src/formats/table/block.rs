//! Finds the block of payoffs: it grows from the fullest row, as far as rows and columns are made of payoffs.

use std::ops::Range;

use super::cell::starts_as_a_number;
use super::grid::{Grid, Kind};
use super::{CellRange, Delimiter, TableCells};
use crate::error::{Result, bail};
use crate::message::{Message, option_set_to};

/// The rows at the top of a table that may name its strategies.
const NAMING_ROWS: usize = 8;

/// Some rows and some columns of a grid, in order. There is at least one of each.
#[derive(Clone)]
pub(super) struct Block {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
}

impl Block {
    pub(super) fn find(grid: &Grid) -> Option<Self> {
        let runs = (0..grid.rows.len()).flat_map(|row| runs_of_payoffs(grid, row).map(move |run| (row, run)));
        let (seed, (span, most)) = runs.max_by_key(|(_, (_, payoffs))| *payoffs)?;
        let belongs =
            |row: usize, is_set_apart: bool| is_a_row_of_payoffs(grid, row, (seed, &span, most), is_set_apart);
        // Words in every payoff's place, such as `5 pts`, are a fault to report and not a note to pass over.
        let has_failed = |row: usize| {
            grid.cells == TableCells::Numbers && span.clone().all(|column| starts_as_a_number(grid.text(row, column)))
        };
        let above = (0..seed).rev().take_while(|&row| belongs(row, grid.has_space_after(row)));
        let goes_on = |&row: &usize| belongs(row, grid.has_space_after(row - 1)) || has_failed(row);
        let rows = Vec::from_iter((seed - above.count()..=seed).chain((seed + 1..grid.rows.len()).take_while(goes_on)));

        let census = grid.census(&rows);
        let payoffs = |columns: &&[usize]| columns.iter().map(|&column| census[column].payoffs).sum::<usize>();
        let used = Vec::from_iter((0..census.len()).filter(|&column| census[column].filled > 0));
        let is_text = |&column: &usize| census[column].texts > census[column].payoffs;
        let parts = Vec::from_iter(used.split(is_text).rev().max_by_key(payoffs)?.chunk_by(|a, b| a + 1 == *b));
        // Past an empty column, a few numbers are notes.
        let largest = parts.iter().rev().copied().max_by_key(payoffs)?;
        let is_full =
            |part: &&[usize]| *part == largest || part.iter().any(|&own| 2 * census[own].payoffs > rows.len());
        Some(Self { columns: parts.into_iter().filter(is_full).flatten().copied().collect(), rows })
    }

    /// The block that a user has named.
    pub(super) fn at(grid: &Grid, range: &CellRange) -> Result<Self> {
        let row_from = |line: u64| grid.rows.partition_point(|row| row.line < line);
        let rows = row_from(*range.lines.start())..row_from(range.lines.end().saturating_add(1));
        let with_header = grid.census(&Vec::from_iter(rows.start.saturating_sub(1)..rows.end));
        let is_inside = grid.rows.last().is_some_and(|last| last.line >= *range.lines.end())
            && with_header.len() > *range.columns.end();
        let columns = range.columns.clone().take_while(|_| is_inside).filter(|&column| with_header[column].filled > 0);
        let block = Self { rows: rows.collect(), columns: columns.collect() };
        if block.rows.is_empty() || block.columns.is_empty() {
            bail!(Malformed, [option_set_to("payoffs", range), " is empty, or reaches past the table"]);
        }
        Ok(block)
    }

    /// Its rows for the axis 0, and its columns for 1.
    pub(super) fn lines(&self, axis: usize) -> &[usize] {
        [&self.rows, &self.columns][axis]
    }

    /// The same block with other lines along one axis.
    pub(super) fn with(&self, axis: usize, lines: impl IntoIterator<Item = usize>) -> Self {
        let mut block = self.clone();
        *[&mut block.rows, &mut block.columns][axis] = lines.into_iter().collect();
        block
    }

    /// From its first line along an axis to its last.
    pub(super) fn span(&self, axis: usize) -> Range<usize> {
        self.lines(axis)[0]..self.lines(axis)[self.lines(axis).len() - 1] + 1
    }

    pub(super) fn places(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.rows.iter().flat_map(|&row| self.columns.iter().map(move |&column| (row, column)))
    }

    pub(super) fn range(&self, grid: &Grid) -> CellRange {
        let lines = grid.rows[self.rows[0]].line..=grid.rows[self.span(0).end - 1].line;
        CellRange { lines, columns: self.columns[0]..=self.span(1).end - 1 }
    }

    /// The option that names this block.
    pub(super) fn option(&self, grid: &Grid) -> Message {
        option_set_to("payoffs", self.range(grid))
    }
}

/// The stretches of a row from a payoff to a payoff with no text between, and how many payoffs each has.
fn runs_of_payoffs(grid: &Grid, row: usize) -> impl Iterator<Item = (Range<usize>, usize)> {
    let mut start = 0;
    grid.kinds(row).split(|&kind| kind == Kind::Text).filter_map(move |kinds| {
        let (offset, is_payoff) = (start, |kind: &Kind| *kind == Kind::Payoff);
        start = offset + kinds.len() + 1;
        let span = offset + kinds.iter().position(is_payoff)?..offset + kinds.iter().rposition(is_payoff)? + 1;
        Some((span, kinds.iter().filter(|kind| is_payoff(kind)).count()))
    })
}

/// Whether a row goes with the fullest one, and is not a title or a note that has a number in it.
fn is_a_row_of_payoffs(grid: &Grid, row: usize, fullest: (usize, &Range<usize>, usize), is_set_apart: bool) -> bool {
    let (seed, span, most) = fullest;
    // The fullest row may lack a cell at either end, where it meets a chart's diagonal.
    let reach = span.start.saturating_sub(1)..span.end + 1;
    let (payoffs, texts) = (grid.count(row, reach.clone(), Kind::Payoff), grid.count(row, span.clone(), Kind::Text));
    if payoffs == 0 {
        let label = |row: usize| (0..span.start).rfind(|&column| grid.kind(row, column) == Kind::Text);
        let mut above = grid.rows[..row].iter().take(NAMING_ROWS).filter(|above| above.len() > 1);
        // Half a chart has a row with nothing but its name. Among labelled rows, dashes with no label are units.
        let is_named =
            label(row).is_some_and(|stub| above.any(|above| above.cells().any(|own| own == grid.text(row, stub))));
        let has_gaps = label(row).is_some() == label(seed).is_some() && grid.count(row, reach, Kind::Gap) > 0;
        return texts == 0 && (is_named || has_gaps);
    }
    let opening = span.clone().find(|&column| grid.kind(row, column) != Kind::Empty);
    let is_prose = opening.filter(|&column| grid.kind(row, column) == Kind::Text).is_some_and(|column| {
        let is_wordy = grid.text(row, column).contains(' ') || texts > 1;
        grid.rows[row].len() < span.end || (grid.delimiter == Delimiter::Space && is_wordy)
    });
    let is_a_note = is_set_apart && 2 * payoffs <= most && grid.kinds(row).contains(&Kind::Text);
    !is_prose && !is_a_note
}
