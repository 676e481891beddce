//! The main loop: when to stop, and what to do on the way.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::finish::Attempt;
use super::run::Run;
use super::{Note, Options, Solution, Status, TracePoint};
use crate::backend::Field;
use crate::error::Result;
use crate::strategy::tidy;
use crate::{Evaluation, Precision, SequenceForm, Strategy};

/// The default target, as a share of the payoff range.
const DEFAULT_GAP: f64 = 1e-6;
/// Ends a run that was given no way to stop, and that improves too slowly ever to stall.
const DEFAULT_ITERATION_LIMIT: u64 = 10_000_000;
/// The share of the payoff range below which f32 cannot be relied on to go.
const F32_REACH: f64 = 2e-6;
const DEFAULT_CHECKPOINT_INTERVAL: Duration = Duration::from_secs(60);
/// Iterations run in slices of about this long, between which the clock and the interrupt flag are read.
const SLICE: Duration = Duration::from_millis(25);

/// A run as its observer sees it, at a gap check or a point of the trace.
pub struct Progress<'a, 'g> {
    run: &'a mut Run<'g>,
    gap: f64,
}

impl Progress<'_, '_> {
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

    /// Fetches the current iterate or average.
    ///
    /// # Errors
    /// If the GPU has failed.
    pub fn strategies(&mut self) -> Result<[Strategy; 2]> {
        self.run.current()
    }
}

pub(super) type Observer<'a> = &'a mut dyn FnMut(&mut Progress<'_, '_>) -> ControlFlow<()>;

/// Whether a run that ends by itself still writes its checkpoint.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FinalCheckpoint {
    Always,
    IfInterrupted,
}

pub(crate) struct Driver<'a, 'g> {
    run: Run<'g>,
    options: &'a Options,
    target: Option<f64>,
    iteration_limit: u64,
    started: Instant,
    setup_time: Duration,
    last_saved: Instant,
    slice: u64,
    /// The estimate of the best gap that last failed to hold up in f64.
    refuted: f64,
    /// A Newton attempt that was stopped on its way.
    attempt: Option<Attempt>,
    answer: Option<([Strategy; 2], Evaluation)>,
}

impl Options {
    /// The gap at which a run on this game stops, if there is one.
    pub(crate) fn target(&self, game: &SequenceForm) -> Option<f64> {
        let unbounded = self.iterations.is_none() && self.time_limit.is_none();
        self.gap.or(unbounded.then(|| DEFAULT_GAP * game.payoff_range()))
    }
}

impl<'a, 'g> Driver<'a, 'g> {
    /// `started` is when the set-up of `run` began.
    pub(crate) fn new(run: Run<'g>, options: &'a Options, started: Instant) -> Self {
        let unasked = options.gap.is_none() && options.time_limit.is_none();
        Self {
            target: options.target(run.game),
            iteration_limit: options.iterations.unwrap_or(if unasked { DEFAULT_ITERATION_LIMIT } else { u64::MAX }),
            run,
            options,
            started,
            setup_time: started.elapsed(),
            last_saved: Instant::now(),
            slice: 1,
            refuted: f64::MAX,
            attempt: None,
            answer: None,
        }
    }

    pub(crate) fn drive(mut self, observer: Observer<'_>, last_save: FinalCheckpoint) -> Result<Solution> {
        let status = loop {
            if let Some(status) = self.timed(Self::verdict)? {
                break status;
            }
            if self.needs_f64() {
                self.timed(|driver| driver.run.move_to_f64())?;
                self.refuted = f64::MAX;
            } else if self.run.placement.precision == Precision::F64
                && self.run.state.finish_is_due(self.run.method.rule)
            {
                self.timed(Self::finish)?;
            } else if self.iterate(observer)?.is_break() {
                break Status::Interrupted;
            }
            if self.last_saved.elapsed() >= self.options.checkpoint_interval.unwrap_or(DEFAULT_CHECKPOINT_INTERVAL) {
                self.save()?;
            }
        };
        if last_save == FinalCheckpoint::Always || status == Status::Interrupted {
            self.save()?;
        }
        self.conclude(status)
    }

    fn timed<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let start = Instant::now();
        let result = work(self);
        self.run.state.seconds += start.elapsed().as_secs_f64();
        result
    }

    /// Whether the caller wants one particular iteration, however good or bad it is.
    fn is_exact(&self) -> bool {
        self.options.iterations.is_some() && self.options.gap.is_none()
    }

    fn verdict(&mut self) -> Result<Option<Status>> {
        Ok(if self.is_solved()? {
            Some(Status::Solved)
        } else if self.run.state.iteration >= self.iteration_limit {
            Some(Status::IterationLimit)
        } else if let Some(status) = outside_stop(self.options, self.started) {
            Some(status)
        } else {
            (self.has_stalled() && !self.needs_f64()).then_some(Status::Stalled)
        })
    }

    /// Believes the back end's estimate only once the strategies themselves have been evaluated in f64.
    fn is_solved(&mut self) -> Result<bool> {
        let (Some(target), game) = (self.target, self.run.game) else { return Ok(false) };
        let estimate = self.run.state.best_gap();
        if self.attempt.is_none() && (estimate * game.scale.unit > target || estimate >= self.refuted) {
            return Ok(false);
        }
        let strategies = match &self.attempt {
            Some(attempt) => self.run.best(Some(attempt)),
            None => self.run.strategies(Field::Best),
        }?;
        let (strategies, evaluation) = tidy(game, strategies, target);
        if evaluation.gap <= target {
            self.answer = Some((strategies, evaluation));
        } else if self.attempt.is_none() {
            // Rounding flattered these plans. Their true worth lets later ones replace them.
            let [lowest, highest] = evaluation.value_bounds.map(|payoff| game.scale.loss(payoff));
            self.run.state.best = [highest, -lowest];
            self.refuted = self.run.state.best_gap();
        }
        Ok(self.answer.is_some())
    }

    fn has_stalled(&self) -> bool {
        !self.is_exact() && self.run.state.has_stalled(self.run.method.rule, self.run.placement.precision)
    }

    fn needs_f64(&self) -> bool {
        let (state, scale) = (&self.run.state, self.run.game.scale);
        if self.run.placement.precision == Precision::F64 || self.options.precision.is_some() || self.is_exact() {
            return false;
        }
        let reach = F32_REACH * scale.range;
        let wants_more = self.target.is_none_or(|target| target < reach);
        let stuck = self.has_stalled() && state.is_on_floor(Precision::F32);
        stuck || (wants_more && (state.best_gap() * scale.unit <= reach || state.finish_is_due(self.run.method.rule)))
    }

    fn finish(&mut self) -> Result<()> {
        // An attempt that stopped at the target and then missed it in f64 is made again, to its end.
        let target = self.target.filter(|_| self.attempt.is_none());
        let (options, started, unit) = (self.options, self.started, self.run.game.scale.unit);
        let stop =
            |gap: f64| target.is_some_and(|target| gap * unit <= target) || outside_stop(options, started).is_some();
        self.attempt = self.run.try_finish(&stop)?;
        Ok(())
    }

    /// Runs one slice of iterations, and shows the observer any check or point of the trace at its end.
    fn iterate(&mut self, observer: Observer<'_>) -> Result<ControlFlow<()>> {
        let (now, start) = (self.run.state.iteration, Instant::now());
        let next_point = self.options.trace.map_or(u64::MAX, |spacing| spacing.next_after(now));
        let end = self.run.next_look().min(self.iteration_limit).min(next_point).min(now.saturating_add(self.slice));
        let checked = self.timed(|driver| driver.run.advance_to(end))?;
        let fitting = (end - now) as f64 * SLICE.as_secs_f64() / start.elapsed().as_secs_f64();
        self.slice = (fitting as u64).max(1);

        let mut gap = checked.then_some(self.run.state.gap * self.run.game.scale.unit);
        if end == next_point {
            let evaluation = self.evaluate_for_trace()?;
            self.record(evaluation);
            gap = Some(evaluation.gap);
        }
        Ok(gap.map_or(ControlFlow::Continue(()), |gap| observer(&mut Progress { run: &mut self.run, gap })))
    }

    /// A method that promises no particular iterate is traced by what it would return.
    fn evaluate_for_trace(&mut self) -> Result<Evaluation> {
        let strategies = if self.run.method.iterate.is_some() { self.run.current() } else { self.run.best(None) }?;
        Ok(self.run.game.evaluate_own(&strategies))
    }

    fn record(&mut self, Evaluation { gap, value, .. }: Evaluation) {
        let state = &mut self.run.state;
        state.trace.pop_if(|last| last.iteration == state.iteration);
        state.trace.push(TracePoint { iteration: state.iteration, seconds: state.seconds, gap, value });
    }

    fn save(&mut self) -> Result<()> {
        self.options.checkpoint.as_ref().map_or(Ok(()), |path| self.run.save(path))?;
        self.last_saved = Instant::now();
        Ok(())
    }

    /// Whether the answer is the iterate or average as it stands, rather than the best seen.
    fn returns_current(&self, status: Status) -> bool {
        status == Status::IterationLimit && self.is_exact() && self.run.method.iterate.is_some()
    }

    fn answer(&mut self, status: Status) -> Result<([Strategy; 2], Evaluation)> {
        let (game, target) = (self.run.game, self.target.unwrap_or(0.0));
        let as_they_are = |strategies: [Strategy; 2]| {
            let evaluation = game.evaluate_own(&strategies);
            (strategies, evaluation)
        };
        Ok(match (self.answer.take(), status) {
            (Some(answer), _) => answer,
            _ if self.returns_current(status) => as_they_are(self.run.current()?),
            // Tidying takes several evaluations, and an interrupt should be prompt.
            (_, Status::Interrupted) => as_they_are(self.run.best(self.attempt.as_ref())?),
            _ => tidy(game, self.run.best(self.attempt.as_ref())?, target),
        })
    }

    fn conclude(mut self, status: Status) -> Result<Solution> {
        let (strategies, evaluation) = self.timed(|driver| driver.answer(status))?;
        let reached = self.target.is_some_and(|target| evaluation.gap <= target);
        let status = if reached && status != Status::Interrupted { Status::Solved } else { status };
        if self.options.trace.is_some() {
            let needs_own_point = self.run.method.iterate.is_some() && !reached && !self.returns_current(status);
            let last = if needs_own_point { self.evaluate_for_trace()? } else { evaluation };
            self.record(last);
        }
        let run = &mut self.run;
        if status == Status::Stalled && run.state.is_on_floor(run.placement.precision) {
            run.notes.push(Note::PrecisionExhausted(run.placement.precision));
        } else if !reached {
            let divergence = run.divergence();
            run.notes.extend(divergence);
        }
        Ok(Solution {
            status,
            strategies,
            evaluation,
            iterations: run.state.iteration,
            newton_steps: run.state.finish.steps + self.attempt.map_or(0, |attempt| attempt.steps),
            eta: run.method.eta.map(|_| run.state.watch.eta / run.setup.eta_unit),
            backend: run.placement.backend(),
            precision: run.placement.precision,
            adapter: run.placement.adapter().map(|adapter| adapter.name.clone()),
            setup_time: self.setup_time,
            solve_time: Duration::from_secs_f64(run.state.seconds),
            trace: if self.options.trace.is_some() { std::mem::take(&mut run.state.trace) } else { Vec::new() },
            notes: std::mem::take(&mut run.notes),
        })
    }
}

fn outside_stop(options: &Options, started: Instant) -> Option<Status> {
    if options.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
        return Some(Status::Interrupted);
    }
    options.time_limit.filter(|&limit| started.elapsed() >= limit).map(|_| Status::TimeLimit)
}
