//! When and how `auto` hands over to the interior-point method.
//!
//! Nobody knows how many more iterations a gap will take, but the cost of Newton's method is known in advance.
//! So the run iterates until it has spent that much, and then switches: neither way wastes more than half.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use crate::backend::{Analysis, Engine, Field, InteriorPoint, Step, start_near};
use crate::error::Result;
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

/// The best plans of one attempt.
pub(super) struct Attempt {
    pub plans: [Vec<f64>; 2],
    /// Each player's least loss against the other's plan.
    pub least: [f64; 2],
    pub steps: u64,
}

pub(super) enum Outcome {
    /// Newton's method would cost more than has been spent so far, or does not fit.
    NotYet,
    /// It went as far as it can.
    Complete(Attempt),
    /// The caller stopped it. Nothing of it belongs in a checkpoint, so a resumed run makes the same attempt.
    Stopped(Attempt),
}

impl Finish {
    pub(super) const NEVER: Self = Self { due: None, steps: 0 };

    pub(super) fn planned(game: &SequenceForm) -> Self {
        Self { due: Some((FIRST_LOOK as f64 * (game.work() as f64 / iteration_work(game))) as u64), steps: 0 }
    }

    pub(super) fn is_due(&self, iteration: u64) -> bool {
        self.due.is_some_and(|due| iteration >= due)
    }

    /// Runs Newton's method from the engine's best plans if it now pays. `stop` sees the best gap after each step.
    pub(super) fn attempt(
        &mut self,
        game: &SequenceForm,
        analysis: &mut Option<Analysis>,
        engine: &mut dyn Engine,
        iteration: u64,
        stop: &dyn Fn(f64) -> bool,
    ) -> Result<Outcome> {
        let Some(known) = analysis.take().or_else(|| Analysis::new(game).ok()) else {
            self.due = None;
            return Ok(Outcome::NotYet);
        };
        let break_even = (EXPECTED_STEPS * known.step_work() / iteration_work(game)) as u64;
        if iteration < break_even {
            (self.due, *analysis) = (Some(break_even), Some(known));
            return Ok(Outcome::NotYet);
        }
        let Ok(mut newton) = InteriorPoint::new(game, known) else {
            self.due = None;
            return Ok(Outcome::NotYet);
        };
        let warm = Player::try_both(|player| engine.read(player, Field::Best))?;
        let mut attempt = Attempt { plans: warm.clone(), least: [-f64::MAX / 4.0; 2], steps: 0 };
        // A warm start takes fewer steps, but is likelier to jam against the boundary.
        let cold = game.treeplexes.each_ref().map(|treeplex| treeplex.plan(treeplex.uniform()));
        for start in [warm, cold] {
            if attempt.gap() > CONVERGED && attempt.follow_path(game, &mut newton, start, stop)?.is_break() {
                return Ok(Outcome::Stopped(attempt));
            }
        }
        *self = Self { due: Some(iteration.saturating_mul(4)), steps: self.steps + attempt.steps };
        Ok(Outcome::Complete(attempt))
    }
}

/// A very deep game's iterations go mostly into stepping from level to level, which Newton's method is spared.
fn iteration_work(game: &SequenceForm) -> f64 {
    let levels: usize = game.treeplexes.iter().map(|treeplex| treeplex.depth()).sum();
    (game.work() + LEVEL_WORK * levels.saturating_sub(USUAL_LEVELS)) as f64
}

impl Attempt {
    fn gap(&self) -> f64 {
        -self.least[0] - self.least[1]
    }

    /// Takes Newton steps for as long as they help, and keeps the best plans on the way.
    fn follow_path(
        &mut self,
        game: &SequenceForm,
        newton: &mut InteriorPoint<'_>,
        start: [Vec<f64>; 2],
        stop: &dyn Fn(f64) -> bool,
    ) -> Result<ControlFlow<()>> {
        start_near(game, newton, start)?;
        let (last_step, mut idle) = (self.steps + MAX_STEPS, 0);
        while idle < PATIENCE && self.steps < last_step && self.gap() > EXACT {
            if stop(self.gap()) {
                return Ok(ControlFlow::Break(()));
            }
            let slack = newton.slack();
            newton.advance(&[Step::default()])?;
            self.steps += 1;
            idle = if newton.slack() < LESS_SLACK * slack { 0 } else { idle + 1 };
            let least = newton.least_losses(Field::Plan)?;
            for player in Player::BOTH {
                if least[player] > self.least[player] {
                    let (opponent, treeplex) = (player.opponent(), game.treeplex(player.opponent()));
                    self.plans[opponent] = treeplex.plan_from_weights(newton.read(opponent, Field::Plan)?);
                    self.least[player] = least[player];
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}
