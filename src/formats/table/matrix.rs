//! Reads a table of payoffs to the row player, under any title and with any labels.

use ndarray::Array2;

use super::cell::{decimal_mark, is_label, is_number, number};
use super::rows::{Row, Table};
use super::{Delimiter, TableLabels};
use crate::ReadOptions;
use crate::error::{Error, ErrorKind, Result, bail, quoted};
use crate::form::{MatrixGame, MatrixLabels};
use crate::message::{Message, message, option, option_set_to};
use crate::tree::{TextList, check_payoff};

/// Labels of a last row or column that sums up the table instead of belonging to it.
const SUMMARIES: [&str; 5] = ["total", "totals", "sum", "grand total", "average"];

pub(crate) fn read(text: &str, options: &ReadOptions, warnings: &mut Vec<Message>) -> Result<MatrixGame> {
    let fits = |row: &Row| row.cells().skip(1).all(|cell| cell.is_empty() || is_number(cell));
    let mut table = Table::parse(text, options.delimiter, fits)?;
    table.rows.retain(|row| !is_comment(row, table.delimiter));
    let Some(parts) = Parts::find(&table.rows, options.labels)? else {
        let cause = "found no game: expected an EFG or NFG header, or a table of payoffs";
        return Err(ErrorKind::Malformed.because(cause).at(table.rows.first().map_or(1, |row| row.line), 1));
    };
    let Parts { body, first_column, width, .. } = parts;
    let places = || body.iter().flat_map(|row| (first_column..row.len()).map(move |column| (row, column)));
    let mark = options.decimal.map_or_else(|| decimal_mark(places(), table.delimiter), Ok)?;

    let mut cells = Vec::new();
    for row in body {
        if row.len() != width {
            let [found, expected] = [row.len(), width].map(|cells| cells.saturating_sub(first_column));
            let cause = format_args!("this row has {found} payoffs, but line {} has {expected}", body[0].line);
            return Err(row.error(ErrorKind::Malformed, row.len().min(width), cause));
        }
        for column in first_column..width {
            let payoff = number(row.get(column), mark).ok_or_else(|| not_a_payoff(row, column))?;
            check_payoff(payoff).map_err(|error| row.error(ErrorKind::Malformed, column, error))?;
            cells.push(payoff);
        }
    }
    let payoffs = Array2::from_shape_vec((body.len(), width - first_column), cells).expect("the rows were counted");
    let labels = parts.labels()?;
    if options.labels.is_none() {
        parts.check_guesses(&labels, warnings)?;
    }
    MatrixGame::new(payoffs, 0.0, labels)
}

fn not_a_payoff(row: &Row, column: usize) -> Error {
    match row.get(column) {
        "" => row.error(ErrorKind::Malformed, column, "the cell is empty, and a payoff is expected"),
        cell => {
            let cause = format_args!("expected one finite number, the row player's payoff, but found {}", quoted(cell));
            let error = row.error(ErrorKind::Malformed, column, cause);
            if column == 0 && is_label(cell) {
                return error.with_hint(message!["if the table has labels, say where with ", option("labels")]);
            }
            error
        }
    }
}

/// A line such as NumPy's `savetxt` puts above and below a table.
fn is_comment(row: &Row, delimiter: Delimiter) -> bool {
    let text = row.get(0).starts_with("# ") && !row.cells().skip(1).any(is_number);
    text || (delimiter == Delimiter::Space && row.get(0) == "#")
}

/// Whether cells count up in ones from 0 or 1, as labels that a program made up do.
fn counts_up<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    let from = |start: usize| cells.clone().zip(start..).all(|(cell, expected)| cell.parse() == Ok(expected));
    cells.clone().count() > 1 && (from(0) || from(1))
}

/// Where the parts of a table are.
#[derive(Clone, Copy)]
struct Parts<'a> {
    /// The title, and any other rows before the header.
    above: &'a [Row],
    header: Option<&'a Row>,
    body: &'a [Row],
    /// The first column that is not blank, which holds the row labels if it comes before the payoffs.
    margin: usize,
    first_column: usize,
    width: usize,
}

impl<'a> Parts<'a> {
    fn find(rows: &'a [Row], given: Option<TableLabels>) -> Result<Option<Self>> {
        let Some(last) = rows.iter().rfind(|row| row.cells().any(is_number)) else { return Ok(None) };
        let (mut above, mut body) = rows.split_at(Self::preamble_rows(rows, last));
        let margin = body.iter().map(|row| row.cells().take_while(|cell| cell.is_empty()).count()).min().unwrap_or(0);
        let Some(first) = body.first() else { return Ok(None) };

        let has_row_labels = is_label(last.get(margin));
        let could_be_header = |row: &&Row| {
            let names = row.cells().filter(|cell| !cell.is_empty()).count();
            let fits = row.len() <= last.len() || has_row_labels || row.get(margin).is_empty();
            fits && names + 1 >= last.len() - margin && (row.len() > 1 || last.len() == 1 || has_row_labels)
        };
        // A row of units may stand between the names and the payoffs, and it repeats itself.
        let is_varied = |row: &&Row| row.cells().zip(row.cells().skip(1)).all(|(a, b)| a != b || a.is_empty());
        let candidates = || above.iter().rev().take_while(could_be_header);
        let mut header = candidates().find(is_varied).or_else(|| candidates().next());
        let numbered_header = header.is_none()
            && body.len() > 1
            && match given {
                Some(labels) => matches!(labels, TableLabels::Columns | TableLabels::Both),
                None => Self::starts_with_header(body, margin)?,
            };
        if numbered_header {
            (header, body) = (Some(first), &body[1..]);
        } else if let Some(header) = header {
            above = &above[..above.partition_point(|row| row.line < header.line)];
        }

        let width = body[0].len();
        let corner_is_blank = header.is_some_and(|header| header.get(margin).is_empty() || header.len() + 1 == width);
        let labelled_rows = match given {
            Some(labels) => matches!(labels, TableLabels::Rows | TableLabels::Both),
            None => corner_is_blank || body.iter().all(|row| is_label(row.get(margin))),
        };
        let first_column = margin + usize::from(labelled_rows);
        Ok((first_column < width).then_some(Self { above, header, body, margin, first_column, width }))
    }

    /// The rows before the first that has a number. A short title such as "Round, 3" is among them too,
    /// unless it could be a labelled row that lacks payoffs.
    fn preamble_rows(rows: &[Row], last: &Row) -> usize {
        let is_wordy = |row: &Row| row.cells().all(|cell| cell.is_empty() || is_label(cell));
        let is_title = |row: &Row, next: &Row| {
            is_label(row.get(0)) && row.len() < last.len() && (is_wordy(next) || is_number(last.get(0)))
        };
        let titled = usize::from(matches!(rows, [first, next, ..] if is_title(first, next)));
        titled + rows[titled..].iter().take_while(|row| is_wordy(row)).count()
    }

    /// Whether a first row with numbers in it names the columns, as a blank corner shows.
    fn starts_with_header(body: &[Row], margin: usize) -> Result<bool> {
        let (first, names) = (&body[0], body[0].cells().skip(margin + 1));
        if !first.get(margin).is_empty() {
            return Ok(false);
        }
        if counts_up(names.clone()) || names.clone().any(is_label) || is_label(body[1].get(margin)) {
            return Ok(true);
        }
        let cause = "the corner is empty: either a payoff is missing, or the numbers beside and below it are labels";
        let hint = message!["if they are, give ", option_set_to("labels", "both")];
        Err(first.error(ErrorKind::Ambiguous, margin, cause).with_hint(hint))
    }

    fn labels(&self) -> Result<MatrixLabels> {
        let list = |names: &mut dyn Iterator<Item = &str>| {
            let mut list = TextList::default();
            names.for_each(|name| list.push(name));
            list
        };
        let rows =
            (self.first_column > self.margin).then(|| list(&mut self.body.iter().map(|row| row.get(self.margin))));
        let columns = match self.header {
            // Some programs leave out the corner.
            Some(header)
                if header.len() + self.first_column >= self.width + self.margin && header.len() <= self.width =>
            {
                Some(list(&mut header.cells().skip(header.len() + self.first_column - self.width)))
            }
            Some(header) => {
                let cause = format_args!(
                    "this row names {} columns, but line {} has {}",
                    header.len(),
                    self.body[0].line,
                    self.width
                );
                return Err(ErrorKind::Malformed.because(cause).on_line(header.line));
            }
            None => None,
        };
        let title = self.above.first().and_then(|row| row.cells().find(|cell| !cell.is_empty())).unwrap_or_default();
        Ok(MatrixLabels { title: title.to_owned(), players: None, strategies: [rows, columns] })
    }

    /// Refuses, or at least mentions, payoffs that may really be labels or totals.
    fn check_guesses(&self, labels: &MatrixLabels, warnings: &mut Vec<Message>) -> Result<()> {
        let top = &self.body[0];
        let numbered_columns = self.header.is_none() && counts_up(top.cells().skip(self.first_column));
        let numbered_rows =
            labels.strategies[0].is_none() && counts_up(self.body.iter().map(|row| row.get(self.margin)));
        let doubt = |edge: &str, otherwise: &str| {
            let cause = format_args!("the first {edge} may be labels or payoffs");
            let hint = message!["give ", option_set_to("labels", "both"), " or ", option_set_to("labels", otherwise)];
            Err(top.error(ErrorKind::Ambiguous, self.margin, cause).with_hint(hint))
        };
        match (numbered_columns, numbered_rows, &labels.strategies) {
            (true, _, [Some(_), _]) => return doubt("row", "rows"),
            (_, true, [_, Some(_)]) => return doubt("column", "columns"),
            _ => {}
        }
        let first_column = || self.body.iter().map(|row| row.get(self.margin).parse::<u64>().ok());
        let rises =
            self.body.len() > 2 && first_column().zip(first_column().skip(1)).all(|(a, b)| a.is_some() && a < b);
        let doubtful_edge = match &labels.strategies {
            [Some(_), None] => Some("row"),
            [None, Some(_)] if rises => Some("column"),
            [None, None] if numbered_columns && self.width > 2 && top.get(self.margin) == "0" => Some("row"),
            _ => None,
        };
        warnings.extend(doubtful_edge.map(|edge| {
            message!["the first ", edge, " was read as payoffs; if it is labels, give ", option("labels")]
        }));
        let wide_title = self.above.iter().find(|row| row.cells().filter(|cell| !cell.is_empty()).count() > 1);
        warnings.extend(
            wide_title.map(|row| message!["line ", row.line, " was read as a title, not as a part of the table"]),
        );
        for names in labels.strategies.iter().flatten() {
            let last = names.get(names.len() - 1);
            if SUMMARIES.iter().any(|summary| summary.eq_ignore_ascii_case(last)) {
                let hint = message!["remove it, or give ", option("labels"), " to keep it as a strategy"];
                bail!(Ambiguous, [quoted(last), " may sum up the table; ", hint]);
            }
        }
        Ok(())
    }
}
