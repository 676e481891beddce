//! Results as JSON, CSV and text. Keys may be added, but never changed or removed.

mod betting;
mod corners;
mod locks;
mod measurements;
mod solve;
mod spot;
mod strategies;
pub(crate) mod text;
mod traces;

pub(crate) use betting::betting_tree;
pub(crate) use corners::Corners;
pub(crate) use locks::LockReport;
pub(crate) use measurements::{KernelMeasurement, Measurement, measurement_tables};
pub(crate) use solve::{ErrorReport, SolveReport, Verdict};
pub(crate) use spot::SpotReport;
pub(crate) use strategies::strategy_tables;
pub(crate) use traces::{read_gaps, write_csv, write_trace, write_traces};
