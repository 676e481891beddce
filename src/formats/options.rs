//! What a caller can say about a file.

use super::input::Encoding;
use super::table::{CellRange, DecimalMark, Delimiter, ListColumns, TableCells, TableLabels};
use crate::error::{Error, ErrorKind, Result, bail, quoted, suggestion};
use crate::message::{message, option};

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

    /// All that are given, by name.
    pub(crate) fn given(&self) -> Vec<(&'static str, String)> {
        let encoding = ("encoding", self.encoding.map(|encoding| encoding.to_string()));
        self.for_tables().into_iter().chain([encoding]).filter_map(|(name, value)| Some((name, value?))).collect()
    }

    /// Takes one of those back.
    pub(crate) fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let blame = |name: &'static str| {
            move |error: Error| ErrorKind::InvalidOption.because(message![option(name), ": ", error.message()])
        };
        let number = || text.parse().or_else(|_| bail!(InvalidOption, "expected a number, not {}", quoted(text)));
        match name {
            "encoding" => self.encoding = Some(text.parse().map_err(blame("encoding"))?),
            "delimiter" => self.delimiter = Some(text.parse().map_err(blame("delimiter"))?),
            "decimal" => self.decimal = Some(text.parse().map_err(blame("decimal"))?),
            "labels" => self.labels = Some(text.parse().map_err(blame("labels"))?),
            "payoffs" => self.payoffs = Some(text.parse().map_err(blame("payoffs"))?),
            "cells" => self.cells = Some(text.parse().map_err(blame("cells"))?),
            "columns" => self.columns = Some(text.parse().map_err(blame("columns"))?),
            "total" => self.total = Some(number().map_err(blame("total"))?),
            "empty" => self.empty = Some(number().map_err(blame("empty"))?),
            "sheet" => self.sheet = Some(text.to_owned()),
            _ => {
                let known: Vec<&str> = self.for_tables().iter().map(|&(name, _)| name).chain(["encoding"]).collect();
                bail!(InvalidOption, "there is no option {}; {}", quoted(name), suggestion(name, &known))
            }
        }
        Ok(())
    }
}
