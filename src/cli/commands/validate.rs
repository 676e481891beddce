//! `treeplex validate`

use serde::Serialize;
use serde_json::json;

use crate::backend::Rule;
use crate::backend::gpu::Device;
use crate::cli::arguments::{GameArguments, choice, value};
use crate::cli::console::{self, Style};
use crate::error::{Result, bail};
use crate::report::{Verdict, text};
use crate::solver::{Run, Sample, Schedule};
use crate::{Algorithm, Backend, Options, Precision};

const EXAMPLES: &str = "\
Examples:
  treeplex validate leduc
  treeplex validate poker.efg --algorithm domwu --backend gpu --precision f32 --iterations 50

Every run starts from the same fixed interior point, where no tie makes rounding decisive. A deviation is the
largest difference from the reference in any sequence's probability, or in the gap as a share of the payoff range.
vogda and vomwu use the reference's projections on every back end, so their rows check only the products.";

/// Run the GPU and the CPU beside the reference, and fail if they deviate
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct ValidateArguments {
    /// The algorithms, with commas
    #[arg(long, visible_alias = "algorithms", value_delimiter = ',', value_parser = choice::<Algorithm>(), hide_possible_values = true)]
    #[arg(default_value = "auto,domwu,dogda,vogda,vomwu,cfr,cfr+,opt-cfr,opt-cfr+,dcfr,mmd")]
    algorithm: Vec<Algorithm>,
    /// The back ends to check
    #[arg(long, value_delimiter = ',', default_value = "cpu,gpu", value_parser = choice::<Backend>())]
    backend: Vec<Backend>,
    /// Check this GPU, as `treeplex devices` numbers them
    #[arg(long, value_name = "N")]
    device: Option<usize>,
    /// The precisions to check [default: each that a back end has]
    #[arg(long, value_delimiter = ',', value_parser = choice::<Precision>())]
    precision: Vec<Precision>,
    /// How many iterations each runs
    #[arg(long, value_name = "N", default_value = "10", value_parser = value::<u64>)]
    iterations: u64,
    /// The largest deviation that passes [default: 1e-9 in f64, 1e-3 in f32]
    #[arg(long)]
    tolerance: Option<f64>,
    #[command(flatten)]
    game: GameArguments,
}

#[derive(Serialize)]
struct Check {
    algorithm: String,
    backend: String,
    precision: String,
    plan_deviation: f64,
    gap_deviation: f64,
    tolerance: f64,
    passed: bool,
    /// What the back end computed by itself.
    scope: Scope,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Scope {
    Iterations,
    /// The projections are the reference's own, so they cannot deviate.
    Products,
}

impl ValidateArguments {
    pub(in crate::cli) fn run(self, style: Style) -> Result<Verdict> {
        if self.backend.iter().any(|backend| !matches!(backend, Backend::Cpu | Backend::Gpu)) {
            bail!(InvalidOption, "validate checks --backend cpu and gpu against the reference");
        }
        let game = self.game.load()?.to_factored()?;
        let device =
            self.backend.contains(&Backend::Gpu).then(|| Device::shared(self.device.unwrap_or(0))).transpose()?;
        let adapter = device.as_ref().map(|device| &device.info);
        let places = Vec::from_iter(self.backend.iter().flat_map(|&backend| {
            let has_f64 = backend == Backend::Cpu || adapter.is_some_and(|adapter| adapter.has_f64);
            let offered = &[Precision::F32, Precision::F64][..1 + usize::from(has_f64)];
            let precisions = if self.precision.is_empty() { offered } else { &self.precision };
            precisions.iter().map(move |&precision| (backend, precision))
        }));
        let (start, mut checks) = (Sample::options(&game), Vec::new());
        let bar = console::progress_bar((self.algorithm.len() * (1 + places.len())) as u64);
        let sample = |algorithm: Algorithm, backend: Backend, precision: Precision| {
            bar.set_message(format!("{algorithm} on {backend} in {precision}"));
            let device = self.device.filter(|_| backend == Backend::Gpu);
            let options = Options { algorithm, backend, device, precision: Some(precision), ..start.clone() };
            Sample::take(Run::new(&game, &options)?, self.iterations).inspect(|_| bar.inc(1))
        };
        for &algorithm in &self.algorithm {
            let expected = sample(algorithm, Backend::Reference, Precision::F64)?;
            let scope = match Schedule::new(&Options { algorithm, ..Options::default() })?.rule {
                Some(Rule::Vanilla(_)) => Scope::Products,
                Some(Rule::Local(_)) | None => Scope::Iterations,
            };
            for &(backend, precision) in &places {
                let [plan_deviation, gap_deviation] = sample(algorithm, backend, precision)?.deviations(&expected);
                let tolerance = self.tolerance.unwrap_or(if precision == Precision::F64 { 1e-9 } else { 1e-3 });
                checks.push(Check {
                    algorithm: algorithm.to_string(),
                    backend: backend.to_string(),
                    precision: precision.to_string(),
                    plan_deviation,
                    gap_deviation,
                    tolerance,
                    passed: plan_deviation <= tolerance && gap_deviation <= tolerance,
                    scope,
                });
            }
        }
        drop(bar);

        let (failures, adapter) =
            (checks.iter().filter(|check| !check.passed).count(), adapter.map(|adapter| &adapter.name));
        let report =
            json!({ "passed": failures == 0, "adapter": adapter, "iterations": self.iterations, "checks": checks });
        style.print(&report, || {
            let rows = checks.iter().map(|check| {
                let [plan, gap, tolerance] =
                    [check.plan_deviation, check.gap_deviation, check.tolerance].map(text::gap);
                let verdict = if check.passed { "ok" } else { "FAILED" };
                let verdict = match check.scope {
                    Scope::Iterations => verdict.to_owned(),
                    Scope::Products => format!("{verdict} (products only)"),
                };
                [check.algorithm.clone(), check.backend.clone(), check.precision.clone(), plan, gap, tolerance, verdict]
            });
            let table = text::headed_table(
                ["algorithm", "backend", "precision", "plan deviation", "gap deviation", "tolerance", ""],
                rows,
            );
            let adapter = adapter.map(|name| format!(", with the GPU on {name}")).unwrap_or_default();
            format!(
                "{table}\n\n{} of {} checks passed after {} iterations{adapter}",
                checks.len() - failures,
                checks.len(),
                self.iterations
            )
        })?;
        Ok(if failures == 0 { Verdict::Done } else { Verdict::Failed })
    }
}
