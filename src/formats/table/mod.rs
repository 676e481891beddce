//! Delimited text, as spreadsheets save it.

pub(super) mod cell;
pub(super) mod guard;
pub(super) mod matrix;
pub(super) mod rows;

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

crate::named::names!(Delimiter { Comma => "comma", Semicolon => "semicolon", Tab => "tab", Pipe => "pipe", Space => "space" });
crate::named::names!(DecimalMark { Point => "point", Comma => "comma" });
crate::named::names!(TableLabels { None => "none", Rows => "rows", Columns => "columns", Both => "both" });
