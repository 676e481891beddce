//! A showdown that waits for more cards from a plain deck, as after an all-in.

use std::sync::Arc;

use ndarray::Array2;

use super::matchups::Matchups;
use crate::Player;
use crate::form::dense::{Cells, multiply_table};

/// A cell is a count, times both hands' weights, over the number of runouts. Counts take a quarter of the memory.
pub(crate) struct Runouts {
    /// The runouts that player 1 wins less those that they lose, and zero where the hands share a card.
    pub net_wins: Array2<i16>,
    pub runouts: f64,
    pub matchups: Arc<Matchups>,
}

impl Runouts {
    /// Nothing, if there are too many to count.
    pub(super) fn new(net_wins: &Array2<i32>, runouts: f64, matchups: &Arc<Matchups>) -> Option<Self> {
        let [ones, twos] = &matchups.hands;
        let count =
            |(one, two): (usize, usize)| if ones[one].can_meet(&twos[two]) { net_wins[[one, two]] as i16 } else { 0 };
        let net_wins = (runouts <= i16::MAX.into()).then(|| Array2::from_shape_fn(net_wins.dim(), count))?;
        Some(Self { net_wins, runouts, matchups: matchups.clone() })
    }

    #[inline]
    pub(super) fn cell(&self, [one, two]: [usize; 2]) -> f64 {
        let weights = self.matchups.weight(Player::One, one) * self.matchups.weight(Player::Two, two);
        f64::from(self.net_wins[[one, two]]) / self.runouts * weights
    }

    pub(super) fn multiply(&self, player: Player, cells: Cells, vector: &[f64], products: &mut [f64]) {
        let weighted = self.matchups.weights(player.opponent()).zip(vector).map(|(weight, number)| weight * number);
        multiply_table(&self.net_wins, player, cells, &Vec::from_iter(weighted), products);
        products.iter_mut().zip(self.matchups.weights(player)).for_each(|(sum, weight)| *sum *= weight / self.runouts);
    }
}
