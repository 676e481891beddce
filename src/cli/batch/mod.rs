//! `treeplex batch`: many solves, in parallel, that survive being killed.

mod job;
mod manifest;
mod plan;
mod pool;
mod summary;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering};

use job::{JobFolder, Row};
use plan::{Job, Plan};
use pool::{MemoryBudget, SharedGames};
use serde_json::json;

use super::arguments::{ReadArguments, Seconds};
use super::sweep::Sweep;
use super::{Exit, Style, console, signals};
use crate::error::{Error, ErrorKind, Result, bail, quoted};
use crate::limits::{cores, machine_memory};
use crate::output::{check_writable, extension};

/// The folder, inside the output folder, that has a folder for each job.
const JOBS: &str = "jobs";
/// The share of the machine's memory that running jobs may be expected to take.
const MEMORY_SHARE: f64 = 0.8;

const EXAMPLES: &str = "\
Examples:
  treeplex batch kuhn leduc my-games/ --gap 1e-9 --out-dir results
  treeplex batch leduc --algorithm domwu,dogda --eta 0.5,1,2 --iterations 10000 --out-dir results
  treeplex batch sweep.toml --out-dir results --shard 3/8

Run the same command again to skip the finished jobs and resume the others. Flags override a manifest.";

/// Solve many games with many settings, in parallel and resumably
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// A TOML manifest, or games and folders of games
    #[arg(required = true, value_name = "MANIFEST.toml|GAME", value_hint = clap::ValueHint::AnyPath)]
    inputs: Vec<OsString>,
    /// Where results, strategies, traces and the summaries go
    #[arg(long, value_name = "DIR")]
    out_dir: PathBuf,
    /// The most jobs at once [default: one per core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Run only the Kth of N shares of the jobs, from 1
    #[arg(long, value_name = "K/N", default_value = "1/1")]
    shard: Shard,
    /// The time between a job's checkpoints [default: 60]
    #[arg(long, value_name = "SECONDS")]
    checkpoint_every: Option<Seconds>,
    #[command(flatten)]
    sweep: Sweep,
    #[command(flatten)]
    reading: ReadArguments,
}

#[derive(Clone, Copy)]
struct Shard {
    number: usize,
    count: usize,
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

impl Arguments {
    pub(super) fn run(self, style: Style) -> Result<Exit> {
        let plan = self.plan()?;
        std::fs::create_dir_all(self.out_dir.join(JOBS)).map_err(|error| Error::from(error).in_file(&self.out_dir))?;
        check_writable(&self.out_dir.join(summary::CSV))?;
        if self.shard.count == 1 {
            job::remove_partial_files(&self.out_dir);
        }

        let own: Vec<usize> = (self.shard.number - 1..plan.jobs.len()).step_by(self.shard.count).collect();
        let mut rows = vec![None; plan.jobs.len()];
        own.iter().for_each(|&index| rows[index] = JobFolder::new(&self.out_dir, &plan.jobs[index]).finished_row());
        let to_run: Vec<usize> = own.iter().copied().filter(|&index| rows[index].is_none()).collect();
        for (index, row) in self.run_jobs(&plan, &to_run) {
            rows[index] = Some(row);
        }
        summary::write(&self.out_dir, &plan.jobs, &rows)?;

        let exit_of =
            |&index: &usize| rows[index].as_ref().map_or(Exit::Interrupted, |row| row.exit(&plan.jobs[index]));
        let exits: Vec<Exit> = own.iter().map(exit_of).collect();
        let [done, missed, failed, unfinished] = [Exit::Done, Exit::GapMissed, Exit::Failed, Exit::Interrupted]
            .map(|kind| exits.iter().filter(|&&exit| exit == kind).count());
        let (skipped, summary) = (own.len() - to_run.len(), self.out_dir.join(summary::CSV).display().to_string());
        let report = json!({
            "jobs": own.len(), "done": done, "gap_missed": missed, "failed": failed, "unfinished": unfinished, "skipped": skipped, "summary": summary,
        });
        style.print(&report, || {
            let counts =
                [(done, "done"), (missed, "short of their gap"), (failed, "failed"), (unfinished, "unfinished")];
            let parts: Vec<String> = counts
                .iter()
                .filter(|(count, _)| *count > 0)
                .map(|(count, state)| format!("{count} {state}"))
                .collect();
            console::facts([
                ("jobs", if parts.is_empty() { "none in this shard".to_owned() } else { parts.join(", ") }),
                ("skipped", format!("{skipped}, which had finished before")),
                ("summary", summary.clone()),
            ])
        })?;
        Ok(exits.into_iter().max().unwrap_or(Exit::Done))
    }

    /// A game that cannot be found fails alone when it is listed, and stops everything when a manifest names it.
    fn plan(&self) -> Result<Plan> {
        let mut plan = Plan::new(self.reading.options(), &self.out_dir);
        let Some(path) = self.inputs.iter().map(Path::new).find(|input| extension(input) == "toml") else {
            let runs = self.sweep.cross()?;
            self.inputs.iter().try_for_each(|name| plan.add(name, Path::new(""), &runs))?;
            return Ok(plan);
        };
        if self.inputs.len() > 1 {
            bail!(InvalidOption, "give one manifest, or a list of games, not both");
        }
        let in_manifest = |error: Error| ErrorKind::Malformed.because(error).in_file(path);
        for section in manifest::read(path)? {
            let runs = self.sweep.clone().or(&section.sweep).cross().map_err(in_manifest)?;
            let base = path.parent().unwrap_or(Path::new(""));
            section.games.iter().try_for_each(|name| plan.add(name.as_ref(), base, &runs)).map_err(in_manifest)?;
        }
        match plan.games.iter().find_map(|game| game.found.as_ref().err()) {
            Some(error) => Err(error.kind().because(error).in_file(path)),
            None => Ok(plan),
        }
    }

    /// Runs jobs in order on a few threads, until all are done or the batch is interrupted.
    fn run_jobs(&self, plan: &Plan, to_run: &[usize]) -> Vec<(usize, Row)> {
        let workers = self.jobs.map_or_else(cores, usize::from).min(to_run.len());
        let games = SharedGames::new(plan, to_run.iter().map(|&index| plan.jobs[index].game));
        let (budget, next) = (MemoryBudget::new(MEMORY_SHARE * machine_memory()), AtomicUsize::new(0));
        let (interrupt, bar) = (signals::interrupt_flag(), console::progress_bar(to_run.len() as u64));
        let run_next = || {
            let &index = to_run.get(next.fetch_add(1, Ordering::Relaxed))?;
            let job = &plan.jobs[index];
            let run = || {
                (!interrupt.load(Ordering::Relaxed))
                    .then(|| self.run_job(plan, job, &games, (cores() / workers).max(1)))
            };
            let row = budget.within(games.bytes(job.game), run)?.unwrap_or_else(|error| {
                bar.suspend(|| console::tell("error", format_args!("job {}: {error}", job.id)));
                self.record_failure(plan, job, &error)
            });
            bar.inc(1);
            bar.set_message(format!("{} of {} jobs", bar.position(), to_run.len()));
            Some((index, row))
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

    fn run_job(&self, plan: &Plan, job: &Job, games: &SharedGames<'_>, threads: usize) -> Result<Row> {
        let (game, load_time) = games.take(job.game)?;
        let interval = self.checkpoint_every.map(|interval| interval.0);
        JobFolder::new(&self.out_dir, job).solve(&plan.games[job.game].name, &game, load_time, threads, interval)
    }

    fn record_failure(&self, plan: &Plan, job: &Job, error: &Error) -> Row {
        let (row, folder) = (Row::failed(job, &plan.games[job.game].name, error), JobFolder::new(&self.out_dir, job));
        // The file is for other shards' summaries. If the disk is what failed, this shard's still has the row.
        drop(folder.prepare().and_then(|()| folder.store(&row)));
        row
    }
}
