//! `treeplex bench`

use std::collections::HashMap;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde_json::json;

use crate::backend::gpu;
use crate::cli::arguments::{ReadArguments, choice, value};
use crate::cli::console::{self, Style};
use crate::error::{Result, bail};
use crate::limits::show_bytes;
use crate::report::{Verdict, text};
use crate::solver::Run;
use crate::source::Source;
use crate::{Algorithm, Backend, Options, Precision, SequenceForm};

const EXAMPLES: &str = "\
Examples:
  treeplex bench
  treeplex bench liars-dice:dice=2,sides=4 --algorithm domwu --backend cpu,gpu --precision f32,f64
  treeplex bench poker.efg --threads 1,8 --json

Time is that of the fastest of ten batches, without gap checks. Bytes are counted from the layout, as if each
array moved once per pass, so a game that fits in cache can show more than 100% of the memory bandwidth.";

const BATCHES: u32 = 10;

/// Measure the time, memory, dispatches and bytes of an iteration
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// Files or built-in games
    #[arg(value_name = "GAME", default_values = ["leduc", "goofspiel:cards=5", "liars-dice"])]
    games: Vec<OsString>,
    /// The algorithms, with commas
    #[arg(long, visible_alias = "algorithms", value_delimiter = ',', default_value = "cfr+,domwu,dogda", value_parser = choice::<Algorithm>())]
    algorithm: Vec<Algorithm>,
    /// The back ends [default: cpu, and gpu if there is an adapter]
    #[arg(long, value_delimiter = ',', value_parser = choice::<Backend>())]
    backend: Vec<Backend>,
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

#[derive(Serialize)]
struct Measurement {
    game: String,
    sequences: [usize; 2],
    algorithm: String,
    backend: String,
    precision: String,
    adapter: Option<String>,
    threads: usize,
    seconds_per_iteration: f64,
    setup_seconds: f64,
    /// The process's, where the system tells it. A hardware GPU's own memory is not in it.
    peak_memory_bytes: Option<u64>,
    dispatches_per_iteration: Option<usize>,
    bytes_per_iteration: Option<usize>,
    bandwidth_bytes_per_second: Option<f64>,
    bandwidth_share: Option<f64>,
}

impl Arguments {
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
            for options in &cases {
                bar.set_message(format!("{name}: {} on {}", options.algorithm, options.backend));
                measurements.push(self.measure(&name, &game, load_time, options, &mut bandwidths)?);
                reset_peak_memory();
                bar.inc(1);
            }
        }
        drop(bar);
        style.print(&json!({ "version": env!("CARGO_PKG_VERSION"), "measurements": measurements }), || {
            table(&measurements)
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
            let threaded = matches!(backend, Backend::Cpu | Backend::Auto);
            for precision in or_default(&self.precision) {
                let threads = if threaded { or_default(&self.threads) } else { vec![Some(NonZeroUsize::MIN)] };
                cases.extend(threads.into_iter().map(|threads| Options {
                    algorithm,
                    backend,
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
        drop(run);
        let key = (placement.backend(), placement.threads);
        if traffic.bytes.is_some() && !bandwidths.contains_key(&key) {
            bandwidths.insert(key, placement.bandwidth()?);
        }
        let bandwidth = bandwidths.get(&key).copied();
        Ok(Measurement {
            game: name.to_owned(),
            sequences: game.sequence_counts(),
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

fn table(measurements: &[Measurement]) -> String {
    let or_dash = |cell: Option<String>| cell.unwrap_or_else(|| "-".to_owned());
    let rows = measurements.iter().map(|m| {
        let threads = if m.backend == "cpu" { format!(" x{}", m.threads) } else { String::new() };
        let bandwidth = m.bandwidth_share.zip(m.bandwidth_bytes_per_second);
        [
            m.game.clone(),
            m.algorithm.clone(),
            format!("{} {}{threads}", m.backend, m.precision),
            text::seconds(m.seconds_per_iteration),
            text::seconds(m.setup_seconds),
            or_dash(m.peak_memory_bytes.map(|bytes| show_bytes(bytes as f64))),
            or_dash(m.dispatches_per_iteration.map(|count| count.to_string())),
            or_dash(m.bytes_per_iteration.map(|bytes| show_bytes(bytes as f64))),
            or_dash(bandwidth.map(|(share, rate)| format!("{:.0}% of {:.1} GB/s", 100.0 * share, rate / 1e9))),
        ]
    });
    let headings =
        ["game", "algorithm", "backend", "iteration", "set-up", "peak memory", "dispatches", "bytes", "bandwidth"];
    let adapter = measurements.iter().find_map(|m| m.adapter.as_ref()).map(|name| format!("\n\nThe GPU is {name}."));
    text::headed_table(headings, rows) + &adapter.unwrap_or_default()
}
