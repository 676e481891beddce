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
///
/// Compact strategies are left as they are, since this takes several copies in f64.
pub(crate) fn tidy(
    game: &SequenceForm,
    given: [Strategy; 2],
    allowed_gap: f64,
    threads: usize,
) -> ([Strategy; 2], Evaluation) {
    if given.iter().any(|strategy| strategy.compact().is_some()) {
        let evaluation = game.evaluate_own(&given, threads);
        return (given, evaluation);
    }
    let (mut strategies, mut least) =
        (given.clone(), game.for_both(threads, |p| game.least_loss_against(&given[p.opponent()])));
    let affordable = gap_of(least).max(allowed_gap / game.scale.unit);
    for player in Player::BOTH {
        let is_affordable = |opposing_least: f64| gap_of([least[player], opposing_least]) <= affordable;
        if let Some(swept) = without_dust(game, &given[player], is_affordable) {
            (strategies[player], least[player.opponent()]) = swept;
        }
    }
    let mut evaluation = game.evaluate_own(&strategies, threads);
    // The two ways of finding a gap differ in their rounding.
    if evaluation.gap > allowed_gap && game.worth(&given, threads).gap <= allowed_gap {
        (evaluation, strategies) = (game.evaluate_own(&given, threads), given);
    } else {
        drop(given);
    }
    for player in Player::BOTH {
        let (own, opponent) = player.split(&mut strategies);
        respond_where_unreached(game, own, opponent);
    }
    (strategies, evaluation)
}

/// Drops as much dust as can be afforded, if that is any. Also returns the opponent's least loss against the result.
fn without_dust(
    game: &SequenceForm,
    strategy: &Strategy,
    is_affordable: impl Fn(f64) -> bool,
) -> Option<(Strategy, f64)> {
    let (behaviour, mut dust_in_last_try) = (strategy.behaviour(), 0);
    DUST_THRESHOLDS.into_iter().find_map(|threshold| {
        let is_dust = |probability: f64| probability > 0.0 && probability < threshold;
        let dust = behaviour.iter().filter(|&&p| is_dust(p)).count();
        if dust == 0 || dust == std::mem::replace(&mut dust_in_last_try, dust) {
            return None;
        }
        let weights = behaviour.iter().map(|&p| if is_dust(p) { 0.0 } else { p }).collect();
        let swept = Strategy::from_weights(game, strategy.player, weights);
        let least = game.least_loss_against(&swept);
        is_affordable(least).then_some((swept, least))
    })
}

/// Plays a best response wherever the player's own moves never lead. The plan, and so the gap, is unchanged.
fn respond_where_unreached(game: &SequenceForm, own: &mut Strategy, opponent: &Strategy) {
    let is_reached: Vec<bool> = own.plan().iter().map(|&reach| reach > 0.0).collect();
    if own.treeplex.top_down().all(|infoset| is_reached[infoset.parent]) {
        return;
    }
    let trembling = opponent.behaviour().iter().map(|probability| probability + TREMBLE).collect();
    let mut play = game.losses(own.player, &opponent.treeplex.plan_from_weights(trembling));
    own.treeplex.minimise(&mut play);
    play[0] = 1.0;
    for infoset in own.treeplex.top_down() {
        if is_reached[infoset.parent] {
            play[infoset.actions.clone()].copy_from_slice(&own.behaviour()[infoset.actions]);
        } else {
            choose_least(&mut play[infoset.actions]);
        }
    }
    *own = Strategy::from_behaviour(game, own.player, play);
}
