//! The regrets with which regret matching carries on from given strategies.
//!
//! With no regret at all, the first iteration would throw the start away. Regrets in proportion to the strategy keep
//! it, and their total at an infoset acts as one over a step size. So a better start gets more of them.

use super::Schedule;
use crate::form::gap_of;
use crate::tuning::{MOST_MERIT, REGRET_PER_MERIT};
use crate::{Player, SequenceForm, Strategy};

/// The first discounts are steep, and are made up for as if they kept at least this share.
const LEAST_KEPT: f64 = 0.02;
/// A lean run has only its regrets to hold the start. This is well above what f32 takes for none.
const LEAST_LEAN_TOTAL: f64 = 1e-15;
/// The share of the exposures that is taken against uniform play, so that every infoset has some.
const TREMBLE: f64 = 1e-2;

pub(super) fn regrets(game: &SequenceForm, schedule: &Schedule, start: &[Strategy; 2]) -> [Vec<f64>; 2] {
    let plans = start.each_ref().map(Strategy::plan);
    let uniform = game.treeplexes.each_ref().map(|treeplex| treeplex.uniform_plan());
    // The gap falls at worst with the root of the iterations, and regrets grow with it. A start no better than
    // uniform play has no merit.
    let improvement = gap_of(game.least_losses(&uniform)) / gap_of(game.least_losses(&plans)).max(f64::MIN_POSITIVE);
    let merit = (improvement.sqrt() - 1.0).clamp(0.0, MOST_MERIT);
    let per_exposure = REGRET_PER_MERIT * merit / schedule.kept_by_discounts().max(LEAST_KEPT);
    let least_total = if schedule.is_lean() { LEAST_LEAN_TOTAL } else { 0.0 };
    Player::BOTH.map(|player| {
        let (opponent, behaviour) =
            (player.opponent(), game.treeplex(player).free_play(start[player].behaviour().to_vec()));
        let trembling = plans[opponent].iter().zip(&uniform[opponent]).map(|(reach, even)| reach + TREMBLE * even);
        let mut regrets = game.exposures(player, &trembling.collect::<Vec<f64>>());
        for h in game.treeplex(player).bottom_up() {
            let exposure: f64 = h.actions.clone().map(|i| (behaviour[i] + TREMBLE) * regrets[i]).sum();
            h.actions.for_each(|i| regrets[i] = (per_exposure * exposure).max(least_total) * behaviour[i]);
            regrets[h.parent] += exposure;
        }
        regrets[0] = 0.0;
        regrets
    })
}
