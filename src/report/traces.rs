//! Traces and other rows, as CSV files.

use std::path::Path;

use serde::Serialize;

use crate::TracePoint;
use crate::error::Result;
use crate::output::write_whole;

/// Writes rows as CSV, whole or not at all.
pub(crate) fn write_csv<Row: Serialize>(
    path: &Path,
    header: &[&str],
    rows: impl IntoIterator<Item = Row>,
) -> Result<()> {
    write_whole(path, |out| {
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(out);
        writer.write_record(header).map_err(std::io::Error::from)?;
        rows.into_iter().try_for_each(|row| writer.serialize(row)).map_err(std::io::Error::from)?;
        Ok(writer.flush()?)
    })
}

pub(crate) fn write_trace(path: &Path, trace: &[TracePoint]) -> Result<()> {
    write_csv(path, &["iteration", "seconds", "gap", "value"], trace)
}

/// Writes several traces into one file, each row after its run's name.
pub(crate) fn write_traces<'a>(path: &Path, runs: impl IntoIterator<Item = (&'a str, &'a [TracePoint])>) -> Result<()> {
    let rows = runs.into_iter().flat_map(|(name, trace)| trace.iter().map(move |point| (name, point)));
    write_csv(path, &["run", "iteration", "seconds", "gap", "value"], rows)
}
