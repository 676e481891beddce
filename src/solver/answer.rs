//! The strategies that a run hands back, and the report around them.

use std::time::Duration;

use super::progress::Ongoing;
use super::stopping::{Stopping, Wanted};
use super::{Note, Run, Solution, Status};
use crate::error::Result;
use crate::newton::Attempt;
use crate::strategy::tidy;
use crate::{Evaluation, Precision, Regrets, Strategy};

/// Strategies, and what they are worth in f64.
#[derive(Clone)]
pub(super) struct Answer {
    pub strategies: [Strategy; 2],
    pub evaluation: Evaluation,
}

impl Answer {
    pub(super) fn as_it_is(run: &Run, strategies: [Strategy; 2]) -> Self {
        Self { evaluation: run.game.evaluate_own(&strategies, run.placement.threads), strategies }
    }

    pub(super) fn tidied(run: &Run, strategies: [Strategy; 2], allowed_gap: f64) -> Self {
        let (strategies, evaluation) = tidy(&run.game, strategies, allowed_gap, run.placement.threads);
        Self { strategies, evaluation }
    }

    /// The answer of a run that has stopped short of its target, or has none.
    pub(super) fn at_stop(
        run: &mut Run,
        attempt: Option<&Attempt>,
        stopping: &Stopping,
        status: Status,
    ) -> Result<Self> {
        let is_current = returns_current(run, stopping, status);
        let strategies = if is_current { run.current() } else { run.best(attempt) }?;
        // Tidying takes several evaluations, and an interrupt should be prompt.
        if is_current || status == Status::Interrupted {
            return Ok(Self::as_it_is(run, strategies));
        }
        let target = stopping.goal.gap(stopping.exposure(&run.game, &strategies));
        Ok(Self::tidied(run, strategies, target.unwrap_or(0.0)))
    }

    /// A solution with no trace. `pending_steps` are the Newton steps of an attempt that has not ended.
    pub(super) fn into_solution(self, run: &Run, status: Status, setup_time: Duration, pending_steps: u64) -> Solution {
        let is_by_newton = pending_steps > 0;
        let (precision, is_on_floor) = (run.placement.precision, run.state.is_on_floor(run.rounding()));
        let may_go_on_in_f64 = is_on_floor && precision == Precision::F32;
        let refusal = run.state.finish.refusal.as_ref().map(|refusal| Note::NoNewtonSteps(refusal.cause.clone()));
        let last_note = match status {
            Status::Solved => refusal.filter(|_| !is_by_newton),
            Status::Stalled if run.schedule.regrets == Regrets::Half => Some(Note::RegretsExhausted),
            Status::Stalled if !(run.game.has_constant_sum() || may_go_on_in_f64) => {
                run.divergence().or(Some(Note::StalledWithoutConstantSum))
            }
            Status::Stalled if is_on_floor => Some(Note::PrecisionExhausted(precision)),
            _ => run.divergence().or(refusal),
        };
        Solution {
            status,
            strategies: self.strategies,
            evaluation: self.evaluation,
            plain: None,
            regularised_value_bounds: None,
            exact_value: None,
            iterations: run.state.iteration,
            newton_steps: run.state.finish.steps + pending_steps,
            eta: run.schedule.eta.map(|_| run.state.watch.eta / run.setup.eta_unit),
            backend: run.placement.backend(),
            precision,
            regrets: run.schedule.regrets,
            adapter: run.placement.adapter().map(|adapter| adapter.name.clone()),
            transferred_bytes: run.gpu_bytes().transferred,
            device_bytes: run.gpu_bytes().held,
            setup_time,
            solve_time: Duration::from_secs_f64(run.state.seconds),
            trace: Vec::new(),
            notes: run.notes.iter().cloned().chain(last_note).collect(),
        }
    }
}

/// Whether the answer is the iterate or average as it stands, rather than the best seen.
pub(super) fn returns_current(run: &Run, stopping: &Stopping, status: Status) -> bool {
    status == Status::IterationLimit && stopping.wanted == Wanted::Exact && run.schedule.iterate.is_some()
}
