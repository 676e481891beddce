//! What there is to see at one place in a spot. A number that is not known is NaN.

use serde::Serialize;

use crate::Player;
use crate::games::holdem::{Card, Hand, Kinds};

pub(crate) struct Situation {
    /// The actions and the cards that lead here.
    pub moves: Vec<String>,
    pub board: Vec<Card>,
    pub pot: f64,
    /// Nobody acts at a card or at an end.
    pub player: Option<Player>,
    /// Those of the decision here, or of the one after the card.
    pub actions: Vec<String>,
    /// Both players' hands, at a decision.
    pub ranges: [Vec<HandAt>; 2],
    /// The cards that can come now.
    pub deck: Vec<NextCard>,
    /// If its street was not saved: the exploitability to which it was solved again, as a share of that street's pot.
    pub solved_again: Option<f64>,
}

pub(crate) struct HandAt {
    pub hand: Hand,
    pub kinds: Kinds,
    pub is_locked: bool,
    /// How much of it is still in the range.
    pub weight: f64,
    /// The probability that play is here with it.
    pub reach: f64,
    pub equity: f64,
    pub ev: f64,
    /// These two go by action, and are empty unless the player acts.
    pub play: Vec<f64>,
    pub evs: Vec<f64>,
}

pub(crate) struct NextCard {
    pub card: Card,
    pub equity: [f64; 2],
    pub means: CardMeans,
}

/// How play goes on after a card.
#[derive(Clone)]
pub(crate) struct CardMeans {
    pub ev: [f64; 2],
    pub frequencies: Vec<f64>,
}

/// The means over some hands.
#[derive(Serialize)]
pub(crate) struct Means {
    pub combos: f64,
    /// Of the whole range.
    pub share: f64,
    pub ev: f64,
    pub equity: f64,
    pub frequencies: Vec<f64>,
}

impl Situation {
    /// As an infoset's label has it.
    pub(crate) fn line(&self) -> String {
        let is_card = |name: &String| self.board.iter().any(|card| card.to_string() == *name);
        Vec::from_iter(self.moves.iter().map(|name| if is_card(name) { format!("/ {name} /") } else { name.clone() }))
            .join(" ")
    }

    /// The probability that play gets here.
    pub(crate) fn reach(&self) -> f64 {
        self.ranges[Player::One].iter().map(|hand| hand.reach).sum()
    }

    /// Over those of a player's hands that are chosen, as often as each gets here. Where none does, they count as they
    /// are in the range, or else alike. Its twin is `mean` in `page/hands.js`.
    pub(crate) fn means(&self, player: Player, is_chosen: impl Fn(&HandAt) -> bool) -> Means {
        const WEIGHTINGS: [fn(&HandAt) -> f64; 3] = [|hand| hand.reach, |hand| hand.weight, |_| 1.0];
        let mean_over = |hands: &[&HandAt], measure: &dyn Fn(&HandAt) -> f64| {
            let known = || hands.iter().filter(|hand| !measure(hand).is_nan());
            let weigh = WEIGHTINGS.into_iter().find(|weigh| known().any(|hand| weigh(hand) > 0.0)).unwrap_or(|_| 0.0);
            known().map(|hand| weigh(hand) * measure(hand)).sum::<f64>() / known().map(|hand| weigh(hand)).sum::<f64>()
        };
        let all = Vec::from_iter(&self.ranges[player]);
        let chosen = Vec::from_iter(all.iter().copied().filter(|hand| is_chosen(hand)));
        let actions = if self.player == Some(player) { self.actions.len() } else { 0 };
        Means {
            combos: chosen.iter().map(|hand| hand.weight).sum(),
            share: mean_over(&all, &|hand| is_chosen(hand).into()),
            ev: mean_over(&chosen, &|hand| hand.ev),
            equity: mean_over(&chosen, &|hand| hand.equity),
            frequencies: (0..actions).map(|action| mean_over(&chosen, &|hand| hand.play[action])).collect(),
        }
    }
}
