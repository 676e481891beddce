//! When and how `auto` hands over to the interior-point method.
//!
//! Nobody knows how many more iterations a gap will take, but the cost of Newton's method is known in advance.
//! So the run iterates until it has spent that much, and then switches: neither way wastes more than half.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use crate::form::gap_of;
use crate::newton::{Analysis, InteriorPoint, interior_start};
use crate::{Player, SequenceForm};

/// Finding the cost takes as long as a few hundred iterations, and it is seldom much below this many.
const FIRST_LOOK: u64 = 1500;
const EXPECTED_STEPS: f64 = 20.0;
/// The work that each level adds to an iteration, past the levels that the constants above already allow for.
const LEVEL_WORK: usize = 1000;
const USUAL_LEVELS: usize = 64;
const MAX_STEPS: u64 = 150;
/// The method gives up after so many steps in a row that leave more than this share of the slack.
const PATIENCE: usize = 4;
const LESS_SLACK: f64 = 0.998;
/// The gaps on G at which a start has done its job, and at which nothing more can be gained.
const CONVERGED: f64 = 1e-12;
const EXACT: f64 = 4.0 * f64::EPSILON;

/// The iteration from which the next attempt is due, if there is to be one.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Finish {
    due: Option<u64>,
    /// Newton steps taken so far.
    pub steps: u64,
}

/// Newton's method on its way, and the best plans that it has met.
pub(super) struct Attempt {
    game: SequenceForm,
    newton: InteriorPoint,
    /// Where to start again if this path jams.
    cold_start: Option<[Vec<f64>; 2]>,
    pub plans: [Vec<f64>; 2],
    /// Each player's least loss against the other's plan.
    pub least: [f64; 2],
    pub steps: u64,
    /// The step at which this path is given up, and the steps in a row that have not helped.
    last_step: u64,
    idle: usize,
}

impl Finish {
    pub(super) const NEVER: Self = Self { due: None, steps: 0 };

    pub(super) fn planned(game: &SequenceForm) -> Self {
        Self { due: Some((FIRST_LOOK as f64 * (game.work() as f64 / iteration_work(game))) as u64), steps: 0 }
    }

    pub(super) fn is_due(&self, iteration: u64) -> bool {
        self.due.is_some_and(|due| iteration >= due)
    }

    /// Newton's method, if it now pays and fits. Otherwise this plans the next look at it.
    pub(super) fn consider(
        &mut self,
        game: &SequenceForm,
        analysis: &mut Option<Analysis>,
        iteration: u64,
    ) -> Option<InteriorPoint> {
        let due = self.due.take();
        let known = analysis.take().or_else(|| Analysis::new(game).ok())?;
        let break_even = (EXPECTED_STEPS * known.step_work() / iteration_work(game)) as u64;
        if iteration < break_even {
            (self.due, *analysis) = (Some(break_even), Some(known));
            return None;
        }
        InteriorPoint::new(game, known).ok().inspect(|_| self.due = due)
    }

    pub(super) fn after(&mut self, attempt: &Attempt, iteration: u64) {
        *self = Self { due: Some(iteration.saturating_mul(4)), steps: self.steps + attempt.steps };
    }
}

/// A very deep game's iterations go mostly into stepping from level to level, which Newton's method is spared.
fn iteration_work(game: &SequenceForm) -> f64 {
    let levels: usize = game.treeplexes.iter().map(|treeplex| treeplex.depth()).sum();
    (game.work() + LEVEL_WORK * levels.saturating_sub(USUAL_LEVELS)) as f64
}

impl Attempt {
    /// A warm start takes fewer steps, but is likelier to jam against the boundary.
    pub(super) fn new(game: &SequenceForm, mut newton: InteriorPoint, warm: [Vec<f64>; 2]) -> Self {
        newton.point = interior_start(game, warm.clone());
        Self {
            game: game.clone(),
            newton,
            cold_start: Some(game.treeplexes.each_ref().map(|treeplex| treeplex.plan(treeplex.uniform()))),
            plans: warm,
            least: [-f64::MAX / 4.0; 2],
            steps: 0,
            last_step: MAX_STEPS,
            idle: 0,
        }
    }

    /// Takes a Newton step, and says whether another would help.
    pub(super) fn step(&mut self) -> ControlFlow<()> {
        let slack = self.newton.slack();
        self.newton.step();
        self.steps += 1;
        self.idle = if self.newton.slack() < LESS_SLACK * slack { 0 } else { self.idle + 1 };
        let plans = self.game.plans_from_weights(self.newton.point.plans.clone());
        let least = self.game.least_losses(&plans);
        for (owner, plan) in Player::BOTH.into_iter().zip(plans) {
            if least[owner.opponent()] > self.least[owner.opponent()] {
                (self.plans[owner], self.least[owner.opponent()]) = (plan, least[owner.opponent()]);
            }
        }
        let gap = gap_of(self.least);
        if self.idle < PATIENCE && self.steps < self.last_step && gap > EXACT {
            return ControlFlow::Continue(());
        }
        let Some(start) = self.cold_start.take().filter(|_| gap > CONVERGED) else { return ControlFlow::Break(()) };
        (self.newton.point, self.last_step, self.idle) = (interior_start(&self.game, start), self.steps + MAX_STEPS, 0);
        ControlFlow::Continue(())
    }
}
