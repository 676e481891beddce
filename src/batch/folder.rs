//! Runs one job, and keeps its files.

use std::fs;
use std::num::NonZeroU64;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use serde_json::{Value, json};

use super::claim::Claim;
use super::jobs::Job;
use super::names::{CHECKPOINT, COMPACT_STRATEGY, JOBS, RESULT, STRATEGY, TRACE};
use super::row::BoardRow;
use crate::error::{Error, Result};
use crate::message::Spelling;
use crate::output::{OldFile, OnFailure, deliver, remove_partial_files, write_file};
use crate::report::{ErrorReport, SolveReport, Verdict, write_trace};
use crate::solver::{MemoryNeed, Schedule, Solver};
use crate::study::{Study, check_kept};
use crate::{Note, Options, Proof, SequenceForm, Solution, Status, Strategy, TraceSpacing};

const FORMAT: &str = "treeplex-result";
const VERSION: u64 = 1;
const FAILED: &str = "failed";
/// In a large spot, each point costs as much as ten iterations or more.
const LEAN_TRACE: TraceSpacing = TraceSpacing::Every(NonZeroU64::new(100).unwrap());

/// A job's result, as its file and the summaries hold it.
#[derive(Clone, PartialEq)]
pub(super) struct JobResult(pub Value);

impl JobResult {
    fn new(job: &Job, mut report: Value) -> Self {
        job.lock.iter().for_each(|lock| report["lock"] = lock.as_str().into());
        report["job"] = format!("{JOBS}/{}", job.id).into();
        report["format"] = FORMAT.into();
        report["format_version"] = VERSION.into();
        Self(report)
    }

    pub(super) fn failed(job: &Job, game: &str, error: &Error, spelling: Spelling) -> Self {
        let (algorithm, settings, version) =
            (job.options.algorithm.to_string(), &job.settings, env!("CARGO_PKG_VERSION"));
        let error = ErrorReport::new(error, spelling);
        Self::new(
            job,
            json!({ "status": FAILED, "error": error, "algorithm": algorithm, "game": game, "settings": settings, "version": version }),
        )
    }

    /// Keeps what the run has found, though its files are not where they belong.
    fn spoiled(mut self, error: &Error, spelling: Spelling) -> Self {
        (self.0["status"], self.0["error"]) = (FAILED.into(), json!(ErrorReport::new(error, spelling)));
        self
    }

    pub(super) fn is_finished(&self, job: &Job) -> bool {
        matches!(self.verdict(job), Verdict::Done | Verdict::GapMissed)
    }

    pub(super) fn verdict(&self, job: &Job) -> Verdict {
        let proof = if self.0["exact_value"].is_null() { Proof::Bounds } else { Proof::Exact };
        self.0["status"]
            .as_str()
            .and_then(|status| status.parse().ok())
            .map_or(Verdict::Failed, |status: Status| Verdict::of(&job.options, status, proof))
    }
}

/// What all the jobs of one batch run under.
pub(super) struct Conditions<'a> {
    pub workers: usize,
    /// For a job that does not say.
    pub threads: usize,
    pub checkpoint_interval: Option<Duration>,
    pub interrupt: Arc<AtomicBool>,
    pub spelling: Spelling,
    /// The decision that a report over boards is about.
    pub line: Option<&'a str>,
    /// Is told of a job's checkpoint that could not be written.
    pub warn: &'a (dyn Fn(&Job, &Note) + Sync),
}

pub(super) struct JobFolder<'a> {
    job: &'a Job,
    pub path: PathBuf,
}

impl<'a> JobFolder<'a> {
    pub(super) fn new(out_dir: &Path, job: &'a Job) -> Self {
        Self { job, path: out_dir.join(JOBS).join(&job.id) }
    }

    pub(super) fn stored_result(&self) -> Option<JobResult> {
        let result: Value = serde_json::from_slice(&fs::read(self.path.join(RESULT)).ok()?).ok()?;
        (result["format"] == FORMAT && result["format_version"] == VERSION).then_some(JobResult(result))
    }

    /// The result of a job that ran to its end. It is written last, so the other files are whole.
    pub(super) fn finished_result(&self) -> Option<JobResult> {
        let result = self.stored_result().filter(|result| result.is_finished(self.job))?;
        let has = |name: &str| self.path.join(name).is_file();
        if !(has(TRACE) && (has(STRATEGY) || has(COMPACT_STRATEGY))) {
            return None;
        }
        self.remove_checkpoint();
        Some(result)
    }

    /// The most memory that [`solve`](Self::solve) takes.
    pub(super) fn memory_need(&self, game: &SequenceForm, device: Option<usize>) -> Result<f64> {
        let options = Options { checkpoint: Some(self.path.join(CHECKPOINT)), device, ..self.job.options.clone() };
        Ok(MemoryNeed::of(game, &options)?.most)
    }

    /// The result, and the first of its files that could not be written.
    pub(super) fn solve(
        &self,
        name: &str,
        game: &SequenceForm,
        load_time: Duration,
        device: Option<usize>,
        conditions: &Conditions<'_>,
    ) -> Result<(JobResult, Option<Error>)> {
        self.create()?;
        check_kept(game, self.job.keep.filter(|_| game.pot().is_some()))?;
        let checkpoint = self.path.join(CHECKPOINT);
        let options = Options {
            trace: Some(TraceSpacing::Logarithmic),
            resume: checkpoint.exists().then(|| checkpoint.clone()),
            checkpoint: Some(checkpoint),
            checkpoint_interval: conditions.checkpoint_interval,
            interrupt: Some(Arc::clone(&conditions.interrupt)),
            device,
            ..self.job.options.clone()
        };
        let threads = options.threads.map_or(conditions.threads, usize::from);
        let mut solver = Solver::start(game, &options, Schedule::new(&options)?, threads)?;
        solver.share_memory(conditions.workers);
        let is_lean = solver.trace_if_lean(LEAN_TRACE);
        let solution = self.run(solver, conditions)?;
        let report = SolveReport::new(name, game, load_time, &options, &solution, conditions.spelling)?;
        let result = JobResult::new(self.job, json!(report));

        let is_large = is_lean || game.pot().is_some() || solution.strategies.iter().any(Strategy::is_factored);
        let saved = match is_large && solution.exact_value.is_none() {
            true => self.save(game, &solution, (name, json!(report)), conditions.line),
            false => game.deliver_strategies(&self.path.join(STRATEGY), &solution.strategies),
        };
        let written = saved
            .and(write_trace(&self.path.join(TRACE), &solution.trace))
            .and_then(|()| self.store(&result, OnFailure::Rescue));
        match written {
            Err(error) => return Ok((result.spoiled(&error, conditions.spelling), Some(error))),
            Ok(()) if solution.status != Status::Interrupted => self.remove_checkpoint(),
            Ok(()) => {}
        }
        Ok((result, None))
    }

    fn save(
        &self,
        game: &SequenceForm,
        solution: &Solution,
        (name, report): (&str, Value),
        line: Option<&str>,
    ) -> Result<()> {
        let trace = solution.trace.iter().map(|point| (point.iteration, point.gap)).collect();
        let study = Study::new(name, game, &solution.strategies)?.reported(Some(report), trace);
        let keep = self.job.keep.filter(|_| game.pot().is_some());
        deliver(&self.path.join(COMPACT_STRATEGY), |out| study.write_save(out, keep).map(drop))?;
        let line = line.filter(|_| solution.status != Status::Interrupted);
        line.map_or(Ok(()), |line| BoardRow::keep(&self.path, &study, line).map(drop))
    }

    fn run(&self, mut solver: Solver, conditions: &Conditions<'_>) -> Result<Solution> {
        let mut seen = 0;
        let mut warn_of_new = |notes: &[Note]| {
            let new = notes[std::mem::replace(&mut seen, notes.len())..].iter();
            new.filter(|note| matches!(note, Note::CheckpointFailed(_)))
                .for_each(|note| (conditions.warn)(self.job, note));
        };
        let status = solver.run_until(u64::MAX, &mut |progress| {
            warn_of_new(progress.notes());
            ControlFlow::Continue(())
        })?;
        // A finished job has no use for a checkpoint.
        let solution = if status == Status::Interrupted { solver.solution() } else { solver.conclude() }?;
        warn_of_new(&solution.notes);
        Ok(solution)
    }

    pub(super) fn store(&self, result: &JobResult, on_failure: OnFailure) -> Result<()> {
        let path = self.path.join(RESULT);
        write_file(&path, OldFile::Replace, on_failure, &mut |out| Ok(writeln!(out, "{}", result.0)?)).map(drop)
    }

    /// Takes the folder, and clears it of what a killed run was writing. Nothing, if another process has it.
    pub(super) fn claim(&self) -> Option<Claim> {
        // A job that can have no folder fails when it is solved.
        drop(self.create());
        Claim::try_new(&self.path).inspect(|_| remove_partial_files(&self.path))
    }

    fn create(&self) -> Result<()> {
        match fs::create_dir(&self.path) {
            Err(error) if error.kind() != std::io::ErrorKind::AlreadyExists => {
                Err(Error::from(error).in_file(&self.path))
            }
            _ => Ok(()),
        }
    }

    fn remove_checkpoint(&self) {
        drop(fs::remove_file(self.path.join(CHECKPOINT)));
    }
}
