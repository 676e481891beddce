//! Values, best responses and the duality gap, in plain f64. Every reported gap comes from here.

use super::Strategy;
use crate::error::Result;
use crate::form::{Detail, Response, Solved};
use crate::limits::cores;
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
        let game = self.judge_of(strategies)?;
        let strategies = Strategy::both_played_in(strategies, &game)?;
        game.walked().map_or_else(|| Ok(game.evaluate_own(&strategies, cores())), |walked| walked.evaluate(&strategies))
    }

    /// The opponent's best response to a strategy.
    ///
    /// # Errors
    /// If the strategy belongs to another game.
    pub fn best_response(&self, strategy: &Strategy) -> Result<BestResponse> {
        let game = self.judge_of(std::slice::from_ref(strategy))?;
        let strategy = strategy.played_in(&game)?;
        let response = game
            .walked()
            .map_or_else(|| Ok(game.best_response_to_own(&strategy)), |walked| walked.best_response(&strategy))?;
        Ok(BestResponse { strategy: response.strategy.listed_in(self)?, ..response })
    }

    fn best_response_to_own(&self, strategy: &Strategy) -> BestResponse {
        let (responder, mut play) = (strategy.player.opponent(), Vec::new());
        play.resize(self.treeplex(responder).sequences(), 1.0);
        let mut choose = |Solved { infosets, sequences, responses, .. }: Solved<'_>| {
            let own = &mut play[sequences];
            own.iter_mut().zip(responses).for_each(|(loss, response)| *loss = response.least);
            let actions = (responses.len() / infosets.len().max(1)).max(1);
            own.chunks_exact_mut(actions).for_each(|losses| self.perturbation().respond(losses));
        };
        let Response { least, .. } = self.respond(responder, (None, strategy), Detail::Losses, &mut choose);
        let value = self.scale.payoff(responder.sign() * least);
        BestResponse { strategy: Strategy::from_behaviour(self, responder, play), value }
    }

    /// The one of [`Evaluation::value_bounds`] that a strategy of this game proves by itself.
    #[cfg(feature = "cli")]
    pub(crate) fn bound_from(&self, strategy: &Strategy) -> Result<f64> {
        let (responder, game) = (strategy.player.opponent(), self.judge_of(std::slice::from_ref(strategy))?);
        Ok(match game.walked() {
            Some(walked) => walked.proven(responder, game.best_response(strategy)?.value),
            None => game.prove(responder, None, &strategy.played_in(&game)?).1,
        })
    }

    /// The least loss on G of whoever plays against a strategy of this game.
    pub(crate) fn least_loss_against(&self, strategy: &Strategy) -> f64 {
        self.response(strategy.player.opponent(), (None, strategy), Detail::Losses).least
    }

    /// [`evaluate`](Self::evaluate) for strategies that are known to fit, on up to so many threads.
    pub(crate) fn evaluate_own(&self, strategies: &[Strategy; 2], threads: usize) -> Evaluation {
        let [(one, highest), (two, lowest)] = self
            .for_both(threads, |player| self.prove(player, Some(&strategies[player]), &strategies[player.opponent()]));
        let Worth { value, gap } = self.worth_of([one, two]);
        let gains = [one, two].map(|response| self.scale.unit * response.regret);
        Evaluation { value, gap, gains, value_bounds: [lowest, highest] }
    }

    /// The value and the gap of [`evaluate_own`](Self::evaluate_own), without the proof.
    pub(crate) fn worth(&self, strategies: &[Strategy; 2], threads: usize) -> Worth {
        self.worth_of(self.for_both(threads, |player| {
            self.response(player, (Some(&strategies[player]), &strategies[player.opponent()]), Detail::Losses)
        }))
    }

    fn worth_of(&self, [one, two]: [Response; 2]) -> Worth {
        // Rounding can put these a hair out of order. At a temperature they have none.
        let is_ordered = self.perturbation().temperature() == 0.0;
        let played = if is_ordered { one.played.max(one.least).min(-two.least) } else { one.played };
        Worth { value: self.scale.payoff(played), gap: self.scale.unit * one.regret + self.scale.unit * two.regret }
    }

    pub(super) fn for_both<T: Send>(&self, threads: usize, work: impl Fn(Player) -> T + Sync) -> [T; 2] {
        let is_large = self.sequence_counts().iter().sum::<usize>() >= LEAST_THREADED_SEQUENCES;
        Player::side_by_side(if is_large { threads } else { 1 }, [(); 2], |player, ()| work(player))
    }
}

/// The part of an [`Evaluation`] that a trace shows.
#[derive(Clone, Copy)]
pub(crate) struct Worth {
    pub value: f64,
    pub gap: f64,
}
