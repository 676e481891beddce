//! The main loop: which phase a run is in, when it stops, and what it does on the way.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::answer::{Answer, returns_current};
use super::memory::has_room_for_f64;
use super::policy::wants_more_than_f32;
use super::progress::Observer;
use super::saving::Saving;
use super::stopping::{Stopping, Wanted};
use super::{Options, Progress, Run, Solution, Status, TracePoint, TraceSpacing};
use crate::error::Result;
use crate::newton::Attempt;
use crate::output::check_writable;
use crate::strategy::Worth;
use crate::{Evaluation, Precision, SequenceForm};

/// Iterations run in slices of about this long, between which the clock and the interrupt flag are read.
const SLICE: Duration = Duration::from_millis(25);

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
    let started = Instant::now();
    options.checkpoint.as_deref().map(check_writable).transpose()?;
    Solver::of(Run::new(game, options)?, options, started).solve(&mut observer)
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
    pub(super) run: Run,
    pub(super) stopping: Stopping,
    phase: Phase,
    /// Why the loop last ended.
    pub(super) status: Status,
    /// The precision that the caller insists on.
    precision: Option<Precision>,
    has_room_for_f64: bool,
    trace: Option<TraceSpacing>,
    saving: Saving,
    setup_time: Duration,
    /// The iterations that fit in one slice of time.
    slice: u64,
}

/// What the next turn of the loop does.
enum Phase {
    Iterating,
    /// f32 has gone as far as it can.
    MovingToF64,
    /// Nothing of an attempt enters the run until it ends, so a run resumed from its midst makes it again.
    Newton(Box<Attempt>),
    /// The target is met, perhaps in the midst of an attempt.
    Solved {
        answer: Box<Answer>,
        newton_steps: u64,
    },
}

impl Solver {
    /// `started` is when the set-up of `run` began.
    pub(crate) fn of(run: Run, options: &Options, started: Instant) -> Self {
        Self {
            stopping: Stopping::new(run.goal, options, started),
            has_room_for_f64: has_room_for_f64(&run.game, &run.schedule, &run.placement),
            run,
            phase: Phase::Iterating,
            status: Status::IterationLimit,
            precision: options.precision,
            trace: options.trace,
            saving: Saving::new(options),
            setup_time: started.elapsed(),
            slice: 1,
        }
    }

    pub(crate) fn solve(mut self, observer: Observer<'_>) -> Result<Solution> {
        self.run_until(u64::MAX, observer)?;
        self.solution()
    }

    /// The main loop. It pauses at iteration `pause`, unless the run stops before.
    pub(crate) fn run_until(&mut self, pause: u64, observer: Observer<'_>) -> Result<Status> {
        self.status = loop {
            self.timed(Self::test_target)?;
            if let Some(status) = self.reason_to_stop(pause) {
                break status;
            }
            self.timed(Self::choose_phase)?;
            match self.phase {
                Phase::Iterating => {
                    if self.iterate_for_a_slice(pause, observer)?.is_break() {
                        break Status::Interrupted;
                    }
                }
                Phase::MovingToF64 => self.timed(Self::move_to_f64)?,
                Phase::Newton(_) => self.timed(Self::take_newton_step)?,
                Phase::Solved { .. } => {}
            }
            self.saving.save_if_due(&mut self.run)?;
        };
        Ok(self.status)
    }

    fn target(&self) -> Option<f64> {
        self.stopping.goal.gap(self.run.state.exposure)
    }

    /// Believes the back end's estimate of the gap only once the strategies themselves have been evaluated in f64.
    fn test_target(&mut self) -> Result<()> {
        let (Some(target), Phase::Iterating | Phase::Newton(_)) = (self.target(), &self.phase) else {
            return Ok(());
        };
        let attempt = self.phase.attempt();
        if self.run.estimated_gap(attempt) > target {
            return Ok(());
        }
        let strategies = self.run.best_checked(attempt)?;
        let exposure = self.stopping.exposure(&self.run.game, &strategies);
        if attempt.is_none() {
            self.run.state.exposure = exposure.or(self.run.state.exposure);
        }
        let Some(target) = self.stopping.goal.gap(exposure).filter(|&target| self.run.estimated_gap(attempt) <= target)
        else {
            return Ok(());
        };
        let answer = Answer::tidied(&self.run, strategies, target);
        if answer.evaluation.gap <= target {
            self.phase = Phase::Solved { answer: Box::new(answer), newton_steps: self.phase.newton_steps() };
        } else if attempt.is_none() {
            self.run.correct_best(&answer.strategies);
        }
        Ok(())
    }

    fn reason_to_stop(&self, pause: u64) -> Option<Status> {
        let iteration = self.run.state.iteration;
        if let Phase::Solved { .. } = self.phase {
            return Some(Status::Solved);
        }
        (self.stopping.limit_reached(iteration))
            .or((iteration >= pause).then_some(Status::IterationLimit))
            .or((self.has_stalled() && !self.needs_f64()).then_some(Status::Stalled))
    }

    fn choose_phase(&mut self) -> Result<()> {
        let Phase::Iterating = self.phase else { return Ok(()) };
        let in_f32 = self.run.placement.precision == Precision::F32;
        if self.needs_f64() {
            self.phase = Phase::MovingToF64;
        } else if in_f32 && !self.may_leave_f32() {
            self.run.forgo_newton(self.target());
        } else if (!in_f32 || wants_more_than_f32(self.run.game.scale, self.target()))
            && let Some(attempt) = self.run.begin_newton(self.target())?
        {
            // An attempt must follow from what a checkpoint holds, so it is made again after the move.
            self.phase = if in_f32 { Phase::MovingToF64 } else { Phase::Newton(Box::new(attempt)) };
        }
        Ok(())
    }

    /// Runs one slice of iterations, and shows the observer any check or point of the trace at its end.
    fn iterate_for_a_slice(&mut self, pause: u64, observer: Observer<'_>) -> Result<ControlFlow<()>> {
        let (now, start) = (self.run.state.iteration, Instant::now());
        let next_point = self.trace.map_or(u64::MAX, |spacing| spacing.next_after(now));
        let end = self.run.next_look().min(next_point).min(now.saturating_add(self.slice));
        let end = end.min(self.stopping.iteration_limit).min(pause);
        let checked = self.timed(|solver| solver.run.advance_to(end))?;
        let fitting = (end - now) as f64 * SLICE.as_secs_f64() / start.elapsed().as_secs_f64();
        self.slice = (fitting as u64).max(1);

        let mut gap = checked.then_some(self.run.state.gap * self.run.game.scale.unit);
        if end == next_point {
            let point = self.evaluate_for_trace().map(|worth| self.trace_point(worth))?;
            extend_trace(&mut self.run.state.trace, point);
            gap = Some(point.gap);
        }
        let target = self.target();
        Ok(gap.map_or(ControlFlow::Continue(()), |gap| observer(&mut Progress::new(&mut self.run, gap, target))))
    }

    fn move_to_f64(&mut self) -> Result<()> {
        self.phase = Phase::Iterating;
        self.run.move_to_f64()
    }

    fn take_newton_step(&mut self) -> Result<()> {
        if let Phase::Newton(attempt) = &mut self.phase
            && attempt.step().is_break()
        {
            self.run.end_newton(attempt)?;
            self.phase = Phase::Iterating;
        }
        Ok(())
    }

    fn has_stalled(&self) -> bool {
        self.stopping.wanted == Wanted::Best && self.run.state.has_stalled(&self.run.schedule, self.run.rounding())
    }

    fn may_leave_f32(&self) -> bool {
        self.precision.is_none() && self.stopping.wanted == Wanted::Best && self.has_room_for_f64
    }

    /// Whether f32 has gone as far as it can: it has stalled on its rounding, or the gap is no more than that.
    fn needs_f64(&self) -> bool {
        let (state, rounding) = (&self.run.state, self.run.rounding());
        let is_exhausted = (self.has_stalled() && state.is_on_floor(rounding)) || state.best_gap() <= rounding;
        self.run.placement.precision == Precision::F32 && self.may_leave_f32() && is_exhausted
    }

    /// What [`solve`] would return had it stopped here. Like `solve`, this writes the checkpoint if there is one.
    /// The run can go on afterwards.
    ///
    /// # Errors
    /// If the GPU has failed.
    pub fn solution(&mut self) -> Result<Solution> {
        self.saving.save_at_the_end(&mut self.run)?;
        self.conclude()
    }

    /// Like [`solution`](Self::solution), with no checkpoint.
    pub(crate) fn conclude(&mut self) -> Result<Solution> {
        let answer = self.timed(|solver| match &solver.phase {
            Phase::Solved { answer, .. } => Ok(Answer::clone(answer)),
            phase => Answer::at_stop(&mut solver.run, phase.attempt(), &solver.stopping, solver.status),
        })?;
        let target = self.stopping.goal.gap(self.stopping.exposure(&self.run.game, &answer.strategies));
        let reached = target.is_some_and(|target| answer.evaluation.gap <= target);
        let status = if reached && self.status != Status::Interrupted { Status::Solved } else { self.status };
        let mut solution = answer.into_solution(&self.run, status, self.setup_time, self.phase.newton_steps());
        if self.trace.is_some() {
            let traces_another =
                self.run.schedule.iterate.is_some() && !returns_current(&self.run, &self.stopping, status);
            let Evaluation { value, gap, .. } = solution.evaluation;
            let last = if traces_another && !reached { self.evaluate_for_trace()? } else { Worth { value, gap } };
            solution.trace.clone_from(&self.run.state.trace);
            extend_trace(&mut solution.trace, self.trace_point(last));
        }
        Ok(solution)
    }

    /// An algorithm that promises no particular iterate is traced by what it would return.
    pub(super) fn evaluate_for_trace(&mut self) -> Result<Worth> {
        let strategies =
            if self.run.schedule.iterate.is_some() { self.run.current() } else { self.run.best(self.phase.attempt()) }?;
        Ok(self.run.game.worth(&strategies, self.run.placement.threads))
    }

    fn trace_point(&self, Worth { gap, value }: Worth) -> TracePoint {
        TracePoint { iteration: self.run.state.iteration, seconds: self.run.state.seconds, gap, value }
    }

    fn timed<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let start = Instant::now();
        let result = work(self);
        self.run.state.seconds += start.elapsed().as_secs_f64();
        result
    }
}

impl Phase {
    fn attempt(&self) -> Option<&Attempt> {
        if let Self::Newton(attempt) = self { Some(attempt) } else { None }
    }

    /// Those that have not entered the run's state.
    fn newton_steps(&self) -> u64 {
        match self {
            Self::Iterating | Self::MovingToF64 => 0,
            Self::Newton(attempt) => attempt.steps,
            Self::Solved { newton_steps, .. } => *newton_steps,
        }
    }
}

fn extend_trace(trace: &mut Vec<TracePoint>, point: TracePoint) {
    trace.pop_if(|last| last.iteration == point.iteration);
    trace.push(point);
}
