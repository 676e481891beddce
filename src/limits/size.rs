//! The memory that a game takes, from its counts. The benchmark `estimates` holds this against measured peaks.

use super::machine::{SMALL_BYTES, check_memory, machines};
use super::{MAX_PUBLIC_SEQUENCES, MAX_SEQUENCES};
use crate::error::{Result, bail};

/// The program itself, its stacks and its buffers.
const PROGRAM_BYTES: f64 = 12e6;
/// The vectors of the default algorithm and of its answer, for each sequence: in a full run, and in a lean one.
const FULL_VECTOR_BYTES: f64 = 64.0;
const LEAN_F64_VECTOR_BYTES: f64 = 40.0;
const LEAN_VECTOR_BYTES: f64 = 12.5;
/// In a public tree a lean run is its own answer, and has only these for each sequence that is left after merging. Its
/// regrets have 32 bits or 16.
const MERGED_BYTES: f64 = 8.1;
const HALF_MERGED_BYTES: f64 = 6.1;
/// What it takes to find the supports, to reduce the game to them and to carry plans back, for each sequence.
const LOOK_BYTES_PER_SEQUENCE: f64 = 100.0;
/// What a dense system takes besides its square, for each sequence of the smaller player.
const PANEL_BYTES_PER_SEQUENCE: f64 = 6000.0;
/// Newton's method may always have the first of these if it could use them. Its limits on work leave no use for more
/// than the second.
const LEAST_NEWTON_BYTES: f64 = 16e6;
const MOST_NEWTON_BYTES: f64 = 2.5e9;

/// The counts that decide how much memory a game needs. Floats, as a game asked for may be astronomical.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Size {
    /// Sequences of both players together.
    pub sequences: f64,
    /// Those of the player who has fewer, where that is known.
    pub fewer_sequences: Option<f64>,
    /// Cells of the distinct dense matrices.
    pub cells: f64,
    /// Those of tables that only count runouts, which take less.
    pub counts: f64,
    /// Cells of G that blocks or operators stand for.
    pub covered_cells: f64,
    /// Rows and columns of all dense blocks.
    pub block_lines: f64,
    /// Payoffs held one by one.
    pub entries: f64,
    /// The lists of a factored G.
    pub factor_bytes: f64,
    /// Of both players together, if the game has a public tree.
    pub public_decisions: f64,
    /// Its boards, and both players' hands on them all.
    pub boards: f64,
    pub hands: f64,
    /// The share of the sequences that symmetries merge into others.
    pub merged_share: f64,
    /// Labels that are stored.
    pub label_bytes: f64,
    /// The most that reading or building the game has held, apart from those.
    pub building_bytes: f64,
    pub footprint: Footprint,
    /// The gap that the game names as good enough. A large game that has one needs less memory.
    pub own_target: Option<f64>,
}

/// How a game's sequences are held.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Footprint {
    /// Each has indices of its own.
    #[default]
    Indexed,
    /// The same, and each player has one infoset.
    Matrix,
    /// They lie in the rows of a public tree, whose payoffs are all tables.
    Tables,
    /// The same, with folds and showdowns that are swept.
    Sweeps,
    /// They lie in the rows of classes, and G is factored.
    Factored,
}

impl Size {
    /// The peak of a process that builds the game, and then takes so many bytes to solve it.
    pub(crate) fn peak_with(self, solving_bytes: f64) -> f64 {
        self.held_with(solving_bytes).max(PROGRAM_BYTES + self.label_bytes + self.building_bytes)
    }

    /// What such a process holds while it solves.
    pub(crate) fn held_with(self, solving_bytes: f64) -> f64 {
        PROGRAM_BYTES + self.label_bytes + self.laid_out_bytes() + solving_bytes
    }

    /// The peak of a full run of the default algorithm, until Newton's method begins.
    pub(crate) fn full_peak(self) -> f64 {
        self.peak_with(FULL_VECTOR_BYTES * self.sequences)
    }

    pub(crate) fn lean_peak_in_f64(self) -> f64 {
        self.peak_with(LEAN_F64_VECTOR_BYTES * self.sequences)
    }

    /// The peak of a lean run in f32.
    pub(crate) fn lean_peak(self) -> f64 {
        self.lean_peak_with(MERGED_BYTES)
    }

    /// The same with regrets of 16 bits, where the game can have them.
    pub(crate) fn least_peak(self) -> f64 {
        self.lean_peak_with(HALF_MERGED_BYTES)
    }

    fn lean_peak_with(self, merged_bytes: f64) -> f64 {
        let each =
            if self.has_rows() { merged_bytes * (1.0 - self.merged_share) / machines() } else { LEAN_VECTOR_BYTES };
        self.peak_with(each * self.sequences)
    }

    pub(crate) fn has_rows(self) -> bool {
        matches!(self.footprint, Footprint::Tables | Footprint::Sweeps)
    }

    /// Whether any machine has room for it.
    pub(crate) fn is_small(self) -> bool {
        self.full_peak() <= SMALL_BYTES
    }

    /// What no choice of algorithm changes.
    fn laid_out_bytes(self) -> f64 {
        let structure = match self.footprint {
            Footprint::Indexed | Footprint::Matrix => 86.0 * self.sequences,
            Footprint::Tables => 4.0 * self.public_decisions,
            Footprint::Sweeps => 4.0 * self.public_decisions + 34.0 * self.hands + 6.5 * self.counts,
            Footprint::Factored => 32.0 * self.sequences + 2.0 * self.factor_bytes,
        };
        structure + 400.0 * self.boards + 26.0 * self.cells + 24.0 * self.block_lines + 56.0 * self.entries
    }

    /// What is set aside for `auto`'s Newton steps. They take more only if it is free.
    ///
    /// Their need depends on supports that only the run can find, so this is meant to be ample.
    pub(crate) fn newton_allowance(self) -> f64 {
        if self.look_bytes() > MOST_NEWTON_BYTES {
            return 0.0;
        }
        let non_zeros = self.covered_cells + self.entries;
        let smaller = self.fewer_sequences.unwrap_or(self.sequences / 2.0);
        let dense = 600.0 * self.sequences + 12.0 * non_zeros + (8.0 * smaller + PANEL_BYTES_PER_SEQUENCE) * smaller;
        // Factors fill in more around scattered entries than around blocks, but only so far for each sequence.
        let fill = (48.0 * self.covered_cells + 250.0 * self.entries).min(32.0 * non_zeros + 2000.0 * self.sequences);
        let sparse = if self.footprint == Footprint::Matrix { dense } else { 500.0 * self.sequences + fill };
        dense.min(sparse.max(LEAST_NEWTON_BYTES)).min(MOST_NEWTON_BYTES)
    }

    /// That part of the allowance which goes before there is a system to solve.
    pub(crate) fn look_bytes(self) -> f64 {
        LOOK_BYTES_PER_SEQUENCE * self.sequences
    }

    /// Refuses a game that cannot be held.
    pub(crate) fn check(self) -> Result<()> {
        check_memory(self.least_peak())?;
        let (limit, of_whom) = match self.footprint {
            Footprint::Indexed | Footprint::Matrix | Footprint::Factored => {
                (2 * MAX_SEQUENCES, format!("{MAX_SEQUENCES} a player"))
            }
            Footprint::Tables | Footprint::Sweeps => (MAX_PUBLIC_SEQUENCES, MAX_PUBLIC_SEQUENCES.to_string()),
        };
        if self.sequences > limit as f64 {
            bail!(TooLarge, "the game has {:.2e} sequences; the limit is {of_whom}", self.sequences);
        }
        Ok(())
    }
}
