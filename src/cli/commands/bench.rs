//! `treeplex bench`

use std::collections::HashMap;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::{Duration, Instant};

use serde_json::json;

use crate::backend::{KernelProfile, gpu};
use crate::cli::arguments::{ReadArguments, choice, value};
use crate::cli::console::{self, Style};
use crate::error::{Result, bail};
use crate::report::{KernelMeasurement, Measurement, Verdict, measurement_tables};
use crate::solver::Run;
use crate::source::Source;
use crate::{Algorithm, Backend, Options, Precision, SequenceForm};

const EXAMPLES: &str = "\
Examples:
  treeplex bench
  treeplex bench liars-dice:dice=2,sides=4 --algorithm domwu --backend cpu,gpu --precision f32,f64
  treeplex bench poker.efg --threads 1,8 --json

Time is that of the fastest of ten batches, without gap checks. Bytes are counted from the layout, as if each
array moved once per pass, so a game that fits in cache can show more than 100% of the memory bandwidth.
A GPU also gets a table of its kernels, timed by its own clock, beside the CPU.";

const BATCHES: u32 = 10;

/// Measure the time, memory, dispatches and bytes of an iteration
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct BenchArguments {
    /// Files or built-in games
    #[arg(value_name = "GAME", default_values = ["leduc", "goofspiel:cards=5", "liars-dice"])]
    games: Vec<OsString>,
    /// The algorithms, with commas
    #[arg(long, visible_alias = "algorithms", value_delimiter = ',', default_value = "cfr+,domwu,dogda", value_parser = choice::<Algorithm>())]
    algorithm: Vec<Algorithm>,
    /// The back ends [default: cpu, and gpu if there is an adapter]
    #[arg(long, value_delimiter = ',', value_parser = choice::<Backend>())]
    backend: Vec<Backend>,
    /// Run on this GPU, as `treeplex devices` numbers them
    #[arg(long, value_name = "N")]
    device: Option<usize>,
    /// The precisions [default: f64 on the CPU, f32 on a GPU]
    #[arg(long, value_delimiter = ',', value_parser = choice::<Precision>())]
    precision: Vec<Precision>,
    /// The numbers of CPU threads [default: one per core]
    #[arg(long, value_delimiter = ',', value_name = "N")]
    threads: Vec<NonZeroUsize>,
    /// How long to time each case
    #[arg(long, default_value = "0.5", value_parser = value::<Duration>)]
    seconds: Duration,
    #[command(flatten)]
    reading: ReadArguments,
}

impl BenchArguments {
    pub(in crate::cli) fn run(self, style: Style) -> Result<Verdict> {
        let cases = self.cases()?;
        let sources = self.games.iter().map(|name| Source::find(name, Path::new(""))).collect::<Result<Vec<_>>>()?;
        let (mut measurements, mut bandwidths) = (Vec::new(), HashMap::new());
        let bar = console::progress_bar((sources.len() * cases.len()) as u64);
        for (name, source) in self.games.iter().map(|name| name.to_string_lossy()).zip(sources) {
            reset_peak_memory();
            let start = Instant::now();
            let game = source.load(&self.reading.options())?;
            let load_time = start.elapsed();
            let applies =
                |options: &&Options| options.backend != Backend::Gpu || !game.is_walked() || !self.backend.is_empty();
            for options in cases.iter().filter(applies) {
                bar.set_message(format!("{name}: {} on {}", options.algorithm, options.backend));
                measurements.push(self.measure(&name, &game, load_time, options, &mut bandwidths)?);
                reset_peak_memory();
                bar.inc(1);
            }
        }
        drop(bar);
        style.print(&json!({ "version": env!("CARGO_PKG_VERSION"), "measurements": measurements }), || {
            measurement_tables(&measurements)
        })?;
        Ok(Verdict::Done)
    }

    fn cases(&self) -> Result<Vec<Options>> {
        fn or_default<T: Copy>(values: &[T]) -> Vec<Option<T>> {
            if values.is_empty() { vec![None] } else { values.iter().copied().map(Some).collect() }
        }
        if self.algorithm.contains(&Algorithm::InteriorPoint) {
            bail!(InvalidOption, "interior-point ends in a few dozen steps, so time it with `solve`");
        }
        let available = || [Backend::Cpu, Backend::Gpu][..1 + gpu::adapters().len().min(1)].to_vec();
        let backends = if self.backend.is_empty() { available() } else { self.backend.clone() };
        let mut cases = Vec::new();
        for (&algorithm, &backend) in
            self.algorithm.iter().flat_map(|algorithm| backends.iter().map(move |backend| (algorithm, backend)))
        {
            let threaded = backend == Backend::Cpu || (backend == Backend::Auto && self.device.is_none());
            for precision in or_default(&self.precision) {
                let threads = if threaded { or_default(&self.threads) } else { vec![Some(NonZeroUsize::MIN)] };
                cases.extend(threads.into_iter().map(|threads| Options {
                    algorithm,
                    backend,
                    device: self.device.filter(|_| matches!(backend, Backend::Auto | Backend::Gpu)),
                    precision,
                    threads,
                    ..Options::default()
                }));
            }
        }
        Ok(cases)
    }

    fn measure(
        &self,
        name: &str,
        game: &SequenceForm,
        load_time: Duration,
        options: &Options,
        bandwidths: &mut HashMap<(Backend, usize), f64>,
    ) -> Result<Measurement> {
        let start = Instant::now();
        let mut run = Run::new(game, options)?;
        let setup_seconds = (load_time + start.elapsed()).as_secs_f64();
        let seconds_per_iteration = time_iteration(&mut run, self.seconds / BATCHES)?;
        let (peak_memory_bytes, traffic, placement) = (peak_memory(), run.engine.traffic(), run.placement.clone());
        let (profiles, sequences) = (run.engine.profile()?, run.game.sequence_counts());
        drop(run);
        let on_cpu = Options {
            backend: Backend::Cpu,
            device: None,
            precision: Some(placement.precision),
            threads: None,
            ..options.clone()
        };
        let time_on_cpu = || time_iteration(&mut Run::new(game, &on_cpu)?, self.seconds / BATCHES);
        let key = (placement.backend(), placement.threads);
        if traffic.bytes.is_some() && !bandwidths.contains_key(&key) {
            bandwidths.insert(key, placement.bandwidth()?);
        }
        let bandwidth = bandwidths.get(&key).copied();
        let measured = |profile: KernelProfile| {
            let rate = profile.seconds.filter(|&seconds| seconds > 0.0).map(|seconds| profile.bytes as f64 / seconds);
            KernelMeasurement {
                bandwidth_share: rate.zip(bandwidth).map(|(rate, bandwidth)| rate / bandwidth),
                profile,
            }
        };
        Ok(Measurement {
            driver: placement.adapter().map(|adapter| format!("{}, {}", adapter.api, adapter.driver)),
            kernels: profiles.into_iter().map(measured).collect(),
            cpu_seconds_per_iteration: placement.adapter().map(|_| time_on_cpu()).transpose()?,
            game: name.to_owned(),
            sequences,
            algorithm: options.algorithm.to_string(),
            backend: placement.backend().to_string(),
            precision: placement.precision.to_string(),
            adapter: placement.adapter().map(|adapter| adapter.name.clone()),
            threads: placement.threads,
            seconds_per_iteration,
            setup_seconds,
            peak_memory_bytes,
            dispatches_per_iteration: traffic.dispatches,
            bytes_per_iteration: traffic.bytes,
            bandwidth_bytes_per_second: bandwidth,
            bandwidth_share: traffic
                .bytes
                .zip(bandwidth)
                .map(|(bytes, bandwidth)| bytes as f64 / seconds_per_iteration / bandwidth),
        })
    }
}

fn time_iteration(run: &mut Run, batch_time: Duration) -> Result<f64> {
    // The first iterations compile shaders and touch fresh pages.
    let (mut done, mut batch, mut fastest) = (2, 1, f64::MAX);
    run.iterate_to(done)?;
    for _ in 0..=BATCHES {
        let start = Instant::now();
        done += batch;
        run.iterate_to(done)?;
        let each = start.elapsed().as_secs_f64() / batch as f64;
        fastest = if done - batch == 2 { f64::MAX } else { fastest.min(each) };
        batch = ((batch_time.as_secs_f64() / each) as u64).clamp(1, 1 << 20);
    }
    Ok(fastest)
}

fn reset_peak_memory() {
    drop(std::fs::write("/proc/self/clear_refs", "5"));
}

fn peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes: u64 =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes << 10)
}
