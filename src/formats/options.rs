//! What a caller can say about a file.

use super::input::Encoding;
use super::table::{CellRange, DecimalMark, Delimiter, ListColumns, TableCells, TableLabels};

/// Settles what a file leaves open. Whatever is `None` is found from the content.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The encoding of text that has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// A table's delimiter.
    pub delimiter: Option<Delimiter>,
    /// A table's decimal mark.
    pub decimal: Option<DecimalMark>,
    /// Where a payoff table has labels.
    pub labels: Option<TableLabels>,
    /// Where a table has its payoffs. All else is labels, or is left out.
    pub payoffs: Option<CellRange>,
    /// Whether a table's cells are numbers or pairs.
    pub cells: Option<TableCells>,
    /// The columns of a list that has a row for each pair of strategies.
    pub columns: Option<ListColumns>,
    /// What a cell of a square chart and its mirror image add up to. An empty one is filled from that.
    pub total: Option<f64>,
    /// The payoff of any other empty cell.
    pub empty: Option<f64>,
    /// A workbook's sheet, by its name or its number from 1.
    pub sheet: Option<String>,
}

impl ReadOptions {
    /// The options for tables by name, with their values where they are given. New ones go at the end.
    pub(crate) fn for_tables(&self) -> [(&'static str, Option<String>); 9] {
        fn text(value: &Option<impl ToString>) -> Option<String> {
            value.as_ref().map(ToString::to_string)
        }
        [
            ("delimiter", text(&self.delimiter)),
            ("decimal", text(&self.decimal)),
            ("labels", text(&self.labels)),
            ("payoffs", text(&self.payoffs)),
            ("cells", text(&self.cells)),
            ("columns", text(&self.columns)),
            ("total", text(&self.total)),
            ("empty", text(&self.empty)),
            ("sheet", text(&self.sheet)),
        ]
    }
}
