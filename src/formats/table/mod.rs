//! Payoff tables, as people keep them.
//!
//! Text, a pasted matrix or a sheet is cut into a [`grid`] of cells. Each grammar then proposes every [`layout`] that
//! it finds there: a [`matrix`] with its labels, perhaps with [`margins`], two [`stacked`] ones, or a [`list`]. A layout
//! becomes a [`reading`] only if it explains every number. [`choice`] accepts one reading, and refuses several.

mod aligned;
mod block;
mod brackets;
pub(super) mod cell;
mod chart;
pub(super) mod choice;
mod grid;
pub(super) mod guard;
mod gutters;
mod layout;
mod list;
mod margins;
mod matrix;
mod options;
mod pair;
mod panics;
mod payoffs;
mod printout;
mod reading;
pub(super) mod rows;
mod stacked;
mod unpacking;
pub(super) mod workbook;

pub use options::{CellRange, DecimalMark, Delimiter, ListColumns, TableCells, TableLabels};
