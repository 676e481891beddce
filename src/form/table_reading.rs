//! How a table was read, for a person to check.

use std::fmt;

use serde::Serialize;

const MOST_SHOWN: usize = 8;

#[derive(Clone, Default, Serialize)]
pub(crate) struct TableReading {
    pub rows: usize,
    pub columns: usize,
    /// Where the payoffs are, in words.
    pub place: String,
    pub sheet: Option<String>,
    /// As the options of these names would say it.
    pub labels: String,
    pub cells: String,
    /// Each line or column that is neither payoffs nor labels, with what it holds.
    pub left_out: Vec<String>,
    /// How many empty cells were filled, and how.
    pub filled: Option<String>,
}

impl fmt::Display for TableReading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rows, columns, place, sheet, labels, cells, left_out, filled } = self;
        write!(f, "{rows} x {columns} {cells} {place}")?;
        sheet.iter().try_for_each(|sheet| write!(f, " in sheet {sheet:?}"))?;
        write!(f, "; labels: {labels}; left out: ")?;
        match left_out.len() {
            0 => write!(f, "nothing"),
            1..=MOST_SHOWN => write!(f, "{}", left_out.join(", ")),
            count => write!(f, "{} and {} more", left_out[..MOST_SHOWN].join(", "), count - MOST_SHOWN),
        }?;
        filled.iter().try_for_each(|filled| write!(f, "; empty cells filled: {filled}"))
    }
}
