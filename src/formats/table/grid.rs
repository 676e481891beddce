//! A table's cells, each known to be a payoff, a gap or text.

use std::ops::{Range, RangeInclusive};

use super::aligned::align;
use super::cell::{is_annotated_number, is_marred_number, is_number, starts_as_a_number};
use super::gutters::closed_up;
use super::pair::{notation, pair};
use super::rows::{Row, Table};
use super::{Delimiter, TableCells};
use crate::ReadOptions;
use crate::error::Result;

/// What people and programs write where there is no payoff, in lower case.
const GAPS: [&str; 14] =
    ["-", "--", "---", "\u{2013}", "\u{2014}", "\u{2212}", ".", "?", "*", "nan", "na", "n/a", "null", "#n/a"];
/// These are common labels too, so they are gaps only among payoffs.
const CROSSES: [&str; 3] = ["x", "X", "\u{d7}"];
/// What stands in a payoff's place when it could not be computed.
const FAILURES: [&str; 5] = ["#div/0!", "#value!", "#ref!", "#num!", "#name?"];
/// The characters that draw boxes, and the upright ones among them.
const BOXES: RangeInclusive<char> = '\u{2500}'..='\u{257f}';
const UPRIGHTS: [char; 5] = ['│', '┃', '┆', '┊', '║'];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Empty,
    /// A mark for a missing payoff.
    Gap,
    /// Meant as one, though it may be infinite or have the wrong decimal mark.
    Payoff,
    Text,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Census {
    pub filled: usize,
    pub payoffs: usize,
    pub texts: usize,
}

/// Rows are counted without blank lines, comments and rules.
pub(super) struct Grid {
    pub rows: Vec<Row>,
    kinds: Vec<Vec<Kind>>,
    pub delimiter: Delimiter,
    pub cells: TableCells,
    /// The lines of the comments.
    pub comments: Vec<u64>,
    /// The line that Markdown marks as the header.
    pub underlined: Option<u64>,
}

impl Grid {
    /// Lines of `text` end in `\n` alone.
    pub(super) fn of_text(text: &str, options: &ReadOptions) -> Result<Self> {
        let redrawn = with_plain_boxes(text).or_else(|| closed_up(text));
        let text = redrawn.as_deref().unwrap_or(text);
        let Table { rows, delimiter } = Table::parse(text, options.delimiter, fit)?;
        let (comments, rows): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(|row| is_comment(row, delimiter));
        let underlined = match &rows[..rows.iter().position(is_rule).unwrap_or(0)] {
            [.., before, _] if before.len() > 1 => None,
            above => above.last().filter(|row| delimiter == Delimiter::Pipe && row.len() > 1).map(|row| row.line),
        };
        let rows: Vec<Row> = rows.into_iter().filter(|row| !is_rule(row)).collect();
        let rows = match delimiter {
            Delimiter::Space => align(text, rows, |cell| is_payoff(cell) || is_gap(cell)),
            Delimiter::Pipe => without_markdown(rows),
            _ => rows,
        };
        Ok(Self {
            comments: comments.iter().map(|row| row.line).collect(),
            underlined,
            ..Self::new(rows, delimiter, options)?
        })
    }

    pub(super) fn new(rows: Vec<Row>, delimiter: Delimiter, options: &ReadOptions) -> Result<Self> {
        let cells = notation(&rows, options)?;
        let kinds = rows.iter().map(|row| kinds_of(row, cells)).collect();
        Ok(Self { rows, kinds, delimiter, cells, comments: Vec::new(), underlined: None })
    }

    pub(super) fn kinds(&self, row: usize) -> &[Kind] {
        &self.kinds[row]
    }

    pub(super) fn kind(&self, row: usize, column: usize) -> Kind {
        self.kinds[row].get(column).copied().unwrap_or(Kind::Empty)
    }

    pub(super) fn text(&self, row: usize, column: usize) -> &str {
        self.rows[row].get(column)
    }

    /// How many of a row's cells within these columns are of a kind.
    pub(super) fn count(&self, row: usize, columns: Range<usize>, kind: Kind) -> usize {
        self.kinds[row].iter().take(columns.end).skip(columns.start).filter(|&&found| found == kind).count()
    }

    pub(super) fn payoffs_in(&self, row: usize) -> usize {
        self.count(row, 0..usize::MAX, Kind::Payoff)
    }

    /// What each column holds in these rows. Those past the end hold nothing.
    pub(super) fn census(&self, rows: &[usize]) -> Vec<Census> {
        let mut columns = Vec::<Census>::new();
        for kinds in rows.iter().map(|&row| self.kinds(row)) {
            columns.resize(columns.len().max(kinds.len()), Census::default());
            for (column, &kind) in columns.iter_mut().zip(kinds) {
                column.filled += usize::from(kind != Kind::Empty);
                column.payoffs += usize::from(kind == Kind::Payoff);
                column.texts += usize::from(kind == Kind::Text);
            }
        }
        columns
    }

    /// Whether some line stands between a row and the next.
    pub(super) fn has_space_after(&self, row: usize) -> bool {
        self.rows.get(row + 1).is_some_and(|next| next.line > self.rows[row].line + 1)
    }

    pub(super) fn bytes(&self) -> usize {
        self.rows.iter().map(|row| row.bytes() + row.len()).sum()
    }
}

/// A table in drawn boxes, with the pipes and dashes of Markdown in their place.
fn with_plain_boxes(text: &str) -> Option<String> {
    let plain = |c: char| match c {
        _ if UPRIGHTS.contains(&c) => '|',
        _ if BOXES.contains(&c) => '-',
        _ => c,
    };
    (!text.is_ascii() && text.contains(UPRIGHTS)).then(|| text.chars().map(plain).collect())
}

fn kinds_of(row: &Row, cells: TableCells) -> Vec<Kind> {
    let kind = |cell: &str| match cells {
        _ if cell.is_empty() => Kind::Empty,
        TableCells::Numbers if cell.parse::<f64>().is_ok_and(|number| !number.is_nan()) || is_number(cell) => {
            Kind::Payoff
        }
        TableCells::Pairs if pair(cell).is_some() => Kind::Payoff,
        _ if is_gap(cell) => Kind::Gap,
        _ if FAILURES.iter().any(|failure| failure.eq_ignore_ascii_case(cell)) => Kind::Payoff,
        _ => Kind::Text,
    };
    let mut kinds: Vec<Kind> = row.cells().map(kind).collect();
    // Beside payoffs, `3*` is a fault to report, and must not pass for a label or a note.
    if cells == TableCells::Numbers && kinds.contains(&Kind::Payoff) {
        let texts = kinds.iter_mut().zip(row.cells()).filter(|(kind, _)| **kind == Kind::Text);
        texts.filter(|(_, cell)| is_marred_number(cell)).for_each(|(kind, _)| *kind = Kind::Payoff);
    }
    let after_label = 1 + kinds.iter().take_while(|&&kind| kind == Kind::Empty).count();
    let mut texts = (after_label..kinds.len()).filter(|&column| kinds[column] == Kind::Text);
    if let (Some(only), None) = (texts.next(), texts.next())
        && CROSSES.contains(&row.get(only))
    {
        kinds[only] = Kind::Gap;
    }
    kinds
}

fn is_payoff(cell: &str) -> bool {
    is_number(cell) || pair(cell).is_some()
}

fn is_gap(cell: &str) -> bool {
    GAPS.iter().any(|gap| gap.eq_ignore_ascii_case(cell))
}

/// How well a row has been cut: a payoff follows its first cell, and no cell looks like several numbers still joined.
/// A first cell that does counts for little, as it may be a label such as `3 0 0`. Annotated numbers count for
/// less than payoffs, but for enough that spaces do not cut them into payoffs.
fn fit(row: &Row) -> usize {
    let is_joined = |cell: &str| {
        let mut parts = cell.split([',', ';', '|', '\t', ' ']).filter(|part| !part.is_empty());
        let ends = [parts.next_back(), parts.next_back()];
        cell == "|"
            || !is_payoff(cell) && ends.iter().all(|part| part.is_some_and(|part| is_payoff(part) || is_gap(part)))
    };
    if row.cells().skip(1).any(is_payoff) && !row.cells().skip(1).any(is_joined) {
        return 100 + usize::from(!is_joined(row.get(0)));
    }
    let mut numbers = row.cells().skip(1).filter(|cell| starts_as_a_number(cell));
    if numbers.clone().nth(1).is_some() && numbers.all(is_annotated_number) { 60 } else { 0 }
}

/// A line such as NumPy's `savetxt` puts above and below a table.
fn is_comment(row: &Row, delimiter: Delimiter) -> bool {
    let text = row.get(0).starts_with("# ") && !row.cells().skip(1).any(is_number);
    text || (delimiter == Delimiter::Space && row.get(0) == "#")
}

/// A line that is drawn, as under a header.
fn is_rule(row: &Row) -> bool {
    let is_drawn = |cell: &str| cell.chars().all(|c| "-=+:|_ \u{2500}".contains(c));
    let is_underline = row.len() > 1 && row.get(0).is_empty() && row.cells().any(|cell| cell.contains(':'));
    row.cells().all(is_drawn) && (is_underline || row.cells().any(|cell| cell.chars().count() >= 3))
}

/// Takes away the pipe that opens each line, and the marks for emphasis.
fn without_markdown(rows: Vec<Row>) -> Vec<Row> {
    let is_framed = rows.iter().all(|row| row.len() == 1 || row.get(0).is_empty());
    let plain = |row: Row| {
        let cells = row.cells().skip(usize::from(is_framed && row.len() > 1));
        let unmarked = |cell| {
            ["**", "__", "*", "`", "$"].iter().fold(cell, |cell: &str, mark| {
                cell.strip_prefix(mark).and_then(|rest| rest.strip_suffix(mark)).unwrap_or(cell)
            })
        };
        Row::new(row.line, cells.map(unmarked))
    };
    rows.into_iter().filter_map(plain).collect()
}
