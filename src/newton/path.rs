//! Newton's method on one part of a game, from its start until it can gain no more.

use super::{Analysis, InteriorPoint, Pace, Reduction, interior_start};
use crate::error::Result;
use crate::form::gap_of;
use crate::tuning::{COLD_STEPS, NEGLIGIBLE_GAP};
use crate::{Player, SequenceForm};

/// The gap, as a share of the losses in play, at which nothing more can be won.
const EXACT: f64 = 4.0 * f64::EPSILON;
/// Least losses that any plan improves on, and whose sum is finite.
pub(crate) const NOTHING_YET: [f64; 2] = [-f64::MAX / 4.0; 2];

pub(super) struct Path {
    reduction: Reduction,
    newton: InteriorPoint,
    pace: Pace,
    pub step_work: f64,
    pub steps: u64,
    /// The best that each player's least loss has been within this part of the game.
    least: [f64; 2],
    /// The step at which the slack last halved, and what it then was.
    progress: (u64, f64),
    pub has_ended: bool,
}

impl Path {
    pub(super) fn new(
        (reduction, analysis): (Reduction, Analysis),
        start: &[Vec<f64>; 2],
        pace: Pace,
        threads: usize,
    ) -> Result<Self> {
        let (step_work, mut newton) = (analysis.step_work(), InteriorPoint::new(analysis, threads)?);
        newton.move_to(interior_start(&newton.problem, reduction.project(&newton.problem, start), pace));
        let progress = (0, newton.slack());
        Ok(Self { reduction, newton, pace, step_work, steps: 0, least: NOTHING_YET, progress, has_ended: false })
    }

    pub(super) fn step(&mut self) {
        let (gap_before, has_moved) = (self.gap(), self.newton.step(self.pace).is_some());
        let (least, slack) = (self.newton.least_losses(), self.newton.slack());
        self.steps += 1;
        self.least = Player::BOTH.map(|player| self.least[player].max(least[player]));
        if 2.0 * slack < self.progress.1 {
            self.progress = (self.steps, slack);
        }
        let has_jammed = !has_moved || (self.steps - self.progress.0) as f64 >= COLD_STEPS;
        let is_on_floor = self.is_negligible(self.gap()) && self.gap() >= gap_before;
        self.has_ended = has_jammed || is_on_floor || self.gap() <= EXACT * self.newton.size_in_play();
    }

    /// Whether a gap is too small to be worth another start.
    pub(super) fn is_negligible(&self, gap: f64) -> bool {
        gap <= NEGLIGIBLE_GAP * self.newton.size_in_play()
    }

    /// The least gap so far, within this part of the game.
    pub(super) fn gap(&self) -> f64 {
        gap_of(self.least)
    }

    /// The player's plan after the last step, in the whole game.
    pub(super) fn plan(&self, game: &SequenceForm, player: Player) -> Vec<f64> {
        self.reduction.lift(game, player, &self.newton.point().plans[player])
    }
}
