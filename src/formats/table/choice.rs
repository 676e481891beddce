//! Gathers the readings of a table. One is accepted, and several are refused with the options that pick each.

use super::block::Block;
use super::cell::is_annotated_number;
use super::grid::Grid;
use super::layout::Layout;
use super::options::either;
use super::pair::pair;
use super::payoffs::not_a_payoff;
use super::reading::Reading;
use super::rows::Row;
use super::{Delimiter, TableCells, TableLabels, brackets, list, margins, matrix, printout, stacked};
use crate::ReadOptions;
use crate::error::{ErrorKind, Result, bail};
use crate::form::MatrixGame;
use crate::formats::input::with_plain_line_ends;
use crate::message::{Message, message, option, option_set_to};

pub(crate) fn read(text: &str, options: &ReadOptions, warnings: &mut Vec<Message>) -> Result<MatrixGame> {
    let plain = with_plain_line_ends(text);
    let is_laid_out = options.delimiter.is_some() || options.payoffs.is_some() || options.columns.is_some();
    let game = if !is_laid_out && let Some(rows) = printout::rows(&plain)? {
        read_pasted(vec![rows], "as MATLAB prints them", options)
    } else if !is_laid_out && let Some(matrices) = brackets::matrices(&plain, warnings)? {
        read_pasted(matrices, "in brackets", options)
    } else {
        read_grid(&Grid::of_text(&plain, options)?, options, warnings)
    };
    Ok(game?.read_beside(text.len() + if let std::borrow::Cow::Owned(copy) = plain { copy.len() } else { 0 }))
}

pub(super) fn read_grid(grid: &Grid, options: &ReadOptions, warnings: &mut Vec<Message>) -> Result<MatrixGame> {
    let mut reading = match (&options.columns, &options.payoffs) {
        (Some(_), Some(_)) => {
            bail!(InvalidOption, [option("columns"), " is for a list, and ", option("payoffs"), " for a matrix"])
        }
        (Some(columns), None) => Reading::given(list::named(grid, columns)?),
        (None, Some(range)) => {
            let layout = matrix::around(grid, Block::at(grid, range)?, options.labels);
            Reading::given(if options.cells.is_some() {
                stacked::propose_neighbours(layout, options).remove(0)
            } else {
                layout
            })
        }
        (None, None) => choose(propose(grid, options)?)?,
    };
    if options.cells == Some(TableCells::Pairs) && grid.cells == TableCells::Numbers && reading.layout.second.is_none()
    {
        let cause = " is given, but no cell holds a pair, and no neighbouring cells have one total";
        bail!(Malformed, [option_set_to("cells", TableCells::Pairs), cause]);
    }
    warnings.append(&mut reading.warnings);
    reading.into_game(None, options)
}

/// The layouts of all grammars, as far as the options allow them.
fn propose<'a>(grid: &'a Grid, options: &ReadOptions) -> Result<Vec<Layout<'a>>> {
    let Some(found) = Block::find(grid) else {
        let mut cells =
            grid.rows.iter().enumerate().flat_map(|(row, cells)| (1..cells.len()).map(move |column| (row, column)));
        let nothing =
            ErrorKind::Malformed.because("found no game: expected an EFG or NFG header, or a table of payoffs");
        let fault = cells.find(|&(row, column)| is_annotated_number(grid.text(row, column)));
        return Err(fault.map_or(nothing.at(grid.rows.first().map_or(1, |row| row.line), 1), |(row, column)| {
            not_a_payoff(grid, row, column)
        }));
    };
    let has_margins = options.labels != Some(TableLabels::None);
    let layouts = matrix::propose(grid, found.clone(), options.labels).into_iter();
    let layouts = layouts.flat_map(|layout| if has_margins { margins::propose(layout, options) } else { vec![layout] });
    let layouts = layouts.flat_map(|layout| stacked::propose_neighbours(layout, options)).collect();
    if options.labels.is_some() {
        return Ok(layouts);
    }
    Ok(stacked::propose(grid, &found, list::propose(grid, &found, layouts), options))
}

fn choose(layouts: Vec<Layout<'_>>) -> Result<Reading<'_>> {
    let (mut readings, mut failure) = (Vec::new(), None);
    for layout in layouts {
        match (layout.is_likely, Reading::new(layout)) {
            (_, Ok(reading)) => readings.push(reading),
            // The plainest layout comes last.
            (is_likely, Err(error)) => failure = is_likely.then_some(error).or(failure),
        }
    }
    readings.sort_by_key(|reading| !reading.layout.is_likely);
    match readings.iter().filter(|reading| reading.layout.is_likely).count() {
        0 => Err(failure.expect("some layout is likely")),
        1 => {
            let mut reading = readings.remove(0);
            let rival = readings.first().map(|rival| &rival.layout);
            let doubt = rival.and_then(|rival| {
                let options = either(readings.iter().map(|rival| rival.layout.options[0].clone()));
                let doubt =
                    message![rival.reason.as_ref()?, "; it is played, and ", options, " would take it otherwise"];
                let edges = message!["; to say which edges are labels, give ", option("labels")];
                Some(if rival.labels() == reading.layout.labels() { doubt } else { doubt.then(edges) })
            });
            reading.warnings.splice(..0, doubt);
            Ok(reading)
        }
        _ => {
            let Layout { grid, block, reason, .. } = &readings[0].layout;
            let mut options = Vec::from_iter(readings.iter().flat_map(|own| own.layout.options.iter().rev().cloned()));
            options.dedup_by(|a, b| a.as_str() == b.as_str());
            let error = grid.rows[block.rows[0]].error(
                ErrorKind::Ambiguous,
                block.columns[0],
                reason.clone().unwrap_or_default(),
            );
            Err(error.with_hint(message!["give ", either(options)]))
        }
    }
}

/// A pasted matrix is all payoffs. A second one is the column player's.
fn read_pasted(matrices: Vec<Vec<Row>>, place: &str, options: &ReadOptions) -> Result<MatrixGame> {
    if let Some(third) = matrices.get(2) {
        let cause = "this is a third matrix, and a game has at most one for each player";
        return Err(third[0].error(ErrorKind::Malformed, 0, cause));
    }
    // In code, `6/4` is always a fraction.
    let first = matrices[0][0].get(0);
    let cells = if first.starts_with(['(', '[', '{']) && pair(first).is_some() {
        TableCells::Pairs
    } else {
        TableCells::Numbers
    };
    let options = &ReadOptions { cells: options.cells.or(Some(cells)), ..options.clone() };
    let mut blocks = Vec::from_iter(matrices.iter().zip([0, matrices[0].len()]).map(|(rows, top)| Block {
        rows: (top..top + rows.len()).collect(),
        columns: (0..rows.iter().map(Row::len).max().unwrap_or(0)).collect(),
    }));
    let grid = Grid::new(matrices.into_iter().flatten().collect(), Delimiter::Comma, options)?;
    let first = Layout::bare(&grid, blocks.remove(0));
    let layout = Layout { second: blocks.pop(), ..first };
    Reading::given(stacked::propose_neighbours(layout, options).remove(0)).into_game(Some(place), options)
}
