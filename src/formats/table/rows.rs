//! Cuts delimited text into trimmed cells, and finds the delimiter.

use std::borrow::Cow;

use super::Delimiter;
use crate::error::{Error, ErrorKind, Result, bail};
use crate::formats::input::with_plain_line_ends;
use crate::message::Message;
use crate::tree::TextList;

/// Rarer characters come first: commas and spaces also occur inside cells.
const CANDIDATES: [(Delimiter, u8); 5] = [
    (Delimiter::Tab, b'\t'),
    (Delimiter::Semicolon, b';'),
    (Delimiter::Pipe, b'|'),
    (Delimiter::Comma, b','),
    (Delimiter::Space, b' '),
];

/// A row that is not blank, without its trailing empty cells.
pub(crate) struct Row {
    pub line: u64,
    cells: TextList,
}

impl Row {
    /// Nothing, if every cell is blank.
    pub(super) fn new(line: u64, cells: impl IntoIterator<Item: AsRef<str>>) -> Option<Self> {
        let (mut kept, mut blanks) = (TextList::default(), 0);
        for cell in cells {
            match trim(cell.as_ref()) {
                "" => blanks += 1,
                cell => {
                    (0..std::mem::take(&mut blanks)).for_each(|_| kept.push(""));
                    kept.push(cell);
                }
            }
        }
        (kept.len() > 0).then_some(Self { line, cells: kept })
    }

    pub(super) fn bytes(&self) -> usize {
        self.cells.bytes() + 2 * size_of::<Self>()
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    /// Cells past the end are empty.
    pub(crate) fn get(&self, column: usize) -> &str {
        if column < self.len() { self.cells.get(column) } else { "" }
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|column| self.cells.get(column))
    }

    pub(crate) fn error(&self, kind: ErrorKind, column: usize, cause: impl Into<Message>) -> Error {
        kind.because(cause).at(self.line, column as u64 + 1)
    }
}

pub(crate) struct Table {
    pub rows: Vec<Row>,
    pub delimiter: Delimiter,
}

impl Table {
    /// Unless it is given, the delimiter is the one under which the rows `fit` best in all.
    pub(crate) fn parse(text: &str, given: Option<Delimiter>, fit: impl Fn(&Row) -> usize) -> Result<Self> {
        if let Some(position) = text.find('\0') {
            bail!(Malformed, "byte {} is zero, so this is not a text file that treeplex can read", position + 1);
        }
        let text = with_plain_line_ends(text);
        // Excel's hint at the delimiter, which takes the first line.
        let hint = text.lines().next().and_then(|line| line.trim_matches('"').strip_prefix("sep="));
        let hinted = CANDIDATES.iter().find(|(_, byte)| hint.is_some_and(|hint| hint.as_bytes().first() == Some(byte)));
        let body = if hinted.is_some() { &text[text.find('\n').unwrap_or(text.len())..] } else { &text };
        let delimiter = given.or(hinted.map(|hinted| hinted.0)).unwrap_or_else(|| guess_delimiter(body, fit));
        Ok(Self { rows: split(body, delimiter).collect(), delimiter })
    }
}

fn guess_delimiter(text: &str, fit: impl Fn(&Row) -> usize) -> Delimiter {
    let present = CANDIDATES.iter().filter(|(_, byte)| text.as_bytes().contains(byte));
    let score = |delimiter: Delimiter| {
        let rows: Vec<Row> = split(text, delimiter).take(40).filter(|row| row.len() > 1).collect();
        let fit: usize = rows.iter().map(&fit).sum();
        // Spaces also cut titles and notes, and so must fit twice as well. Where nothing fits, the likeliest delimiter
        // still gives the most helpful error.
        if delimiter == Delimiter::Space { (fit, 0) } else { (2 * fit, rows.len()) }
    };
    let scored = present.map(|&(delimiter, _)| (delimiter, score(delimiter))).filter(|(_, score)| *score > (0, 0));
    scored.rev().max_by_key(|&(_, score)| score).map_or(Delimiter::Comma, |(delimiter, _)| delimiter)
}

fn split(text: &str, delimiter: Delimiter) -> impl Iterator<Item = Row> {
    let byte = CANDIDATES.iter().find(|candidate| candidate.0 == delimiter).map_or(b',', |candidate| candidate.1);
    let reader =
        csv::ReaderBuilder::new().delimiter(byte).has_headers(false).flexible(true).from_reader(text.as_bytes());
    // The text is valid and in memory, so no record can fail.
    reader.into_records().map_while(std::result::Result::ok).filter_map(move |record| {
        let position = record.position()?;
        let blank_lines = text.as_bytes().iter().skip(position.byte() as usize).take_while(|&&b| b == b'\n').count();
        let line = position.line() + blank_lines as u64;
        let cells = record.iter().filter(|cell| delimiter != Delimiter::Space || !trim(cell).is_empty());
        if record.as_slice().contains('(') { Row::new(line, rejoin_pairs(cells)) } else { Row::new(line, cells) }
    })
}

/// A pair such as `(2, -2)` is one cell, even where nothing has quoted it.
fn rejoin_pairs<'a>(cells: impl Iterator<Item = &'a str>) -> impl Iterator<Item = Cow<'a, str>> {
    let is_half = |inner: Option<&str>| {
        inner.is_some_and(|inner| !inner.contains(['(', ')']) && !inner.contains(char::is_alphabetic))
    };
    let mut cells = cells.peekable();
    std::iter::from_fn(move || {
        let cell = cells.next()?;
        let rest =
            cells.next_if(|next| is_half(cell.trim().strip_prefix('(')) && is_half(next.trim().strip_suffix(')')));
        Some(rest.map_or(cell.into(), |rest| format!("{}, {}", cell.trim_end_matches(','), rest.trim()).into()))
    })
}

/// Also drops invisible marks, and quotes that a space before them kept from being read as quotes.
fn trim(cell: &str) -> &str {
    let trimmed = cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}'));
    let unquoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| cell.starts_with(' ')).unwrap_or(trimmed)
}
