//! `treeplex batch`

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use serde_json::json;

use crate::backend::gpu::Device;
use crate::batch::{
    ALL_FLOPS, Batch, BoardList, Boards, Event, JobCounts, JobList, REPORT_CSV, REPORT_PAGE, Shard, Template,
};
use crate::cli::arguments::{ReadArguments, choice, read_spot, value};
use crate::cli::console::{self, Style};
use crate::cli::failures::Failures;
use crate::cli::flags::{SweepFlags, flag};
use crate::cli::signals;
use crate::error::{Error, Result, bail};
use crate::games::holdem::Street;
use crate::message::message;
use crate::report::{Verdict, text};

const EXAMPLES: &str = "\
Examples:
  treeplex batch kuhn leduc my-games/ --gap 1e-9 --out-dir results
  treeplex batch leduc --algorithm domwu,dogda --eta 0.5,1,2 --iterations 10000 --out-dir results
  treeplex batch sweep.toml --out-dir results --shard 3/8
  treeplex batch sweep.toml --out-dir results --summarise
  treeplex batch games/flop.toml --boards all --report x --keep flop --out-dir flops

Run the same command again to skip the finished jobs and resume the others. Flags override a manifest.";

/// Solve many games with many settings, in parallel and resumably
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct BatchArguments {
    /// A TOML manifest, or games and folders of games
    #[arg(required = true, value_name = "MANIFEST.toml|GAME", value_hint = clap::ValueHint::AnyPath)]
    inputs: Vec<OsString>,
    /// Where results, strategies, traces and the summaries go
    #[arg(long, value_name = "DIR")]
    out_dir: PathBuf,
    /// The most jobs at once [default: one per core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Spread the jobs over these GPUs, as `treeplex devices` numbers them, but for jobs with another back end
    #[arg(long, value_delimiter = ',', value_name = "N")]
    device: Vec<usize>,
    /// The memory that jobs may take together on each GPU; a larger job has one to itself
    #[arg(long, value_name = "GIB", default_value = "2", value_parser = value::<f64>)]
    device_memory: f64,
    /// Run only the Kth of N shares of the jobs, from 1
    #[arg(long, value_name = "K/N", default_value = "1/1")]
    shard: Shard,
    /// Solve nothing: rebuild the summaries from all shards' results, and fail if any job is unfinished
    #[arg(long, alias = "summarize", conflicts_with = "shard")]
    summarise: bool,
    /// Solve each game with this file's locks; repeat it for several, with "" for none
    #[arg(long, value_name = "STRATEGY", value_hint = clap::ValueHint::FilePath)]
    lock: Vec<OsString>,
    /// Solve one spot on each board of this file, or on `all` 1,755 flops, and write report.csv and report.html
    #[arg(long, value_name = "FILE|all", value_hint = clap::ValueHint::FilePath)]
    boards: Option<PathBuf>,
    /// The decision that those are about, such as "x b100" [default: the first]
    #[arg(long, value_name = "LINE", requires = "boards")]
    report: Option<String>,
    /// Save spots' streets only up to this one
    #[arg(long, value_name = "STREET", value_parser = choice::<Street>())]
    keep: Option<Street>,
    /// The time between a job's checkpoints [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = value::<Duration>)]
    checkpoint_every: Option<Duration>,
    #[command(flatten)]
    sweep: SweepFlags,
    #[command(flatten)]
    reading: ReadArguments,
}

impl BatchArguments {
    pub(in crate::cli) fn run(self, style: Style) -> Result<Verdict> {
        let list = match &self.boards {
            Some(boards) => self.over_boards(boards)?,
            None => JobList::new(
                &self.inputs,
                (&self.sweep.0, &self.lock),
                (self.reading.options(), self.keep),
                &self.out_dir,
            )?,
        };
        list.doubt_of_the_disk().iter().for_each(|doubt| console::tell("warning", doubt));
        if self.device_memory.is_nan() || self.device_memory < 0.0 {
            bail!(InvalidOption, "--device-memory must be a number of GiB, 0 or more, not {}", self.device_memory);
        }
        self.device.iter().try_for_each(|&number| Device::shared(number).map(drop))?;
        let (bar, lost_a_checkpoint) = (console::progress_bar(0), AtomicBool::new(false));
        let show = |event: Event<'_>| match event {
            Event::Began { jobs } => bar.set_length(jobs as u64),
            Event::CheckpointFailed { id, note } => {
                lost_a_checkpoint.store(true, Ordering::Relaxed);
                bar.suspend(|| console::tell("warning", &message!["job ", id, ": ", note.message()]));
            }
            Event::JobEnded { id, error } => {
                if let Some(error) = error {
                    bar.suspend(|| console::tell("error", &message!["job ", id, ": ", error.message()]));
                }
                bar.inc(1);
                bar.set_message(format!("{} of {} jobs", bar.position(), bar.length().unwrap_or(0)));
            }
        };
        let batch = Batch {
            out_dir: &self.out_dir,
            workers: self.jobs,
            devices: &self.device,
            device_memory: self.device_memory * f64::from(1 << 30),
            shard: self.shard,
            checkpoint_interval: self.checkpoint_every,
            interrupt: signals::interrupt_flag(),
            spelling: flag,
            observer: &show,
        };
        let tally = if self.summarise { batch.summarise(&list) } else { batch.run(&list) }?;
        drop(bar);
        let verdict = match tally.verdicts.iter().copied().max().unwrap_or(Verdict::Done) {
            // Nothing was interrupted, but the summaries are not final.
            Verdict::Interrupted if self.summarise => Verdict::Failed,
            _ if lost_a_checkpoint.into_inner() => Verdict::Failed,
            worst => worst,
        };
        report(tally, &self.out_dir, verdict, style)
    }

    fn over_boards(&self, boards: &Path) -> Result<JobList> {
        let runs = self.sweep.0.cross()?;
        let ([name], [options], [] | [_]) = (&self.inputs[..], &runs[..], &self.lock[..]) else {
            bail!(
                InvalidOption,
                "--boards compares boards alone, so give one spot, one value of each setting, and at most one lock"
            )
        };
        let (file, mut locks) = (read_spot(name, &self.reading.options())?, Vec::new());
        file.warnings.iter().for_each(|warning| console::tell("warning", warning));
        for path in self.lock.iter().filter(|name| !name.is_empty()).map(Path::new) {
            locks.push((
                path.display().to_string(),
                std::fs::read(path).map_err(|error| Error::from(error).in_file(path))?,
            ));
        }
        let template = Template { name: name.to_string_lossy().into_owned(), spot: file.spot, locks };
        let boards = if boards == Path::new(ALL_FLOPS) { Boards::AllFlops } else { Boards::File(boards) };
        JobList::over_boards(
            BoardList::new(template, boards, self.report.as_deref().unwrap_or_default())?,
            options,
            self.keep,
        )
    }
}

fn report(tally: JobCounts, out_dir: &Path, verdict: Verdict, style: Style) -> Result<Verdict> {
    let [done, missed, failed, unfinished] = [Verdict::Done, Verdict::GapMissed, Verdict::Failed, Verdict::Interrupted]
        .map(|kind| tally.verdicts.iter().filter(|&&verdict| verdict == kind).count());
    let (skipped, summary) = (tally.skipped, tally.summary.display().to_string());
    let missing_rows = tally.missing_rows.as_ref().ok().copied();
    let mut report = json!({
        "jobs": tally.verdicts.len(), "done": done, "gap_missed": missed, "failed": failed,
        "unfinished": unfinished, "skipped": skipped, "summary": summary, "missing_rows": missing_rows,
    });
    let [table, page] = [REPORT_CSV, REPORT_PAGE].map(|name| out_dir.join(name).display().to_string());
    let boards = tally.report.as_ref().and_then(|report| report.as_ref().ok());
    if let Some(boards) = boards {
        let [mean, as_played] = ["mean", "mean_as_played"].map(|key| &boards[key]);
        report["report"] = json!({ "table": table, "page": page, "mean": mean, "mean_as_played": as_played });
    }
    let text = || {
        let counts = [(done, "done"), (missed, "short of their gap"), (failed, "failed"), (unfinished, "unfinished")];
        let parts: Vec<String> =
            counts.iter().filter(|(count, _)| *count > 0).map(|(count, state)| format!("{count} {state}")).collect();
        let summary = match missing_rows {
            None => "not written".to_owned(),
            Some(0) => summary.clone(),
            Some(missing) => format!("{summary}, not whole: it has no row for {missing} of the batch's jobs"),
        };
        let facts = [
            ("jobs", if parts.is_empty() { "none in this shard".to_owned() } else { parts.join(", ") }),
            ("skipped", format!("{skipped}, which had finished before")),
            ("summary", summary),
        ];
        text::facts(facts.into_iter().chain(boards.map(|_| ("report", format!("{table} and {page}")))))
    };
    let mut failures = Failures::default();
    failures.add(Some(tally.missing_rows.map(drop)));
    failures.add(tally.report.clone().map(|report| report.map(drop)));
    failures.report(style, &report, text, verdict)
}
