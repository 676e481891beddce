//! No-limit betting with a menu of sizes. Amounts are a player's total on the street, in whole chips.

use crate::Player;

/// A size that should come to half a chip may fall short of it by this share, as its decimals are rounded.
const DECIMAL_ERROR: f64 = 4.0 * f64::EPSILON;

/// The size of a bet or a raise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Amount {
    /// Of the pot after a call, on top of the call.
    Percent(f64),
    /// A multiple of the opponent's total.
    Times(f64),
    /// On top of the call.
    Chips(f64),
    /// The share of the pot that is all-in by the river, if it is repeated.
    Geometric,
    AllIn,
}

/// One player's sizes on one street.
#[derive(Clone, Debug, Default)]
pub(crate) struct Menu {
    pub bets: Vec<Amount>,
    pub raises: Vec<Amount>,
    /// Replaces player 1's bets if they ended the last street by calling.
    pub donks: Option<Vec<Amount>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Betting {
    pub pot: u64,
    pub stack: u64,
    /// For each street from the spot's first to the river.
    pub menus: Vec<[Menu; 2]>,
    /// Offers all-in where it adds at most this many pots.
    pub add_all_in: Option<f64>,
    /// Makes an amount all-in where it leaves at most this many pots behind.
    pub force_all_in: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct BettingState {
    pub stage: StreetPhase,
    pub street: usize,
    pub to_move: Player,
    /// What each player put in on earlier streets.
    pub earlier: u64,
    /// The totals of the player to move and of the opponent.
    pub own: u64,
    pub opposing: u64,
    /// Bets and raises on this street, as far as they still change a geometric size.
    bets: usize,
    follows_a_call_by_one: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum StreetPhase {
    Betting,
    StreetOver,
    /// The player to move has folded.
    Folded,
}

#[derive(Clone, Copy)]
pub(super) enum Action {
    Fold,
    Check,
    Call,
    /// A bet or a raise, to this total.
    Wager(u64),
}

impl BettingState {
    pub(super) const FIRST: Self = Self {
        stage: StreetPhase::Betting,
        street: 0,
        to_move: Player::One,
        earlier: 0,
        own: 0,
        opposing: 0,
        bets: 0,
        follows_a_call_by_one: false,
    };
}

impl Betting {
    pub(super) fn actions(&self, position: BettingState) -> Vec<Action> {
        let passive: &[Action] = if position.opposing > 0 { &[Action::Fold, Action::Call] } else { &[Action::Check] };
        passive.iter().copied().chain(self.wagers(position).into_iter().map(Action::Wager)).collect()
    }

    pub(super) fn after(&self, position: BettingState, action: Action) -> BettingState {
        let BettingState { street, to_move, earlier, opposing, bets, .. } = position;
        let reply = BettingState { to_move: to_move.opponent(), follows_a_call_by_one: false, ..position };
        match action {
            Action::Fold => BettingState { stage: StreetPhase::Folded, opposing: 0, bets: 0, ..position },
            Action::Check if to_move == Player::One => reply,
            Action::Check | Action::Call => BettingState {
                stage: StreetPhase::StreetOver,
                street,
                earlier: earlier + opposing,
                follows_a_call_by_one: to_move == Player::One,
                ..BettingState::FIRST
            },
            Action::Wager(total) => BettingState {
                own: opposing,
                opposing: total,
                bets: (bets + 1).min(self.menus.len() - street),
                ..reply
            },
        }
    }

    /// What follows the next card, once a street is over. After an all-in there is no more betting.
    pub(super) fn next_street(&self, position: BettingState) -> BettingState {
        let stage = if position.earlier < self.stack { StreetPhase::Betting } else { StreetPhase::StreetOver };
        BettingState { stage, street: position.street + 1, ..position }
    }

    pub(super) fn label(&self, position: BettingState, action: Action) -> String {
        match action {
            Action::Fold => "f".to_owned(),
            Action::Check => "x".to_owned(),
            Action::Call => "c".to_owned(),
            Action::Wager(total) if position.earlier + total == self.stack => format!("a{total}"),
            Action::Wager(total) if position.opposing > 0 => format!("r{total}"),
            Action::Wager(total) => format!("b{total}"),
        }
    }

    /// The totals that the player to move can bet or raise to, in rising order.
    fn wagers(&self, position: BettingState) -> Vec<u64> {
        let menu = &self.menus[position.street][position.to_move];
        let amounts = match &menu.donks {
            _ if position.opposing > 0 => &menu.raises,
            Some(donks) if position.follows_a_call_by_one => donks,
            _ => &menu.bets,
        };
        let (opposing, top) = (position.opposing as f64, (self.stack - position.earlier) as f64);
        let pot = (self.pot + 2 * (position.earlier + position.opposing)) as f64;
        let least = (2.0 * opposing - position.own as f64).max(1.0);
        let rounds = (self.menus.len() - position.street).saturating_sub(position.bets.saturating_sub(1)).max(1);
        let total_for = |amount: &Amount| {
            let total = whole_chips(match *amount {
                Amount::Percent(percent) => opposing + percent * pot / 100.0,
                Amount::Times(multiple) => multiple * opposing,
                Amount::Chips(chips) => opposing + chips,
                Amount::Geometric => opposing + geometric_share((top - opposing) / pot, rounds) * pot,
                Amount::AllIn => top,
            });
            let total = total.max(least).min(top);
            let pot_if_called = pot + 2.0 * (total - opposing);
            let is_forced = self.force_all_in.is_some_and(|pots| top - total <= whole_chips(pots * pot_if_called));
            if is_forced { top } else { total }
        };
        let added = self.add_all_in.filter(|pots| top - opposing <= whole_chips(pots * pot)).map(|_| top);
        let mut totals: Vec<u64> = amounts.iter().map(total_for).chain(added).map(|total| total as u64).collect();
        totals.retain(|&total| total > position.opposing);
        totals.sort_unstable();
        totals.dedup();
        totals
    }
}

/// The share of the pot that uses up a stack of so many pots in so many equal rounds.
fn geometric_share(pots: f64, rounds: usize) -> f64 {
    ((1.0 + 2.0 * pots).powf(1.0 / rounds as f64) - 1.0) / 2.0
}

/// To the nearest chip, halves up.
fn whole_chips(amount: f64) -> f64 {
    (amount * (1.0 + DECIMAL_ERROR)).round()
}
