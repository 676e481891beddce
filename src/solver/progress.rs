//! What an observer sees of a run.

use std::marker::PhantomData;
use std::ops::ControlFlow;
use std::time::Duration;

use super::{Note, Run};
use crate::Strategy;
use crate::error::Result;

pub(super) type Observer<'a> = &'a mut dyn FnMut(&mut Progress<'_, '_>) -> ControlFlow<()>;

/// A run as its observer sees it, at a gap check or a point of the trace.
pub struct Progress<'a, 'g> {
    run: &'a mut Run,
    gap: f64,
    target: Option<f64>,
    /// Users' code names both lifetimes.
    game: PhantomData<&'g ()>,
}

impl<'a> Progress<'a, '_> {
    pub(super) fn new(run: &'a mut Run, gap: f64, target: Option<f64>) -> Self {
        Self { run, gap, target, game: PhantomData }
    }

    /// Iterations since the start of the whole run.
    pub fn iteration(&self) -> u64 {
        self.run.state.iteration
    }

    /// The solve time so far.
    pub fn solve_time(&self) -> Duration {
        Duration::from_secs_f64(self.run.state.seconds)
    }

    /// The gap of the current iterate or average, as the back end computes it in its own precision.
    pub fn gap(&self) -> f64 {
        self.gap
    }

    /// The smallest such gap so far.
    pub fn best_gap(&self) -> f64 {
        self.gap.min(self.run.state.best_gap() * self.run.game.scale.unit)
    }

    /// The gap at which the run will stop, if there is one.
    pub(crate) fn target(&self) -> Option<f64> {
        self.target
    }

    /// Those so far. The solution's notes begin with them.
    pub(crate) fn notes(&self) -> &[Note] {
        &self.run.notes
    }

    /// Fetches the current iterate or average.
    ///
    /// # Errors
    /// If the GPU has failed.
    pub fn strategies(&mut self) -> Result<[Strategy; 2]> {
        self.run.current()
    }
}
