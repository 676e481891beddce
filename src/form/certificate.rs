//! Asks a game for a best [`Response`], and turns its floor into a bound on the game's value.

use super::response::{Behaviour, Detail, Errand, Listener, Responder, Response, Subtree};
use super::{Perturbation, SequenceForm};
use crate::Player;

/// The roundings between a payoff as it was written and its cell: reading, shifting, adding up and sharing a table.
const CELL_ROUNDINGS: f64 = 12.0;
/// The most roundings that one sequence adds to an entropy: in totals of 1, in reaches, in its logarithm and in the sum.
const ENTROPY_ROUNDINGS: f64 = 8.0;
/// A term of at least this size has met no underflow on its way.
const SAFELY_NORMAL: f64 = 1e-290;

/// The responding player's own strategy, if they have one, and the opponent's.
type Plays<'a> = (Option<&'a dyn Behaviour>, &'a dyn Behaviour);

impl SequenceForm {
    /// `player`'s response to the opponent's strategy. The listener sees every infoset, each after those below it.
    ///
    /// For [`Detail::Beliefs`], the game must [have its arrivals](Self::with_arrivals).
    pub(crate) fn respond(
        &self,
        player: Player,
        plays: Plays<'_>,
        detail: Detail<'_>,
        listener: Listener<'_>,
    ) -> Response {
        self.ask(&self.responder(player, plays, detail), listener)
    }

    /// The same with no listener, which lets the work go to where the strategies are held.
    pub(crate) fn response(&self, player: Player, plays @ (own, opposing): Plays<'_>, detail: Detail<'_>) -> Response {
        let delegate = opposing.delegate().filter(|&delegate| {
            let has_own = |own: &dyn Behaviour| own.delegate().is_some_and(|other| std::ptr::addr_eq(delegate, other));
            Player::BOTH.into_iter().all(|side| delegate.serves(side, &self.treeplexes[side]))
                && own.is_none_or(has_own)
        });
        self.ask(&Responder { delegate, ..self.responder(player, plays, detail) }, &mut |_| {})
    }

    /// The response of each of the player's hands in a subtree of this game's public tree.
    pub(crate) fn respond_below(&self, errand: Errand, both: [&dyn Behaviour; 2], subtree: &Subtree) -> Vec<Response> {
        let Errand { player, has_own_strategy, is_proof } = errand;
        let plays = (has_own_strategy.then_some(both[player]), both[player.opponent()]);
        let responder = self.responder(player, plays, if is_proof { Detail::Proof } else { Detail::Losses });
        let tree = self.payoffs.public_tree().expect("only a public tree has subtrees");
        tree.respond_below(&responder, subtree, &mut |_| {})
    }

    fn responder<'a>(&'a self, player: Player, (own, opposing): Plays<'a>, detail: Detail<'a>) -> Responder<'a> {
        let rounding = if let Detail::Proof = detail { self.roundings(player) * f64::EPSILON } else { 0.0 };
        Responder { player, treeplexes: &self.treeplexes, own, opposing, detail, rounding, delegate: None }
    }

    fn ask(&self, responder: &Responder<'_>, listener: Listener<'_>) -> Response {
        let mut response = self.payoffs.respond(responder, self.arrivals.as_deref(), listener);
        if self.perturbation().temperature() > 0.0 {
            response += self.bonus_of(responder.player.opponent(), responder.opposing);
        }
        response
    }

    /// What a player's entropy costs their opponent.
    fn bonus_of(&self, player: Player, strategy: &dyn Behaviour) -> Response {
        let treeplex = self.treeplex(player);
        let bonus = treeplex.entropy_bonus(&treeplex.plan(strategy.to_behaviour()));
        let roundings = ENTROPY_ROUNDINGS * treeplex.sequences() as f64;
        let error = roundings * f64::EPSILON * (bonus.abs() + self.perturbation().temperature());
        Response { least: bonus, floor: bonus - error, ..Response::default() }
    }

    /// The response, and the bound on player 1's payoff that the opponent's strategy is sure of in exact arithmetic.
    pub(crate) fn prove(
        &self,
        player: Player,
        own: Option<&dyn Behaviour>,
        opposing: &dyn Behaviour,
    ) -> (Response, f64) {
        let response = self.response(player, (own, opposing), Detail::Proof);
        let (least, offset) = (response.floor - self.underflow(player, opposing), self.scale.offset);
        if least == 0.0 && offset == 0.0 {
            return (response, 0.0);
        }
        // The offset was taken from payoffs that had been rounded when they were read.
        let bound = self.scale.payoff(player.sign() * least) + player.sign() * 2.0 * f64::EPSILON * offset.abs();
        (response, if player == Player::One { bound.next_up() } else { bound.next_down() })
    }

    /// The response, and the most that it gains on G in exact arithmetic, in a public tree at no temperature.
    pub(crate) fn prove_gain(&self, player: Player, own: &dyn Behaviour, opposing: &dyn Behaviour) -> (Response, f64) {
        let tree = self.payoffs.public_tree().expect("only a public tree has side payments");
        let response = self.response(player, (Some(own), opposing), Detail::Proof);
        let roundings = self.roundings(player) + tree.roundings_on_the_way_up(player);
        // Both losses may have met underflow, in up to two terms for each cell.
        let margin = roundings * f64::EPSILON * tree.largest_total_size() + 4.0 * self.underflow(player, opposing);
        (response, ((response.played - response.floor).next_up() + margin).next_up())
    }

    /// The most roundings in a term of one of `player`'s losses.
    fn roundings(&self, player: Player) -> f64 {
        *self.roundings[player].get_or_init(|| {
            // An infoset's probabilities may miss a total of 1 by up to two roundings for each action.
            let in_reach = self.treeplex(player.opponent()).longest_line(|actions| 2 * actions);
            CELL_ROUNDINGS + in_reach as f64 + self.payoffs.roundings(player, self.treeplex(player))
        })
    }

    /// The most that underflow can have taken from a least loss: less than the least normal number from each term.
    fn underflow(&self, player: Player, opposing: &dyn Behaviour) -> f64 {
        let smallest = self.payoffs.smallest_term(self.treeplex(player.opponent()), opposing, self.scale);
        // A lock or a perturbation could make any term small.
        let is_plain = self.treeplex(player).locks().is_none() && self.perturbation() == Perturbation::None;
        if smallest >= SAFELY_NORMAL && is_plain {
            return 0.0;
        }
        f64::MIN_POSITIVE * (self.payoffs.cells() + self.treeplex(player).sequences()) as f64
    }
}
