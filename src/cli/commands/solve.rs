//! `treeplex solve`

use std::num::NonZeroU64;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::cli::arguments::{GameArguments, choice, is_standard_stream, value};
use crate::cli::console::{self, Style};
use crate::cli::failures::Failures;
use crate::cli::flags::{SettingFlags, flag};
use crate::cli::ranks::take_part;
use crate::cli::signals;
use crate::cli::study::{Files, StudyArguments};
use crate::error::{Result, bail};
use crate::games::holdem::Street;
use crate::message::message;
use crate::output::deliver;
use crate::plot::{Axis, Chart, Curve, Figure};
use crate::ranks::Ranks;
use crate::report::{SolveReport, strategy_tables, write_trace};
use crate::report::{Verdict, text};
use crate::study::{Study, check_kept, lack_of_game};
use crate::{Note, Options, Proof, SequenceForm, Solution, StrategyFormat, TraceSpacing};

const EXAMPLES: &str = "\
Examples:
  treeplex solve kuhn
  treeplex solve leduc:ranks=5 --gap 1e-9 --output strategy.json
  treeplex solve payoffs.csv --json
  treeplex solve dark-hex:abrupt=true --exact --output fractions.json
  treeplex solve games/flop.toml --exploitability 0.25% --output flop.npz --keep turn
  treeplex solve games/river.toml --lock games/locks/calling-station.toml --values values.csv
  treeplex solve leduc --algorithm dogda --eta 0.5 --iterations 10000 --plot gap.svg
  treeplex solve liars-dice:dice=2,sides=4 --time-limit 3600 --checkpoint run.ckpt";

/// Compute an equilibrium, with a proven gap
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(crate) struct SolveArguments {
    #[command(flatten)]
    settings: SettingFlags,
    /// Start from these strategies instead of uniform play
    #[arg(long, value_name = "STRATEGY", help_heading = "Method")]
    init: Option<PathBuf>,
    /// Run on this GPU, as `treeplex devices` numbers them
    #[arg(long, value_name = "N", help_heading = "Hardware")]
    device: Option<usize>,

    /// Write the strategies: as CSV or TSV if the extension says so, as .npz with the game and the report, or as JSON
    #[arg(short, long, value_name = "STRATEGY", help_heading = "Files")]
    output: Option<PathBuf>,
    /// Save a spot's streets only up to this one, in an .npz; later ones are solved again when they are asked for
    #[arg(long, value_name = "STREET", value_parser = choice::<Street>(), help_heading = "Files")]
    keep: Option<Street>,
    /// Write iteration, seconds, gap and value along the run
    #[arg(long, value_name = "CSV", help_heading = "Files")]
    trace: Option<PathBuf>,
    /// Trace every Nth iteration [default: twenty for each power of ten]
    #[arg(long, value_name = "N", help_heading = "Files")]
    trace_every: Option<NonZeroU64>,
    /// Draw the gap against the iteration
    #[arg(long, value_name = "SVG|PNG", help_heading = "Files")]
    plot: Option<PathBuf>,
    /// Save the run periodically, on Ctrl-C or SIGTERM, and at its end
    #[arg(long, value_name = "FILE", help_heading = "Files")]
    checkpoint: Option<PathBuf>,
    /// The time between checkpoints [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = value::<Duration>, help_heading = "Files")]
    checkpoint_every: Option<Duration>,
    /// Carry on from a checkpoint of the same game and algorithm
    #[arg(long, value_name = "FILE", help_heading = "Files")]
    resume: Option<PathBuf>,

    /// Write each action's probability, reach and value
    #[arg(long, value_name = "CSV", help_heading = "Study")]
    values: Option<PathBuf>,
    /// Write a page to explore the solution in a browser
    #[arg(long, value_name = "PAGE.html", help_heading = "Study")]
    view: Option<PathBuf>,
    #[command(flatten)]
    study: StudyArguments,

    #[command(flatten)]
    game: GameArguments,
}

impl SolveArguments {
    pub(in crate::cli) fn run(self, style: Style) -> Result<Verdict> {
        take_part(|ranks| self.lead(style, ranks), || self.study.load(&self.game), self.settings.0.threads())
    }

    fn lead(&self, style: Style, ranks: Option<Arc<Ranks>>) -> Result<Verdict> {
        let mut options = self.options(ranks)?;
        self.check_files()?;
        let start = Instant::now();
        let game = self.study.load(&self.game)?;
        let load_time = start.elapsed();
        self.study.check_fits(&game, self.values.as_ref(), self.view.as_ref())?;
        check_kept(&game, self.keep)?;
        options.init = self.init.as_ref().map(|path| self.game.both_strategies(&game, path)).transpose()?;
        options.interrupt = Some(signals::interrupt_flag());

        let mut checks = Vec::new();
        let solution = solve_watched(&game, &options, "", |iteration, gap| checks.push((iteration, gap)))?;
        let report = SolveReport::new(&self.game.name(), &game, load_time, &options, &solution, flag);
        let failures = self.write_files(&game, &solution, report.as_ref().ok().map(|report| json!(report)), checks);
        let report = report?;
        let text = || {
            let parts = [Some(report.text()), strategy_tables(&game, &solution.strategies)];
            parts.into_iter().flatten().collect::<Vec<_>>().join("\n\n")
        };
        failures.report(style, &report, text, Verdict::of_solution(&options, &solution))
    }

    fn options(&self, ranks: Option<Arc<Ranks>>) -> Result<Options> {
        let traced = self.trace.is_some() || self.plot.is_some();
        if self.trace_every.is_some() && !traced {
            bail!(InvalidOption, "--trace-every needs --trace or --plot");
        }
        if self.study.line.is_some() && self.values.is_none() && self.view.is_none() {
            bail!(InvalidOption, "--line needs --values or --view");
        }
        let options = Options {
            trace: traced.then(|| self.trace_every.map_or(TraceSpacing::Logarithmic, TraceSpacing::Every)),
            checkpoint: self.checkpoint.clone(),
            checkpoint_interval: self.checkpoint_every,
            device: self.device,
            resume: self.resume.clone(),
            ranks,
            ..self.settings.0.clone()
        };
        options.with_defaults().map(|_| options)
    }

    fn save(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| StrategyFormat::named_by(path) == StrategyFormat::Npz)
    }

    fn check_files(&self) -> Result<()> {
        let all @ [output, trace, plot, checkpoint, values, view] =
            [&self.output, &self.trace, &self.plot, &self.checkpoint, &self.values, &self.view].map(Option::as_ref);
        if all.into_iter().flatten().any(|path| is_standard_stream(path)) {
            bail!(InvalidOption, "standard output carries the report; name a file, or /dev/stdout to have both");
        }
        if self.keep.is_some() && self.save().is_none() {
            bail!(InvalidOption, "--keep needs an --output that ends in .npz");
        }
        if self.settings.0.exact == Proof::Exact && self.save().is_some() {
            bail!(InvalidOption, "an .npz file cannot hold the fractions of --exact; write JSON or CSV");
        }
        self.plot.as_deref().map(Figure::check_path).transpose()?;
        // A run may write its checkpoint over the one it resumes, and its strategies over those it starts from.
        self.game.check_outputs(&[self.study.lock.as_ref()], &all)?;
        self.game.check_outputs(&[self.resume.as_ref()], &[output, trace, plot, values, view])?;
        self.game.check_outputs(&[self.init.as_ref()], &[trace, plot, checkpoint, values, view])
    }

    /// Tries every file, even after one has failed. A page plots the gaps of the run's `checks`, which cost nothing.
    fn write_files(
        &self,
        game: &SequenceForm,
        solution: &Solution,
        report: Option<Value>,
        mut checks: Vec<(u64, f64)>,
    ) -> Failures {
        let curve = Curve { label: self.settings.0.algorithm.to_string(), colour: 0, trace: &solution.trace };
        let chart = Chart { title: self.game.name(), axis: Axis::LogIteration, curves: vec![curve] };
        let mut failures = Failures::of_checkpoints(solution);
        checks.push((solution.iterations, solution.evaluation.gap));
        let study =
            Study::new(&self.game.name(), game, &solution.strategies).map(|own| Arc::new(own.reported(report, checks)));
        let mut files = Files::Beside(self.output.as_deref());
        failures.add(self.output.as_ref().map(|path| match self.save() {
            None => game.deliver_strategies(path, &solution.strategies),
            Some(path) => deliver(path, |out| {
                match study.clone()?.write_save(out, self.keep)? {
                    true => files = Files::Save(path),
                    false => console::tell("warning", &lack_of_game(path)),
                }
                Ok(())
            }),
        }));
        failures.add(self.trace.as_ref().map(|path| write_trace(path, &solution.trace)));
        failures.add(self.plot.as_ref().map(|path| Figure::of_charts(&[chart])?.save(path)));
        failures.add(self.values.as_ref().map(|path| self.study.write_values(path, game, &solution.strategies)));
        failures.add(self.view.as_ref().map(|path| self.study.page(&self.game, study?, files).deliver(path)));
        failures
    }
}

/// Solves behind a bar that shows the way to whichever limit is nearest, and tells the run's notes as they come.
pub(super) fn solve_with_progress(game: &SequenceForm, options: &Options, prefix: &str) -> Result<Solution> {
    solve_watched(game, options, prefix, |_, _| {})
}

/// `watch` is given the iteration and the gap of each check.
fn solve_watched(
    game: &SequenceForm,
    options: &Options,
    prefix: &str,
    mut watch: impl FnMut(u64, f64),
) -> Result<Solution> {
    const BAR_LENGTH: f64 = 1000.0;
    let (bar, start) = (console::progress_bar(BAR_LENGTH as u64), Instant::now());
    let mut told = 0;
    let mut tell_new = |notes: &[Note]| {
        for note in &notes[std::mem::replace(&mut told, notes.len())..] {
            let kind = if matches!(note, Note::CheckpointFailed(_)) { "warning" } else { "note" };
            bar.suspend(|| console::tell(kind, &message![prefix, note.message()]));
        }
    };
    let solution = crate::solve_with(game, options, |progress| {
        tell_new(progress.notes());
        watch(progress.iteration(), progress.gap());
        if !bar.is_hidden() {
            let decades = |gap: f64| (game.payoff_range() / gap).ln();
            let shares = [
                progress.target().map(|target| decades(progress.best_gap()) / decades(target)),
                options.iterations.map(|limit| progress.iteration() as f64 / limit as f64),
                options.time_limit.map(|limit| start.elapsed().div_duration_f64(limit)),
            ];
            bar.set_position((BAR_LENGTH * shares.into_iter().flatten().fold(0.0, f64::max).min(1.0)) as u64);
            let (iteration, gap) = (progress.iteration(), text::gap(progress.best_gap()));
            bar.set_message(format!("{prefix}iteration {iteration}, gap {gap}"));
            if let (Some(bounds), Some([one, two])) = (progress.value_bounds(), progress.supports()) {
                let [lowest, highest] = bounds.map(text::payoff);
                console::show_below(&bar, format!("value {lowest} to {highest}, supports {one} + {two}"));
            }
        }
        ControlFlow::Continue(())
    })?;
    tell_new(&solution.notes);
    Ok(solution)
}
