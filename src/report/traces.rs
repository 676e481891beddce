//! Traces and other rows, as CSV files.

use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::TracePoint;
use crate::error::{Error, ErrorKind, Result};
use crate::formats::{guard_cell, read_text};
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

/// The iterations and the gaps of a file that [`write_trace`] has written.
pub(crate) fn read_gaps(path: &Path) -> Result<Vec<(u64, f64)>> {
    #[derive(Deserialize)]
    struct TraceRow {
        iteration: u64,
        gap: f64,
    }
    let malformed = |error: csv::Error| {
        let fault = ErrorKind::Malformed.because("not a trace: each row needs numbers under `iteration` and `gap`");
        fault.on_line(error.position().map_or(1, csv::Position::line))
    };
    let read = || {
        let text = read_text(std::fs::File::open(path)?)?;
        let points = csv::Reader::from_reader(text.as_bytes()).into_deserialize();
        points
            .map(|point| point.map(|TraceRow { iteration, gap }| (iteration, gap)).map_err(malformed))
            .collect::<Result<_>>()
    };
    read().map_err(|error: Error| error.in_file(path))
}
