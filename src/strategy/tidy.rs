//! Makes a solver's strategies fit for people, without giving up the gap.

use super::evaluate::choose_least;
use super::{Evaluation, Strategy};
use crate::form::gap_of;
use crate::{Player, SequenceForm};

/// Probabilities below the first of these that the gap can afford are dropped.
const DUST_THRESHOLDS: [f64; 6] = [1e-3, 1e-5, 1e-7, 1e-9, 1e-12, 1e-15];
/// How often the opponent is taken to slip, so that every infoset has something to respond to.
const TREMBLE: f64 = 1e-6;

/// Drops dust while the gap stays within `allowed_gap` or gets no worse, then fills in unreached infosets.
pub(crate) fn tidy(game: &SequenceForm, given: [Strategy; 2], allowed_gap: f64) -> ([Strategy; 2], Evaluation) {
    let mut least = game.least_losses(&given.each_ref().map(Strategy::plan));
    let affordable = gap_of(least).max(allowed_gap / game.scale.unit);
    let mut strategies = Player::BOTH.map(|player| sweep(game, &given[player], &mut least, affordable));
    let mut evaluation = game.evaluate_own(&strategies);
    // The two ways of finding a gap differ in their rounding.
    if evaluation.gap > allowed_gap && game.worth(&given).gap <= allowed_gap {
        (evaluation, strategies) = (game.evaluate_own(&given), given);
    }
    for player in Player::BOTH {
        let (own, opponent) = player.split(&mut strategies);
        respond_where_unreached(game, own, opponent);
    }
    (strategies, evaluation)
}

/// The strategy without as much dust as the gap on G can afford. `least` is kept up to date.
fn sweep(game: &SequenceForm, strategy: &Strategy, least: &mut [f64; 2], affordable: f64) -> Strategy {
    let (judge, mut dust_in_last_try) = (strategy.player.opponent(), 0);
    for threshold in DUST_THRESHOLDS {
        let is_dust = |probability: f64| probability > 0.0 && probability < threshold;
        let dust = strategy.behaviour.iter().filter(|&&p| is_dust(p)).count();
        if dust == 0 || dust == std::mem::replace(&mut dust_in_last_try, dust) {
            continue;
        }
        let weights = strategy.behaviour.iter().map(|&p| if is_dust(p) { 0.0 } else { p }).collect();
        let (swept, mut swept_least) = (Strategy::from_weights(game, strategy.player, weights), *least);
        swept_least[judge] = game.least_loss(judge, &swept.plan());
        if gap_of(swept_least) <= affordable {
            *least = swept_least;
            return swept;
        }
    }
    strategy.clone()
}

/// Plays a best response wherever the player's own moves never lead. The plan, and so the gap, is unchanged.
fn respond_where_unreached(game: &SequenceForm, own: &mut Strategy, opponent: &Strategy) {
    let reach = own.plan();
    if own.treeplex.top_down().all(|infoset| reach[infoset.parent] > 0.0) {
        return;
    }
    let trembling = opponent.behaviour.iter().map(|probability| probability + TREMBLE).collect();
    let mut losses = game.losses(own.player, &opponent.treeplex.plan_from_weights(trembling));
    own.treeplex.minimise(&mut losses);
    for infoset in own.treeplex.top_down().filter(|infoset| reach[infoset.parent] == 0.0) {
        let choice = &mut own.behaviour[infoset.actions.clone()];
        choice.copy_from_slice(&losses[infoset.actions]);
        choose_least(choice);
    }
}
