//! `summary.jsonl` and `summary.csv`, with a row for each job that has a result.

use std::path::Path;

use serde_json::Value;

use super::folder::{JobFolder, JobResult};
use super::jobs::Job;
use super::names::{SUMMARY_CSV, SUMMARY_JSONL};
use crate::error::Result;
use crate::formats::guard_cell;
use crate::output::write_whole;
use crate::report::write_csv;
use crate::solver::settings::{ADDED, ORIGINAL, Setting};

/// The CSV's columns before and after those of the original settings, and where their values are in a result.
const FIRST_COLUMNS: [(&str, &str); 19] = [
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
];
const LATER_COLUMNS: [(&str, &str); 6] = [
    ("notes", "/notes"),
    ("error_kind", "/error/kind"),
    ("error", "/error/message"),
    ("job", "/job"),
    ("version", "/version"),
    ("format_version", "/format_version"),
];
const SETTINGS_BEFORE_LATEST: usize = 3;
const LATEST_COLUMNS: [(&str, &str); 2] =
    [("exploitability_share", "/spot/exploitability_share"), ("transferred_bytes", "/transferred_bytes")];

/// Scripts may take columns by position, so new ones go at the end.
fn columns() -> Vec<(String, String)> {
    let fixed = |&(name, pointer): &(&str, &str)| (name.to_owned(), pointer.to_owned());
    let of_setting = |setting: &Setting| (format!("setting_{}", setting.name), format!("/settings/{}", setting.name));
    let original = ORIGINAL.iter().filter(|setting| setting.name != "algorithm").map(of_setting);
    let (added, added_since) = ADDED.split_at(SETTINGS_BEFORE_LATEST);
    FIRST_COLUMNS
        .iter()
        .map(fixed)
        .chain(original)
        .chain(LATER_COLUMNS.iter().map(fixed))
        .chain(added.iter().map(of_setting))
        .chain(LATEST_COLUMNS.iter().map(fixed))
        .chain(added_since.iter().map(of_setting))
        .collect()
}

/// Writes both summaries. `own` has the rows that this process knows, and the others are read from their files.
///
/// Shards need no lock, which a cluster's file system may not have. Each looks again after writing, and
/// writes again if anything has changed, so whichever writes last has seen every result.
pub(super) fn write(out_dir: &Path, jobs: &[Job], own: &[Option<JobResult>]) -> Result<()> {
    let gather = || -> Vec<JobResult> {
        let rows =
            jobs.iter().zip(own).map(|(job, own)| own.clone().or_else(|| JobFolder::new(out_dir, job).stored_result()));
        rows.flatten().collect()
    };
    let (mut rows, columns) = (gather(), columns());
    let headings: Vec<&str> = columns.iter().map(|(name, _)| name.as_str()).collect();
    loop {
        write_whole(&out_dir.join(SUMMARY_JSONL), |out| {
            Ok(rows.iter().try_for_each(|row| writeln!(out, "{}", row.0))?)
        })?;
        let cells =
            rows.iter().map(|row| columns.iter().map(|(_, pointer)| cell(row.0.pointer(pointer))).collect::<Vec<_>>());
        write_csv(&out_dir.join(SUMMARY_CSV), &headings, cells)?;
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
