//! Values, best responses and the duality gap, in plain f64. Every reported gap comes from here.

use super::Strategy;
use crate::error::Result;
use crate::form::{self, PublicTree, first_least};
use crate::limits::cores;
use crate::sum::CarefulSum;
use crate::{Player, SequenceForm};

/// From so many sequences on, each player's response is worth a thread.
const LEAST_THREADED_SEQUENCES: usize = 1 << 16;

/// What a pair of strategies is worth, in the game's units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// Player 1's expected payoff.
    pub value: f64,
    /// The duality gap: the sum of the two gains. It is OpenSpiel's NashConv, and zero at an equilibrium.
    pub gap: f64,
    /// What each player would gain by switching to a best response.
    pub gains: [f64; 2],
    /// The interval that holds the game's exact value: player 1's payoff when player 2, or player 1, responds best,
    /// moved outwards by all that rounding could have done.
    pub value_bounds: [f64; 2],
}

/// The best that the opponent can do against one strategy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BestResponse {
    /// The opponent's strategy, which is pure but for their locks.
    pub strategy: Strategy,
    /// Player 1's expected payoff when the two meet: what the given strategy guarantees, up to rounding.
    pub value: f64,
}

impl SequenceForm {
    /// The value and the gap of a pair of strategies.
    ///
    /// # Errors
    /// If they are not player 1's and player 2's strategies for this game.
    pub fn evaluate(&self, strategies: &[Strategy; 2]) -> Result<Evaluation> {
        Ok(self.evaluate_own(&Strategy::both_played_in(strategies, self)?, cores()))
    }

    /// The opponent's best response to a strategy.
    ///
    /// # Errors
    /// If the strategy belongs to another game.
    pub fn best_response(&self, strategy: &Strategy) -> Result<BestResponse> {
        let strategy = strategy.played_in(self)?;
        let responder = strategy.player.opponent();
        let mut losses = self.losses(responder, &strategy.plan());
        let least = self.treeplex(responder).minimise(&mut losses);
        for infoset in self.treeplex(responder).top_down() {
            choose_least(&mut losses[infoset.actions]);
        }
        let value = self.scale.payoff(responder.sign() * least);
        Ok(BestResponse { strategy: Strategy::from_weights(self, responder, losses), value })
    }

    /// The one of [`Evaluation::value_bounds`] that a strategy of this game proves by itself.
    #[cfg(feature = "cli")]
    pub(crate) fn bound_from(&self, strategy: &Strategy) -> f64 {
        let responder = strategy.player.opponent();
        if let Some(tree) = &self.matrix.public_tree {
            return self.bound_of(responder, self.respond_in(tree, None, strategy).floor);
        }
        let plan = strategy.plan();
        self.guarantee(responder, strategy.behaviour(), &plan, self.losses(responder, &plan))
    }

    /// The least loss on G of whoever plays against a strategy of this game.
    pub(crate) fn least_loss_against(&self, strategy: &Strategy) -> f64 {
        match &self.matrix.public_tree {
            Some(tree) => self.respond_in(tree, None, strategy).least,
            None => self.least_loss(strategy.player.opponent(), &strategy.plan()),
        }
    }

    /// [`evaluate`](Self::evaluate) for strategies that are known to fit, on up to so many threads.
    pub(crate) fn evaluate_own(&self, strategies: &[Strategy; 2], threads: usize) -> Evaluation {
        let Some(tree) = &self.matrix.public_tree else {
            let losses = Player::BOTH.map(|player| self.losses(player, &strategies[player.opponent()].plan()));
            return self.evaluate_from(strategies, losses);
        };
        let respond = |player: Player, own: &Strategy| {
            let form::Response { least, regret, floor } =
                self.respond_in(tree, Some(own), &strategies[player.opponent()]);
            (Response { played: least + regret, least, gain: self.scale.unit * regret }, self.bound_of(player, floor))
        };
        let is_large = self.sequence_counts().iter().sum::<usize>() >= LEAST_THREADED_SEQUENCES;
        self.evaluation_of(Player::side_by_side(if is_large { threads } else { 1 }, strategies.each_ref(), respond))
    }

    /// The same, given each player's losses against the other's strategy.
    pub(super) fn evaluate_from(&self, strategies: &[Strategy; 2], mut losses: [Vec<f64>; 2]) -> Evaluation {
        let plans = strategies.each_ref().map(Strategy::plan);
        self.evaluation_of(Player::BOTH.map(|player| {
            let (opponent, losses) = (player.opponent(), std::mem::take(&mut losses[player]));
            let bound = self.guarantee(player, strategies[opponent].behaviour(), &plans[opponent], losses.clone());
            (self.respond(player, &plans[player], losses), bound)
        }))
    }

    /// From each player's response, and the bound that it proves.
    fn evaluation_of(&self, [(one, highest), (two, lowest)]: [(Response, f64); 2]) -> Evaluation {
        let Worth { value, gap } = self.worth_of(one, two);
        Evaluation { value, gap, gains: [one.gain, two.gain], value_bounds: [lowest, highest] }
    }

    /// The value and the gap of [`evaluate_own`](Self::evaluate_own), in as little as half the time.
    pub(crate) fn worth(&self, strategies: &[Strategy; 2], threads: usize) -> Worth {
        if self.matrix.public_tree.is_some() {
            let Evaluation { value, gap, .. } = self.evaluate_own(strategies, threads);
            return Worth { value, gap };
        }
        let plans = strategies.each_ref().map(Strategy::plan);
        let [one, two] = Player::BOTH
            .map(|player| self.respond(player, &plans[player], self.losses(player, &plans[player.opponent()])));
        self.worth_of(one, two)
    }

    fn worth_of(&self, one: Response, two: Response) -> Worth {
        // Rounding can put these a hair out of order.
        let played = one.played.max(one.least).min(-two.least);
        Worth { value: self.scale.payoff(played), gap: one.gain + two.gain }
    }

    /// Holds no vector with a number for each sequence.
    fn respond_in(&self, tree: &PublicTree, own: Option<&Strategy>, opposing: &Strategy) -> form::Response {
        let (player, own) = (opposing.player.opponent(), own.map(Strategy::play));
        tree.respond((player, self.treeplex(player)), own.as_ref().map(|play| play as _), &opposing.play())
    }

    fn respond(&self, player: Player, plan: &[f64], mut losses: Vec<f64>) -> Response {
        let played = CarefulSum::of(losses.iter().zip(plan).map(|(loss, reach)| loss * reach));
        // The gain is added up from each infoset's regret. As `played` less `least`, a large loss could swallow it.
        let mut gain = 0.0;
        for h in self.treeplex(player).bottom_up() {
            if let Some(loss) = self.treeplex(player).locked_loss(&h, &losses) {
                losses[h.parent] += loss;
                continue;
            }
            let least = losses[h.actions.clone()].iter().copied().fold(f64::INFINITY, f64::min);
            gain += h.actions.map(|i| plan[i] * (losses[i] - least)).sum::<f64>();
            losses[h.parent] += least;
        }
        Response { played, least: losses[0], gain: self.scale.unit * gain }
    }
}

/// The part of an [`Evaluation`] that a trace shows.
#[derive(Clone, Copy)]
pub(crate) struct Worth {
    pub value: f64,
    pub gap: f64,
}

/// A player's loss on G with their own plan and with a best response, and the gain in the game's units.
#[derive(Clone, Copy)]
struct Response {
    played: f64,
    least: f64,
    gain: f64,
}

/// Replaces losses by the pure choice of the first least one.
pub(super) fn choose_least(losses: &mut [f64]) {
    let best = first_least(losses);
    losses.fill(0.0);
    losses[best] = 1.0;
}
