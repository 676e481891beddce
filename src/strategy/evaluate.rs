//! Values, best responses and the duality gap, in plain f64. Every reported gap comes from here.

use super::Strategy;
use crate::error::Result;
use crate::{Player, SequenceForm};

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
    /// The interval that holds the game's value: player 1's payoff when player 2, or player 1, responds best.
    pub value_bounds: [f64; 2],
}

/// The best that the opponent can do against one strategy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BestResponse {
    /// The opponent's pure strategy.
    pub strategy: Strategy,
    /// Player 1's expected payoff when the two meet: the bound that the given strategy guarantees.
    pub value: f64,
}

impl SequenceForm {
    /// The value and the gap of a pair of strategies.
    ///
    /// # Errors
    /// If they are not player 1's and player 2's strategies for this game.
    pub fn evaluate(&self, strategies: &[Strategy; 2]) -> Result<Evaluation> {
        Player::try_both(|player| strategies[player].check_fits(self, player))?;
        Ok(self.evaluate_own(strategies))
    }

    /// The opponent's best response to a strategy.
    ///
    /// # Errors
    /// If the strategy belongs to another game.
    pub fn best_response(&self, strategy: &Strategy) -> Result<BestResponse> {
        strategy.check_fits(self, strategy.player)?;
        let responder = strategy.player.opponent();
        let mut losses = self.losses(responder, &strategy.plan());
        let least = self.treeplex(responder).minimise(&mut losses);
        for infoset in self.treeplex(responder).top_down() {
            choose_least(&mut losses[infoset.actions]);
        }
        let value = self.scale.payoff(responder.sign() * least);
        Ok(BestResponse { strategy: Strategy::from_weights(self, responder, losses), value })
    }

    /// [`evaluate`](Self::evaluate) for strategies that are known to fit.
    pub(crate) fn evaluate_own(&self, strategies: &[Strategy; 2]) -> Evaluation {
        let plans = strategies.each_ref().map(Strategy::plan);
        let mut played = 0.0;
        let least = Player::BOTH.map(|player| {
            let mut losses = self.losses(player, &plans[player.opponent()]);
            if player == Player::One {
                played = losses.iter().zip(&plans[player]).map(|(loss, reach)| loss * reach).sum();
            }
            self.treeplex(player).minimise(&mut losses)
        });
        // Rounding can put the bounds a hair out of order.
        let (best_for_one, best_for_two) = (least[0].min(-least[1]), -least[1]);
        let played = played.max(best_for_one).min(best_for_two);
        let gains = [played - best_for_one, best_for_two - played].map(|gain| self.scale.unit * gain + 0.0);
        Evaluation {
            value: self.scale.payoff(played),
            gap: gains[0] + gains[1],
            gains,
            value_bounds: [best_for_two, best_for_one].map(|loss| self.scale.payoff(loss)),
        }
    }
}

/// Replaces losses by the pure choice of the first least one.
pub(super) fn choose_least(losses: &mut [f64]) {
    let best = (0..losses.len()).fold(0, |best, action| if losses[action] < losses[best] { action } else { best });
    losses.fill(0.0);
    losses[best] = 1.0;
}
