//! What `bench` has measured.

use serde::Serialize;

use super::text;
use crate::backend::KernelProfile;
use crate::limits::show_bytes;

#[derive(Serialize)]
pub(crate) struct Measurement {
    pub game: String,
    pub sequences: [usize; 2],
    pub algorithm: String,
    pub backend: String,
    pub precision: String,
    pub adapter: Option<String>,
    pub threads: usize,
    pub seconds_per_iteration: f64,
    pub setup_seconds: f64,
    /// The process's, where the system tells it. A hardware GPU's own memory is not in it.
    pub peak_memory_bytes: Option<u64>,
    pub dispatches_per_iteration: Option<usize>,
    pub bytes_per_iteration: Option<usize>,
    pub bandwidth_bytes_per_second: Option<f64>,
    pub bandwidth_share: Option<f64>,
    /// For a GPU: its interface and driver, its kernels, and the same iteration on all cores of the CPU.
    pub driver: Option<String>,
    pub kernels: Vec<KernelMeasurement>,
    pub cpu_seconds_per_iteration: Option<f64>,
}

#[derive(Serialize)]
pub(crate) struct KernelMeasurement {
    #[serde(flatten)]
    pub profile: KernelProfile,
    pub bandwidth_share: Option<f64>,
}

/// One table of all cases, and then one for each case that has kernels.
pub(crate) fn measurement_tables(measurements: &[Measurement]) -> String {
    let kernels = measurements.iter().filter(|m| !m.kernels.is_empty()).map(kernel_table);
    std::iter::once(table(measurements)).chain(kernels).collect::<Vec<_>>().join("\n\n")
}

fn or_dash(cell: Option<String>) -> String {
    cell.unwrap_or_else(|| "-".to_owned())
}

fn table(measurements: &[Measurement]) -> String {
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
    let (version, system) = (env!("CARGO_PKG_VERSION"), [std::env::consts::OS, std::env::consts::ARCH].join(" "));
    let adapter = measurements.iter().find_map(|m| m.adapter.as_ref().zip(m.driver.as_ref()));
    let adapter = adapter.map(|(name, driver)| {
        format!("\n\nThe GPU is {name}, through {driver}. This is treeplex {version} on {system}.")
    });
    text::headed_table(headings, rows) + &adapter.unwrap_or_default()
}

/// In Markdown, for a bug report.
fn kernel_table(m: &Measurement) -> String {
    let share = |share: Option<f64>| or_dash(share.map(|share| format!("{:.0}%", 100.0 * share)));
    let bytes = |bytes: usize| show_bytes(bytes as f64);
    let kernels = m.kernels.iter().map(|KernelMeasurement { profile: kernel, bandwidth_share }| {
        let time = or_dash(kernel.seconds.map(text::seconds));
        let scratch = (kernel.scratch_bytes > 0).then(|| format!(", and {} in scratch", bytes(kernel.scratch_bytes)));
        let moved = bytes(kernel.bytes) + &scratch.unwrap_or_default();
        [kernel.kernel.to_owned(), time, kernel.dispatches.to_string(), moved, share(*bandwidth_share)]
    });
    let (dispatches, all_bytes) =
        (m.dispatches_per_iteration.map(|count| count.to_string()), m.bytes_per_iteration.map(bytes));
    let whole = [
        "iteration, by the host's clock".to_owned(),
        text::seconds(m.seconds_per_iteration),
        or_dash(dispatches),
        or_dash(all_bytes),
        share(m.bandwidth_share),
    ];
    let on_cpu = [
        "the same on the CPU".to_owned(),
        or_dash(m.cpu_seconds_per_iteration.map(text::seconds)),
        "-".into(),
        "-".into(),
        "-".into(),
    ];
    let table = text::markdown_table(
        ["kernel", "time", "dispatches", "bytes", "share of bandwidth"],
        kernels.chain([whole, on_cpu]),
    );
    format!("{}\n\n{table}", text::table([[format!("{}, {} in {}:", m.game, m.algorithm, m.precision)]]))
}
