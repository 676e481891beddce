//! Everything about a run, besides its vectors, that decides what it does next. Checkpoints store it as it is.

use serde::{Deserialize, Serialize};

use super::finish::{Finish, Outlook};
use super::restart::Restart;
use super::step_size::StepWatch;
use super::{Schedule, TracePoint};
use crate::SequenceForm;
use crate::form::gap_of;
use crate::newton::NOTHING_YET;

/// A gap counts as progress when it is below this share of the last one that did.
const PROGRESS: f64 = 0.95;
/// Iterations without progress that are always allowed: above the rounding floor, on it, and for Newton steps.
const PATIENCE: u64 = 30_000;
const PATIENCE_ON_FLOOR: u64 = 1000;
const NEWTON_PATIENCE: u64 = 30;

/// Gaps and losses here are on G, not in the game's units.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct RunState {
    pub iteration: u64,
    /// Each check plans the next, so neither stopping nor watching a run changes it.
    pub next_check: u64,
    /// The latest check, if a forecast has planned the next.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    forecast_at: Option<u64>,
    pub seconds: f64,
    /// Each player's least loss against the opponent's best plan.
    pub best: [f64; 2],
    /// The gaps at the start and at the latest check.
    first_gap: f64,
    pub gap: f64,
    progress_gap: f64,
    progress_iteration: u64,
    /// See [`Schedule::average_share`]. It stays zero, and out of checkpoints, with the usual powers.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub average_total: f64,
    /// The exposure of the best plans, when it was last needed.
    #[serde(rename = "stake", default, skip_serializing_if = "Option::is_none")]
    pub exposure: Option<f64>,
    pub restart: Restart,
    pub watch: StepWatch,
    pub finish: Finish,
    pub trace: Vec<TracePoint>,
}

impl RunState {
    pub(super) fn new(game: &SequenceForm, schedule: &Schedule, eta: f64) -> Self {
        let mut watch = StepWatch::new(eta);
        if schedule.magnet.is_some() {
            watch.never_cut_below_first();
        }
        Self {
            iteration: 0,
            next_check: 0,
            forecast_at: None,
            seconds: 0.0,
            best: NOTHING_YET,
            first_gap: f64::MAX,
            gap: f64::MAX,
            progress_gap: f64::MAX,
            progress_iteration: 0,
            average_total: 0.0,
            exposure: None,
            restart: Restart::NONE_YET,
            watch,
            finish: if schedule.may_finish_by_newton(game) { Finish::planned(game) } else { Finish::NEVER },
            trace: Vec::new(),
        }
    }

    pub(super) fn best_gap(&self) -> f64 {
        gap_of(self.best)
    }

    /// Notes any progress, and plans the next check. Checks thin out, so their cost vanishes and a run
    /// overshoots its target by about 3%.
    pub(super) fn close_check(&mut self, schedule: &Schedule) {
        if self.iteration == 0 {
            self.first_gap = self.gap;
        }
        if self.best_gap() < PROGRESS * self.progress_gap {
            self.note_progress();
        }
        (self.next_check, self.forecast_at) = (self.check_after(schedule), None);
    }

    /// Moves the next check to where the gap could first be down to a target, but no further than a person would wait.
    pub(super) fn plan_check_for(&mut self, target: f64) {
        let way_to_go = Outlook { iteration: self.iteration, gap: self.gap, target }.way_to_go();
        if way_to_go > 0.0 {
            let now = self.iteration as f64;
            let [least, most] = [(now / 32.0).max(4.0), (now / 2.0).max(10.0)];
            self.next_check = self.iteration + way_to_go.clamp(least, most) as u64;
            self.forecast_at = Some(self.iteration);
        }
    }

    fn check_after(&self, schedule: &Schedule) -> u64 {
        self.iteration.saturating_add(if schedule.rule.is_none() { 1 } else { 10 * (1 + self.iteration / 320) })
    }

    /// Decisions wait for a check. Where a run pauses in between depends on the clock, and must not matter.
    pub(super) fn was_just_checked(&self, schedule: &Schedule) -> bool {
        self.forecast_at.map_or(self.next_check == self.check_after(schedule), |latest| latest == self.iteration)
    }

    pub(super) fn note_progress(&mut self) {
        (self.progress_gap, self.progress_iteration) = (self.best_gap(), self.iteration);
    }

    /// Forgets what f32 has led the run to believe. `best` is as f64 finds it.
    pub(super) fn enter_f64(&mut self, best: [f64; 2]) {
        self.best = best;
        self.note_progress();
        self.finish.reconsider(self.iteration);
    }

    /// Whether rounding, rather than the method, may be what holds the gap up. `rounding` is the error of one loss.
    pub(super) fn is_on_floor(&self, rounding: f64) -> bool {
        self.best_gap() <= 200.0 * rounding
    }

    pub(super) fn has_stalled(&self, schedule: &Schedule, rounding: f64) -> bool {
        let patience = if schedule.rule.is_none() {
            NEWTON_PATIENCE
        } else if self.is_on_floor(rounding) {
            PATIENCE_ON_FLOOR.max(self.progress_iteration / 2)
        } else {
            PATIENCE.max(self.progress_iteration.saturating_mul(3))
        };
        self.was_just_checked(schedule) && self.iteration - self.progress_iteration > patience
    }

    /// Whether a run that has had time to settle is about as far off as it began, and no longer improves.
    pub(super) fn is_adrift(&self) -> bool {
        self.iteration >= 40 && self.gap > 0.4 * self.first_gap && self.progress_iteration <= self.iteration / 2
    }

    /// Carries the gaps over to a G whose losses are `factor` times as large. `best` is as it stands there.
    pub(super) fn rescale(&mut self, factor: f64, best: [f64; 2]) {
        for gap in [&mut self.first_gap, &mut self.gap, &mut self.restart.gap] {
            *gap = (factor * *gap).min(f64::MAX);
        }
        self.best = best;
        self.note_progress();
    }

    /// Whether the counters are in range and agree with each other, as they do in every state that a run reaches.
    pub(super) fn is_coherent(&self) -> bool {
        (0.0..1e15).contains(&self.seconds)
            && (0.0..1e19).contains(&self.average_total)
            && self.exposure.is_none_or(|exposure| exposure >= 0.0)
            && self.next_check < 1 << 60
            && self.finish.steps < 1 << 60
            && self.iteration < self.next_check
            && self.progress_iteration <= self.iteration
            && self.restart.iteration <= self.iteration.max(1)
    }
}

fn is_zero(number: &f64) -> bool {
    *number == 0.0
}
