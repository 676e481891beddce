//! The names of a batch's files. Stored results are found by them, so they never change.

/// In the output folder.
pub(super) const JOBS: &str = "jobs";
pub(super) const SUMMARY_CSV: &str = "summary.csv";
pub(super) const SUMMARY_JSONL: &str = "summary.jsonl";
pub(crate) const REPORT_CSV: &str = "report.csv";
pub(crate) const REPORT_PAGE: &str = "report.html";

/// In a job's folder.
pub(super) const RESULT: &str = "result.json";
pub(super) const STRATEGY: &str = "strategy.json";
/// In place of that, for a spot.
pub(super) const COMPACT_STRATEGY: &str = "strategy.npz";
pub(super) const TRACE: &str = "trace.csv";
pub(super) const CHECKPOINT: &str = "checkpoint";
