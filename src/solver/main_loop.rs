//! The main loop: which phase a run is in, when it stops, and what it does on the way.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::answer::{Answer, returns_current};
use super::memory::has_room_for_f64;
use super::progress::{Observer, Ongoing, Standing};
use super::saving::Saving;
use super::stopping::{Stopping, Wanted};
use super::{Options, Progress, Run, Solution, Status, TracePoint, TraceSpacing};
use crate::error::Result;
use crate::form::Perturbation;
use crate::newton::Attempt;
use crate::strategy::Worth;
use crate::{Evaluation, Precision, SequenceForm};

/// Iterations run in slices of about this long, between which the clock and the interrupt flag are read.
const SLICE: Duration = Duration::from_millis(25);

/// Steers a run on a game that is stored or has a public tree.
pub(super) struct MainLoop {
    pub(super) run: Run,
    /// The run's game without its perturbation.
    pub(super) given: SequenceForm,
    pub(super) stopping: Stopping,
    phase: Phase,
    /// Why the loop last ended.
    pub(super) status: Status,
    /// The precision that the caller insists on.
    precision: Option<Precision>,
    has_room_for_f64: bool,
    pub(super) trace: Option<TraceSpacing>,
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

impl MainLoop {
    /// `started` is when the set-up of `run` began.
    pub(super) fn new(run: Run, options: &Options, started: Instant) -> Self {
        Self {
            stopping: Stopping::new(run.goal, options, started),
            has_room_for_f64: has_room_for_f64(&run.game, &run.schedule, &run.placement),
            given: run.game.perturbed(Perturbation::None),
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

    /// The main loop. It pauses at iteration `pause`, unless the run stops before.
    pub(super) fn run_until(&mut self, pause: u64, observer: Observer<'_>) -> Result<Status> {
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
        let is_stuck = self.stopping.wanted == Wanted::Best && self.has_stalled() && !self.needs_f64();
        (self.stopping.limit_reached(iteration))
            .or((iteration >= pause).then_some(Status::IterationLimit))
            .or(is_stuck.then_some(Status::Stalled))
    }

    fn choose_phase(&mut self) -> Result<()> {
        let Phase::Iterating = self.phase else { return Ok(()) };
        let in_f32 = self.run.placement.precision == Precision::F32;
        if self.needs_f64() {
            self.phase = Phase::MovingToF64;
            return Ok(());
        }
        if !self.run.wants_a_look(self.target()) {
            return Ok(());
        }
        // Whoever asks for so many iterations gets them in f32 until it stalls, or has met the game's own target.
        let wants_iterations = self.stopping.wanted == Wanted::Exact && self.run.game.size().own_target.is_none();
        if in_f32 && (wants_iterations || !self.may_leave_f32()) {
            self.run.forgo_newton("it needs f64, and this run stays in f32", self.target())?;
        } else if let Some(attempt) = self.run.begin_newton(self.target())? {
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
        let Some(gap) = gap else { return Ok(ControlFlow::Continue(())) };
        let standing = Standing {
            iteration: end,
            seconds: self.run.state.seconds,
            gap,
            best_gap: self.run.state.best_gap() * self.run.game.scale.unit,
            target: self.target(),
            value_bounds: None,
            supports: None,
        };
        Ok(observer(&mut Progress::new(&mut self.run, standing)))
    }

    fn move_to_f64(&mut self) -> Result<()> {
        self.phase = Phase::Iterating;
        self.run.move_to_f64()
    }

    fn take_newton_step(&mut self) -> Result<()> {
        let target = self.target();
        if let Phase::Newton(attempt) = &mut self.phase
            && attempt.step().is_break()
        {
            self.run.end_newton(attempt, target)?;
            self.phase = Phase::Iterating;
        }
        Ok(())
    }

    fn has_stalled(&self) -> bool {
        self.run.state.has_stalled(&self.run.schedule, self.run.rounding())
    }

    fn may_leave_f32(&self) -> bool {
        self.precision.is_none() && self.has_room_for_f64
    }

    /// Whether f32 has gone as far as it can: it has stalled, or the best gap that is wanted is down to its rounding.
    fn needs_f64(&self) -> bool {
        let is_down_to_rounding =
            self.stopping.wanted == Wanted::Best && self.run.state.best_gap() <= self.run.rounding();
        let is_exhausted = self.has_stalled() || is_down_to_rounding;
        self.run.placement.precision == Precision::F32 && self.may_leave_f32() && is_exhausted
    }

    pub(super) fn save_at_the_end(&mut self) -> Result<()> {
        self.saving.save_at_the_end(&mut self.run)
    }

    /// What the run has found so far. It can go on afterwards.
    pub(super) fn conclude(&mut self) -> Result<Solution> {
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
