//! Newton's method on one part of a game, from its start until it can gain no more.

use super::{Analysis, InteriorPoint, Pace, Reduction, interior_start};
use crate::error::Result;
use crate::form::gap_of;
use crate::{Player, SequenceForm};

const MAX_STEPS: u64 = 150;
/// A path has jammed after so many steps in a row that leave more than this share of the slack.
const PATIENCE: usize = 4;
const LESS_SLACK: f64 = 0.998;
/// The gaps, as shares of the losses in play, at which a start has done its job, and at which nothing more can be won.
const CONVERGED: f64 = 1e-12;
const EXACT: f64 = 4.0 * f64::EPSILON;
/// Least losses that any plan improves on, and whose sum is finite.
pub(crate) const NOTHING_YET: [f64; 2] = [-f64::MAX / 4.0; 2];

pub(crate) struct Path {
    reduction: Reduction,
    newton: InteriorPoint,
    step_work: f64,
    /// The best that each player's least loss has been within this part of the game.
    least: [f64; 2],
    stage: PathStage,
    /// The steps since the last start, and those in a row that have not helped.
    steps: u64,
    idle: usize,
}

/// A warm start takes fewer steps, but is likelier to jam against the boundary. A cold one follows if it does.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PathStage {
    Warm,
    Cold,
    Ended,
}

impl Path {
    pub(crate) fn new(reduction: Reduction, analysis: Analysis, warm: &[Vec<f64>; 2], threads: usize) -> Result<Self> {
        let (step_work, mut newton) = (analysis.step_work(), InteriorPoint::new(analysis, threads)?);
        newton.move_to(interior_start(&newton.problem, reduction.project(&newton.problem, warm), Pace::WARM));
        Ok(Self { reduction, newton, step_work, least: NOTHING_YET, stage: PathStage::Warm, steps: 0, idle: 0 })
    }

    /// Takes a step, and returns each player's least loss against the other's new plan.
    pub(crate) fn step(&mut self) -> [f64; 2] {
        if self.is_stuck() {
            let uniform = self.newton.problem.treeplexes.each_ref().map(|treeplex| treeplex.uniform_plan());
            self.newton.move_to(interior_start(&self.newton.problem, uniform, Pace::COLD));
            (self.stage, self.steps, self.idle) = (PathStage::Cold, 0, 0);
        }
        let slack = self.newton.slack();
        self.newton.step(if self.stage == PathStage::Warm { Pace::WARM } else { Pace::COLD });
        self.steps += 1;
        let least = self.newton.least_losses();
        let has_helped = self.newton.slack() < LESS_SLACK * slack || gap_of(least) < LESS_SLACK * self.gap();
        self.idle = if has_helped { 0 } else { self.idle + 1 };
        self.least = Player::BOTH.map(|player| self.least[player].max(least[player]));
        let is_exact = self.gap() <= EXACT * self.newton.size_in_play();
        if is_exact || (self.is_stuck() && (self.stage == PathStage::Cold || self.is_negligible(self.gap()))) {
            self.stage = PathStage::Ended;
        }
        least
    }

    fn is_stuck(&self) -> bool {
        self.idle >= PATIENCE || self.steps >= MAX_STEPS
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.stage == PathStage::Ended
    }

    /// Whether a gap is too small to be worth another start.
    pub(crate) fn is_negligible(&self, gap: f64) -> bool {
        gap <= CONVERGED * self.newton.size_in_play()
    }

    /// The least gap so far, within this part of the game.
    pub(crate) fn gap(&self) -> f64 {
        gap_of(self.least)
    }

    pub(crate) fn step_work(&self) -> f64 {
        self.step_work
    }

    /// The player's plan after the last step, in the whole game.
    pub(crate) fn plan(&self, game: &SequenceForm, player: Player) -> Vec<f64> {
        self.reduction.lift(game, player, &self.newton.point().plans[player])
    }
}
