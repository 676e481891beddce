//! Reads the numbers in a block or a list.

use ndarray::{Array2, ArrayView2};

use super::block::Block;
use super::cell::{decimal_mark, is_marred_number, number};
use super::grid::{Grid, Kind};
use super::pair::pair;
use super::{DecimalMark, TableCells};
use crate::ReadOptions;
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::form::{ConstantSum, MatrixGame};
use crate::message::{message, option};
use crate::tree::check_payoff;

/// Reads cells one by one. A cell with no payoff in it comes out as NaN, to be filled or refused later.
pub(super) struct PayoffReader<'a> {
    grid: &'a Grid,
    mark: DecimalMark,
    sums: ConstantSum,
}

impl<'a> PayoffReader<'a> {
    /// `places` are the rows and columns of the cells that will be read.
    pub(super) fn new(
        grid: &'a Grid,
        places: impl Iterator<Item = (usize, usize)>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let numbers =
            places.filter(|&(row, column)| grid.cells == TableCells::Numbers && grid.kind(row, column) == Kind::Payoff);
        let found = || decimal_mark(numbers.map(|(row, column)| (&grid.rows[row], column)), grid.delimiter);
        Ok(Self { grid, mark: options.decimal.map_or_else(found, Ok)?, sums: ConstantSum::default() })
    }

    pub(super) fn read(&mut self, row: usize, column: usize) -> Result<f64> {
        let (grid, cell) = (self.grid, self.grid.text(row, column));
        let payoffs = match (grid.kind(row, column), grid.cells) {
            (Kind::Payoff, TableCells::Numbers) => number(cell, self.mark).map(|payoff| [payoff, -payoff]),
            (Kind::Payoff, TableCells::Pairs) => pair(cell),
            _ => return Ok(f64::NAN),
        };
        let payoffs = payoffs.ok_or_else(|| not_a_payoff(grid, row, column))?;
        payoffs
            .into_iter()
            .try_for_each(check_payoff)
            .map_err(|error| grid.rows[row].error(ErrorKind::Malformed, column, error))?;
        if grid.cells == TableCells::Pairs {
            self.sums.observe(payoffs, &|| format!("cell {} on line {}", column + 1, grid.rows[row].line));
        }
        Ok(payoffs[0])
    }

    /// The total of each pair, if the cells are pairs.
    pub(super) fn total(&self) -> Result<Option<f64>> {
        (self.grid.cells == TableCells::Pairs).then(|| self.sums.check()).transpose()
    }
}

/// The row player's payoffs, and the total of each pair if the cells are pairs.
pub(super) fn read_block(grid: &Grid, block: &Block, options: &ReadOptions) -> Result<(Array2<f64>, Option<f64>)> {
    let shape = (block.rows.len(), block.columns.len());
    check_not_hollow(grid, block, options)?;
    MatrixGame::check_size(shape.0 as f64, shape.1 as f64)?;
    let places = || block.rows.clone().flat_map(|row| block.columns.iter().map(move |&column| (row, column)));
    let (mut reader, mut cells) = (PayoffReader::new(grid, places(), options)?, Vec::with_capacity(shape.0 * shape.1));
    places().try_for_each(|(row, column)| reader.read(row, column).map(|payoff| cells.push(payoff)))?;
    Ok((Array2::from_shape_vec(shape, cells).expect("the cells were counted"), reader.total()?))
}

/// What two whole matrices of one size add up to in every cell.
pub(super) fn common_total(first: ArrayView2<'_, f64>, second: ArrayView2<'_, f64>) -> Result<f64> {
    let mut sums = ConstantSum::default();
    for (((row, column), &one), &two) in first.indexed_iter().zip(second) {
        sums.observe([one, two], &|| format!("cell ({}, {}) of the two matrices", row + 1, column + 1));
    }
    sums.check()
}

/// One long row among many short ones must not cost their product.
fn check_not_hollow(grid: &Grid, block: &Block, options: &ReadOptions) -> Result<()> {
    let written: usize = block.rows.clone().map(|row| grid.rows[row].len()).sum();
    let is_hollow = options.empty.is_none() && block.rows.len().saturating_mul(block.columns.len()) > 4 * written;
    match block.rows.clone().find(|&row| is_hollow && grid.rows[row].len() < block.span().end) {
        Some(row) => Err(fault_in(grid, block, row, block.span().end - 1)),
        None => Ok(()),
    }
}

/// Why a cell of the block has no payoff: its row may be of another length than the first.
pub(super) fn fault_in(grid: &Grid, block: &Block, row: usize, column: usize) -> Error {
    let payoffs = |row: usize| block.columns.partition_point(|&column| column < grid.rows[row].len());
    let top = block.rows.start;
    let odd =
        block.rows.clone().find(|&other| payoffs(other) != payoffs(top)).filter(|_| column >= grid.rows[row].len());
    let Some(odd) = odd else { return not_a_payoff(grid, row, column) };
    let cause =
        format_args!("this row has {} payoffs, but line {} has {}", payoffs(odd), grid.rows[top].line, payoffs(top));
    let error = grid.rows[odd].error(ErrorKind::Malformed, grid.rows[odd].len().min(grid.rows[top].len()), cause);
    let without = Block {
        rows: top + usize::from(row == top)..block.rows.end - usize::from(row + 1 == block.rows.end),
        ..block.clone()
    };
    if 2 * payoffs(row) > block.columns.len() || without.rows.is_empty() || without.rows.contains(&row) {
        return error;
    }
    error.with_hint(message!["if line ", grid.rows[row].line, " is a note, give ", without.option(grid)])
}

pub(super) fn not_a_payoff(grid: &Grid, row: usize, column: usize) -> Error {
    let (cells, expected) = (
        &grid.rows[row],
        match grid.cells {
            TableCells::Numbers => "one finite number, the row player's payoff",
            TableCells::Pairs => "both players' payoffs, as in the other cells",
        },
    );
    match cells.get(column) {
        "" => cells.error(ErrorKind::Malformed, column, "the cell is empty, and a payoff is expected"),
        cell => {
            let error = cells.error(
                ErrorKind::Malformed,
                column,
                format_args!("expected {expected}, but found {}", quoted(cell)),
            );
            let could_be_a_label = column == 0 && (grid.kind(row, column) == Kind::Text || is_marred_number(cell));
            if could_be_a_label {
                error.with_hint(message!["if the table has labels, say where with ", option("labels")])
            } else {
                error
            }
        }
    }
}
