//! `summary.jsonl` and `summary.csv`, with a row for each job that has a result.

use std::path::Path;

use serde_json::Value;

use super::claim::Claim;
use super::folder::{JobFolder, JobResult};
use super::jobs::Job;
use super::names::{SUMMARY_CSV, SUMMARY_JSONL};
use crate::error::Result;
use crate::formats::guard_cell;
use crate::output::{OldFile, OnFailure, write_file};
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
const LATEST_COLUMNS: [(&str, &str); 5] = [
    ("exploitability_share", "/spot/exploitability_share"),
    ("transferred_bytes", "/transferred_bytes"),
    (MISSING_ROWS, "/missing_rows"),
    ("lock", "/lock"),
    ("exact_value", "/exact_value"),
];
const SETTINGS_BEFORE_LAST: usize = 4;
const LAST_COLUMNS: [(&str, &str); 1] = [("plain_gap", "/plain_gap")];
/// Every row of a summary that is not whole says how many it lacks.
const MISSING_ROWS: &str = "missing_rows";
/// Strings in these columns are numbers of ours. In all others they are text, and must stay so in a spreadsheet.
const NUMERIC_COLUMNS: [&str; 3] = ["setting_eta", "setting_exploitability", "version"];

/// Scripts may take columns by position, so new ones go at the end.
fn columns() -> Vec<(String, String)> {
    let fixed = |&(name, pointer): &(&str, &str)| (name.to_owned(), pointer.to_owned());
    let of_setting = |setting: &Setting| (format!("setting_{}", setting.name), format!("/settings/{}", setting.name));
    let original = ORIGINAL.iter().filter(|setting| setting.name != "algorithm").map(of_setting);
    FIRST_COLUMNS
        .iter()
        .map(fixed)
        .chain(original)
        .chain(LATER_COLUMNS.iter().map(fixed))
        .chain(ADDED[..SETTINGS_BEFORE_LATEST].iter().map(of_setting))
        .chain(LATEST_COLUMNS.iter().map(fixed))
        .chain(ADDED[SETTINGS_BEFORE_LATEST..SETTINGS_BEFORE_LAST].iter().map(of_setting))
        .chain(LAST_COLUMNS.iter().map(fixed))
        .chain(ADDED[SETTINGS_BEFORE_LAST..].iter().map(of_setting))
        .collect()
}

/// Writes both summaries, and returns how many jobs they have no row for. `own` has the rows that this process knows,
/// and the others are read from their files.
///
/// A cluster's file system may have no locks, so each writer looks again afterwards, and writes again
/// if anything has changed. A machine can still be late to see another's files, which is what [`MISSING_ROWS`] shows.
pub(super) fn write(out_dir: &Path, jobs: &[Job], own: &[Option<JobResult>], on_failure: OnFailure) -> Result<usize> {
    let gather = || -> Vec<Value> {
        let results = jobs.iter().zip(own).map(|(job, own)| match own {
            Some(own) if own.is_finished(job) => Some(own.clone()),
            // Another copy of the batch may have finished it since.
            Some(own) => JobFolder::new(out_dir, job).finished_result().or(Some(own.clone())),
            None => JobFolder::new(out_dir, job).stored_result(),
        });
        let mut rows: Vec<Value> = results.flatten().map(|result| result.0).collect();
        let missing = jobs.len() - rows.len();
        rows.iter_mut().filter(|_| missing > 0).for_each(|row| row[MISSING_ROWS] = missing.into());
        rows
    };
    let _claim = Claim::wait_for(out_dir);
    let (mut rows, columns) = (gather(), columns());
    let headings: Vec<&str> = columns.iter().map(|(name, _)| name.as_str()).collect();
    let cells = |row: &Value| -> Vec<String> {
        columns.iter().map(|(name, pointer)| cell(name, row.pointer(pointer).unwrap_or(&Value::Null))).collect()
    };
    loop {
        let lines = write_file(&out_dir.join(SUMMARY_JSONL), OldFile::Replace, on_failure, &mut |out| {
            Ok(rows.iter().try_for_each(|row| writeln!(out, "{row}"))?)
        });
        let table = write_file(&out_dir.join(SUMMARY_CSV), OldFile::Replace, on_failure, &mut |out| {
            write_csv(out, &headings, rows.iter().map(cells))
        });
        table.and(lines)?;
        let written = std::mem::replace(&mut rows, gather());
        if written == rows {
            return Ok(jobs.len() - rows.len());
        }
    }
}

fn cell(column: &str, value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(number) if NUMERIC_COLUMNS.contains(&column) => number.clone(),
        Value::String(text) => guard_cell(text).into_owned(),
        Value::Array(texts) => {
            guard_cell(&texts.iter().filter_map(Value::as_str).collect::<Vec<_>>().join("; ")).into_owned()
        }
        number => number.to_string(),
    }
}
