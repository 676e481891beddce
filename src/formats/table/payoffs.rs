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

    /// The row player's payoff in a cell, or NaN if it has none that can be read.
    pub(super) fn peek(&self, (row, column): (usize, usize)) -> f64 {
        self.payoffs(row, column).map_or(f64::NAN, |payoffs| payoffs[0])
    }

    fn payoffs(&self, row: usize, column: usize) -> Option<[f64; 2]> {
        match (self.grid.cells, self.grid.text(row, column)) {
            (TableCells::Numbers, cell) => number(cell, self.mark).map(|payoff| [payoff, -payoff]),
            (TableCells::Pairs, cell) => pair(cell),
        }
    }

    pub(super) fn read(&mut self, row: usize, column: usize) -> Result<f64> {
        let grid = self.grid;
        if grid.kind(row, column) != Kind::Payoff {
            return Ok(f64::NAN);
        }
        let payoffs = self.payoffs(row, column).ok_or_else(|| not_a_payoff(grid, row, column))?;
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

    pub(super) fn read_block(&mut self, block: &Block, options: &ReadOptions) -> Result<Array2<f64>> {
        let (grid, shape, end) = (self.grid, (block.rows.len(), block.columns.len()), block.span(1).end);
        // One long row among many short ones must not cost their product.
        let written: usize = block.rows.iter().map(|&row| grid.rows[row].len()).sum();
        let is_hollow = options.empty.is_none() && shape.0.saturating_mul(shape.1) > 4 * written;
        if let Some(&row) = block.rows.iter().find(|&&row| is_hollow && grid.rows[row].len() < end) {
            return Err(fault_in(grid, block, row, end - 1));
        }
        MatrixGame::check_size(shape.0 as f64, shape.1 as f64)?;
        // One word all along the diagonal, such as `mirror`, marks it as empty.
        let diagonal = block.rows.iter().zip(&block.columns).map(|(&row, &column)| grid.text(row, column));
        let is_marked =
            shape.0 > 1 && shape.0 == shape.1 && diagonal.clone().all(|word| Some(word) == diagonal.clone().next());
        let mut cells = Vec::with_capacity(shape.0 * shape.1);
        for (row, column) in block.places() {
            if grid.kind(row, column) == Kind::Text && !(is_marked && cells.len() % (shape.1 + 1) == 0) {
                return Err(not_a_payoff(grid, row, column));
            }
            cells.push(self.read(row, column)?);
        }
        Ok(Array2::from_shape_vec(shape, cells).expect("the cells were counted"))
    }

    /// What a whole matrix and the column player's, in `block`, add up to in every cell.
    pub(super) fn total_with(&self, first: ArrayView2<'_, f64>, block: &Block, options: &ReadOptions) -> Result<f64> {
        let (grid, mut sums) = (self.grid, ConstantSum::default());
        let second = Self::new(grid, block.places(), options)?.read_block(block, options)?;
        if first.dim() != second.dim() {
            let [first, second] = [first.dim(), second.dim()].map(|(rows, columns)| format!("{rows} x {columns}"));
            let cause = format!("this matrix is {second}, but the first is {first}");
            return Err(grid.rows[block.rows[0]].error(ErrorKind::Malformed, block.columns[0], cause));
        }
        for (((row, column), &one), &two) in first.indexed_iter().zip(&second) {
            if two.is_nan() {
                return Err(fault_in(grid, block, block.rows[row], block.columns[column]));
            }
            sums.observe([one, two], &|| format!("cell ({}, {}) of the two matrices", row + 1, column + 1));
        }
        sums.check()
    }
}

/// Why a cell of the block has no payoff: its row may be of another length than the first.
pub(super) fn fault_in(grid: &Grid, block: &Block, row: usize, column: usize) -> Error {
    let (payoffs, top) = (|row: usize| block.columns.partition_point(|&own| own < grid.rows[row].len()), block.rows[0]);
    let odd = block.rows.iter().find(|&&other| payoffs(other) != payoffs(top));
    let (error, smaller) = match odd.filter(|_| column >= grid.rows[row].len()) {
        Some(&odd) => {
            let cause = format_args!(
                "this row has {} payoffs, but line {} has {}",
                payoffs(odd),
                grid.rows[top].line,
                payoffs(top)
            );
            let error =
                grid.rows[odd].error(ErrorKind::Malformed, grid.rows[odd].len().min(grid.rows[top].len()), cause);
            let is_a_note = 2 * payoffs(row) <= block.columns.len() && [top, block.span(0).end - 1].contains(&row);
            (error, is_a_note.then(|| block.with(0, block.rows.iter().copied().filter(|&own| own != row))))
        }
        None if block.columns.len() > 1 && block.rows.iter().all(|&row| grid.kind(row, column) == Kind::Empty) => (
            grid.rows[top.saturating_sub(1)].error(
                ErrorKind::Malformed,
                column,
                "this column has a name, but no payoffs",
            ),
            Some(block.with(1, block.columns.iter().copied().filter(|&own| own != column))),
        ),
        None => (not_a_payoff(grid, row, column), None),
    };
    smaller
        .into_iter()
        .fold(error, |error, block| error.with_hint(message!["to leave it out, give ", block.option(grid)]))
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
