//! No-limit betting with a menu of sizes. Amounts are a player's total on the street, in whole chips.

use std::collections::BTreeMap;

use super::chip::Chip;
use super::rake::Rake;
use super::sizes::{BetSize, Menu, Stakes};
use crate::Player;

/// A size that should come to half a chip may fall short of it by this share, as its decimals are rounded.
const DECIMAL_ERROR: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Betting {
    pub chip: Chip,
    pub pot: u64,
    pub stack: u64,
    pub rake: Option<Rake>,
    /// For each street from the spot's first to the river.
    pub menus: Vec<[Menu; 2]>,
    /// Offers all-in where it adds at most this many pots.
    pub add_all_in: Option<f64>,
    /// Makes an amount all-in where it leaves at most this many pots behind.
    pub force_all_in: Option<f64>,
    /// Makes an amount all-in where more than this share of the stack would then be in.
    pub all_in_at: Option<f64>,
    /// Drops an amount where, with the pot, the next larger one is less than this share more.
    pub merge: Option<f64>,
    /// On each street.
    pub max_raises: Option<usize>,
    /// The lines that are left out, as a tree. The first is the start.
    pub(super) removals: Vec<BTreeMap<Action, Removal>>,
}

/// What an action has to do with the lines that are left out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Removal {
    Here,
    /// The index of what follows it.
    Later(usize),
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
    /// Bets and raises on this street, as far as they still change the sizes.
    bets: usize,
    follows_a_call_by_one: bool,
    /// The index of its removals, if any line that is left out passes through it.
    pub(super) removals: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum StreetPhase {
    Betting,
    StreetOver,
    /// The player to move has folded.
    Folded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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
        removals: Some(0),
    };
}

impl Betting {
    /// With no sizes yet. The pot and the stack are in chips.
    pub(crate) fn new(chip: Chip, [pot, stack]: [u64; 2], streets: usize) -> Self {
        Self {
            chip,
            pot,
            stack,
            rake: None,
            menus: vec![Default::default(); streets],
            add_all_in: None,
            force_all_in: None,
            all_in_at: None,
            merge: None,
            max_raises: None,
            removals: vec![BTreeMap::new()],
        }
    }

    /// The same tree from the first decision of a street on.
    pub(super) fn starting_at(&self, position: BettingState) -> Self {
        let BettingState { street, earlier, follows_a_call_by_one, .. } = position;
        let (mut menus, mut removals, stack) =
            (self.menus[street..].to_vec(), self.removals.clone(), self.stack - earlier);
        if let Some(donks) = menus[0][Player::One].donks.take().filter(|_| follows_a_call_by_one) {
            menus[0][Player::One].bets = donks;
        }
        removals[0] = position.removals.map(|index| self.removals[index].clone()).unwrap_or_default();
        // Half-way between two chips, so that no rounding can move the limit.
        let of_what_is_left =
            |share: f64| ((share * self.stack as f64).floor() + 0.5 - earlier as f64).max(0.0) / stack as f64;
        let all_in_at = if earlier == 0 { self.all_in_at } else { self.all_in_at.map(of_what_is_left) };
        Self { pot: self.pot + 2 * earlier, stack, menus, all_in_at, removals, ..*self }
    }

    pub(super) fn actions(&self, position: BettingState) -> Vec<Action> {
        let passive: &[Action] = if position.opposing > 0 { &[Action::Fold, Action::Call] } else { &[Action::Check] };
        let actions = passive.iter().copied().chain(self.wagers(position).into_iter().map(Action::Wager));
        actions.filter(|&action| self.removal(position, action) != Some(Removal::Here)).collect()
    }

    fn removal(&self, position: BettingState, action: Action) -> Option<Removal> {
        self.removals[position.removals?].get(&action).copied()
    }

    pub(super) fn after(&self, position: BettingState, action: Action) -> BettingState {
        let BettingState { street, to_move, earlier, opposing, bets, .. } = position;
        let removals =
            if let Some(Removal::Later(index)) = self.removal(position, action) { Some(index) } else { None };
        let reply = BettingState { to_move: to_move.opponent(), follows_a_call_by_one: false, removals, ..position };
        match action {
            Action::Fold => BettingState { stage: StreetPhase::Folded, opposing: 0, bets: 0, removals, ..position },
            Action::Check if to_move == Player::One => reply,
            Action::Check | Action::Call => BettingState {
                stage: StreetPhase::StreetOver,
                street,
                earlier: earlier + opposing,
                follows_a_call_by_one: to_move == Player::One,
                removals,
                ..BettingState::FIRST
            },
            Action::Wager(total) => BettingState {
                own: opposing,
                opposing: total,
                bets: 1 + bets.min(self.telling_raises(street)),
                ..reply
            },
        }
    }

    /// Counting no further lets lines with the same amounts share a state, so that a tree's size is found quickly.
    fn telling_raises(&self, street: usize) -> usize {
        let raises = self.menus[street].iter().flat_map(|menu| &menu.raises);
        raises.map(|size| size.telling_raises(self.menus.len() - street)).chain(self.max_raises).max().unwrap_or(0)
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
            Action::Wager(total) if position.earlier + total == self.stack => format!("a{}", self.chip.amount(total)),
            Action::Wager(total) if position.opposing > 0 => format!("r{}", self.chip.amount(total)),
            Action::Wager(total) => format!("b{}", self.chip.amount(total)),
        }
    }

    /// The pot without any bet that is yet to be called, and the rake on it.
    pub(super) fn matched_pot(&self, position: BettingState) -> [f64; 2] {
        let pot = self.chip.amount(self.pot + 2 * (position.earlier + position.own));
        [pot, self.rake.map_or(0.0, |rake| rake.on(pot))]
    }

    pub(super) fn stakes(&self, position: BettingState) -> Stakes {
        Stakes {
            chip: self.chip,
            own: position.own as f64,
            opposing: position.opposing as f64,
            all_in: (self.stack - position.earlier) as f64,
            pot: (self.pot + 2 * (position.earlier + position.opposing)) as f64,
            streets_left: self.menus.len() - position.street,
            raises: position.bets.saturating_sub(1),
        }
    }

    /// Nothing, if the street has had all its raises.
    pub(super) fn sizes(&self, position: BettingState) -> Option<&[BetSize]> {
        let menu = &self.menus[position.street][position.to_move];
        match &menu.donks {
            _ if self.max_raises.is_some_and(|most| position.bets > most) => None,
            _ if position.opposing > 0 => Some(&menu.raises),
            Some(donks) if position.follows_a_call_by_one => Some(donks),
            _ => Some(&menu.bets),
        }
    }

    /// The totals that the player to move can bet or raise to, in rising order.
    fn wagers(&self, position: BettingState) -> Vec<u64> {
        let Some(sizes) = self.sizes(position) else { return Vec::new() };
        let stakes @ Stakes { opposing, all_in, pot, .. } = self.stakes(position);
        let or_all_in = |total: f64| {
            let (pot_if_called, put_in) = (pot + 2.0 * (total - opposing), position.earlier as f64 + total);
            let is_forced = self.force_all_in.is_some_and(|pots| all_in - total <= whole_chips(pots * pot_if_called))
                || self.all_in_at.is_some_and(|share| put_in > share * self.stack as f64);
            if is_forced { all_in } else { total }
        };
        let added = self.add_all_in.filter(|pots| all_in - opposing <= whole_chips(pots * pot)).map(|_| all_in);
        let listed =
            sizes.iter().filter_map(|size| size.total(stakes)).map(|total| or_all_in(whole_chips(total).max(1.0)));
        let mut totals = Vec::from_iter(listed.chain(added).filter(|&total| total > opposing));
        totals.sort_unstable_by(|one, other| other.total_cmp(one));
        let growth = 1.0 + self.merge.unwrap_or(0.0);
        totals.dedup_by(|less, more| less == more || pot - opposing + *more < growth * (pot - opposing + *less));
        totals.into_iter().rev().map(|total| total as u64).collect()
    }
}

/// To the nearest chip, halves up.
pub(super) fn whole_chips(amount: f64) -> f64 {
    (amount * (1.0 + DECIMAL_ERROR)).round()
}
