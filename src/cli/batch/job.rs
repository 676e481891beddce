//! Runs one job, and keeps its files.

use std::fs;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::plan::Job;
use crate::cli::report::{ErrorReport, SolveReport, write_trace};
use crate::cli::{Exit, signals};
use crate::error::{Error, Result};
use crate::output::{PARTIAL_PREFIX, write_whole};
use crate::solver::{Driver, FinalCheckpoint, Run};
use crate::{Options, SequenceForm, Status, TraceSpacing};

const FORMAT: &str = "treeplex-result";
const VERSION: u64 = 1;
const FAILED: &str = "failed";

const RESULT: &str = "result.json";
const STRATEGY: &str = "strategy.json";
const TRACE: &str = "trace.csv";
const CHECKPOINT: &str = "checkpoint";

/// A job's result, as its file and the summaries hold it.
#[derive(Clone, PartialEq)]
pub(super) struct Row(pub Value);

impl Row {
    fn new(job: &Job, mut report: Value) -> Self {
        report["job"] = format!("{}/{}", super::JOBS, job.id).into();
        report["format"] = FORMAT.into();
        report["format_version"] = VERSION.into();
        Self(report)
    }

    pub(super) fn failed(job: &Job, game: &str, error: &Error) -> Self {
        let (algorithm, settings, version) = (&job.settings.algorithm, &job.settings, env!("CARGO_PKG_VERSION"));
        let error = ErrorReport::from(error);
        Self::new(
            job,
            json!({ "status": FAILED, "error": error, "algorithm": algorithm, "game": game, "settings": settings, "version": version }),
        )
    }

    pub(super) fn exit(&self, job: &Job) -> Exit {
        self.0["status"]
            .as_str()
            .and_then(|status| status.parse().ok())
            .map_or(Exit::Failed, |status: Status| Exit::after(&job.options, status))
    }
}

pub(super) struct JobFolder<'a> {
    job: &'a Job,
    path: PathBuf,
}

impl<'a> JobFolder<'a> {
    pub(super) fn new(out_dir: &Path, job: &'a Job) -> Self {
        Self { job, path: out_dir.join(super::JOBS).join(&job.id) }
    }

    pub(super) fn stored_row(&self) -> Option<Row> {
        let row: Value = serde_json::from_slice(&fs::read(self.path.join(RESULT)).ok()?).ok()?;
        (row["format"] == FORMAT && row["format_version"] == VERSION).then_some(Row(row))
    }

    /// The result of a job that ran to its end. It is written last, so the other files are whole.
    pub(super) fn finished_row(&self) -> Option<Row> {
        let row = self.stored_row().filter(|row| matches!(row.exit(self.job), Exit::Done | Exit::GapMissed))?;
        if ![STRATEGY, TRACE].iter().all(|name| self.path.join(name).is_file()) {
            return None;
        }
        self.remove_checkpoint();
        Some(row)
    }

    pub(super) fn solve(
        &self,
        name: &str,
        game: &SequenceForm,
        load_time: Duration,
        threads: usize,
        interval: Option<Duration>,
    ) -> Result<Row> {
        self.prepare()?;
        let checkpoint = self.path.join(CHECKPOINT);
        let options = Options {
            trace: Some(TraceSpacing::Logarithmic),
            resume: checkpoint.exists().then(|| checkpoint.clone()),
            checkpoint: Some(checkpoint),
            checkpoint_interval: interval,
            interrupt: Some(signals::interrupt_flag()),
            ..self.job.options.clone()
        };
        let started = Instant::now();
        let run = Run::with_threads(game, &options, options.threads.map_or(threads, usize::from))?;
        let solution = Driver::new(run, &options, started)
            .drive(&mut |_| ControlFlow::Continue(()), FinalCheckpoint::IfInterrupted)?;

        game.save_strategies(self.path.join(STRATEGY), &solution.strategies)?;
        write_trace(&self.path.join(TRACE), &solution.trace)?;
        let row = Row::new(self.job, json!(SolveReport::new(name, game, load_time, &options, &solution)?));
        self.store(&row)?;
        if solution.status != Status::Interrupted {
            self.remove_checkpoint();
        }
        Ok(row)
    }

    pub(super) fn store(&self, row: &Row) -> Result<()> {
        write_whole(&self.path.join(RESULT), |out| Ok(writeln!(out, "{}", row.0)?))
    }

    /// Makes the folder, or clears it of what a killed run was in the middle of writing.
    pub(super) fn prepare(&self) -> Result<()> {
        match fs::create_dir(&self.path) {
            Err(error) if error.kind() == std::io::ErrorKind::AlreadyExists => remove_partial_files(&self.path),
            created => created.map_err(|error| Error::from(error).in_file(&self.path))?,
        }
        Ok(())
    }

    fn remove_checkpoint(&self) {
        drop(fs::remove_file(self.path.join(CHECKPOINT)));
    }
}

pub(super) fn remove_partial_files(folder: &Path) {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter(|entry| entry.file_name().to_string_lossy().starts_with(PARTIAL_PREFIX))
        .for_each(|entry| drop(fs::remove_file(entry.path())));
}
