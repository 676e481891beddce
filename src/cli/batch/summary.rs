//! `summary.jsonl` and `summary.csv`, with a row for each job that has a result.

use std::path::Path;

use serde_json::Value;

use super::job::{JobFolder, Row};
use super::plan::Job;
use crate::cli::report::write_csv;
use crate::error::Result;
use crate::formats::guard_cell;
use crate::output::write_whole;

pub(super) const CSV: &str = "summary.csv";
const JSONL: &str = "summary.jsonl";

/// Each column of the CSV, and where its value is in a row. New columns go at the end.
const COLUMNS: [(&str, &str); 35] = [
    ("game", "/game"),
    ("algorithm", "/algorithm"),
    ("status", "/status"),
    ("value", "/value"),
    ("gap", "/gap"),
    ("value_lower", "/value_bounds/0"),
    ("value_upper", "/value_bounds/1"),
    ("iterations", "/iterations"),
    ("newton_steps", "/newton_steps"),
    ("eta", "/eta"),
    ("backend", "/backend"),
    ("precision", "/precision"),
    ("adapter", "/adapter"),
    ("infosets_1", "/infosets/0"),
    ("infosets_2", "/infosets/1"),
    ("sequences_1", "/sequences/0"),
    ("sequences_2", "/sequences/1"),
    ("seconds_setup", "/seconds/setup"),
    ("seconds_solve", "/seconds/solve"),
    ("setting_gap", "/settings/gap"),
    ("setting_iterations", "/settings/iterations"),
    ("setting_time_limit", "/settings/time_limit"),
    ("setting_eta", "/settings/eta"),
    ("setting_weights", "/settings/weights"),
    ("setting_updates", "/settings/updates"),
    ("setting_iterate", "/settings/iterate"),
    ("setting_backend", "/settings/backend"),
    ("setting_precision", "/settings/precision"),
    ("setting_threads", "/settings/threads"),
    ("notes", "/notes"),
    ("error_kind", "/error/kind"),
    ("error", "/error/message"),
    ("job", "/job"),
    ("version", "/version"),
    ("format_version", "/format_version"),
];

/// Writes both summaries. `own` has the rows that this process knows, and the others are read from their files.
///
/// Shards need no lock, which a cluster's file system may not have. Each looks again after writing, and
/// writes again if anything has changed, so whichever writes last has seen every result.
pub(super) fn write(out_dir: &Path, jobs: &[Job], own: &[Option<Row>]) -> Result<()> {
    let gather = || -> Vec<Row> {
        let rows =
            jobs.iter().zip(own).map(|(job, own)| own.clone().or_else(|| JobFolder::new(out_dir, job).stored_row()));
        rows.flatten().collect()
    };
    let mut rows = gather();
    loop {
        write_whole(&out_dir.join(JSONL), |out| Ok(rows.iter().try_for_each(|row| writeln!(out, "{}", row.0))?))?;
        let cells =
            rows.iter().map(|row| COLUMNS.iter().map(|(_, pointer)| cell(row.0.pointer(pointer))).collect::<Vec<_>>());
        write_csv(&out_dir.join(CSV), &COLUMNS.map(|(name, _)| name), cells)?;
        let written = std::mem::replace(&mut rows, gather());
        if written == rows {
            return Ok(());
        }
    }
}

fn cell(value: Option<&Value>) -> String {
    match value {
        None | Some(Value::Null) => String::new(),
        // Steps and versions are ours, and start with a digit that is meant as one.
        Some(Value::String(text)) if text.starts_with(|c: char| c.is_ascii_digit()) => text.clone(),
        Some(Value::String(text)) => guard_cell(text).into_owned(),
        Some(Value::Array(items)) => items.iter().map(|item| cell(Some(item))).collect::<Vec<_>>().join("; "),
        Some(other) => other.to_string(),
    }
}
