//! Kuhn and Leduc poker: one private card each, an ante of 1 and fixed bets.

use super::public_tree::{PublicGame, PublicNode};
use crate::Player;
use crate::error::{Result, bail};
use crate::limits::Size;

pub(super) struct Poker {
    ranks: usize,
    suits: usize,
    /// The most bets in one round.
    raises: usize,
    /// The size of a bet in each round. A public card comes before the second.
    bets: &'static [f64],
}

#[derive(Clone, Copy)]
pub(super) struct Table {
    stage: Stage,
    board: Option<usize>,
    to_move: Player,
    bets_this_round: usize,
    pot: [f64; 2],
}

#[derive(Clone, Copy)]
enum Stage {
    Betting,
    RoundOver,
    Folded(Player),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Ending {
    Fold { board: Option<usize> },
    Showdown { board: Option<usize> },
}

#[derive(Clone, Copy)]
enum Action {
    Check,
    Bet,
    Fold,
    Call,
    Raise,
}

impl Poker {
    pub(super) fn kuhn(cards: usize) -> Self {
        Self { ranks: cards, suits: 1, raises: 1, bets: &[1.0] }
    }

    pub(super) fn leduc(ranks: usize, suits: usize, raises: usize) -> Result<Self> {
        if ranks.saturating_mul(suits) < 3 {
            bail!(UnknownGame, "leduc deals three cards, but ranks={ranks} and suits={suits} make fewer");
        }
        Ok(Self { ranks, suits, raises, bets: &[2.0, 4.0] })
    }

    pub(super) fn size(&self) -> Size {
        let (ranks, raises) = (self.ranks as f64, self.raises as f64);
        let boards = if self.bets.len() > 1 { ranks } else { 0.0 };
        let rounds = 1.0 + (2.0 * raises + 1.0) * boards;
        Size {
            sequences: ranks * rounds * (6.0 * raises + 2.0),
            cells: ranks * ranks * 2.0 * (boards + 1.0),
            block_lines: 2.0 * ranks * rounds * (4.0 * raises + 1.0),
            entries: 0.0,
        }
    }

    fn actions(&self, table: Table) -> &'static [Action] {
        match (table.bets_this_round > 0, table.bets_this_round < self.raises) {
            (false, true) => &[Action::Check, Action::Bet],
            (false, false) => &[Action::Check],
            (true, true) => &[Action::Fold, Action::Call, Action::Raise],
            (true, false) => &[Action::Fold, Action::Call],
        }
    }

    /// The chance of drawing a rank once the cards `gone` have left the deck.
    fn draw(&self, rank: usize, gone: &[usize]) -> [f64; 2] {
        let left = self.suits.saturating_sub(gone.iter().filter(|&&card| card == rank).count());
        [left as f64, self.ranks as f64 * self.suits as f64 - gone.len() as f64]
    }
}

impl PublicGame for Poker {
    type State = Table;
    type Ending = Ending;

    fn hands(&self) -> usize {
        self.ranks
    }

    fn root(&self) -> Table {
        Table { stage: Stage::Betting, board: None, to_move: Player::One, bets_this_round: 0, pot: [1.0; 2] }
    }

    fn node(&self, table: Table) -> PublicNode<Ending> {
        let board = table.board;
        match table.stage {
            Stage::Betting => PublicNode::Decision { player: table.to_move, actions: self.actions(table).len() },
            Stage::RoundOver if board.is_none() && self.bets.len() > 1 => PublicNode::Reveal { cards: self.ranks },
            Stage::RoundOver => PublicNode::End { ending: Ending::Showdown { board }, stake: table.pot[0] },
            Stage::Folded(loser) => {
                PublicNode::End { ending: Ending::Fold { board }, stake: -loser.sign() * table.pot[loser] }
            }
        }
    }

    fn child(&self, table: Table, choice: usize) -> Table {
        if let Stage::RoundOver = table.stage {
            return Table { board: Some(choice), pot: table.pot, ..self.root() };
        }
        let (player, owed) = (table.to_move, table.pot[table.to_move.opponent()]);
        let mut next = Table { to_move: player.opponent(), ..table };
        match self.actions(table)[choice] {
            Action::Check if player == Player::One => {}
            Action::Check | Action::Call => (next.pot[player], next.stage) = (owed, Stage::RoundOver),
            Action::Fold => next.stage = Stage::Folded(player),
            Action::Bet | Action::Raise => {
                next.pot[player] = owed + self.bets[usize::from(table.board.is_some())];
                next.bets_this_round += 1;
            }
        }
        next
    }

    fn deal_chance(&self, [one, two]: [usize; 2]) -> f64 {
        let (first, second) = (self.draw(one, &[]), self.draw(two, &[one]));
        (first[0] * second[0]) / (first[1] * second[1])
    }

    fn reveal_chance(&self, table: Table, hands: [usize; 2]) -> f64 {
        table.board.map(|board| self.draw(board, &hands)).map_or(1.0, |[ways, cards]| ways / cards)
    }

    fn can_hold(&self, table: Table, hand: usize) -> bool {
        self.suits > 1 || table.board != Some(hand)
    }

    fn payoff(&self, ending: Ending, hands: [usize; 2]) -> f64 {
        match ending {
            Ending::Fold { .. } => 1.0,
            Ending::Showdown { board } => {
                let [one, two] = hands.map(|rank| (board == Some(rank), rank));
                f64::from(one.cmp(&two) as i8)
            }
        }
    }

    fn hand_label(&self, rank: usize) -> String {
        let names = if self.ranks == 13 { "23456789TJQKA" } else { "23456789TJQK" };
        match names.len().checked_sub(self.ranks) {
            Some(lowest) => names[lowest + rank..][..1].to_owned(),
            None => (rank + 1).to_string(),
        }
    }

    fn move_label(&self, table: Table, choice: usize) -> String {
        if let Stage::RoundOver = table.stage {
            return format!("[{}]", self.hand_label(choice));
        }
        let name = match self.actions(table)[choice] {
            Action::Check => "check",
            Action::Bet => "bet",
            Action::Fold => "fold",
            Action::Call => "call",
            Action::Raise => "raise",
        };
        name.to_owned()
    }
}
