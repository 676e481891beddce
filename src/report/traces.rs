//! Traces and other rows, as CSV files.

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use crate::TracePoint;
use crate::error::Result;
use crate::formats::guard_cell;
use crate::output::deliver;

pub(crate) fn write_csv<Row: Serialize>(
    out: &mut dyn Write,
    header: &[&str],
    rows: impl IntoIterator<Item = Row>,
) -> Result<()> {
    let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(out);
    writer.write_record(header).map_err(io::Error::from)?;
    rows.into_iter().try_for_each(|row| writer.serialize(row)).map_err(io::Error::from)?;
    Ok(writer.flush()?)
}

pub(crate) fn write_trace(path: &Path, trace: &[TracePoint]) -> Result<()> {
    deliver(path, |out| write_csv(out, &["iteration", "seconds", "gap", "value"], trace))
}

/// Writes several traces into one file, each row after its run's name.
pub(crate) fn write_traces<'a>(
    path: &Path,
    runs: impl Iterator<Item = (&'a str, &'a [TracePoint])> + Clone,
) -> Result<()> {
    let rows = runs.flat_map(|(name, trace)| trace.iter().map(move |point| (guard_cell(name), point)));
    deliver(path, |out| write_csv(out, &["run", "iteration", "seconds", "gap", "value"], rows.clone()))
}
