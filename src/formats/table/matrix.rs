//! Reads a table of payoffs to the row player, and says how.

use super::block::Block;
use super::chart::fill_gaps;
use super::draft::{Draft, Placed};
use super::edges::Layout;
use super::grid::Grid;
use super::leftovers::{title, unused};
use super::list::{List, Listed};
use super::options::column_letters;
use super::pair::pair;
use super::rows::Row;
use super::{Delimiter, TableCells, TableLabels, annotations, brackets, printout, sizes, surroundings};
use crate::ReadOptions;
use crate::error::{ErrorKind, Result, bail, quoted};
use crate::form::{MatrixGame, TableReading};
use crate::formats::input::with_plain_line_ends;
use crate::message::{Message, option};

pub(crate) fn read(text: &str, options: &ReadOptions, warnings: &mut Vec<Message>) -> Result<MatrixGame> {
    let plain = with_plain_line_ends(text);
    let is_laid_out = options.delimiter.is_some() || options.payoffs.is_some() || options.columns.is_some();
    let game = if !is_laid_out && let Some(rows) = printout::rows(&plain)? {
        read_pasted(vec![rows], "as MATLAB prints them", options)
    } else if !is_laid_out && let Some(matrices) = brackets::matrices(&plain)? {
        read_pasted(matrices, "in brackets", options)
    } else {
        if !is_laid_out {
            brackets::refuse_round_rows(&plain)?;
        }
        read_grid(&Grid::of_text(&plain, options)?, options, warnings)
    };
    Ok(game?.read_beside(text.len() + if let std::borrow::Cow::Owned(copy) = plain { copy.len() } else { 0 }))
}

pub(super) fn read_grid(grid: &Grid, options: &ReadOptions, warnings: &mut Vec<Message>) -> Result<MatrixGame> {
    let draft = match (&options.columns, &options.payoffs, Block::find(grid)) {
        (Some(_), Some(_), _) => {
            bail!(InvalidOption, [option("columns"), " is for a list, and ", option("payoffs"), " for a matrix"])
        }
        (Some(columns), None, _) => read_list(grid, &List::named(grid, columns)?, options),
        (None, Some(range), _) => {
            Placed::new(&Layout::around(grid, Block::at(grid, range)?, options.labels), options)?.completed(options)
        }
        (None, None, Some(block)) => read_found(grid, block, options, warnings),
        (None, None, None) => {
            let cause = "found no game: expected an EFG or NFG header, or a table of payoffs";
            let nothing = || ErrorKind::Malformed.because(cause).at(grid.rows.first().map_or(1, |row| row.line), 1);
            Err(annotations::first_fault(grid).unwrap_or_else(nothing))
        }
    };
    Ok(draft?.into_game(grid.cells)?.read_beside(grid.bytes()))
}

/// A pasted matrix is all payoffs. A second one is the column player's.
fn read_pasted(matrices: Vec<Vec<Row>>, place: &str, options: &ReadOptions) -> Result<MatrixGame> {
    let options = &ReadOptions { cells: options.cells.or(Some(pasted_cells(&matrices))), ..options.clone() };
    if let Some(third) = matrices.get(2) {
        return Err(third[0].error(
            ErrorKind::Malformed,
            0,
            "this is a third matrix, and a game has at most one for each player",
        ));
    }
    let grids =
        matrices.into_iter().map(|rows| Grid::new(rows, Delimiter::Comma, options)).collect::<Result<Vec<_>>>()?;
    let whole = |grid: &Grid| Block {
        rows: 0..grid.rows.len(),
        columns: (0..grid.rows.iter().map(Row::len).max().unwrap_or(0)).collect(),
    };
    let layout = Layout::bare(&grids[0], whole(&grids[0]));
    let mut draft = Placed::new(&layout, options)?.completed(options)?;
    draft.reading.place = place.to_owned();
    if let Some(second) = grids.get(1) {
        draft.total = Some(sizes::total_with(draft.payoffs.view(), second, &whole(second), options)?);
        draft.reading.left_out.push("the second matrix (the column player's payoffs)".to_owned());
    }
    Ok(draft.into_game(grids[0].cells)?.read_beside(grids[0].bytes()))
}

/// In code, `6/4` is always a fraction.
fn pasted_cells(matrices: &[Vec<Row>]) -> TableCells {
    let first = matrices[0][0].get(0);
    if first.starts_with(['(', '[', '{']) && pair(first).is_some() { TableCells::Pairs } else { TableCells::Numbers }
}

fn read_found<'a>(
    grid: &'a Grid,
    block: Block,
    options: &ReadOptions,
    warnings: &mut Vec<Message>,
) -> Result<Draft<'a>> {
    if options.labels.is_none() {
        if let Some(parts) = sizes::split(grid, &block, options, warnings)? {
            let layout = Layout::bare(grid, parts.block);
            let mut placed = Placed::new(&layout, options)?;
            placed.asides.extend(parts.size_line.map(|row| (row..row + 1, "the sizes")));
            if let Some((second, total)) = parts.second {
                placed.asides.push((second.rows, "the column player's payoffs"));
                placed.draft.total = Some(total);
            }
            return placed.completed(options);
        }
        if let Some(list) = List::find(grid, &block)? {
            return read_list(grid, &list, options);
        }
    }
    let layout = Layout::find(grid, block, options.labels, warnings)?;
    annotations::check(&layout, warnings)?;
    surroundings::check(&layout, warnings)?;
    let mut placed = Placed::new(&layout, options)?;
    if options.labels != Some(TableLabels::None) {
        placed.trim_margins(options, warnings)?;
    }
    placed.check_is_in_one_piece()?;
    placed.check_neighbours(options, warnings)?;
    placed.completed(options)
}

fn read_list<'a>(grid: &'a Grid, list: &List<'a>, options: &ReadOptions) -> Result<Draft<'a>> {
    let Listed { mut payoffs, names, total } = list.read(options)?;
    let (names, rows) = (names.map(Some), list.rows[0]..list.rows[list.rows.len() - 1] + 1);
    let missing = |row: usize, column: usize| {
        let [row, column] =
            [(0, row), (1, column)].map(|(axis, index)| quoted(names[axis].as_ref().map_or("", |names| names[index])));
        ErrorKind::Malformed.because(format_args!("the list has no payoff for {row} against {column}"))
    };
    let filled = fill_gaps(&mut payoffs, &names, total, options, missing)?;
    let [first, second, payoff] = list.columns.map(column_letters);
    let place = format!("from a list with the strategies in columns {first} and {second}, and the payoffs in {payoff}");
    let used = Block { rows: list.header.unwrap_or(rows.start)..rows.end, columns: list.columns.to_vec() };
    let reading = TableReading { place, filled, left_out: unused(grid, &used, rows, &[]), ..TableReading::default() };
    Ok(Draft { payoffs, names, total, title: title(grid, used.rows.start), reading })
}
