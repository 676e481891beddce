//! Refuses numbers outside a block and its labels that could be a table too, and warns of fewer.

use super::block::{Block, census};
use super::cell::{counts_up, starts_as_a_number};
use super::edges::Layout;
use super::grid::Kind;
use super::options::column_letters;
use crate::error::{ErrorKind, Result};
use crate::message::{Message, message};

/// So many of the rows' labels, in their order, do not come again by chance.
const REPEATED_LABELS: usize = 3;

pub(super) fn check(layout: &Layout<'_>, warnings: &mut Vec<Message>) -> Result<()> {
    check_is_not_wrapped(layout)?;
    let earlier = warnings.len();
    check_rows(layout, warnings)?;
    check_columns(layout, warnings)?;
    if warnings.len() == earlier {
        warnings.extend(doubt_about_a_single_line(layout));
    }
    Ok(())
}

fn rows_outside(layout: &Layout<'_>) -> impl Iterator<Item = usize> + Clone {
    let extent = layout.extent();
    (0..extent.rows.start).chain(extent.rows.end..layout.grid.rows.len())
}

/// R and pandas print a wide table in parts, each with the labels of all the rows.
fn check_is_not_wrapped(layout: &Layout<'_>) -> Result<()> {
    let (grid, block, Some(stub)) = (layout.grid, &layout.block, layout.stub) else { return Ok(()) };
    let repeats = |(own, other): (usize, usize)| {
        other < grid.rows.len()
            && grid.text(other, stub) == grid.text(own, stub)
            && grid.kind(other, block.left()) == Kind::Payoff
    };
    let starts_again = |&row: &usize| block.rows.clone().zip(row..).take(REPEATED_LABELS).all(repeats);
    let Some(row) = rows_outside(layout).find(starts_again) else { return Ok(()) };
    let hint = message!["if it goes on, put each row on one line; to leave this part out, give ", block.option(grid)];
    Err(grid.rows[row].error(ErrorKind::Ambiguous, stub, "the table's rows come again here").with_hint(hint))
}

fn check_rows(layout: &Layout<'_>, warnings: &mut Vec<Message>) -> Result<()> {
    let (grid, block, extent) = (layout.grid, &layout.block, layout.extent());
    let (span, width) = (block.span(), block.columns.len());
    let is_as_wide = |&row: &usize| grid.count(row, span.clone(), Kind::Payoff) >= width.min(2).max(width - 1);
    if let Some(row) = rows_outside(layout).find(is_as_wide) {
        let end = (row..grid.rows.len()).find(|row| extent.rows.contains(row) || !is_as_wide(row));
        let other = Block { rows: row..end.unwrap_or(grid.rows.len()), columns: block.columns.clone() };
        return Err(block.doubt(&other, grid, (row, span.start), "this line has payoffs too, apart from the others"));
    }
    let touches = |row: usize| {
        (row + 1 == block.rows.start && !grid.has_space_after(row))
            || (row == block.rows.end && !grid.has_space_after(row - 1))
    };
    let could_be_cut_short = |&row: &usize| {
        let payoffs = grid.count(row, span.clone(), Kind::Payoff);
        payoffs >= 2 || (payoffs == 1 && touches(row) && grid.count(row, span.clone(), Kind::Text) == 0)
    };
    let doubtful = rows_outside(layout).find(could_be_cut_short);
    warnings
        .extend(doubtful.map(|row| message!["line ", grid.rows[row].line, " has numbers, but was left out as a note"]));
    Ok(())
}

fn check_columns(layout: &Layout<'_>, warnings: &mut Vec<Message>) -> Result<()> {
    let (grid, block, with_labels) = (layout.grid, &layout.block, layout.extent().span());
    let (census, span) = (census(grid, block.rows.clone()), block.span());
    let cells = |column: usize| block.rows.clone().map(move |row| grid.text(row, column));
    let beside = (0..census.len()).filter(|column| !with_labels.contains(column));
    let is_index = |column: usize| column < span.start && counts_up(cells(column));
    let is_full = |&column: &usize| 2 * census[column].payoffs > block.rows.len() && !is_index(column);
    let full: Vec<usize> = beside.clone().filter(is_full).collect();

    let is_a_table = |columns: &&[usize]| columns.len() > 1 || full.len() >= block.columns.len();
    if let Some(columns) = full.chunk_by(|a, b| a + 1 == *b).find(is_a_table) {
        let other = Block { rows: block.rows.clone(), columns: columns.to_vec() };
        let cause = "these columns have payoffs too, apart from the others";
        return Err(block.doubt(&other, grid, (block.rows.start, columns[0]), cause));
    }
    let has_failed =
        |&column: &usize| column == span.end && (census[column].payoffs > 0 || cells(column).all(starts_as_a_number));
    let doubtful = full.first().copied().or(beside.clone().find(has_failed));
    warnings.extend(
        doubtful.map(|column| message!["column ", column_letters(column), " has numbers, but was left out as a note"]),
    );
    Ok(())
}

/// A game that leaves a player no choice is seldom meant, so any number or gap left out may belong to the real one.
fn doubt_about_a_single_line(layout: &Layout<'_>) -> Option<Message> {
    let (grid, block, extent) = (layout.grid, &layout.block, layout.extent());
    let single = match (block.rows.len(), block.columns.len()) {
        (1, _) => "row",
        (_, 1) => "column",
        _ => return None,
    };
    let leaves_some_out = |&row: &usize| {
        let is_read = |column: usize| extent.rows.contains(&row) && extent.span().contains(&column);
        let mut left_out = grid.rows[row].cells().enumerate().filter(|&(column, _)| !is_read(column));
        left_out
            .any(|(column, text)| grid.kind(row, column) == Kind::Gap || text.contains(|c: char| c.is_ascii_digit()))
    };
    let line = grid.rows[(0..grid.rows.len()).find(leaves_some_out)?].line;
    let cause = format!("only one {single} was read as payoffs, and line {line} may have more");
    Some(message![cause, "; if that is right, give ", block.option(grid)])
}
