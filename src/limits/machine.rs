//! The memory and the cores that this process may use.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::OnceLock;

use super::cgroup;
use crate::error::{Result, bail};

/// Needs below this are granted without asking the operating system.
pub(super) const SMALL_BYTES: f64 = 32e6;

/// Whether the machine has the memory for a full run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Supply {
    Ample,
    Short,
}

/// Refuses to go on if `bytes` is more than the machine has.
pub(crate) fn check_memory(bytes: f64) -> Result<()> {
    if bytes <= SMALL_BYTES || bytes <= machine_memory() {
        return Ok(());
    }
    let needed = if bytes.is_finite() { format!("about {}", show_bytes(bytes)) } else { "over 1e300 bytes".into() };
    bail!(TooLarge, "the game needs {needed} of memory, and this machine has {}", show_bytes(machine_memory()))
}

/// The bytes this process may use: physical memory, or less under the limit of a container, a scheduler or a shell.
pub(crate) fn machine_memory() -> f64 {
    static BYTES: OnceLock<f64> = OnceLock::new();
    *BYTES.get_or_init(|| {
        let mut system = sysinfo::System::new().ok();
        system.iter_mut().for_each(sysinfo::System::refresh_memory);
        let physical = system.map(|system| system.total_memory());
        let known = [physical, cgroup::memory_limit(Path::new("/")), address_space_limit()];
        known.into_iter().flatten().filter(|&bytes| bytes > 0).min().map_or(f64::MAX, |bytes| bytes as f64)
    })
}

static MACHINES: OnceLock<usize> = OnceLock::new();

/// Says that so many machines like this one share the vectors of a game with a public tree.
#[cfg(feature = "mpi")]
pub(crate) fn spread_over(machines: usize) {
    MACHINES.get_or_init(|| machines);
}

pub(crate) fn machines() -> f64 {
    MACHINES.get().map_or(1.0, |&machines| machines as f64)
}

/// The bytes that the machine could hand out now, without swapping.
pub(crate) fn free_memory() -> f64 {
    let Ok(mut system) = sysinfo::System::new() else { return f64::MAX };
    system.refresh_memory();
    system.available_memory() as f64
}

/// Slurm confines a job to its cores only if it is set up to, but always says how many they are.
pub(crate) fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| {
        let granted = std::env::var("SLURM_CPUS_PER_TASK").ok().and_then(|cores| cores.parse::<NonZeroUsize>().ok());
        std::thread::available_parallelism().into_iter().chain(granted).min().map_or(1, usize::from)
    })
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
