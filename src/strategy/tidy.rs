//! Makes a solver's strategies fit for people, without giving up the gap.

use std::borrow::Cow;

use super::{Evaluation, Strategy};
use crate::form::{Perturbation, gap_of};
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
    if given.iter().any(Strategy::is_compact) {
        let evaluation = game.evaluate_own(&given, threads);
        return (given, evaluation);
    }
    let (mut strategies, mut least) = (given.clone(), game.least_losses_of(&given, threads));
    let affordable = gap_of(least).max(allowed_gap / game.scale.unit);
    for player in Player::BOTH {
        let if_affordable = |swept: &Strategy| {
            let (mut after, opposing) = (least, &strategies[player.opponent()]);
            after[player.opponent()] = game.least_loss_of(opposing, swept);
            if !game.has_constant_sum() {
                after[player] = game.least_loss_of(swept, opposing);
            }
            Some(after).filter(|&after| gap_of(after) <= affordable)
        };
        if let Some(swept) = without_dust(game, &given[player], &given[player.opponent()], if_affordable) {
            (strategies[player], least) = swept;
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

/// Drops as much dust as can be afforded, if that is any. Also returns the least losses with the result.
///
/// At a temperature nothing is dropped. Sequences that are too rare for the gap to vouch for play a best response.
fn without_dust(
    game: &SequenceForm,
    strategy: &Strategy,
    opponent: &Strategy,
    if_affordable: impl Fn(&Strategy) -> Option<[f64; 2]>,
) -> Option<(Strategy, [f64; 2])> {
    let (player, treeplex, mut dust_in_last_try) = (strategy.player, game.treeplex(strategy.player), 0);
    let play = if game.perturbation().tremble() > 0.0 {
        Cow::Owned(treeplex.free_play(strategy.behaviour().to_vec()))
    } else {
        Cow::Borrowed(strategy.behaviour())
    };
    let soft =
        (game.perturbation().temperature() > 0.0).then(|| (strategy.plan(), best_play(game, player, &opponent.plan())));
    DUST_THRESHOLDS.into_iter().find_map(|threshold| {
        let replacement = |i: usize| match &soft {
            Some((plan, response)) => (plan[i] < threshold).then(|| response[i]),
            None => (play[i] > 0.0 && play[i] < threshold).then_some(0.0),
        };
        let dust = (0..play.len()).filter_map(replacement).count();
        if dust == 0 || dust == std::mem::replace(&mut dust_in_last_try, dust) {
            return None;
        }
        let weights = (0..play.len()).map(|i| replacement(i).unwrap_or(play[i])).collect();
        let swept = Strategy::from_behaviour(game, player, treeplex.with_trembles(treeplex.normalised(weights)));
        if_affordable(&swept).map(|least| (swept, least))
    })
}

/// Plays a best response wherever the player's own moves never lead. The plan, and so the gap, is unchanged.
fn respond_where_unreached(game: &SequenceForm, own: &mut Strategy, opponent: &Strategy) {
    let is_reached: Vec<bool> = own.plan().iter().map(|&reach| reach > 0.0).collect();
    if own.treeplex.top_down().all(|infoset| is_reached[infoset.parent]) {
        return;
    }
    let slip = if game.perturbation() == Perturbation::None { TREMBLE } else { 0.0 };
    let trembling = opponent.behaviour().iter().map(|probability| probability + slip).collect();
    let mut play = best_play(game, own.player, &opponent.treeplex.plan_from_weights(trembling));
    for infoset in own.treeplex.top_down().filter(|infoset| is_reached[infoset.parent]) {
        play[infoset.actions.clone()].copy_from_slice(&own.behaviour()[infoset.actions]);
    }
    *own = Strategy::from_behaviour(game, own.player, play);
}

/// The behaviour that responds best at every infoset, locks aside.
fn best_play(game: &SequenceForm, player: Player, opponent_plan: &[f64]) -> Vec<f64> {
    let (treeplex, mut play) = (game.treeplex(player), game.losses(player, opponent_plan));
    treeplex.minimise(&mut play);
    play[0] = 1.0;
    treeplex.top_down().for_each(|infoset| treeplex.perturbation.respond(&mut play[infoset.actions]));
    play
}
