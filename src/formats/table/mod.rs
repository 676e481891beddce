//! Payoff tables, as people keep them.
//!
//! Text, a pasted matrix or a sheet is first cut into a [`grid`] of cells, each a payoff, a gap or text. The payoffs'
//! [`block`] is grown from the fullest row, and then every cell around it is accounted for by its structure: [`edges`]
//! that number or name the others are labels, [`margins`] are functions of the other cells, [`sizes`] match what
//! follows, two columns that go through all pairs make a [`list`], and the [`surroundings`] must hold no other table.
//! Gaps are filled only where the rest is a [`chart`] with one total. What fits two readings is refused, with the
//! option that picks each. [`matrix`] takes these steps in order.

mod aligned;
mod annotations;
mod block;
mod brackets;
pub(super) mod cell;
mod chart;
mod draft;
mod edges;
mod grid;
pub(super) mod guard;
mod gutters;
mod leftovers;
mod list;
mod margins;
pub(super) mod matrix;
mod neighbours;
mod options;
mod pair;
mod panics;
mod payoffs;
mod printout;
pub(super) mod rows;
mod sizes;
mod summary;
mod surroundings;
mod unpacking;
pub(super) mod workbook;

pub use options::{CellRange, DecimalMark, Delimiter, ListColumns, TableCells, TableLabels};
