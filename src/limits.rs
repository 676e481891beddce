//! How large a game may be, and how much memory it needs. `docs/formats.md` lists the same limits.

use std::sync::OnceLock;

use crate::error::{Result, bail};

/// Sequences per player. Padded layouts must still be indexed by 32 bits.
pub(crate) const MAX_SEQUENCES: usize = 500_000_000;
/// Moves on one path. It also ends the walk of a game that never does.
pub(crate) const MAX_DEPTH: usize = 10_000_000;
/// Bytes in one label or number.
pub(crate) const MAX_TOKEN_BYTES: usize = 16 << 20;
/// The size of a payoff: far enough from overflow that sums and ranges stay finite.
pub(crate) const MAX_PAYOFF: f64 = 1e300;

/// Needs below this are granted without asking the operating system.
const SMALL_BYTES: f64 = 32e6;

/// The counts that decide how much memory a game needs. Floats, as a game asked for may be astronomical.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Size {
    /// Sequences of both players together.
    pub sequences: f64,
    /// Cells of the distinct dense matrices.
    pub cells: f64,
    /// Rows and columns of all dense blocks.
    pub block_lines: f64,
    /// Payoffs held one by one.
    pub entries: f64,
}

impl Size {
    /// Peak bytes to build the game and solve it in f64 with the default algorithm.
    pub(crate) fn bytes(self) -> f64 {
        150.0 * self.sequences + 26.0 * self.cells + 24.0 * self.block_lines + 56.0 * self.entries
    }

    /// Refuses a game that cannot be held.
    pub(crate) fn check(self) -> Result<()> {
        check_memory(self.bytes())?;
        if self.sequences > 2.0 * MAX_SEQUENCES as f64 {
            bail!(TooLarge, "the game has {:.2e} sequences; the limit is {MAX_SEQUENCES} a player", self.sequences);
        }
        Ok(())
    }
}

/// Refuses to go on if `bytes` is more than the machine has.
pub(crate) fn check_memory(bytes: f64) -> Result<()> {
    if bytes <= SMALL_BYTES || bytes <= machine_memory() {
        return Ok(());
    }
    let needed = if bytes.is_finite() { format!("about {}", show_bytes(bytes)) } else { "over 1e300 bytes".into() };
    bail!(TooLarge, "the game needs {needed} of memory, and this machine has {}", show_bytes(machine_memory()))
}

/// The bytes this process may use: physical memory, or less under a container's or a shell's limit.
pub(crate) fn machine_memory() -> f64 {
    static BYTES: OnceLock<f64> = OnceLock::new();
    *BYTES.get_or_init(|| {
        let mut system = sysinfo::System::new().ok();
        system.iter_mut().for_each(sysinfo::System::refresh_memory);
        let container = system.as_ref().and_then(sysinfo::System::cgroup_limits).map(|limits| limits.total_memory);
        let known = [system.map(|system| system.total_memory()), container, address_space_limit()];
        known.into_iter().flatten().filter(|&bytes| bytes > 0).min().map_or(f64::MAX, |bytes| bytes as f64)
    })
}

pub(crate) fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

/// A pool, if more than one thread is wanted and the system grants them.
pub(crate) fn thread_pool(threads: usize) -> Option<rayon::ThreadPool> {
    (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten()
}

fn address_space_limit() -> Option<u64> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    limits.lines().find_map(|line| line.strip_prefix("Max address space"))?.split_whitespace().next()?.parse().ok()
}

/// A byte count as people read it.
pub(crate) fn show_bytes(bytes: f64) -> String {
    let mut amount = bytes;
    for unit in ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"] {
        amount /= 1024.0;
        if amount < 1024.0 {
            return format!("{amount:.1} {unit}");
        }
    }
    format!("{bytes:.1e} bytes")
}
