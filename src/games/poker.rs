//! Kuhn and Leduc poker: one private card each, an ante of 1 and fixed bets.

use super::public::{PublicGame, Turn};
use crate::Player;
use crate::error::{Result, bail};
use crate::limits::{Footprint, Size};

const FOLD: usize = 0;
const SHOWDOWN: usize = 1;

pub(super) struct Poker {
    ranks: usize,
    suits: usize,
    /// The most bets in one round.
    raises: usize,
    /// The size of a bet in each round. A public card comes before the second.
    bets: &'static [usize],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Table {
    stage: Stage,
    round: usize,
    to_move: Player,
    bets_this_round: usize,
    pot: [usize; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    Betting,
    RoundOver,
    Folded(Player),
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
        Self { ranks: cards, suits: 1, raises: 1, bets: &[1] }
    }

    pub(super) fn leduc(ranks: usize, suits: usize, raises: usize) -> Result<Self> {
        if ranks.saturating_mul(suits) < 3 {
            bail!(UnknownGame, "leduc deals three cards, but ranks={ranks} and suits={suits} make fewer");
        }
        Ok(Self { ranks, suits, raises, bets: &[2, 4] })
    }

    pub(super) fn size(&self) -> Size {
        let (ranks, raises) = (self.ranks as f64, self.raises as f64);
        let boards = if self.bets.len() > 1 { ranks } else { 0.0 };
        let rounds = 1.0 + (2.0 * raises + 1.0) * boards;
        Size {
            sequences: ranks * rounds * (6.0 * raises + 2.0),
            cells: ranks * ranks * 2.0 * (boards + 1.0),
            covered_cells: ranks * ranks * rounds * (4.0 * raises + 1.0),
            public_decisions: rounds * (2.0 * raises + 2.0),
            footprint: Footprint::Rows,
            ..Size::default()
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
    type Board = Option<usize>;

    fn root(&self) -> Table {
        Table { stage: Stage::Betting, round: 0, to_move: Player::One, bets_this_round: 0, pot: [1; 2] }
    }

    fn turn(&self, table: Table) -> Turn {
        match table.stage {
            Stage::Betting => Turn::Decision(table.to_move),
            Stage::RoundOver if table.round + 1 < self.bets.len() => Turn::Reveal { cards: self.ranks },
            Stage::RoundOver => Turn::End { ending: SHOWDOWN, stake: table.pot[0] as f64 },
            Stage::Folded(loser) => Turn::End { ending: FOLD, stake: -loser.sign() * table.pot[loser] as f64 },
        }
    }

    fn children(&self, table: Table) -> Vec<Table> {
        let (player, owed) = (table.to_move, table.pot[table.to_move.opponent()]);
        let after = |action: &Action| {
            let mut next = Table { to_move: player.opponent(), ..table };
            match action {
                Action::Check if player == Player::One => {}
                Action::Check | Action::Call => (next.pot[player], next.stage) = (owed, Stage::RoundOver),
                Action::Fold => next.stage = Stage::Folded(player),
                Action::Bet | Action::Raise => {
                    next.pot[player] = owed + self.bets[table.round];
                    next.bets_this_round += 1;
                }
            }
            next
        };
        match self.turn(table) {
            Turn::Decision(_) => self.actions(table).iter().map(after).collect(),
            Turn::Reveal { .. } => vec![Table { round: table.round + 1, pot: table.pot, ..self.root() }],
            Turn::End { .. } => Vec::new(),
        }
    }

    fn action_label(&self, table: Table, action: usize) -> String {
        let name = match self.actions(table)[action] {
            Action::Check => "check",
            Action::Bet => "bet",
            Action::Fold => "fold",
            Action::Call => "call",
            Action::Raise => "raise",
        };
        name.to_owned()
    }

    fn hands(&self, _player: Player) -> usize {
        self.ranks
    }

    fn hand_label(&self, _player: Player, rank: usize) -> String {
        let names = if self.ranks == 13 { "23456789TJQKA" } else { "23456789TJQK" };
        match names.len().checked_sub(self.ranks) {
            Some(lowest) => names[lowest + rank..][..1].to_owned(),
            None => (rank + 1).to_string(),
        }
    }

    fn deal_chance(&self, [one, two]: [usize; 2]) -> f64 {
        let (first, second) = (self.draw(one, &[]), self.draw(two, &[one]));
        (first[0] * second[0]) / (first[1] * second[1])
    }

    fn payoff(&self, board: Option<usize>, ending: usize, hands: [usize; 2]) -> f64 {
        let [one, two] = hands.map(|rank| (board == Some(rank), rank));
        if ending == FOLD { 1.0 } else { f64::from(one.cmp(&two) as i8) }
    }

    fn first_board(&self) -> Option<usize> {
        None
    }

    fn next_board(&self, _board: Option<usize>, card: usize) -> Option<usize> {
        Some(card)
    }

    fn reveal_chance(&self, board: Option<usize>, hands: [usize; 2]) -> f64 {
        board.map(|board| self.draw(board, &hands)).map_or(1.0, |[ways, cards]| ways / cards)
    }

    fn can_hold(&self, board: Option<usize>, _player: Player, hand: usize) -> bool {
        self.suits > 1 || board != Some(hand)
    }

    fn reveal_label(&self, board: Option<usize>) -> String {
        board.map(|rank| format!("[{}]", self.hand_label(Player::One, rank))).unwrap_or_default()
    }
}
