//! What an observer sees of a run.

use std::marker::PhantomData;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use super::Note;
use crate::Strategy;
use crate::error::Result;
use crate::output::OnFailure;

pub(super) type Observer<'a> = &'a mut dyn FnMut(&mut Progress<'_, '_>) -> ControlFlow<()>;

/// A run of either kind, as those who watch it or save it see it.
pub(super) trait Ongoing: Send {
    /// The iterate or the average, as it stands.
    fn current(&mut self) -> Result<[Strategy; 2]>;
    fn notes(&mut self) -> &mut Vec<Note>;
    fn save(&mut self, path: &Path, on_failure: OnFailure) -> Result<()>;
}

/// The numbers behind a [`Progress`], in the game's units.
pub(super) struct Standing {
    pub iteration: u64,
    pub seconds: f64,
    pub gap: f64,
    pub best_gap: f64,
    pub target: Option<f64>,
    pub value_bounds: Option<[f64; 2]>,
    pub supports: Option<[usize; 2]>,
}

/// A run as its observer sees it, at a gap check or a point of the trace.
pub struct Progress<'a, 'g> {
    run: &'a mut dyn Ongoing,
    standing: Standing,
    /// Users' code names both lifetimes.
    game: PhantomData<&'g ()>,
}

impl<'a> Progress<'a, '_> {
    pub(super) fn new(run: &'a mut dyn Ongoing, standing: Standing) -> Self {
        Self { run, standing, game: PhantomData }
    }

    /// Iterations since the start of the whole run. In a walked game they are rounds of the double oracle.
    pub fn iteration(&self) -> u64 {
        self.standing.iteration
    }

    /// The solve time so far.
    pub fn solve_time(&self) -> Duration {
        Duration::from_secs_f64(self.standing.seconds)
    }

    /// The gap of the current iterate or average, as the back end computes it in its own precision.
    pub fn gap(&self) -> f64 {
        self.standing.gap
    }

    /// The smallest such gap so far.
    pub fn best_gap(&self) -> f64 {
        self.standing.gap.min(self.standing.best_gap)
    }

    /// In a walked game, the bounds on its value that are proven so far.
    pub fn value_bounds(&self) -> Option<[f64; 2]> {
        self.standing.value_bounds
    }

    /// In a walked game, how many listed sequences each player's best strategy plays.
    pub fn supports(&self) -> Option<[usize; 2]> {
        self.standing.supports
    }

    /// The gap at which the run will stop, if there is one.
    pub(crate) fn target(&self) -> Option<f64> {
        self.standing.target
    }

    /// Those so far. The solution's notes begin with them.
    pub(crate) fn notes(&mut self) -> &[Note] {
        self.run.notes()
    }

    /// Fetches the current iterate or average.
    ///
    /// # Errors
    /// If the GPU has failed.
    pub fn strategies(&mut self) -> Result<[Strategy; 2]> {
        self.run.current()
    }
}
