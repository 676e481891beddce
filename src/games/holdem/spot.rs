//! A spot's parameters, and its size.

use super::betting::Betting;
use super::cards::{Card, Cards, HANDS, Hand, Street, suit_renamings};
use super::rules::Holdem;
use crate::error::{ErrorKind, Result};
use crate::form::Outline;
use crate::limits::Size;
use crate::{Player, PublicGame};

/// Card removal subtracts from a total. With less than this share of the weights left, only rounding would be.
const LEAST_DEALT_SHARE: f64 = 1e-9;
/// A hand with less than this share of its range's largest weight is dropped, so that no product underflows.
const LEAST_WEIGHT: f64 = 1e-100;

/// A weight for each hand, by [`Hand::index`].
pub(crate) type Range = Box<[f64; HANDS]>;

#[derive(Clone)]
pub(crate) struct Spot {
    /// Three to five different cards.
    pub board: Vec<Card>,
    pub ranges: [Range; 2],
    /// The line and the column at which each was written.
    pub range_places: [(u64, u64); 2],
    pub betting: Betting,
}

/// Whether two hands that differ only in the names of their suits have different weights.
pub(crate) fn tells_suits_apart(range: &Range) -> bool {
    let renamed = |Hand([one, other]): Hand, suits| Hand::new(one.renamed(suits), other.renamed(suits));
    suit_renamings().any(|suits| Hand::all().any(|hand| range[hand.index()] != range[renamed(hand, suits).index()]))
}

impl Spot {
    pub(crate) fn street(&self) -> Street {
        Street::with_cards_to_come(self.betting.menus.len() - 1)
    }

    /// The chance that hands from the two ranges leave the board possible, times a number that no board changes.
    pub(crate) fn dealt_weight(&self) -> f64 {
        let board: Cards = self.board.iter().copied().collect();
        let [ones, twos] = self.ranges.each_ref().map(|range| {
            let hands = Hand::all().map(Hand::cards).zip(**range);
            Vec::from_iter(hands.filter(|&(hand, weight)| weight > 0.0 && !board.overlaps(hand)))
        });
        let met =
            |own: Cards| twos.iter().filter(|(other, _)| !own.overlaps(*other)).map(|(_, weight)| weight).sum::<f64>();
        ones.iter().map(|&(own, weight)| weight * met(own)).sum()
    }

    /// Found from the parameters alone.
    pub(crate) fn size(&self) -> Result<Size> {
        Ok(Outline::new(self.rules())?.size())
    }

    pub(super) fn check_deals(&self, game: &Holdem, dealt_share: f64) -> Result<()> {
        let refuse = |player: Player, cause: String| {
            let (line, column) = self.range_places[player];
            Err(ErrorKind::Malformed.because(cause).at(line, column))
        };
        if let Some(player) = Player::BOTH.into_iter().find(|&player| game.hands[player].is_empty()) {
            let name = game.player_name(player);
            return refuse(player, format!("{name}'s range has no hand with a weight that the board leaves possible"));
        }
        if dealt_share <= LEAST_DEALT_SHARE {
            let pairs = if dealt_share == 0.0 { "all" } else { "by weight, all but a billionth of the" };
            return refuse(
                Player::Two,
                format!("the ranges have no deal between them: {pairs} pairs of hands share a card"),
            );
        }
        Ok(())
    }

    pub(super) fn title(&self) -> String {
        let board: Vec<String> = self.board.iter().map(Card::to_string).collect();
        let [pot, stack] = [self.betting.pot, self.betting.stack].map(|chips| self.betting.chip.amount(chips));
        let rake = self.betting.rake.map(|rake| format!(", rake {rake}")).unwrap_or_default();
        format!("hold'em on {}, pot {pot}, stack {stack}{rake}", board.join(" "))
    }

    pub(super) fn rules(&self) -> Holdem {
        let board: Cards = self.board.iter().copied().collect();
        let [one, two] = self.ranges.each_ref().map(|range| -> (Vec<Hand>, Vec<f64>) {
            let possible = || Hand::all().zip(**range).filter(|(hand, _)| !board.overlaps(hand.cards()));
            let largest = possible().map(|(_, weight)| weight).fold(0.0, f64::max);
            possible()
                .map(|(hand, weight)| (hand, weight / largest))
                .filter(|&(_, share)| share >= LEAST_WEIGHT)
                .unzip()
        });
        let (first_cards, betting) = (self.board.clone(), self.betting.clone());
        Holdem { first_cards, betting, hands: [one.0, two.0], weights: [one.1, two.1] }
    }
}
