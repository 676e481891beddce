//! Results as JSON, CSV and text. Keys may be added, but never changed or removed.

mod solve;
mod strategies;
pub(crate) mod text;
mod traces;

pub(crate) use solve::{ErrorReport, SolveReport, Verdict};
pub(crate) use strategies::strategy_tables;
pub(crate) use traces::{write_csv, write_trace, write_traces};
