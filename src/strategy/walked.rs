//! What the strategies of a walked game are worth. Each lists its own infosets, and is judged by walking the rules.

use std::sync::Arc;

use super::{BestResponse, Evaluation, Strategy};
use crate::error::Result;
use crate::form::{Allowance, Beliefs, Choice, Listener, Response, Solved, Walked};
use crate::limits::cores;
use crate::{Player, SequenceForm};

impl Walked {
    pub(super) fn evaluate(&self, strategies: &[Strategy; 2]) -> Result<Evaluation> {
        let (sparse, allowance) = (strategies.each_ref().map(|own| &**own.sparse()), Allowance::unhurried(cores()));
        let respond = |player: Player| self.respond(player, [sparse[player], sparse[player.opponent()]], allowance);
        Ok(self.evaluation(self.value(sparse, allowance)?, Player::try_both(respond)?.map(|response| response.payoff)))
    }

    /// From the value of two strategies, and player 1's payoff when each player responds best.
    pub(crate) fn evaluation(&self, value: f64, responses @ [highest, lowest]: [f64; 2]) -> Evaluation {
        // Rounding can put these a hair out of order.
        let value = value.max(lowest).min(highest);
        let gains = Player::BOTH.map(|player| (player.sign() * (responses[player] - value)).max(0.0));
        let value_bounds = [self.proven(Player::Two, lowest), self.proven(Player::One, highest)];
        Evaluation { value, gap: gains[0] + gains[1], gains, value_bounds, payoffs: [value, 0.0 - value] }
    }

    pub(super) fn best_response(&self, strategy: &Strategy) -> Result<BestResponse> {
        let responder = strategy.player.opponent();
        let mut own = self.locks()?[responder].clone();
        let response = self.respond(responder, [&own, strategy.sparse()], Allowance::unhurried(cores()))?;
        let mut line = vec![Some(0)];
        for Choice { depth, observation, actions, action, is_best } in response.choices {
            line.truncate(depth as usize + 1);
            let parent = line[depth as usize].filter(|_| is_best);
            let infoset = parent.map(|parent| own.list(parent, observation, actions as usize)).transpose()?;
            if let Some(infoset) = infoset.filter(|&infoset| !own.locked[infoset]) {
                own.at_mut(infoset).swap(0, action as usize);
            }
            line.push(infoset.map(|infoset| own.trie.treeplex.actions(infoset).start + action as usize));
        }
        Ok(BestResponse { strategy: Strategy::from_sparse(self, responder, Arc::new(own)), value: response.payoff })
    }

    /// Shows a listener each infoset of a player's strategy, with its actions' losses on the game's scale.
    pub(super) fn show_values(
        &self,
        (game, player): (&SequenceForm, Player),
        strategies: &[Strategy; 2],
        listener: Listener<'_>,
    ) -> Result<()> {
        let values = self.action_values(strategies.each_ref().map(|own| &**own.sparse()), player)?;
        let plan = strategies[player].plan();
        for h in strategies[player].treeplex.top_down() {
            let (own_reach, arrivals) = (&plan[h.parent..=h.parent], &values.arrivals[h.index..=h.index]);
            let loss = |payoff: &f64| player.sign() * (game.scale.offset * arrivals[0] - payoff) / game.scale.unit;
            let responses = values.payoffs[h.actions.clone()].iter().map(loss);
            let responses = &Vec::from_iter(responses.map(|played| Response { played, ..Response::default() }));
            let beliefs = Some(Beliefs { own_reach, arrivals, public: None });
            listener(Solved { infosets: h.index..h.index + 1, sequences: h.actions, responses, beliefs });
        }
        Ok(())
    }
}
