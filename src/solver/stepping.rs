//! The part of [`Solver`] with which users step a run and look at it.

use std::fmt;
use std::ops::ControlFlow;
use std::time::Instant;

use super::policy::Goal;
use super::stopping::{Stopping, Wanted};
use super::{Options, Run, Schedule, Solver, Status};
use crate::backend::Field;
use crate::error::Result;
use crate::output::check_writable;
use crate::{SequenceForm, Strategy};

impl Solver {
    /// Sets a run up at its start, or where its checkpoint left it.
    ///
    /// Only the ways to stop that `options` gives apply: there is no default target.
    ///
    /// # Errors
    /// As for [`solve`](crate::solve).
    pub fn new(game: &SequenceForm, options: &Options) -> Result<Self> {
        let (started, mut schedule) = (Instant::now(), Schedule::new(options)?);
        options.checkpoint.as_deref().map(check_writable).transpose()?;
        // A checkpoint holds an average only if the run returns one.
        if options.resume.is_none() {
            schedule = schedule.with_average();
        }
        let mut solver = Self::of(Run::scheduled(game, options, schedule, options.threads())?, options, started);
        if !options.has_target() && options.time_limit.is_none() {
            let iteration_limit = options.iterations.unwrap_or(u64::MAX);
            solver.stopping = Stopping { goal: Goal::None, iteration_limit, wanted: Wanted::Exact, ..solver.stopping };
        }
        Ok(solver)
    }

    /// Runs so many more iterations, and returns [`Status::IterationLimit`], unless the run stops sooner for another
    /// reason, which it then returns.
    ///
    /// # Errors
    /// If the GPU fails.
    pub fn advance(&mut self, iterations: u64) -> Result<Status> {
        self.run_until(self.iteration().saturating_add(iterations), &mut |_| ControlFlow::Continue(()))
    }

    /// The game that is being solved.
    pub fn game(&self) -> &SequenceForm {
        &self.run.game
    }

    /// Iterations since the start of the whole run.
    pub fn iteration(&self) -> u64 {
        self.run.state.iteration
    }

    /// The latest iterate.
    ///
    /// # Errors
    /// If the GPU has failed.
    pub fn iterate(&mut self) -> Result<[Strategy; 2]> {
        self.run.last_iterate()
    }

    /// The algorithm's average of the iterates, since its last restart if it makes any. There is none for
    /// [`InteriorPoint`](crate::Algorithm::InteriorPoint), nor in a resumed run that returns its last iterate.
    ///
    /// # Errors
    /// If the GPU has failed.
    pub fn average(&mut self) -> Result<Option<[Strategy; 2]>> {
        self.run.schedule.fields().contains(&Field::Average).then(|| self.run.strategies(Field::Average)).transpose()
    }

    /// The gap, in f64 and in the game's units, of what stands for the run: the iterate or the average, as
    /// [`Options::iterate`] says, and for the other algorithms the best strategies so far.
    ///
    /// # Errors
    /// If the GPU has failed.
    pub fn gap(&mut self) -> Result<f64> {
        Ok(self.evaluate_for_trace()?.gap)
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("game", self.game())
            .field("algorithm", &self.run.schedule.algorithm)
            .field("iteration", &self.iteration())
            .field("status", &self.status)
            .finish_non_exhaustive()
    }
}
