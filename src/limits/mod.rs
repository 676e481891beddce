//! How large a game may be, and how much memory it needs. `docs/formats.md` lists the same limits.

use std::sync::OnceLock;

use crate::error::{Result, bail};

/// Sequences per player. Padded layouts must still be indexed by 32 bits.
pub(crate) const MAX_SEQUENCES: usize = 500_000_000;
/// The same where there is a public tree, and so no index for each sequence.
const MAX_PUBLIC_SEQUENCES: usize = 4_000_000_000;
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
    /// Of both players together, if the game has a public tree.
    pub public_decisions: f64,
    /// In a spot, both players' hands on all boards.
    pub hands: f64,
    pub footprint: Footprint,
}

/// What a solve holds for each sequence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Footprint {
    /// Indices, and every vector in f64.
    #[default]
    Indexed,
    /// Every vector in f64.
    Rows,
    /// Regrets, the average and the answer, in f32.
    Spot,
}

impl Size {
    /// Peak bytes to build the game and solve it with the default options.
    pub(crate) fn bytes(self) -> f64 {
        let per_sequence = match self.footprint {
            Footprint::Indexed => 150.0,
            Footprint::Rows => 64.0,
            Footprint::Spot => 12.5,
        };
        per_sequence * self.sequences + self.bytes_besides_vectors()
    }

    /// That part of it which no choice of algorithm changes. A decision also stands for the padding of its rows.
    pub(crate) fn bytes_besides_vectors(self) -> f64 {
        let per_decision = if self.footprint == Footprint::Spot { 240.0 } else { 320.0 };
        let payoffs = 26.0 * self.cells + 24.0 * self.block_lines + 56.0 * self.entries + 80.0 * self.hands;
        payoffs + per_decision * self.public_decisions
    }

    /// Refuses a game that cannot be held.
    pub(crate) fn check(self) -> Result<()> {
        check_memory(self.bytes())?;
        let (limit, of_whom) = match self.footprint {
            Footprint::Indexed => (2 * MAX_SEQUENCES, format!("{MAX_SEQUENCES} a player")),
            Footprint::Rows | Footprint::Spot => (MAX_PUBLIC_SEQUENCES, MAX_PUBLIC_SEQUENCES.to_string()),
        };
        if self.sequences > limit as f64 {
            bail!(TooLarge, "the game has {:.2e} sequences; the limit is {of_whom}", self.sequences);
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
