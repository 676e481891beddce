//! A spot as a game with a public tree. Player 1 is out of position.

use super::betting::{Betting, BettingState, StreetPhase};
use super::cards::{Card, Cards, DECK, Hand, suit_renamings};
use super::strength::strength;
use crate::{CardChance, Player, PrivateHand, PublicGame, PublicNode};

const FULL_BOARD: usize = 5;
/// The cards in the two hands.
const HIDDEN: usize = 4;
/// The exploitability, in per cent of the pot, at which poker players take a spot to be solved.
const DEFAULT_PERCENT: f64 = 0.1;

#[derive(Clone)]
pub(super) struct Holdem {
    /// In the order in which they came.
    pub first_cards: Vec<Card>,
    pub betting: Betting,
    /// Those with a weight and no board card, in order.
    pub hands: [Vec<Hand>; 2],
    pub weights: [Vec<f64>; 2],
}

impl Holdem {
    fn with_first_cards(&self, board: &[usize]) -> Cards {
        self.first_cards.iter().copied().chain(board.iter().map(|&card| Card(card as u8))).collect()
    }

    /// Whether neither the board nor the ranges change when each suit becomes the given one.
    fn is_symmetry(&self, suits: [u8; 4]) -> bool {
        let keeps_range = |player: Player| {
            let (hands, weights) = (&self.hands[player], &self.weights[player]);
            let weight_of = |[a, b]: [Card; 2]| hands.binary_search(&Hand::new(a, b)).ok().map(|index| weights[index]);
            hands.iter().zip(weights).all(|(hand, &weight)| weight_of(hand.0.map(|c| c.renamed(suits))) == Some(weight))
        };
        self.first_cards.iter().all(|&card| self.first_cards.contains(&card.renamed(suits)))
            && Player::BOTH.into_iter().all(keeps_range)
    }
}

impl PublicGame for Holdem {
    type State = BettingState;

    fn root(&self) -> BettingState {
        BettingState::FIRST
    }

    fn node(&self, &position: &BettingState) -> PublicNode<BettingState> {
        let betting = &self.betting;
        let [pot, rake] = betting.matched_pot(position);
        match position.stage {
            StreetPhase::Betting => PublicNode::Decision {
                player: position.to_move,
                children: betting.actions(position).iter().map(|&action| betting.after(position, action)).collect(),
            },
            StreetPhase::Folded => PublicNode::Fold { payoff: -position.to_move.sign() * pot / 2.0 },
            StreetPhase::StreetOver if self.first_cards.len() + position.street < FULL_BOARD => {
                PublicNode::Deal(betting.next_street(position))
            }
            StreetPhase::StreetOver => PublicNode::Showdown { stake: (pot - rake) / 2.0 },
        }
    }

    fn hands(&self, player: Player) -> Vec<PrivateHand> {
        let private = |(hand, &weight): (&Hand, &f64)| {
            PrivateHand::new(hand.to_string()).with_weight(weight).with_cards(hand.0.map(|card| card.0.into()))
        };
        self.hands[player].iter().zip(&self.weights[player]).map(private).collect()
    }

    fn next_cards(&self, board: &[usize]) -> Vec<(usize, CardChance)> {
        let chance = 1.0 / (DECK - HIDDEN - self.first_cards.len() - board.len()) as f64;
        self.with_first_cards(board).unseen().map(|card| (card.0.into(), CardChance::Fixed(chance))).collect()
    }

    fn strengths(&self, board: &[usize], player: Player) -> Vec<i32> {
        let board = self.with_first_cards(board);
        self.hands[player].iter().map(|hand| strength(board.and(hand.cards())) as i32).collect()
    }

    fn symmetries(&self) -> Vec<Vec<usize>> {
        let of_cards = |suits: [u8; 4]| Card::all().map(|card| card.renamed(suits).0.into()).collect();
        suit_renamings().skip(1).filter(|&suits| self.is_symmetry(suits)).map(of_cards).collect()
    }

    fn constant_sum(&self) -> f64 {
        self.betting.chip.amount(self.betting.pot)
    }

    /// The winner pays the rake. At a showdown each pays half of it here, and the stake has moved the rest.
    fn side_payments(&self, &end: &BettingState) -> [f64; 2] {
        let [_, rake] = self.betting.matched_pot(end);
        Player::BOTH.map(|player| match end.stage {
            StreetPhase::Folded if player == end.to_move => 0.0,
            StreetPhase::Folded => -rake,
            StreetPhase::Betting | StreetPhase::StreetOver => -rake / 2.0,
        })
    }

    fn default_gap(&self) -> Option<f64> {
        Some(2.0 * DEFAULT_PERCENT * self.constant_sum() / 100.0)
    }

    fn action_label(&self, &position: &BettingState, action: usize) -> String {
        self.betting.label(position, self.betting.actions(position)[action])
    }

    fn card_label(&self, card: usize) -> String {
        format!("/ {} /", Card(card as u8))
    }

    fn player_name(&self, player: Player) -> &str {
        ["OOP", "IP"][player]
    }
}
