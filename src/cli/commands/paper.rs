//! `treeplex paper`: the experiments of Lee, Kroer and Luo (2021).

use std::num::NonZeroU64;
use std::ops::ControlFlow;
use std::path::PathBuf;

use rayon::prelude::*;
use serde_json::{Value, json};

use crate::cli::console::{self, Style};
use crate::error::{Error, Result};
use crate::plot::{Axis, Chart, Curve, Figure, SimplexPath};
use crate::report::write_traces;
use crate::report::{Verdict, text};
use crate::{
    Algorithm, Backend, Iterate, Options, Player, Precision, ReadOptions, SequenceForm, StepSize, Strategy, TracePoint,
    TraceSpacing, Updates, Weights,
};

/// Each game, its title and its number of iterations.
const COMPARISONS: [(&str, &str, u64); 3] =
    [("kuhn", "Kuhn poker", 2000), ("pursuit", "Pursuit-evasion", 2000), ("leduc", "Leduc poker", 10_000)];
const OPTIMISTIC: [Algorithm; 4] = [Algorithm::Domwu, Algorithm::Dogda, Algorithm::Vogda, Algorithm::Vomwu];
/// The steps tried are these powers of two.
const STEP_EXPONENTS: std::ops::RangeInclusive<i32> = -7..=4;
/// Each algorithm's long runs on Leduc: their steps and their number of iterations.
const LONG_RUNS: [(Algorithm, [f64; 3], u64); 2] =
    [(Algorithm::Domwu, [1.0, 2.0, 4.0], 5_000_000), (Algorithm::Vogda, [0.125, 0.25, 0.5], 3_000_000)];
const RIVER: &str = include_str!("../../../games/river.toml");
const RIVER_ITERATIONS: u64 = 10_000;
/// Games that the adaptive weights were not developed on.
const UNSEEN: [&str; 3] = ["leduc:ranks=13", "liars-dice", "battleship"];
const UNSEEN_ITERATIONS: u64 = 1000;
const PATH_ITERATIONS: u64 = 1000;
const POINTS_PER_CURVE: u64 = 400;

/// Rerun the experiments of "Last-iterate Convergence in Extensive-Form Games", and draw its figures
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  treeplex paper --out-dir figures\n  treeplex paper --out-dir /tmp/figures --format png --quick"
)]
pub(crate) struct PaperArguments {
    /// Where the figures and their data go
    #[arg(long, value_name = "DIR")]
    out_dir: PathBuf,
    /// The figures' format
    #[arg(long, default_value = "svg", value_parser = ["svg", "png"])]
    format: String,
    /// Run a hundredth of the iterations, to try the command out
    #[arg(long)]
    quick: bool,
}

struct Experiment {
    label: String,
    colour: usize,
    trace: Vec<TracePoint>,
}

/// A chart's title and its runs.
type Subfigure = (String, Vec<Experiment>);

impl PaperArguments {
    pub(in crate::cli) fn run(self, style: Style) -> Result<Verdict> {
        std::fs::create_dir_all(&self.out_dir).map_err(|error| Error::from(error).in_file(&self.out_dir))?;
        crate::output::check_writable(&self.path("comparison", "csv"))?;
        let bar = console::progress_bar(5).with_message("tuning steps on three games");
        let comparisons = COMPARISONS.iter().map(|&(name, title, iterations)| self.comparison(name, title, iterations));
        let mut results = self.save("comparison", &comparisons.collect::<Result<Vec<_>>>()?)?;
        bar.inc(1);
        bar.set_message("long runs on Leduc");
        let long_runs =
            LONG_RUNS.iter().map(|&(algorithm, steps, iterations)| self.long_runs(algorithm, steps, iterations));
        results.extend(self.save("leduc-long", &long_runs.collect::<Result<Vec<_>>>()?)?);
        bar.inc(1);
        bar.set_message("a hold'em river");
        results.extend(self.save("river", &[self.river()?])?);
        bar.inc(1);
        bar.set_message("adaptive weights");
        let unseen = UNSEEN.into_iter().map(|name| self.adaptive_weights(name));
        results.extend(self.save("adaptive", &unseen.collect::<Result<Vec<_>>>()?)?);
        bar.inc(1);
        Figure::of_simplex_paths(&self.rock_paper_scissors()?)?
            .save(&self.path("rock-paper-scissors", &self.format))?;
        drop(bar);

        style.print(&json!({ "runs": results }), || {
            let field = |run: &Value, key: &str| run[key].as_str().unwrap_or_default().to_owned();
            let gap = |run: &Value| text::gap(run["gap"].as_f64().unwrap_or_default());
            let rows = results
                .iter()
                .map(|run| [field(run, "panel"), field(run, "run"), run["iterations"].to_string(), gap(run)]);
            format!(
                "{}\n\nThe figures are in {}",
                text::headed_table(["panel", "run", "iterations", "gap"], rows),
                self.out_dir.display()
            )
        })?;
        Ok(Verdict::Done)
    }

    fn path(&self, name: &str, extension: &str) -> PathBuf {
        self.out_dir.join(name).with_extension(extension)
    }

    fn options(&self, algorithm: Algorithm, iterations: u64) -> Options {
        let iterations = if self.quick { iterations / 100 } else { iterations };
        let period = NonZeroU64::new(iterations / POINTS_PER_CURVE).unwrap_or(NonZeroU64::MIN);
        Options {
            algorithm,
            iterations: Some(iterations),
            backend: Backend::Cpu,
            trace: Some(TraceSpacing::Every(period)),
            ..Options::default()
        }
    }

    fn with_step(
        &self,
        game: &SequenceForm,
        algorithm: Algorithm,
        eta: f64,
        iterations: u64,
        colour: usize,
    ) -> Result<Experiment> {
        let options = Options { eta: Some(StepSize::Fixed(eta)), ..self.options(algorithm, iterations) };
        let step = if eta < 1.0 { format!("1/{}", 1.0 / eta) } else { eta.to_string() };
        let label = format!("{}, \u{3b7} = {step}", algorithm.to_string().to_uppercase());
        Ok(Experiment { label, colour, trace: crate::solve(game, &options)?.trace })
    }

    /// The best step is the one with the least mean log gap over the later half of the run.
    fn comparison(&self, name: &str, title: &str, iterations: u64) -> Result<Subfigure> {
        let game = SequenceForm::builtin(name)?;
        let score = |experiment: &Experiment| -> [f64; 2] {
            let logs: Vec<f64> = experiment.trace.iter().map(|point| point.gap.max(1e-13).ln()).collect();
            [logs[logs.len() / 2..].iter().sum(), logs.iter().sum()]
        };
        let mut experiments = Vec::new();
        for (colour, algorithm) in OPTIMISTIC.into_iter().enumerate() {
            let tried = STEP_EXPONENTS
                .into_par_iter()
                .map(|power| self.with_step(&game, algorithm, 2f64.powi(power), iterations, colour));
            let tried = tried.collect::<Result<Vec<_>>>()?;
            experiments.extend(
                tried.into_iter().reduce(|best, other| if score(&other) < score(&best) { other } else { best }),
            );
        }
        for (label, updates) in [("CFR+", Updates::Alternating), ("CFR w/ RM+", Updates::Simultaneous)] {
            let options = Options { updates: Some(updates), ..self.options(Algorithm::CfrPlus, iterations) };
            experiments.push(Experiment {
                label: label.to_owned(),
                colour: experiments.len(),
                trace: crate::solve(&game, &options)?.trace,
            });
        }
        Ok((title.to_owned(), experiments))
    }

    fn long_runs(&self, algorithm: Algorithm, steps: [f64; 3], iterations: u64) -> Result<Subfigure> {
        let game = SequenceForm::builtin("leduc")?;
        let runs = steps
            .into_par_iter()
            .enumerate()
            .map(|(colour, eta)| self.with_step(&game, algorithm, eta, iterations, colour));
        Ok((format!("Leduc poker, {}", algorithm.to_string().to_uppercase()), runs.collect::<Result<_>>()?))
    }

    /// The paper has no hold'em, so each method finds its own step. DCFR is what poker solvers use.
    fn river(&self) -> Result<Subfigure> {
        let game = SequenceForm::read(RIVER.as_bytes(), &ReadOptions::default())?;
        let run = |(colour, algorithm): (usize, Algorithm)| {
            let weights = matches!(algorithm, Algorithm::Domwu | Algorithm::Dogda).then_some(Weights::Scaled);
            let options =
                Options { weights, precision: Some(Precision::F64), ..self.options(algorithm, RIVER_ITERATIONS) };
            Ok(Experiment {
                label: algorithm.to_string().to_uppercase(),
                colour,
                trace: crate::solve(&game, &options)?.trace,
            })
        };
        let runs = OPTIMISTIC.into_par_iter().chain([Algorithm::Dcfr]).enumerate().map(run);
        Ok(("A hold'em river".to_owned(), runs.collect::<Result<_>>()?))
    }

    /// Nor has the paper these.
    fn adaptive_weights(&self, name: &str) -> Result<Subfigure> {
        let game = SequenceForm::builtin(name)?;
        let runs = [
            ("DOMWU", Algorithm::Domwu, None),
            ("DOGDA", Algorithm::Dogda, None),
            ("DOMWU, adaptive", Algorithm::Domwu, Some(Weights::Adaptive)),
            ("DOGDA, adaptive", Algorithm::Dogda, Some(Weights::Adaptive)),
            ("DCFR's average", Algorithm::Dcfr, None),
        ];
        let run = |(colour, (label, algorithm, weights)): (usize, (&str, Algorithm, Option<Weights>))| {
            let trace = Some(TraceSpacing::Logarithmic);
            let options = Options { weights, trace, ..self.options(algorithm, UNSEEN_ITERATIONS) };
            Ok(Experiment { label: label.to_owned(), colour, trace: crate::solve(&game, &options)?.trace })
        };
        Ok((name.to_owned(), runs.into_par_iter().enumerate().map(run).collect::<Result<_>>()?))
    }

    /// Player 1's iterates when both players start on rock.
    fn rock_paper_scissors(&self) -> Result<Vec<SimplexPath>> {
        let game = SequenceForm::builtin("rps")?;
        let rock = Player::try_both(|player| Strategy::from_fn(&game, player, |_| [1.0, 0.0, 0.0]))?;
        let runs = [
            ("CFR", Algorithm::Cfr, None),
            ("Optimistic CFR", Algorithm::OptCfr, None),
            ("CFR+", Algorithm::CfrPlus, None),
            ("Optimistic CFR+", Algorithm::OptCfrPlus, None),
            ("VOGDA, \u{3b7} = 1/8", Algorithm::Vogda, Some(StepSize::Fixed(0.125))),
        ];
        let path = |(title, algorithm, eta): (&str, Algorithm, Option<StepSize>)| {
            let (updates, iterate, trace) =
                (Some(Updates::Simultaneous), Some(Iterate::Last), Some(TraceSpacing::Every(NonZeroU64::MIN)));
            let options = Options {
                eta,
                updates,
                iterate,
                trace,
                init: Some(rock.clone()),
                ..self.options(algorithm, PATH_ITERATIONS)
            };
            let mut visited = vec![Ok(rock.clone())];
            crate::solve_with(&game, &options, |progress| {
                visited.push(progress.strategies());
                ControlFlow::Continue(())
            })?;
            let points = visited
                .into_iter()
                .map(|pair| pair.map(|[one, _]| std::array::from_fn(|action| one.probabilities(0)[action])));
            Ok(SimplexPath {
                title: title.to_owned(),
                corners: ["rock", "paper", "scissors"],
                points: points.collect::<Result<_>>()?,
            })
        };
        runs.into_iter().map(path).collect()
    }

    /// Writes a figure and its data, and returns how each run ended.
    fn save(&self, name: &str, subfigures: &[Subfigure]) -> Result<Vec<Value>> {
        let charts = subfigures.iter().map(|(title, runs)| {
            let curves =
                runs.iter().map(|run| Curve { label: run.label.clone(), colour: run.colour, trace: &run.trace });
            Chart { title: title.clone(), axis: Axis::Iteration, curves: curves.collect() }
        });
        Figure::of_charts(&charts.collect::<Vec<_>>())?.save(&self.path(name, &self.format))?;
        let runs = || subfigures.iter().flat_map(|(title, runs)| runs.iter().map(move |run| (title, run)));
        let names: Vec<String> = runs().map(|(title, run)| format!("{title}: {}", run.label)).collect();
        write_traces(
            &self.path(name, "csv"),
            names.iter().map(String::as_str).zip(runs().map(|(_, run)| &*run.trace)),
        )?;
        let ends = runs().filter_map(|(title, run)| Some((title, &run.label, run.trace.last()?)));
        Ok(ends.map(|(title, label, end)| json!({ "panel": title, "run": label, "iterations": end.iteration, "gap": end.gap })).collect())
    }
}
