//! Accounts for the lines and the columns around a table.

use std::ops::Range;

use super::Delimiter;
use super::block::Block;
use super::grid::Grid;
use super::options::column_letters;

pub(super) fn title(grid: &Grid, first_used: usize) -> &str {
    let above = grid.rows[..first_used].first().filter(|row| grid.delimiter != Delimiter::Space || row.len() == 1);
    above
        .and_then(|row| row.cells().find(|cell| !cell.is_empty()))
        .filter(|title| !title.starts_with("```") && title.contains(char::is_alphabetic))
        .unwrap_or_default()
}

/// The lines and the columns that have something in them and are not `used`. `body` are the rows with payoffs.
pub(super) fn unused(
    grid: &Grid,
    used: &Block,
    body: Range<usize>,
    asides: &[(Range<usize>, &'static str)],
) -> Vec<String> {
    let span = |kind: &str, first: String, last: String, content: &str| {
        if first == last {
            format!("{kind} {first} ({content})")
        } else {
            format!("{kind}s {first} to {last} ({content})")
        }
    };
    let lines = |first: u64, last: u64, content: &str| span("line", first.to_string(), last.to_string(), content);
    let above = asides.iter().map(|(rows, _)| rows.start).fold(used.rows.start, usize::min);
    let below = asides.iter().map(|(rows, _)| rows.end).fold(used.rows.end, usize::max);
    let rows = [(0..above, "above the table")]
        .into_iter()
        .chain(asides.iter().cloned())
        .chain([(below..grid.rows.len(), "below the table")]);
    let rows = rows
        .filter(|(rows, _)| !rows.is_empty())
        .map(|(rows, content)| lines(grid.rows[rows.start].line, grid.rows[rows.end - 1].line, content));
    let comments = grid.comments.chunk_by(|a, b| a + 1 == *b).map(|run| lines(run[0], run[run.len() - 1], "a comment"));

    let has_cells = grid.used_columns(body).into_iter().enumerate().filter(|&(_, is_used)| is_used);
    let taken: foldhash::HashSet<usize> = used.columns.iter().copied().collect();
    let spare: Vec<usize> = has_cells.map(|(column, _)| column).filter(|column| !taken.contains(column)).collect();
    let columns = spare
        .chunk_by(|a, b| a + 1 == *b)
        .map(|run| span("column", column_letters(run[0]), column_letters(run[run.len() - 1]), "beside the table"));
    rows.chain(columns).chain(comments).collect()
}
