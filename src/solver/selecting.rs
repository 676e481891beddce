//! The equilibrium of greatest entropy, which logit equilibria tend to as the temperature falls.
//!
//! Newton's method finds one at a low temperature. Both its plans and its plain gap are off by some multiple of that,
//! and a few more steps, with no temperature, close the gap without moving the plans much further.

use std::time::Instant;

use super::posing::selecting_temperature;
use super::stopping::Stopping;
use super::{Note, Run, Solution, Status};
use crate::{Player, SequenceForm, Strategy};

/// The plain gap that the last steps aim for, as a share of the temperature, unless the target is lower.
const LAST_GAP: f64 = 1e-4;
/// A sequence that keeps less than this share of its mass through them is one that vanishes, and is dropped.
const LEAST_KEPT: f64 = 0.1;
/// So is one that only the barrier has kept from underflow.
const DUST: f64 = 1e-9;

/// Turns the solution of the run's game into one of the given game, which must meet `target` there.
pub(super) fn select(
    solution: &mut Solution,
    game: &SequenceForm,
    (run, stopping): (&mut Run, &Stopping),
    target: Option<f64>,
) {
    let (started, threads) = (Instant::now(), run.placement.threads);
    solution.evaluation = game.evaluate_own(&solution.strategies, threads);
    if solution.status != Status::Solved {
        solution.notes.retain(|note| !matches!(note, Note::PrecisionExhausted(_)));
        solution.notes.push(Note::NotSelected);
        return;
    }
    let warm = solution.strategies.clone();
    let last_gap = (LAST_GAP * selecting_temperature(game)).min(target.unwrap_or(f64::MAX));
    if let Some(plans) =
        run.engine.plans_at_no_temperature(last_gap / game.scale.unit, &|| stopping.limit_reached(0).is_some())
    {
        for least_kept in [0.0, LEAST_KEPT] {
            let limit = Player::BOTH.map(|player| in_the_limit(game, &warm[player], &plans[player], least_kept));
            let evaluation = game.evaluate_own(&limit, threads);
            if evaluation.gap <= solution.evaluation.gap.max(last_gap) {
                (solution.strategies, solution.evaluation) = (limit, evaluation);
            }
        }
    }
    if target.is_some_and(|target| solution.evaluation.gap > target) {
        solution.status = stopping.limit_reached(0).unwrap_or(Status::Stalled);
    }
    solution.solve_time += started.elapsed();
}

/// The strategy of `plan` without the sequences that have kept less than a share of their mass in `warm`. Where it does
/// not lead, it plays as `warm` does.
fn in_the_limit(game: &SequenceForm, warm: &Strategy, plan: &[f64], least_kept: f64) -> Strategy {
    let (mut weights, before) = (warm.behaviour().to_vec(), warm.plan());
    let kept = |i: usize| if plan[i] >= least_kept * (before[i] + DUST) { plan[i] } else { 0.0 };
    for h in game.treeplex(warm.player()).top_down().filter(|h| h.actions.clone().any(|i| kept(i) > 0.0)) {
        h.actions.for_each(|i| weights[i] = kept(i));
    }
    Strategy::from_weights(game, warm.player(), weights)
}
