//! The limits at which a run ends.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::policy::Goal;
use super::{Options, Status};
use crate::{SequenceForm, Strategy};

/// Ends a run that was given no way to stop, and that improves too slowly ever to stall.
const DEFAULT_ITERATION_LIMIT: u64 = 10_000_000;

pub(super) struct Stopping {
    pub goal: Goal,
    pub iteration_limit: u64,
    pub wanted: Wanted,
    pub deadline: Option<Instant>,
    pub interrupt: Option<Arc<AtomicBool>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    /// The best strategies that can be had.
    Best,
    /// One particular iteration, however good or bad it is. Such a run does not end when it stalls.
    Exact,
}

impl Wanted {
    pub(super) fn by(options: &Options) -> Self {
        if options.iterations.is_some() && !options.has_target() { Self::Exact } else { Self::Best }
    }
}

impl Stopping {
    /// `started` is when the time limit began to count.
    pub(super) fn new(goal: Goal, options: &Options, started: Instant) -> Self {
        let open_ended = !options.has_target() && options.time_limit.is_none();
        Self {
            goal,
            iteration_limit: options.iterations.unwrap_or(if open_ended { DEFAULT_ITERATION_LIMIT } else { u64::MAX }),
            wanted: Wanted::by(options),
            deadline: options.time_limit.and_then(|limit| started.checked_add(limit)),
            interrupt: options.interrupt.clone(),
        }
    }

    /// The exposure of these strategies, if the target depends on it.
    pub(super) fn exposure(&self, game: &SequenceForm, strategies: &[Strategy; 2]) -> Option<f64> {
        matches!(self.goal, Goal::InPlay(_)).then(|| game.exposure(&strategies.each_ref().map(Strategy::plan)))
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
