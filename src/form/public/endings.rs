//! Gives each board an operator for each way in which play can end on it.
//!
//! Where the deal is from a plain deck, folds and showdowns are never stored: see [`Matchups`]. In any other game
//! they are tables, as every other ending is.

use std::ops::AddAssign;
use std::sync::Arc;

use foldhash::HashMap;
use ndarray::Array2;

use super::boards::{BoardChance, Boards};
use super::matchups::{Matchups, RankedHand};
use super::operator::Operator;
use super::runouts::Runouts;
use super::tree::{Ending, Street, cards_of};
use crate::Player;
use crate::error::{Result, bail};
use crate::tree::check_payoff;

/// Makes the operators of one game.
pub(super) struct Endings<'a> {
    pub boards: &'a Boards<'a>,
    pub streets: &'a [Street],
    pub endings: &'a [Ending],
}

pub(super) struct Operators {
    /// By board and ending.
    pub by_board: Vec<Vec<Option<Operator>>>,
    /// By street and ending, the least and the greatest payoff for a stake of 1, and 0.
    pub extremes: Vec<Vec<[f64; 2]>>,
}

impl Endings<'_> {
    /// Each board's hands with their strengths, unless the game turns out to need tables.
    pub(super) fn matchups(&self) -> Result<Option<Vec<Arc<Matchups>>>> {
        let (Boards { hands, all, chances, .. }, runouts) = (self.boards, self.boards.runouts());
        let (mut by_cards, mut matchups) = (HashMap::<Vec<usize>, Arc<Matchups>>::default(), Vec::new());
        let weights = Arc::new(Player::BOTH.map(|player| hands.of(player).iter().map(|hand| hand.weight).collect()));
        for (index, board) in all.iter().enumerate() {
            if !matches!(chances[index], BoardChance::OneIn(own) if own == runouts[board.street]) {
                return Ok(None);
            }
            let has_showdown = self.endings.contains(&Ending::Showdown { street: board.street });
            let strengths = if has_showdown { Some(self.strengths(index)?) } else { None };
            let ranked = Player::BOTH.map(|player| -> Vec<RankedHand> {
                let strength = |hand: usize| strengths.as_ref().map_or(0, |strengths| strengths[player][hand]);
                let held = board.held[player].iter().map(|&hand| hand as usize);
                held.map(|hand| RankedHand::new((hands, player), hand, strength(hand))).collect()
            });
            // The order in which the cards came seldom matters.
            let mut cards = cards_of(all, index);
            cards.sort_unstable();
            let shared = by_cards.get(&cards).filter(|other| other.hands == ranked).cloned();
            let Some(own) = shared.or_else(|| Matchups::new(ranked, weights.clone()).map(Arc::new)) else {
                return Ok(None);
            };
            by_cards.insert(cards, own.clone());
            matchups.push(own);
        }
        Ok(Some(matchups))
    }

    /// Each board's chances as a table.
    pub(super) fn chance_tables(&self) -> Vec<Operator> {
        let table = |board: usize| match &self.boards.chances[board] {
            BoardChance::Table(table) => table.clone(),
            BoardChance::OneIn(_) => {
                let cell = |(one, two)| self.boards.chance(board, [one, two]);
                Array2::from_shape_fn(self.boards.all[board].shape(), cell).into()
            }
        };
        (0..self.boards.all.len()).map(table).map(Operator::Table).collect()
    }

    /// `chances` has each board's operator for a fold.
    pub(super) fn operators(&self, chances: &[Operator]) -> Result<Operators> {
        let mut made = Operators {
            by_board: vec![vec![None; self.endings.len()]; chances.len()],
            extremes: vec![vec![[0.0; 2]; self.endings.len()]; self.streets.len()],
        };
        for (board, chances) in chances.iter().enumerate() {
            let street = self.boards.all[board].street;
            for (index, &ending) in self.endings.iter().enumerate().filter(|&(index, _)| self.occurs(street, index)) {
                let (operator, [least, greatest]) = match (ending, chances) {
                    (Ending::Fold, _) => (Some(chances.clone()), [0.0, 1.0]),
                    (Ending::Showdown { street: last }, _) if last > street => (None, [-1.0, 1.0]),
                    (Ending::Showdown { .. }, Operator::Fold(matchups)) => {
                        (Some(Operator::Showdown(matchups.clone())), [-1.0, 1.0])
                    }
                    (Ending::Showdown { .. }, _) => stored(self.showdown(board, chances)?),
                    (Ending::Table(number), _) => stored(self.table(board, number, chances)?),
                };
                let extremes = &mut made.extremes[street][index];
                *extremes = [extremes[0].min(least), extremes[1].max(greatest)];
                made.by_board[board][index] = operator;
            }
        }
        for (index, &ending) in self.endings.iter().enumerate() {
            if let Ending::Showdown { street } = ending
                && (0..street).any(|earlier| self.occurs(earlier, index))
            {
                self.runouts((index, street), chances, &mut |board, mean| made.by_board[board][index] = Some(mean))?;
            }
        }
        Ok(made)
    }

    fn occurs(&self, street: usize, ending: usize) -> bool {
        !self.streets[street].stakes[ending].is_empty()
    }

    fn strengths(&self, board: usize) -> Result<[Vec<i32>; 2]> {
        let cards = cards_of(&self.boards.all, board);
        Player::try_both(|player| {
            let (strengths, hands) = (self.boards.rules.strengths(&cards, player), self.boards.hands.of(player).len());
            if strengths.len() != hands {
                let (place, given) = (self.boards.describe(board), strengths.len());
                bail!(Malformed, "at a showdown {place}, {player} has {given} strengths for {hands} hands");
            }
            Ok(strengths)
        })
    }

    fn showdown(&self, board: usize, chances: &Operator) -> Result<Weighted> {
        let [ones, twos] = self.strengths(board)?;
        self.weigh(board, chances, |[one, two]| Ok(f64::from(ones[one].cmp(&twos[two]) as i8)))
    }

    fn table(&self, board: usize, number: usize, chances: &Operator) -> Result<Weighted> {
        let Boards { rules, hands, all, .. } = self.boards;
        let (table, name) =
            (rules.table(&cards_of(all, board), number), || format!("{}, table {number}", self.boards.describe(board)));
        hands.check_shape(&table, name)?;
        self.weigh(board, chances, |pair| match check_payoff(table[pair]) {
            Ok(()) => Ok(table[pair]),
            Err(error) => bail!(Malformed, "{}, with {}: {error}", name(), hands.describe(pair)),
        })
    }

    /// `payoff` is asked only about hands that can meet.
    #[inline]
    fn weigh(&self, board: usize, chances: &Operator, payoff: impl Fn([usize; 2]) -> Result<f64>) -> Result<Weighted> {
        let (board, mut extremes) = (&self.boards.all[board], [0.0_f64; 2]);
        let mut cells = Array2::zeros(board.shape());
        for (one, mut row) in cells.rows_mut().into_iter().enumerate() {
            for (two, cell) in row.iter_mut().enumerate() {
                let chance = chances.cell([one, two]);
                let payoff = if chance > 0.0 { payoff(board.numbers([one, two]))? } else { 0.0 };
                extremes = [extremes[0].min(payoff), extremes[1].max(payoff)];
                *cell = chance * payoff;
            }
        }
        Ok((cells, extremes))
    }

    /// Hands `keep` the mean over all runouts of a showdown on the `last` street, for each earlier board that needs it.
    fn runouts(
        &self,
        (ending, last): (usize, usize),
        chances: &[Operator],
        keep: &mut dyn FnMut(usize, Operator),
    ) -> Result<()> {
        let all = &self.boards.all;
        let is_needed = |board: usize| self.occurs(all[board].street, ending);
        if chances[0].matchups().is_none() {
            let add_showdown = |board: usize, sums: &mut Array2<f64>| {
                self.showdown(board, &chances[board]).map(|(cells, _)| scatter(&cells, &all[board].hands, sums))
            };
            let mut see = |board: usize, sums: &Array2<f64>| {
                if is_needed(board) {
                    keep(board, Operator::Table(sums.clone().into()));
                }
            };
            return self.sum_below(0, last, &add_showdown, &mut see).map(drop);
        }
        // Runouts are equally likely, so it is enough to count wins, which is exact and much faster.
        let add_wins = |board: usize, sums: &mut Array2<i32>| {
            chances[board].matchups().into_iter().for_each(|matchups| matchups.add_net_wins(&all[board].hands, sums));
            Ok(())
        };
        let runouts = self.boards.runouts();
        let mut see = |board: usize, wins: &Array2<i32>| {
            if is_needed(board) {
                let left = runouts[last] / runouts[all[board].street];
                let cell = |(one, two)| f64::from(wins[[one, two]]) / left * chances[board].cell([one, two]);
                keep(
                    board,
                    match chances[board].matchups().and_then(|matchups| Runouts::new(wins, left, matchups)) {
                        Some(counted) => Operator::Runouts(counted.into()),
                        None => Operator::Table(Array2::from_shape_fn(wins.dim(), cell).into()),
                    },
                );
            }
        };
        self.sum_below(0, last, &add_wins, &mut see).map(drop)
    }

    /// For each pair of hands on a board, a sum over the boards below it on the `last` street. `add` adds one of those
    /// to its parent's sums, and `see` is shown the sums of each board on the way.
    fn sum_below<T: Copy + Default + AddAssign>(
        &self,
        board: usize,
        last: usize,
        add: &dyn Fn(usize, &mut Array2<T>) -> Result<()>,
        see: &mut dyn FnMut(usize, &Array2<T>),
    ) -> Result<Array2<T>> {
        let all = &self.boards.all;
        let mut sums = Array2::default(all[board].shape());
        for child in all[board].children.clone() {
            if all[child].street == last {
                add(child, &mut sums)?;
            } else {
                scatter(&self.sum_below(child, last, add, see)?, &all[child].hands, &mut sums);
            }
        }
        see(board, &sums);
        Ok(sums)
    }
}

/// Payoffs times chances, and the least and the greatest payoff.
type Weighted = (Array2<f64>, [f64; 2]);

fn stored((cells, extremes): Weighted) -> (Option<Operator>, [f64; 2]) {
    (Some(Operator::Table(cells.into())), extremes)
}

/// Adds a board's cells to those of its parent, where its hands have these `places`.
fn scatter<T: Copy + AddAssign>(cells: &Array2<T>, places: &[Arc<[u32]>; 2], sums: &mut Array2<T>) {
    for ((one, two), &cell) in cells.indexed_iter() {
        sums[[places[0][one] as usize, places[1][two] as usize]] += cell;
    }
}
