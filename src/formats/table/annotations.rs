//! Numbers with more in their cells, such as an error or a count. None is read, and none may pass for a note.

use super::Delimiter;
use super::block::Block;
use super::cell::{is_annotated_number, is_number};
use super::edges::Layout;
use super::grid::{Grid, Kind};
use super::payoffs::not_a_payoff;
use crate::error::{Error, Result};
use crate::message::{Message, message};

/// The rows and the columns of such cells from row `top` on, but for the first column's, which may be labels.
fn places(grid: &Grid, top: usize) -> impl Iterator<Item = (usize, usize)> {
    (top..grid.rows.len()).flat_map(move |row| {
        let texts = grid.kinds(row).iter().enumerate().skip(1).filter(|(_, kind)| **kind == Kind::Text);
        texts.map(move |(column, _)| (row, column)).filter(|&(row, column)| is_annotated_number(grid.text(row, column)))
    })
}

/// For a table without payoffs, the first cell that seems meant as one.
pub(super) fn first_fault(grid: &Grid) -> Option<Error> {
    places(grid, 0).next().map(|(row, column)| not_a_payoff(grid, row, column))
}

/// Refuses a block that has no more cells than there are annotated numbers around it, since those may be the table.
pub(super) fn check(layout: &Layout<'_>, warnings: &mut Vec<Message>) -> Result<()> {
    let (grid, block) = (layout.grid, &layout.block);
    let mut annotated = places(grid, block.rows.start).peekable();
    if let Some(&(row, column)) = annotated.peek()
        && annotated.count() >= block.rows.len() * block.columns.len()
    {
        let hint = message!["if such cells are labels or notes, give ", block.option(grid)];
        return Err(not_a_payoff(grid, row, column).with_hint(hint));
    }
    if grid.delimiter == Delimiter::Space && block.rows.clone().all(|row| has_brackets_in_turn(grid, block, row)) {
        warnings.push("numbers in brackets were played as losses; if they are counts or errors, take them out".into());
    }
    // One number in each row's text may be its label's.
    if block.columns.len() == 1 && numbers_in_text(grid, block) > block.rows.len() {
        warnings.push("only one column was read as payoffs, and the text beside it has more numbers".into());
    }
    Ok(())
}

/// The runs of digits in the text cells of a block's rows.
fn numbers_in_text(grid: &Grid, block: &Block) -> usize {
    let cells = block.rows.clone().flat_map(|row| grid.kinds(row).iter().zip(grid.rows[row].cells()));
    let texts = cells.filter(|(kind, _)| **kind == Kind::Text);
    texts.flat_map(|(_, text)| text.split(|c: char| !c.is_ascii_digit())).filter(|run| !run.is_empty()).count()
}

/// As `50 (12) 60 (8)` has, once spaces have cut it.
fn has_brackets_in_turn(grid: &Grid, block: &Block, row: usize) -> bool {
    let is_loss = |column: usize| grid.text(row, column).starts_with('(') && is_number(grid.text(row, column));
    let mut losses = block.columns.iter().copied().filter(|&column| is_loss(column));
    losses.clone().nth(1).is_some() && losses.all(|column| column > block.left() && !is_loss(column - 1))
}
