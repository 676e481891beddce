//! Values, best responses and the duality gap, in plain f64. Every reported gap comes from here.

use super::Strategy;
use crate::error::Result;
use crate::form::{Detail, Response, Solved};
use crate::limits::cores;
use crate::{Player, SequenceForm};

/// From so many sequences on, each player's response is worth a thread.
const LEAST_THREADED_SEQUENCES: usize = 1 << 16;
const NO_BOUNDS: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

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
    ///
    /// A game without a [constant sum](SequenceForm::has_constant_sum) has no value, so these are infinite. Its gains
    /// are moved upwards instead.
    pub value_bounds: [f64; 2],
    /// Each player's own expected payoff.
    pub payoffs: [f64; 2],
}

impl Evaluation {
    /// Nothing, if the game has no value.
    pub(crate) fn bounds(&self) -> Option<[f64; 2]> {
        Some(self.value_bounds).filter(|&bounds| bounds != NO_BOUNDS)
    }
}

/// The best that the opponent can do against one strategy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BestResponse {
    /// The opponent's strategy, which is pure but for their locks.
    pub strategy: Strategy,
    /// Player 1's expected payoff when the two meet. With a constant sum, the given strategy guarantees it, up to
    /// rounding.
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
        let response = Strategy::from_behaviour(self, responder, play);
        let value = match responder {
            Player::Two if !self.has_constant_sum() => self.payoff_of(strategy, &response),
            _ => self.scale.payoff(responder.sign() * least),
        };
        BestResponse { strategy: response, value }
    }

    /// The expected payoff of whoever plays the first of two strategies of this game.
    pub(crate) fn payoff_of(&self, own: &Strategy, opposing: &Strategy) -> f64 {
        self.own_payoff(own.player, self.response(own.player, (Some(own), opposing), Detail::Losses).played)
    }

    /// The one of [`Evaluation::value_bounds`] that a strategy of this game proves by itself.
    #[cfg(feature = "cli")]
    pub(crate) fn bound_from(&self, strategy: &Strategy) -> Result<f64> {
        self.check_constant_sum("judging one player's strategy alone")?;
        let (responder, game) = (strategy.player.opponent(), self.judge_of(std::slice::from_ref(strategy))?);
        Ok(match game.walked() {
            Some(walked) => walked.proven(responder, game.best_response(strategy)?.value),
            None => game.prove(responder, None, &strategy.played_in(&game)?).1,
        })
    }

    /// The least loss on G, as [`gap_of`](crate::form::gap_of) takes it, of whoever plays the first of two strategies
    /// of this game.
    pub(crate) fn least_loss_of(&self, own: &Strategy, opposing: &Strategy) -> f64 {
        match self.has_constant_sum() {
            true => self.response(own.player, (None, opposing), Detail::Losses).least,
            false => -self.response(own.player, (Some(own), opposing), Detail::Losses).regret,
        }
    }

    pub(crate) fn least_losses_of(&self, strategies: &[Strategy; 2], threads: usize) -> [f64; 2] {
        self.for_both(threads, |player| self.least_loss_of(&strategies[player], &strategies[player.opponent()]))
    }

    /// [`evaluate`](Self::evaluate) for strategies that are known to fit, on up to so many threads.
    pub(crate) fn evaluate_own(&self, strategies: &[Strategy; 2], threads: usize) -> Evaluation {
        if !self.has_constant_sum() {
            return self.evaluate_without_a_value(strategies, threads);
        }
        let [(one, highest), (two, lowest)] = self
            .for_both(threads, |player| self.prove(player, Some(&strategies[player]), &strategies[player.opponent()]));
        let Worth { value, gap } = self.worth_of([one, two]);
        let gains = [one, two].map(|response| self.scale.unit * response.regret);
        Evaluation { value, gap, gains, value_bounds: [lowest, highest], payoffs: [value, self.total - value] }
    }

    /// The gains bear the proof, but for those at a temperature.
    fn evaluate_without_a_value(&self, strategies: &[Strategy; 2], threads: usize) -> Evaluation {
        let found = self.for_both(threads, |player| {
            let (own, opposing) = (&strategies[player], &strategies[player.opponent()]);
            let (response, gain) = if self.perturbation().temperature() == 0.0 {
                self.prove_gain(player, own, opposing)
            } else {
                let response = self.response(player, (Some(own), opposing), Detail::Losses);
                (response, response.regret)
            };
            (self.own_payoff(player, response.played), self.scale.unit * gain)
        });
        let (payoffs, gains) = (found.map(|(payoff, _)| payoff), found.map(|(_, gain)| gain));
        Evaluation { value: payoffs[0], gap: gains[0] + gains[1], gains, value_bounds: NO_BOUNDS, payoffs }
    }

    /// The value and the gap of [`evaluate_own`](Self::evaluate_own), without the proof.
    pub(crate) fn worth(&self, strategies: &[Strategy; 2], threads: usize) -> Worth {
        self.worth_of(self.for_both(threads, |player| {
            self.response(player, (Some(&strategies[player]), &strategies[player.opponent()]), Detail::Losses)
        }))
    }

    fn worth_of(&self, [one, two]: [Response; 2]) -> Worth {
        // Rounding can put these a hair out of order. At a temperature, or with no constant sum, they have none.
        let is_ordered = self.perturbation().temperature() == 0.0 && self.has_constant_sum();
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
