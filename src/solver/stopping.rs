//! The limits at which a run ends.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::{Exploitability, Options, Status};
use crate::error::Result;
use crate::form::Scale;
use crate::{SequenceForm, Strategy};

/// The default target, as a share of the range of the payoffs that matter in play.
const DEFAULT_GAP: f64 = 1e-6;
const DEFAULT_IN_A_SPOT: Exploitability = Exploitability::PercentOfPot(0.1);
/// Ends a run that was given no way to stop, and that improves too slowly ever to stall.
const DEFAULT_ITERATION_LIMIT: u64 = 10_000_000;

pub(super) struct Stopping {
    pub goal: Goal,
    pub iteration_limit: u64,
    pub wanted: Wanted,
    pub deadline: Option<Instant>,
    pub interrupt: Option<Arc<AtomicBool>>,
}

#[derive(Clone, Copy)]
pub(super) enum Goal {
    None,
    /// In the game's units.
    Gap(f64),
    /// The default, which depends on the payoffs that the strategies meet.
    InPlay(Scale),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    /// The best strategies that can be had.
    Best,
    /// One particular iteration, however good or bad it is. Such a run never stalls, and keeps its precision.
    Exact,
}

impl Wanted {
    pub(super) fn by(options: &Options) -> Self {
        if options.iterations.is_some() && !options.has_target() { Self::Exact } else { Self::Best }
    }
}

impl Goal {
    pub(super) fn new(game: &SequenceForm, options: &Options) -> Result<Self> {
        Ok(match (options.gap, options.exploitability) {
            (Some(gap), _) => Self::Gap(gap),
            (None, Some(exploitability)) => Self::Gap(exploitability.gap_in(game)?),
            _ if options.time_limit.is_some() || options.iterations.is_some() => Self::None,
            _ if game.pot.is_some() => Self::Gap(DEFAULT_IN_A_SPOT.gap_in(game)?),
            _ => Self::InPlay(game.scale),
        })
    }

    /// The gap to reach in the game's units, for plans with this stake if it is known.
    pub(super) fn gap(self, stake: Option<f64>) -> Option<f64> {
        match self {
            Self::None => None,
            Self::Gap(gap) => Some(gap),
            Self::InPlay(scale) => Some(DEFAULT_GAP * scale.range_in_play(stake)),
        }
    }
}

impl Stopping {
    /// `started` is when the time limit began to count.
    pub(super) fn new(game: &SequenceForm, options: &Options, started: Instant) -> Result<Self> {
        let open_ended = !options.has_target() && options.time_limit.is_none();
        Ok(Self {
            goal: Goal::new(game, options)?,
            iteration_limit: options.iterations.unwrap_or(if open_ended { DEFAULT_ITERATION_LIMIT } else { u64::MAX }),
            wanted: Wanted::by(options),
            deadline: options.time_limit.and_then(|limit| started.checked_add(limit)),
            interrupt: options.interrupt.clone(),
        })
    }

    /// The stake of these strategies, if the target depends on it.
    pub(super) fn stake(&self, game: &SequenceForm, strategies: &[Strategy; 2]) -> Option<f64> {
        matches!(self.goal, Goal::InPlay(_)).then(|| game.stake(&strategies.each_ref().map(Strategy::plan)))
    }

    /// The limit that has been reached, if any. The target is not one of them.
    pub(super) fn limit_reached(&self, iteration: u64) -> Option<Status> {
        if iteration >= self.iteration_limit {
            Some(Status::IterationLimit)
        } else if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Some(Status::Interrupted)
        } else {
            self.deadline.filter(|&deadline| Instant::now() >= deadline).map(|_| Status::TimeLimit)
        }
    }
}
