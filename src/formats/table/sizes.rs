//! A first line that gives the sizes, and both players' matrices one under the other, as lrsnash takes them.

use ndarray::ArrayView2;

use super::block::Block;
use super::draft::Placed;
use super::edges::Layout;
use super::grid::{Grid, Kind};
use super::payoffs::{common_total, fault_in, read_block};
use crate::ReadOptions;
use crate::error::{ErrorKind, Result};
use crate::message::{Message, message};

/// The row player's matrix, with what has been taken off the block that it was found in.
pub(super) struct Parts {
    pub block: Block,
    pub size_line: Option<usize>,
    /// The column player's matrix, and the total that it makes with the first.
    pub second: Option<(Block, f64)>,
}

/// Nothing, if the block is one matrix and no more.
pub(super) fn split(
    grid: &Grid,
    found: &Block,
    options: &ReadOptions,
    warnings: &mut Vec<Message>,
) -> Result<Option<Parts>> {
    let (top, width) = (found.rows.start, found.columns.len());
    let rest = Block { rows: top + 1..found.rows.end, ..found.clone() };
    let Some((height, _)) =
        sizes(grid, top).filter(|&(height, stated)| stated == width && [height, 2 * height].contains(&rest.rows.len()))
    else {
        return split_halves(grid, found, options, warnings);
    };
    // Above two columns, the sizes look like one more row.
    let is_sure = grid.payoffs_in(top) < width || grid.has_space_after(top);
    let (first, second) = halves(&rest, height);
    let total = (!second.rows.is_empty()).then(|| total_of(grid, &first, &second, options));
    match total {
        Some(Ok(total)) => Ok(Some(Parts { block: first, size_line: Some(top), second: Some((second, total)) })),
        Some(Err(error)) if is_sure => Err(error),
        None if is_sure => Ok(Some(Parts { block: first, size_line: Some(top), second: None })),
        _ => {
            warnings.push(message![
                "line ",
                grid.rows[top].line,
                " was read as payoffs; if it gives the sizes, give ",
                first.option(grid)
            ]);
            Ok(None)
        }
    }
}

/// The rows and the columns that a line states. One number stands for a square.
fn sizes(grid: &Grid, row: usize) -> Option<(usize, usize)> {
    let mut numbers = grid.rows[row].cells().map(|cell| cell.parse::<u32>().ok().filter(|&size| size > 0));
    let height = numbers.next()?? as usize;
    let width = numbers.next().map_or(Some(height), |width| width.map(|width| width as usize))?;
    numbers.next().is_none().then_some((height, width))
}

/// Two matrices of one size with a blank line between them, and no other.
fn split_halves(
    grid: &Grid,
    found: &Block,
    options: &ReadOptions,
    warnings: &mut Vec<Message>,
) -> Result<Option<Parts>> {
    let (first, second) = halves(found, found.rows.len() / 2);
    let mut breaks = (found.rows.start..found.rows.end - 1).filter(|&row| grid.has_space_after(row));
    let is_bare = found.rows.clone().all(|row| !grid.kinds(row).contains(&Kind::Text));
    let is_stacked = first.rows.len() > 1
        && first.rows.len() == second.rows.len()
        && breaks.next() == Some(first.rows.end - 1)
        && breaks.next().is_none();
    if !is_bare || !is_stacked {
        return Ok(None);
    }
    let total = total_of(grid, &first, &second, options).ok();
    warnings.extend(total.is_none().then(|| {
        message![
            "the rows on both sides of the blank line were read as one matrix; for the first alone, give ",
            first.option(grid)
        ]
    }));
    Ok(total.map(|total| Parts { block: first, size_line: None, second: Some((second, total)) }))
}

fn halves(block: &Block, height: usize) -> (Block, Block) {
    let middle = block.rows.start + height;
    (Block { rows: block.rows.start..middle, ..block.clone() }, Block { rows: middle..block.rows.end, ..block.clone() })
}

fn total_of(grid: &Grid, first: &Block, second: &Block, options: &ReadOptions) -> Result<f64> {
    // What fills the first matrix's gaps must agree with the second too.
    let first = Placed::new(&Layout::bare(grid, first.clone()), options)?.completed(options)?;
    total_with(first.payoffs.view(), grid, second, options)
}

/// What a whole matrix and the column player's, in `block`, add up to in every cell.
pub(super) fn total_with(first: ArrayView2<'_, f64>, grid: &Grid, block: &Block, options: &ReadOptions) -> Result<f64> {
    let (second, _) = read_block(grid, block, options)?;
    if let Some(((row, column), _)) = second.indexed_iter().find(|(_, payoff)| payoff.is_nan()) {
        return Err(fault_in(grid, block, block.rows.start + row, block.columns[column]));
    }
    if first.dim() != second.dim() {
        let [first, second] = [first.dim(), second.dim()].map(|(rows, columns)| format!("{rows} x {columns}"));
        let cause = format!("this matrix is {second}, but the first is {first}");
        return Err(grid.rows[block.rows.start].error(ErrorKind::Malformed, block.left(), cause));
    }
    common_total(first, second.view())
}
