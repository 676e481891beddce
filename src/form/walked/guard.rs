//! What every walk watches for: faults in the rules, a caller who has run out of patience, and the end of the memory.

use std::thread::ThreadId;

use crate::Player;
use crate::error::{Error, ErrorKind, Result, bail};
use crate::limits::{MAX_WALKED_MOVES, check_wanted, machine_memory, show_bytes, stopped};

/// The steps between two looks at the limits.
const STEPS_PER_LOOK: u32 = 1 << 12;
/// The share of the memory that a walk may fill. While its vectors grow, they take three times as much.
const MEMORY_SHARE: f64 = 0.1;

/// What a walk may use.
#[derive(Clone, Copy)]
pub(crate) struct Allowance<'a> {
    pub threads: usize,
    /// For all threads together.
    pub bytes: f64,
    /// Once this is true, the walk ends with an error that means nothing else.
    pub must_stop: &'a (dyn Fn() -> bool + Sync),
    /// The thread that wants the walk's result.
    pub owner: ThreadId,
}

/// Counts one thread's steps.
pub(crate) struct Guard<'a> {
    allowance: Allowance<'a>,
    steps: u32,
}

impl<'a> Allowance<'a> {
    pub(crate) fn new(threads: usize, must_stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { threads, bytes: MEMORY_SHARE * machine_memory(), must_stop, owner: std::thread::current().id() }
    }

    pub(crate) fn unhurried(threads: usize) -> Self {
        Self::new(threads, &|| false)
    }

    /// `bytes` is what the thread holds.
    pub(crate) fn check(self, bytes: usize) -> Result<()> {
        if (bytes * self.threads) as f64 > self.bytes {
            let most = show_bytes(self.bytes);
            bail!(TooLarge, "a walk of the game needs more than the {most} of memory that it may have");
        }
        if (self.must_stop)() { Err(stopped()) } else { check_wanted(self.owner) }
    }
}

impl<'a> Guard<'a> {
    pub(crate) fn new(allowance: Allowance<'a>) -> Self {
        Self { allowance, steps: 0 }
    }

    /// `moves` is how deep the walk has gone.
    #[inline]
    pub(crate) fn step(&mut self, moves: usize, bytes: impl FnOnce() -> usize) -> Result<()> {
        self.steps += 1;
        if moves > MAX_WALKED_MOVES {
            return Err(too_deep());
        }
        if self.steps.is_multiple_of(STEPS_PER_LOOK) {
            self.steps = 0;
            return self.allowance.check(bytes());
        }
        Ok(())
    }
}

#[cold]
pub(super) fn too_deep() -> Error {
    ErrorKind::Malformed.because(format_args!("the game has a line of over {MAX_WALKED_MOVES} moves"))
}

/// `known` is how many observations the player has words for.
#[inline]
pub(super) fn check_decision(player: Player, (observation, known): (usize, usize), actions: usize) -> Result<()> {
    if actions == 0 || observation >= known {
        return Err(faulty_decision(player, (observation, known), actions));
    }
    Ok(())
}

#[cold]
fn faulty_decision(player: Player, (observation, known): (usize, usize), actions: usize) -> Error {
    ErrorKind::Malformed.because(match actions {
        0 => format!("{player} has no action"),
        _ => format!("{player} makes observation {observation}, but has words for only {known}"),
    })
}

#[inline]
pub(super) fn check_within(payoff: f64, [least, most]: [f64; 2]) -> Result<()> {
    if !(least..=most).contains(&payoff) {
        bail!(Malformed, "a leaf pays {payoff}, after the rules gave the payoff bounds {least} and {most}");
    }
    Ok(())
}
