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
    let mut losses = Player::BOTH.map(|player| game.losses(player, &given[player.opponent()].plan()));
    let mut least = Player::BOTH.map(|player| game.treeplex(player).least_total(&losses[player]));
    let affordable = gap_of(least).max(allowed_gap / game.scale.unit);
    let mut strategies = Player::BOTH.map(|player| {
        let Some(swept) = sweep(game, &given[player], least[player], affordable) else { return given[player].clone() };
        (losses[player.opponent()], least[player.opponent()]) = (swept.opponent_losses, swept.opponent_least);
        swept.strategy
    });
    let mut evaluation = game.evaluate_from(&strategies, losses);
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

struct Swept {
    strategy: Strategy,
    opponent_losses: Vec<f64>,
    opponent_least: f64,
}

/// The strategy without as much dust as the gap on G can afford, if that is any. `own_least` is its owner's least loss.
fn sweep(game: &SequenceForm, strategy: &Strategy, own_least: f64, affordable: f64) -> Option<Swept> {
    let (judge, mut dust_in_last_try) = (strategy.player.opponent(), 0);
    for threshold in DUST_THRESHOLDS {
        let is_dust = |probability: f64| probability > 0.0 && probability < threshold;
        let dust = strategy.behaviour.iter().filter(|&&p| is_dust(p)).count();
        if dust == 0 || dust == std::mem::replace(&mut dust_in_last_try, dust) {
            continue;
        }
        let weights = strategy.behaviour.iter().map(|&p| if is_dust(p) { 0.0 } else { p }).collect();
        let strategy = Strategy::from_weights(game, strategy.player, weights);
        let opponent_losses = game.losses(judge, &strategy.plan());
        let opponent_least = game.treeplex(judge).least_total(&opponent_losses);
        if gap_of([own_least, opponent_least]) <= affordable {
            return Some(Swept { strategy, opponent_losses, opponent_least });
        }
    }
    None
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
