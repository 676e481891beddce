//! `treeplex compare`

use std::num::NonZeroU64;
use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use super::solve::solve_with_progress;
use crate::cli::arguments::GameArguments;
use crate::cli::console::Style;
use crate::cli::failures::Failures;
use crate::cli::flags::{SweepFlags, flag};
use crate::cli::signals;
use crate::error::Result;
use crate::plot::{Axis, Chart, Curve, Figure};
use crate::report::{SolveReport, write_traces};
use crate::report::{Verdict, text};
use crate::solver::SettingLists;
use crate::solver::settings::Topic;
use crate::{Algorithm, Backend, Options, TraceSpacing};

const EXAMPLES: &str = "\
Examples:
  treeplex compare leduc --plot leduc.svg
  treeplex compare kuhn --algorithm dogda --eta 0.25,0.5,1,auto --plot steps.png
  treeplex compare goofspiel --algorithm auto,cfr+,dcfr --time-limit 1 --by time --plot race.svg

By default it runs the paper's four algorithms, cfr+ and dcfr for 1000 iterations, or those of them
that take the equilibrium that is asked for; at a temperature, domwu and mmd.";

const DEFAULT_ALGORITHMS: [Algorithm; 6] =
    [Algorithm::Domwu, Algorithm::Dogda, Algorithm::Vogda, Algorithm::Vomwu, Algorithm::CfrPlus, Algorithm::Dcfr];

/// Run several algorithms or step sizes on one game, for one table and one plot
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct CompareArguments {
    /// Draw every run's gap on one log-scale plot
    #[arg(long, value_name = "SVG|PNG")]
    plot: Option<PathBuf>,
    /// What the plot's horizontal axis shows
    #[arg(long, value_enum, default_value = "iteration", requires = "plot")]
    by: By,
    /// Write every run's trace
    #[arg(long, value_name = "CSV")]
    trace: Option<PathBuf>,
    /// Trace every Nth iteration [default: twenty for each power of ten]
    #[arg(long, value_name = "N")]
    trace_every: Option<NonZeroU64>,
    /// Start every run from these strategies
    #[arg(long, value_name = "STRATEGY")]
    init: Option<PathBuf>,
    /// Run on this GPU, as `treeplex devices` numbers them
    #[arg(long, value_name = "N")]
    device: Option<usize>,
    #[command(flatten)]
    game: GameArguments,
    #[command(flatten)]
    sweep: SweepFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum By {
    Iteration,
    Time,
}

impl CompareArguments {
    pub(in crate::cli) fn run(self, style: Style) -> Result<Verdict> {
        let (given, own) = (self.sweep.0.combinations()?, self.sweep.0.gives("temperature").then_some(Algorithm::Mmd));
        let takes_all = |&algorithm: &Algorithm| {
            given.iter().all(|options| Options { algorithm, ..options.clone() }.check_equilibrium().is_ok())
        };
        let algorithms = Vec::from_iter(DEFAULT_ALGORITHMS.into_iter().chain(own).filter(takes_all));
        let algorithms = if algorithms.is_empty() { vec![Algorithm::Auto] } else { algorithms };
        let mut sweep = self.sweep.0.or(&SettingLists::over("algorithm", algorithms));
        if !sweep.has(Topic::Stopping) {
            sweep = sweep.or(&SettingLists::over("iterations", [1000]));
        }
        let runs = sweep.cross()?;
        let labels = labels(&runs)?;
        self.plot.as_deref().map(Figure::check_path).transpose()?;
        self.game.check_outputs(&[self.init.as_ref()], &[self.plot.as_ref(), self.trace.as_ref()])?;
        let start = Instant::now();
        let game = self.game.load()?;
        let load_time = start.elapsed();
        let init = self.init.as_ref().map(|path| self.game.both_strategies(&game, path)).transpose()?;
        let spacing = self.trace_every.map_or(TraceSpacing::Logarithmic, TraceSpacing::Every);

        let (mut reports, mut traces, mut verdict) = (Vec::new(), Vec::new(), Verdict::Done);
        for (options, label) in runs.into_iter().zip(&labels) {
            let options = Options {
                init: init.clone(),
                device: self.device.filter(|_| matches!(options.backend, Backend::Auto | Backend::Gpu)),
                trace: Some(spacing),
                interrupt: Some(signals::interrupt_flag()),
                ..options
            };
            let solution = solve_with_progress(&game, &options, &format!("{label}: "))?;
            reports.push(SolveReport::new(&self.game.name(), &game, load_time, &options, &solution, flag)?);
            verdict = verdict.max(Verdict::of_solution(&options, &solution));
            traces.push(solution.trace);
            if verdict == Verdict::Interrupted {
                break;
            }
        }

        let named = || labels.iter().map(String::as_str).zip(traces.iter().map(Vec::as_slice));
        let mut failures = Failures::default();
        failures.add(self.trace.as_ref().map(|path| write_traces(path, named())));
        failures.add(self.plot.as_ref().map(|path| {
            let curves =
                named().enumerate().map(|(colour, (label, trace))| Curve { label: label.to_owned(), colour, trace });
            let axis = match self.by {
                By::Iteration => Axis::LogIteration,
                By::Time => Axis::LogSeconds,
            };
            Figure::of_charts(&[Chart { title: self.game.name(), axis, curves: curves.collect() }])?.save(path)
        }));
        let text = || {
            let rows = labels.iter().zip(&reports).map(|(label, report)| {
                let (gap, value, time) =
                    (text::gap(report.gap), text::payoff(report.value), text::seconds(report.seconds.solve));
                [label.clone(), report.status.clone(), report.iterations.to_string(), time, gap, value]
            });
            text::headed_table(["run", "status", "iterations", "time", "gap", "value"], rows)
        };
        failures.report(style, &json!({ "runs": reports }), text, verdict)
    }
}

/// Names each run by its algorithm, any step that was given, and whatever tells it from that algorithm's others.
fn labels(runs: &[Options]) -> Result<Vec<String>> {
    let all =
        runs.iter().map(|options| options.report().map(|settings| json!(settings))).collect::<Result<Vec<_>>>()?;
    let label = |(options, own): (&Options, &serde_json::Value)| {
        let mut label = options.algorithm.to_string();
        for (key, value) in own.as_object().into_iter().flatten() {
            let differs = all.iter().any(|other| other["algorithm"] == own["algorithm"] && other[key] != *value);
            if differs || (key == "eta" && options.eta.is_some()) {
                label += &format!(" {key}={}", value.as_str().map_or_else(|| value.to_string(), str::to_owned));
            }
        }
        label
    };
    Ok(runs.iter().zip(&all).map(label).collect())
}
