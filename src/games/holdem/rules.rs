//! A spot as a game with a public tree. Player 1 is out of position.

use super::betting::{Betting, Position, Stage};
use super::cards::{Card, Cards, Hand};
use super::strength::strength;
use crate::Player;
use crate::form::DECK;
use crate::games::public::{PublicGame, Turn};

pub(super) const FOLD: usize = 0;
/// Before the river this is a called all-in, worth its average over the runouts.
pub(super) const SHOWDOWN: usize = 1;
pub(super) const FULL_BOARD: usize = 5;
/// The cards in the two hands.
pub(super) const HIDDEN: usize = 4;

pub(super) struct Holdem {
    pub board: Cards,
    /// The same, in the order in which they came.
    pub first_cards: Vec<Card>,
    pub betting: Betting,
    /// Those with a weight and no board card, in order.
    pub hands: [Vec<Hand>; 2],
    /// By hand. Each player's largest is 1.
    pub weights: [Vec<f64>; 2],
    /// The products of the weights of all deals, added up.
    pub total_weight: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Community {
    pub cards: Cards,
    /// None, before the first card that the spot deals.
    pub last: Option<Card>,
}

impl Holdem {
    fn hole_cards(&self, hands: [usize; 2]) -> [Cards; 2] {
        Player::BOTH.map(|player| self.hands[player][hands[player]].cards())
    }
}

impl PublicGame for Holdem {
    type State = Position;
    type Board = Community;

    const MOST_STATES: usize = 500_000;
    const LONGEST_LINE: usize = 10_000;
    const MOST_LEAVES: usize = 20_000_000;

    fn root(&self) -> Position {
        Position::FIRST
    }

    fn turn(&self, position: Position) -> Turn {
        let stake = self.betting.pot as f64 / 2.0 + (position.earlier + position.own) as f64;
        let seen = self.board.len() + position.street;
        match position.stage {
            Stage::Betting => Turn::Decision(position.to_move),
            Stage::Folded => Turn::End { ending: FOLD, stake: -position.to_move.sign() * stake },
            Stage::StreetOver if seen < FULL_BOARD && position.earlier < self.betting.stack => {
                Turn::Reveal { cards: DECK - seen }
            }
            Stage::StreetOver => Turn::End { ending: SHOWDOWN, stake },
        }
    }

    fn children(&self, position: Position) -> Vec<Position> {
        let betting = &self.betting;
        match self.turn(position) {
            Turn::Decision(_) => {
                betting.actions(position).iter().map(|&action| betting.after(position, action)).collect()
            }
            Turn::Reveal { .. } => vec![position.next_street()],
            Turn::End { .. } => Vec::new(),
        }
    }

    fn action_label(&self, position: Position, action: usize) -> String {
        self.betting.label(position, self.betting.actions(position)[action])
    }

    fn hands(&self, player: Player) -> usize {
        self.hands[player].len()
    }

    fn hand_label(&self, player: Player, hand: usize) -> String {
        self.hands[player][hand].to_string()
    }

    fn deal_chance(&self, hands: [usize; 2]) -> f64 {
        let [one, two] = self.hole_cards(hands);
        if one.overlaps(two) { 0.0 } else { self.weights[0][hands[0]] * self.weights[1][hands[1]] / self.total_weight }
    }

    fn payoff(&self, board: Community, ending: usize, hands: [usize; 2]) -> f64 {
        let hole_cards = self.hole_cards(hands);
        let runouts: usize = (board.cards.len()..FULL_BOARD).map(|seen| DECK - HIDDEN - seen).product();
        if ending == FOLD { 1.0 } else { f64::from(net_wins(board.cards, hole_cards)) / runouts as f64 }
    }

    fn first_board(&self) -> Community {
        Community { cards: self.board, last: None }
    }

    fn next_board(&self, board: Community, card: usize) -> Community {
        let last = board.cards.unseen().nth(card);
        Community { cards: last.into_iter().fold(board.cards, Cards::with), last }
    }

    fn reveal_chance(&self, board: Community, hands: [usize; 2]) -> f64 {
        let is_possible = Player::BOTH.into_iter().all(|player| self.can_hold(board, player, hands[player]));
        if is_possible { 1.0 / (DECK - HIDDEN - (board.cards.len() - 1)) as f64 } else { 0.0 }
    }

    fn can_hold(&self, board: Community, player: Player, hand: usize) -> bool {
        !board.cards.overlaps(self.hands[player][hand].cards())
    }

    fn reveal_label(&self, board: Community) -> String {
        board.last.map(|card| format!("/ {card} /")).unwrap_or_default()
    }

    fn player_name(&self, player: Player) -> &'static str {
        ["OOP", "IP"][player]
    }

    fn first_cards(&self) -> Vec<String> {
        self.first_cards.iter().map(Card::to_string).collect()
    }

    fn chips_in(&self, position: Position) -> [f64; 2] {
        let on_this_street = |player| if player == position.to_move { position.own } else { position.opposing };
        Player::BOTH.map(|player| (position.earlier + on_this_street(player)) as f64)
    }

    fn total(&self) -> f64 {
        self.betting.pot as f64
    }
}

/// The runouts that player 1 wins, less those that they lose.
fn net_wins(board: Cards, [one, two]: [Cards; 2]) -> i32 {
    if board.len() == FULL_BOARD {
        return strength(board.and(one)).cmp(&strength(board.and(two))) as i32;
    }
    board.and(one).and(two).unseen().map(|card| net_wins(board.with(card), [one, two])).sum()
}
