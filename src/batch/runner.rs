//! Runs the jobs of one shard on a few threads.

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use serde_json::Value;

use super::budget::{MemoryBudget, Reservation};
use super::claim::{Claim, PAUSE};
use super::folder::{Conditions, JobFolder, JobResult};
use super::gpus::GpuPool;
use super::jobs::{Job, JobList};
use super::names::{JOBS, SUMMARY_CSV};
use super::pool::SharedGames;
use super::{report, summary};
use crate::error::{Error, ErrorKind, Result, bail, quoted};
use crate::limits::{cores, machine_memory};
use crate::message::Spelling;
use crate::output::{OnFailure, check_writable, remove_partial_files};
use crate::report::Verdict;
use crate::{Algorithm, Note};

/// The share of the machine's memory that running jobs may be expected to take.
const MEMORY_SHARE: f64 = 0.8;

/// How to run a list of jobs.
pub(crate) struct Batch<'a> {
    pub out_dir: &'a Path,
    /// The most jobs at once. If not given, one per core.
    pub workers: Option<NonZeroUsize>,
    /// The GPUs to spread jobs over, and the bytes that jobs may take together on each.
    pub devices: &'a [usize],
    pub device_memory: f64,
    pub shard: Shard,
    pub checkpoint_interval: Option<Duration>,
    pub interrupt: Arc<AtomicBool>,
    /// How stored notes and errors write options.
    pub spelling: Spelling,
    /// Called from any thread.
    pub observer: &'a (dyn Fn(Event<'_>) + Sync),
}

pub(crate) enum Event<'a> {
    /// So many jobs are left to run.
    Began {
        jobs: usize,
    },
    CheckpointFailed {
        id: &'a str,
        note: &'a Note,
    },
    JobEnded {
        id: &'a str,
        error: Option<&'a Error>,
    },
}

/// How the jobs of a shard ended.
pub(crate) struct JobCounts {
    /// A job that was never started counts as interrupted.
    pub verdicts: Vec<Verdict>,
    /// How many had finished before their turn here.
    pub skipped: usize,
    pub summary: PathBuf,
    /// How many jobs of all shards the summaries have no row for, or why they could not be written.
    pub missing_rows: Result<usize>,
    /// The report over boards, if there is to be one.
    pub report: Option<Result<Value>>,
}

#[derive(PartialEq, Eq)]
enum SolvedBy {
    ThisProcess,
    AnotherCopy,
}

/// Every `count`-th job from the `number`-th.
#[derive(Clone, Copy)]
pub(crate) struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    pub(crate) const WHOLE: Self = Self { number: 1, count: 1 };
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('/').map(|(number, count)| (number.parse(), count.parse())) {
            Some((Ok(number), Ok(count))) if (1..=count).contains(&number) => Ok(Self { number, count }),
            _ => bail!(InvalidOption, "a shard is K/N with K from 1 to N, not {}", quoted(text)),
        }
    }
}

impl Batch<'_> {
    /// Skips the finished jobs, runs the others and writes the summaries.
    pub(crate) fn run(&self, list: &JobList) -> Result<JobCounts> {
        let out_dir = self.out_dir;
        std::fs::create_dir_all(out_dir.join(JOBS)).map_err(|error| Error::from(error).in_file(out_dir))?;
        let claim = Claim::wait_for(out_dir);
        check_writable(&out_dir.join(SUMMARY_CSV))?;
        // Shards may run where claims do not hold.
        if self.shard.count == 1 {
            remove_partial_files(out_dir);
        }
        drop(claim);

        let own: Vec<usize> = (self.shard.number - 1..list.jobs.len()).step_by(self.shard.count).collect();
        let mut results = vec![None; list.jobs.len()];
        own.iter().for_each(|&index| results[index] = JobFolder::new(out_dir, &list.jobs[index]).finished_result());
        let to_run: Vec<usize> = own.iter().copied().filter(|&index| results[index].is_none()).collect();
        (self.observer)(Event::Began { jobs: to_run.len() });
        if !to_run.is_empty() {
            // Should this run be killed, an older summary must not pass for its own.
            drop(summary::write(out_dir, &list.jobs, &results, OnFailure::GiveUp));
        }
        let mut skipped = own.len() - to_run.len();
        for (index, result, solved_by) in self.run_jobs(list, &to_run) {
            results[index] = Some(result);
            skipped += usize::from(solved_by == SolvedBy::AnotherCopy);
        }
        Ok(self.conclude(list, &results, &own, skipped))
    }

    /// Writes the summaries from the results of all shards, and solves nothing.
    pub(crate) fn summarise(&self, list: &JobList) -> Result<JobCounts> {
        std::fs::read_dir(self.out_dir.join(JOBS))
            .map_err(|error| Error::from(error).in_file(&self.out_dir.join(JOBS)))?;
        let results: Vec<_> = list.jobs.iter().map(|job| JobFolder::new(self.out_dir, job).stored_result()).collect();
        let mut tally = self.conclude(list, &results, &Vec::from_iter(0..list.jobs.len()), 0);
        tally.skipped = tally.verdicts.iter().filter(|&&verdict| verdict < Verdict::Failed).count();
        Ok(tally)
    }

    fn conclude(&self, list: &JobList, results: &[Option<JobResult>], own: &[usize], skipped: usize) -> JobCounts {
        let missing_rows = summary::write(self.out_dir, &list.jobs, results, OnFailure::Rescue);
        let verdict = |&index: &usize| {
            results[index].as_ref().map_or(Verdict::Interrupted, |result| result.verdict(&list.jobs[index]))
        };
        JobCounts {
            verdicts: own.iter().map(verdict).collect(),
            skipped,
            summary: self.out_dir.join(SUMMARY_CSV),
            missing_rows,
            report: list.boards.as_ref().map(|boards| report::write(self.out_dir, boards, &list.jobs)),
        }
    }

    /// The next job that no other copy of the batch is running. Those that one is are tried again last.
    fn claim_next(&self, list: &JobList, queue: &Mutex<VecDeque<usize>>) -> Option<(usize, Claim)> {
        let queue = || queue.lock().unwrap_or_else(PoisonError::into_inner);
        let mut misses = 0;
        while !self.interrupt.load(Ordering::Relaxed) {
            let index = queue().pop_front()?;
            if let Some(claim) = JobFolder::new(self.out_dir, &list.jobs[index]).claim() {
                return Some((index, claim));
            }
            queue().push_back(index);
            misses += 1;
            if misses >= queue().len() {
                std::thread::sleep(PAUSE);
            }
        }
        None
    }

    /// Runs jobs in order, until all are done or the batch is interrupted.
    fn run_jobs(&self, list: &JobList, to_run: &[usize]) -> Vec<(usize, JobResult, SolvedBy)> {
        let workers = self.workers.map_or_else(cores, usize::from).min(to_run.len());
        let games = SharedGames::new(list, to_run.iter().map(|&index| list.jobs[index].game));
        let budget = MemoryBudget::new(MEMORY_SHARE * machine_memory());
        let queue = Mutex::new(VecDeque::from_iter(to_run.iter().copied()));
        let gpus = GpuPool::new(self.devices, self.device_memory);
        let conditions = Conditions {
            workers,
            threads: (cores() / workers.max(1)).max(1),
            checkpoint_interval: self.checkpoint_interval,
            interrupt: Arc::clone(&self.interrupt),
            spelling: self.spelling,
            line: list.boards.as_ref().map(|boards| &*boards.line),
            warn: &|job, note| (self.observer)(Event::CheckpointFailed { id: &job.id, note }),
        };
        let goes_on = || !self.interrupt.load(Ordering::Relaxed);
        // Nothing, if the batch is interrupted while the job waits or is set up.
        let solve = |job: &Job, mut memory: Reservation<'_>| -> Result<Option<(JobResult, Option<Error>)>> {
            let ((game, load_time), folder) = (games.take(job.game)?, JobFolder::new(self.out_dir, job));
            if job.options.algorithm == Algorithm::InteriorPoint {
                // It takes memory to find out how much the factors will.
                memory.resize(game.memory_estimate() as f64);
            }
            memory.resize(folder.memory_need(&game, gpus.any_for(&job.options))?);
            gpus.run(&game, &job.options, |device| {
                let solve = || folder.solve(&list.games[job.game].name, &game, load_time, device, &conditions);
                let was_stopped = |error: &Error| error.kind() == ErrorKind::Callback && !goes_on();
                goes_on().then(solve).filter(|outcome| !outcome.as_ref().is_err_and(was_stopped)).transpose()
            })
        };
        let run_next = || {
            let (index, _claim) = self.claim_next(list, &queue)?;
            let (job, folder) = (&list.jobs[index], JobFolder::new(self.out_dir, &list.jobs[index]));
            if let Some(result) = folder.finished_result() {
                games.forgo(job.game);
                (self.observer)(Event::JobEnded { id: &job.id, error: None });
                return Some((index, result, SolvedBy::AnotherCopy));
            }
            let memory = budget.reserve(games.bytes(job.game));
            let (result, error) = goes_on().then(|| solve(job, memory))?.transpose()?.unwrap_or_else(|error| {
                (JobResult::failed(job, &list.games[job.game].name, &error, self.spelling), Some(error))
            });
            if error.is_some() {
                // The file is for other shards' summaries. If the disk is what failed, this shard's still has the
                // result.
                drop(folder.store(&result, OnFailure::GiveUp));
            }
            (self.observer)(Event::JobEnded { id: &job.id, error: error.as_ref() });
            Some((index, result, SolvedBy::ThisProcess))
        };
        std::thread::scope(|scope| {
            let threads: Vec<_> =
                (0..workers).map(|_| scope.spawn(|| std::iter::from_fn(run_next).collect::<Vec<_>>())).collect();
            threads
                .into_iter()
                .flat_map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        })
    }
}
