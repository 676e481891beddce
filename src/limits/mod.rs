//! How large a game may be, and how much memory it needs. `docs/formats.md` lists the same limits.

mod abandoning;
mod cgroup;
mod machine;
mod size;

pub use abandoning::abandon;
pub(crate) use abandoning::{check_wanted, stopped};
#[cfg(feature = "mpi")]
pub(crate) use machine::spread_over;
pub(crate) use machine::{Supply, check_memory, cores, free_memory, machine_memory, machines, show_bytes};
pub(crate) use size::{Footprint, Size};

/// Sequences per player. Padded layouts must still be indexed by 32 bits.
pub(crate) const MAX_SEQUENCES: usize = 500_000_000;
/// The same where there is a public tree, and so no index for each sequence.
const MAX_PUBLIC_SEQUENCES: usize = 1_000_000_000_000;
/// Moves on one path. It also ends the walk of a game that never does.
pub(crate) const MAX_DEPTH: usize = 10_000_000;
/// The same in a walked game, whose walks recurse.
pub(crate) const MAX_WALKED_MOVES: usize = 500;
/// Bytes in one label or number.
pub(crate) const MAX_TOKEN_BYTES: usize = 16 << 20;
/// The size of a payoff: far enough from overflow that sums and ranges stay finite.
pub(crate) const MAX_PAYOFF: f64 = 1e300;
