//! The ways into a solve: all at once, or a step at a time.

use std::fmt;
use std::ops::ControlFlow;
use std::time::Instant;

use super::main_loop::MainLoop;
use super::oracle::OracleLoop;
use super::policy::{Case, Goal, answers_compactly, check_walked};
use super::posing::add_plain_evaluation;
use super::progress::{Observer, Ongoing};
use super::proving::add_proof;
use super::selecting::select;
use super::stopping::{Stopping, Wanted};
use super::{Algorithm, Note, Options, Progress, Proof, Run, Schedule, Solution, Status, TraceSpacing};
use crate::backend::Field;
use crate::error::Result;
use crate::form::Perturbation;
use crate::output::check_writable;
use crate::{Precision, SequenceForm, Strategy};

/// Computes an approximate Nash equilibrium, with a proven gap.
///
/// Missing the target is no error: see [`Solution::status`].
///
/// # Errors
/// If an option does not apply, the back end is not available or fails, or a checkpoint cannot be read or has no place
/// to go. One that fails to be written later on gives a [note](crate::Note::CheckpointFailed), and the run goes on.
pub fn solve(game: &SequenceForm, options: &Options) -> Result<Solution> {
    solve_with(game, options, |_| ControlFlow::Continue(()))
}

/// Like [`solve`], with an observer that sees each checked iterate and can stop the run.
///
/// ```
/// use std::ops::ControlFlow;
/// use treeplex::{Options, SequenceForm, Status};
///
/// let game = SequenceForm::builtin("leduc")?;
/// let solution = treeplex::solve_with(&game, &Options::default(), |progress| {
///     println!("{}: gap {:.1e}", progress.iteration(), progress.gap());
///     if progress.iteration() < 100 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
/// })?;
/// assert_eq!((solution.status, solution.iterations), (Status::Interrupted, 100));
/// # Ok::<(), treeplex::Error>(())
/// ```
///
/// # Errors
/// As for `solve`.
pub fn solve_with(
    game: &SequenceForm,
    options: &Options,
    mut observer: impl FnMut(&mut Progress<'_, '_>) -> ControlFlow<()>,
) -> Result<Solution> {
    let mut solver = Solver::start(game, options, Schedule::new(options)?, options.threads())?;
    solver.run_until(u64::MAX, &mut observer)?;
    solver.solution()
}

/// A solve that can be advanced a little at a time, and looked at in between.
///
/// It shares its game, so it can outlive the reference that it was made from, and move to another thread.
/// However its iterations are cut up, it gives the same bits as [`solve`].
///
/// ```
/// use treeplex::{Algorithm, Options, SequenceForm, Solver};
///
/// let game = SequenceForm::builtin("kuhn")?;
/// let mut options = Options::default();
/// options.algorithm = Algorithm::CfrPlus;
/// let mut solver = Solver::new(&game, &options)?;
/// while solver.gap()? > 1e-3 {
///     solver.advance(10)?;
///     println!("{}: the last iterate has gap {}", solver.iteration(), game.evaluate(&solver.iterate()?)?.gap);
/// }
///
/// options.iterations = Some(solver.iteration());
/// assert_eq!(solver.solution()?.strategies, treeplex::solve(&game, &options)?.strategies);
/// # Ok::<(), treeplex::Error>(())
/// ```
pub struct Solver {
    procedure: Procedure,
    algorithm: Algorithm,
    proof: Proof,
    /// The goal in the given game, if an equilibrium is being selected.
    selection: Option<Goal>,
    threads: usize,
}

enum Procedure {
    Iterations(Box<MainLoop>),
    DoubleOracle(Box<OracleLoop>),
}

use Procedure::{DoubleOracle, Iterations};

impl Solver {
    /// Sets a run up at its start, or where its checkpoint left it.
    ///
    /// Only the ways to stop that `options` gives apply: there is no default target.
    ///
    /// # Errors
    /// As for [`solve`].
    pub fn new(game: &SequenceForm, options: &Options) -> Result<Self> {
        // A checkpoint holds an average only if the run returns one.
        let schedule = Schedule::new(options)?;
        let schedule = if options.resume.is_none() { schedule.with_average() } else { schedule };
        let mut solver = Self::start(game, options, schedule, options.threads())?;
        if !options.has_target() && options.time_limit.is_none() && options.select.is_none() {
            let (stopping, iteration_limit) = (solver.stopping(), options.iterations.unwrap_or(u64::MAX));
            (stopping.goal, stopping.iteration_limit, stopping.wanted) = (Goal::None, iteration_limit, Wanted::Exact);
            if let Iterations(main) = &mut solver.procedure {
                main.run.goal = Goal::None;
            }
        }
        Ok(solver)
    }

    pub(crate) fn start(game: &SequenceForm, options: &Options, schedule: Schedule, threads: usize) -> Result<Self> {
        let started = Instant::now();
        options.checkpoint.as_deref().map(check_writable).transpose()?;
        if options.exact == Proof::Exact {
            crate::exact::check_possible(game)?;
        }
        check_walked(game, options)?;
        let procedure = match game.walked().filter(|_| options.algorithm == Algorithm::Auto && options.is_plain()) {
            Some(walked) => DoubleOracle(OracleLoop::new(game, walked, options, threads)?.into()),
            None => {
                Iterations(MainLoop::new(Run::scheduled(game, options, schedule, threads)?, options, started).into())
            }
        };
        let unselected =
            |_| Case::new(game, &Options { select: None, ..options.clone() }).map(|case| case.plain_goal());
        let selection = options.select.map(unselected).transpose()?;
        Ok(Self { procedure, algorithm: schedule.algorithm, proof: options.exact, selection, threads })
    }

    /// For a run that a test has put on a device of its own.
    #[cfg(all(test, feature = "gpu"))]
    pub(crate) fn of(run: Run, options: &Options, started: Instant) -> Self {
        let procedure = Iterations(MainLoop::new(run, options, started).into());
        Self { procedure, algorithm: options.algorithm, proof: options.exact, selection: None, threads: 1 }
    }

    fn stopping(&mut self) -> &mut Stopping {
        match &mut self.procedure {
            Iterations(main) => &mut main.stopping,
            DoubleOracle(oracle) => &mut oracle.stopping,
        }
    }

    /// Traces a large, lean run with this spacing, and says whether it is one.
    pub(crate) fn trace_if_lean(&mut self, spacing: TraceSpacing) -> bool {
        let Iterations(main) = &mut self.procedure else { return false };
        let is_lean = answers_compactly(main.run.game.size(), &main.run.schedule, Precision::F32);
        main.trace = is_lean.then_some(spacing).or(main.trace);
        is_lean
    }

    /// Leaves Newton steps only their part of the free memory, as so many solves run side by side.
    pub(crate) fn share_memory(&mut self, solves: usize) {
        if let Iterations(main) = &mut self.procedure {
            main.run.memory_share = 1.0 / solves as f64;
        }
    }

    /// Pauses at iteration `pause`, unless the run stops before.
    pub(crate) fn run_until(&mut self, pause: u64, observer: Observer<'_>) -> Result<Status> {
        match &mut self.procedure {
            Iterations(main) => main.run_until(pause, observer),
            DoubleOracle(oracle) => oracle.run_until(pause, observer),
        }
    }

    /// What [`solve`] would return had it stopped here. Like `solve`, this writes the checkpoint if there is one.
    /// The run can go on afterwards.
    ///
    /// # Errors
    /// If the GPU has failed.
    pub fn solution(&mut self) -> Result<Solution> {
        match &mut self.procedure {
            Iterations(main) => main.save_at_the_end(),
            DoubleOracle(oracle) => oracle.save_at_the_end(),
        }?;
        self.conclude()
    }

    /// Like [`solution`](Self::solution), with no checkpoint.
    pub(crate) fn conclude(&mut self) -> Result<Solution> {
        let (mut solution, game, stopping, pools) = match &mut self.procedure {
            Iterations(main) => {
                let mut solution = main.conclude()?;
                if let Some(goal) = self.selection {
                    select(&mut solution, &main.given, (&mut main.run, &main.stopping), goal.gap(None));
                } else if main.run.game.perturbation() != Perturbation::None {
                    add_plain_evaluation(&mut solution, [&main.given, &main.run.game], self.threads);
                }
                (solution, &main.run.game, &main.stopping, None)
            }
            DoubleOracle(oracle) => (oracle.conclude()?, &oracle.run.game, &oracle.stopping, Some(oracle.run.pools())),
        };
        if stopping.goal != Goal::None {
            solution.notes.extend(Note::of_a_miss(&solution, self.algorithm));
        }
        if self.proof == Proof::Exact {
            add_proof(&mut solution, (game, pools), stopping, self.threads)?;
        }
        Ok(solution)
    }

    /// Runs so many more iterations, and returns [`Status::IterationLimit`], unless the run stops sooner for another
    /// reason, which it then returns.
    ///
    /// # Errors
    /// If the GPU fails.
    pub fn advance(&mut self, iterations: u64) -> Result<Status> {
        self.run_until(self.iteration().saturating_add(iterations), &mut |_| ControlFlow::Continue(()))
    }

    /// The game that is being solved, without any temperature or tremble.
    pub fn game(&self) -> &SequenceForm {
        match &self.procedure {
            Iterations(main) => &main.given,
            DoubleOracle(oracle) => &oracle.run.game,
        }
    }

    /// Iterations since the start of the whole run.
    pub fn iteration(&self) -> u64 {
        match &self.procedure {
            Iterations(main) => main.run.state.iteration,
            DoubleOracle(oracle) => oracle.run.round(),
        }
    }

    /// The latest iterate.
    ///
    /// # Errors
    /// If the GPU has failed.
    pub fn iterate(&mut self) -> Result<[Strategy; 2]> {
        match &mut self.procedure {
            Iterations(main) => main.run.last_iterate(),
            DoubleOracle(oracle) => oracle.run.current(),
        }
    }

    /// The algorithm's average of the iterates, since its last restart if it makes any. There is none for
    /// [`InteriorPoint`](crate::Algorithm::InteriorPoint), in a walked game, or in a resumed run that returns its
    /// last iterate.
    ///
    /// # Errors
    /// If the GPU has failed.
    pub fn average(&mut self) -> Result<Option<[Strategy; 2]>> {
        let Iterations(main) = &mut self.procedure else { return Ok(None) };
        main.run.schedule.fields().contains(&Field::Average).then(|| main.run.strategies(Field::Average)).transpose()
    }

    /// The gap, in f64 and in the game's units, of what stands for the run: the iterate or the average, as
    /// [`Options::iterate`] says, and for the other algorithms the best strategies so far.
    ///
    /// # Errors
    /// If the GPU has failed.
    pub fn gap(&mut self) -> Result<f64> {
        match &mut self.procedure {
            Iterations(main) => Ok(main.evaluate_for_trace()?.gap),
            DoubleOracle(oracle) => Ok(oracle.run.best_gap()),
        }
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let status = match &self.procedure {
            Iterations(main) => main.status,
            DoubleOracle(oracle) => oracle.status,
        };
        f.debug_struct("Solver")
            .field("game", self.game())
            .field("algorithm", &self.algorithm)
            .field("iteration", &self.iteration())
            .field("status", &status)
            .finish_non_exhaustive()
    }
}
