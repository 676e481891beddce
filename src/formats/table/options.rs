//! What a user can say about a table.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::error::{Error, Result, bail, quoted};
use crate::message::Message;
use crate::named::names;

/// What stands between the cells of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delimiter {
    /// `1,2`
    Comma,
    /// `1;2`
    Semicolon,
    /// A tab.
    Tab,
    /// `1|2`
    Pipe,
    /// One or more spaces.
    Space,
}

/// What stands between a number's whole and fractional parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// Which of a payoff table's edges hold labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableLabels {
    /// Every cell is a payoff.
    None,
    /// The first column names the rows.
    Rows,
    /// The first row names the columns.
    Columns,
    /// The first column names the rows, and the first row the columns.
    Both,
}

impl TableLabels {
    /// Whether the rows have labels, for the axis 0, or the columns.
    pub(super) fn names(self, axis: usize) -> bool {
        self == Self::Both || self == [Self::Rows, Self::Columns][axis]
    }
}

/// What a payoff table's cells hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableCells {
    /// The row player's payoff, so `6/4` is a fraction.
    Numbers,
    /// Both players' payoffs or scores, so `6/4` gives 6 to the row player.
    Pairs,
}

names!(Delimiter { Comma => "comma", Semicolon => "semicolon", Tab => "tab", Pipe => "pipe", Space => "space" });
names!(DecimalMark { Point => "point", Comma => "comma" });
names!(TableLabels { None => "none", Rows => "rows", Columns => "columns", Both => "both" });
names!(TableCells { Numbers => "numbers", Pairs => "pairs" });

/// A block of cells, parsed from text such as `"B2:D4"`. Letters count a line's cells, and numbers a file's lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CellRange {
    pub(super) lines: RangeInclusive<u64>,
    /// From 0.
    pub(super) columns: RangeInclusive<usize>,
}

impl FromStr for CellRange {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let corner = |cell: &str| {
            let cell = cell.trim().replace('$', "").to_ascii_uppercase();
            let (letters, digits) = cell.split_at(cell.find(|c: char| !c.is_ascii_uppercase())?);
            let add = |sum: usize, letter: u8| sum.checked_mul(26)?.checked_add(usize::from(letter - b'A') + 1);
            Some((digits.parse::<u64>().ok()?, letters.bytes().try_fold(0, add)?.checked_sub(1)?))
        };
        match text.split_once(':').and_then(|(first, last)| corner(first).zip(corner(last))) {
            Some(((top, left), (bottom, right))) if 0 < top && top <= bottom && left <= right => {
                Ok(Self { lines: top..=bottom, columns: left..=right })
            }
            _ => bail!(InvalidOption, "a range is its first and its last cell, such as B2:D4, not {}", quoted(text)),
        }
    }
}

impl fmt::Display for CellRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [left, right] = [self.columns.start(), self.columns.end()].map(|&column| column_letters(column));
        write!(f, "{left}{}:{right}{}", self.lines.start(), self.lines.end())
    }
}

/// As a spreadsheet calls a column: A to Z, then AA.
pub(super) fn column_letters(column: usize) -> String {
    let before = (column / 26).checked_sub(1).map(column_letters).unwrap_or_default();
    format!("{before}{}", char::from(b'A' + (column % 26) as u8))
}

/// The columns of a list that has a row for each pair of strategies: the row player's, the column player's and the
/// payoff. It is parsed from their headings or their numbers from 1, as in `"deck,opponent,win_rate"` or `"1,2,4"`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ListColumns(pub(super) [String; 3]);

impl FromStr for ListColumns {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match <[String; 3]>::try_from(text.split(',').map(|name| name.trim().to_owned()).collect::<Vec<_>>()) {
            Ok(names) if !names.contains(&String::new()) => Ok(Self(names)),
            _ => bail!(InvalidOption, "expected three columns, such as deck,opponent,win_rate, not {}", quoted(text)),
        }
    }
}

impl fmt::Display for ListColumns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join(","))
    }
}

pub(super) fn either(options: impl IntoIterator<Item = Message>) -> Message {
    options.into_iter().reduce(|all, next| all.then(" or ").then(next)).unwrap_or_default()
}
