//! A part of G, known by what it does. It has a row for each of player 1's hands and a column for each of player 2's.

use std::sync::Arc;

use ndarray::{Array2, CowArray, Ix2};

use super::Matchups;
use super::runouts::Runouts;
use crate::Player;
use crate::form::dense::{Cells, multiply_table};

/// What a product costs for each hand of either player, in the multiplications of a table.
const WORK_PER_HAND: usize = 8;
/// The numbers that a product with [`Matchups`] adds and subtracts are together at most this many times the total.
pub(super) const TOTALS_IN_A_PRODUCT: f64 = 5.0;
/// A hand that meets this share of the opponent's reach loses at most four digits to card removal.
const LEAST_MET_SHARE: f64 = 1e-4;

#[derive(Clone)]
pub(crate) enum Operator {
    Table(Arc<Array2<f64>>),
    Runouts(Arc<Runouts>),
    /// Never stored: the product of two hands' weights, if they share no card.
    Fold(Arc<Matchups>),
    /// Never stored: the same where player 1's hand is the stronger, and minus that where it is the weaker.
    Showdown(Arc<Matchups>),
}

impl Operator {
    pub(crate) fn hands(&self, player: Player) -> usize {
        match self {
            Self::Table(table) => table.shape()[player as usize],
            Self::Runouts(runouts) => runouts.net_wins.shape()[player as usize],
            Self::Fold(matchups) | Self::Showdown(matchups) => matchups.hands[player].len(),
        }
    }

    /// The factor that turns the operator, as `player` sees it, into their loss. A showdown is seen as a win where
    /// their own hand is the stronger, which already turns it round for player 2.
    pub(crate) fn sign_for(&self, player: Player) -> f64 {
        if let Self::Showdown(_) = self { 1.0 } else { player.sign() }
    }

    /// What it is computed from, if it is not stored.
    pub(crate) fn matchups(&self) -> Option<&Arc<Matchups>> {
        match self {
            Self::Table(_) | Self::Runouts(_) => None,
            Self::Fold(matchups) | Self::Showdown(matchups) => Some(matchups),
        }
    }

    /// All cells, which are worked out unless it is a table.
    pub(crate) fn to_table(&self) -> CowArray<'_, f64, Ix2> {
        let shape = (self.hands(Player::One), self.hands(Player::Two));
        match self {
            Self::Table(table) => table.view().into(),
            _ => Array2::from_shape_fn(shape, |(row, column)| self.cell([row, column])).into(),
        }
    }

    #[inline]
    pub(crate) fn cell(&self, [row, column]: [usize; 2]) -> f64 {
        let matchups = match self {
            Self::Table(table) => return table[[row, column]],
            Self::Runouts(runouts) => return runouts.cell([row, column]),
            Self::Fold(matchups) | Self::Showdown(matchups) => matchups,
        };
        let (one, two) = (&matchups.hands[0][row], &matchups.hands[1][column]);
        let outcome = if let Self::Fold(_) = self { 1 } else { one.strength.cmp(&two.strength) as i8 };
        let weights = matchups.weight(Player::One, row) * matchups.weight(Player::Two, column);
        if one.can_meet(two) { f64::from(outcome) * weights } else { 0.0 }
    }

    /// Writes the operator times `vector` for player 1, or its transpose times `vector` for player 2.
    pub(super) fn multiply(&self, player: Player, cells: Cells, vector: &[f64], products: &mut [f64]) {
        match (self, cells) {
            (Self::Table(table), _) => multiply_table(table, player, cells, vector, products),
            (Self::Runouts(runouts), _) => runouts.multiply(player, cells, vector, products),
            (Self::Fold(matchups), _) => matchups.meet_all(player, vector, products),
            (Self::Showdown(matchups), Cells::Signed) => {
                matchups.compare(player, vector, [player.sign(), -player.sign()], products);
            }
            (Self::Showdown(matchups), Cells::Absolute) => matchups.compare(player, vector, [1.0; 2], products),
        }
        // Sums that cancel can leave a hair below zero.
        if cells == Cells::Absolute {
            products.iter_mut().for_each(|product| *product = product.max(0.0));
        }
    }

    /// [`multiply`](Self::multiply) with G, for products that will be divided by the reach that each hand meets.
    /// Card removal subtracts from a total, so a hand that blocks nearly all of it is worked out cell by cell.
    pub(crate) fn multiply_carefully(&self, player: Player, reach: &[f64], products: &mut [f64]) {
        self.multiply(player, Cells::Signed, reach, products);
        let Some(matchups) = self.matchups() else { return };
        let (mut met, total) = (vec![0.0; products.len()], matchups.total(player.opponent(), reach));
        matchups.meet_all(player, reach, &mut met);
        for (own, weight) in matchups.weights(player).enumerate() {
            if met[own] < LEAST_MET_SHARE * total * weight {
                let cell = |other: usize| self.cell(if player == Player::One { [own, other] } else { [other, own] });
                products[own] =
                    (0..reach.len()).filter(|&other| reach[other] > 0.0).map(|at| cell(at) * reach[at]).sum();
            }
        }
    }

    /// For each product with `reach`, the size of which its rounding errors are a share.
    pub(super) fn rounding_sizes(&self, player: Player, reach: &[f64], sizes: &mut [f64]) {
        match self {
            Self::Table(_) | Self::Runouts(_) => self.multiply(player, Cells::Absolute, reach, sizes),
            Self::Fold(matchups) | Self::Showdown(matchups) => {
                let (total, hands) = (matchups.total(player.opponent(), reach), matchups.weights(player));
                sizes.iter_mut().zip(hands).for_each(|(size, weight)| *size = TOTALS_IN_A_PRODUCT * total * weight);
            }
        }
    }

    /// For each of `player`'s hands, a bound on the size of its cells.
    pub(super) fn peaks(&self, player: Player) -> Vec<f64> {
        match self {
            Self::Table(_) | Self::Runouts(_) => {
                let table = self.to_table();
                let lines = table.axis_iter(ndarray::Axis(player as usize));
                lines.map(|cells| cells.fold(0.0, |peak, cell| cell.abs().max(peak))).collect()
            }
            Self::Fold(matchups) | Self::Showdown(matchups) => {
                let heaviest = matchups.weights(player.opponent()).fold(0.0, f64::max);
                matchups.weights(player).map(|weight| weight * heaviest).collect()
            }
        }
    }

    pub(super) fn multiplications(&self) -> usize {
        let [rows, columns] = Player::BOTH.map(|player| self.hands(player));
        if self.matchups().is_none() { rows * columns } else { WORK_PER_HAND * (rows + columns) }
    }
}
