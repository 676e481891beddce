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
    let mut tried = given.clone().map(|strategy| Tried::new(game, strategy));
    let affordable = gap_of(tried.each_ref().map(|own| own.opposing_least)).max(allowed_gap / game.scale.unit);
    for player in Player::BOTH {
        let (own, opponent) = player.split(&mut tried);
        own.sweep(game, opponent.opposing_least, affordable);
    }
    let [one, two] = tried;
    let mut strategies = [one.strategy, two.strategy];
    let mut evaluation = match two.opposing_losses.zip(one.opposing_losses) {
        Some(losses) => game.evaluate_from(&strategies, losses.into()),
        None => game.evaluate_own(&strategies, threads),
    };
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

/// A strategy, and what the opponent can do against it.
struct Tried {
    strategy: Strategy,
    opposing_least: f64,
    /// Kept where they save a product.
    opposing_losses: Option<Vec<f64>>,
}

impl Tried {
    fn new(game: &SequenceForm, strategy: Strategy) -> Self {
        let judge = strategy.player.opponent();
        let losses = game.matrix.public_tree.is_none().then(|| game.losses(judge, &strategy.plan()));
        let least = losses
            .as_ref()
            .map_or_else(|| game.least_loss_against(&strategy), |losses| game.treeplex(judge).least_total(losses));
        Self { strategy, opposing_least: least, opposing_losses: losses }
    }

    /// Drops as much dust as the gap on G can afford, if that is any. `own_least` is its owner's least loss.
    fn sweep(&mut self, game: &SequenceForm, own_least: f64, affordable: f64) {
        let (behaviour, mut dust_in_last_try) = (self.strategy.behaviour(), 0);
        for threshold in DUST_THRESHOLDS {
            let is_dust = |probability: f64| probability > 0.0 && probability < threshold;
            let dust = behaviour.iter().filter(|&&p| is_dust(p)).count();
            if dust == 0 || dust == std::mem::replace(&mut dust_in_last_try, dust) {
                continue;
            }
            let weights = behaviour.iter().map(|&p| if is_dust(p) { 0.0 } else { p }).collect();
            let swept = Self::new(game, Strategy::from_weights(game, self.strategy.player, weights));
            if gap_of([own_least, swept.opposing_least]) <= affordable {
                *self = swept;
                return;
            }
        }
    }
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
