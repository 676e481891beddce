//! The one place that asks how G is held.

use std::sync::Arc;

use super::dense::Cells;
use super::factored::{Factors, LeafWeight};
use super::public::{LeafNumber, PublicTree};
use super::response::{Behaviour, Listener, Responder, Response};
use super::stored::{Arrivals, StoredMatrix};
use super::{Scale, Treeplex};
use crate::Player;
use crate::limits::Size;

/// G: player 1's loss for each pair of sequences, weighted by chance. A back end lays each kind out in its own way.
///
/// With side payments player 2 has a G of their own, which is minus their loss. Products for them are with that one.
#[derive(Clone)]
pub(crate) enum Payoffs {
    Stored(Arc<StoredMatrix>),
    Public(Arc<PublicTree>),
    Factored(Arc<Factors>),
}

impl Payoffs {
    /// The tree, for those who follow lines of public moves.
    pub(crate) fn public_tree(&self) -> Option<&Arc<PublicTree>> {
        match self {
            Self::Stored(_) | Self::Factored(_) => None,
            Self::Public(tree) => Some(tree),
        }
    }

    /// The factors, for those who go between them and the listed infosets of a walked game.
    pub(crate) fn factors(&self) -> Option<&Arc<Factors>> {
        if let Self::Factored(factors) = self { Some(factors) } else { None }
    }

    /// Adds G times the vector to `sums`, or G' times it for player 2.
    pub(super) fn add_product(&self, player: Player, cells: Cells, vector: &[f64], sums: &mut [f64]) {
        match self {
            Self::Stored(matrix) => matrix.add_product(player, cells, vector, sums),
            Self::Public(tree) => tree.add_product(player, cells, LeafNumber::Losses, vector, sums),
            Self::Factored(factors) => factors.add_product(player, LeafWeight::Loss(cells), vector, sums),
        }
    }

    /// The same with the leaves' chances in place of G. See [`for_each_chance`](Self::for_each_chance).
    pub(super) fn add_chance_product(&self, player: Player, vector: &[f64], sums: &mut [f64]) {
        match self {
            Self::Stored(matrix) => matrix.for_each_chance(|sequences, chance| {
                sums[sequences[player]] += chance * vector[sequences[player.opponent()]];
            }),
            Self::Public(tree) => tree.add_product(player, Cells::Signed, LeafNumber::Chances, vector, sums),
            Self::Factored(factors) => factors.add_product(player, LeafWeight::Chance, vector, sums),
        }
    }

    /// Visits the sequences and the loss of every cell whose sequences are both wanted. A pair may come more than once.
    #[inline]
    pub(crate) fn for_each_cell(&self, is_wanted: impl Fn(Player, usize) -> bool, visit: impl FnMut([usize; 2], f64)) {
        match self {
            Self::Stored(matrix) => matrix.for_each_cell(is_wanted, visit),
            Self::Public(tree) => tree.for_each_cell(LeafNumber::Losses, is_wanted, visit),
            Self::Factored(factors) => {
                factors.for_each_leaf(LeafWeight::Loss(Cells::Signed), &is_wanted, &mut { visit })
            }
        }
    }

    /// Visits every leaf's sequences and chance. A stored G has them only if its payoffs may have been shifted.
    pub(crate) fn for_each_chance(&self, visit: impl FnMut([usize; 2], f64)) {
        match self {
            Self::Stored(matrix) => matrix.for_each_chance(visit),
            Self::Public(tree) => tree.for_each_cell(LeafNumber::Chances, |_, _| true, visit),
            Self::Factored(factors) => factors.for_each_leaf(LeafWeight::Chance, &|_, _| true, &mut { visit }),
        }
    }

    pub(super) fn respond(
        &self,
        responder: &Responder<'_>,
        arrivals: Option<&Arrivals>,
        see: Listener<'_>,
    ) -> Response {
        match self {
            Self::Stored(matrix) => matrix.respond(responder, arrivals, see),
            Self::Public(tree) => tree.respond(responder, see),
            Self::Factored(factors) => factors.respond(responder, see),
        }
    }

    /// The most roundings in a cell's chance and in the sum that gives one of `player`'s losses.
    pub(super) fn roundings(&self, player: Player, treeplex: &Treeplex) -> f64 {
        match self {
            Self::Stored(matrix) => matrix.chance_roundings + matrix.longest_sum(player, treeplex.sequences()) as f64,
            Self::Public(tree) => tree.chance_roundings + tree.hands.of(player.opponent()).len() as f64,
            Self::Factored(factors) => factors.roundings[player],
        }
    }

    /// How many times larger than a loss the sums can be that it is the difference of. Its rounding grows as much.
    pub(crate) fn cancellation(&self) -> f64 {
        self.public_tree().filter(|tree| tree.is_swept()).map_or(1.0, |tree| tree.hands.dealt_share().recip())
    }

    /// A lower bound on the size of any term, other than zero, in a product with a strategy of this treeplex.
    pub(super) fn smallest_term(&self, treeplex: &Treeplex, strategy: &dyn Behaviour, scale: Scale) -> f64 {
        match self {
            Self::Stored(matrix) => {
                treeplex.least_reach(&strategy.to_behaviour()) * matrix.smallest_loss().min(scale.smallest_loss())
            }
            Self::Public(_) | Self::Factored(_) => 0.0,
        }
    }

    /// The size of the largest cell, or in factors a bound on it.
    pub(crate) fn largest_cell(&self) -> f64 {
        match self {
            Self::Stored(matrix) => matrix.largest_cell(),
            Self::Public(tree) => tree.largest_cell(),
            Self::Factored(factors) => factors.largest_loss,
        }
    }

    /// A bound on any sequence's loss against any plan, which is exact for a matrix game.
    pub(crate) fn largest_loss(&self, treeplexes: &[Arc<Treeplex>; 2]) -> f64 {
        match self {
            Self::Stored(matrix) => matrix.largest_loss(treeplexes),
            Self::Public(tree) => tree.largest_loss(),
            Self::Factored(factors) => factors.largest_loss,
        }
    }

    /// The counts that decide its memory, but for the sequences.
    pub(super) fn size(&self) -> Size {
        match self {
            Self::Stored(matrix) => matrix.size(),
            Self::Public(tree) => tree.size(),
            Self::Factored(factors) => factors.size(),
        }
    }

    /// How many dense blocks there are, and how many tables they share.
    pub(crate) fn blocks_and_tables(&self) -> (usize, usize) {
        match self {
            Self::Stored(matrix) => (matrix.blocks.len(), matrix.tables.len()),
            Self::Public(tree) => (tree.ends_with_tables(), tree.tables().count()),
            Self::Factored(_) => (0, 0),
        }
    }

    /// The most calls that [`for_each_cell`](Self::for_each_cell) makes, or half of them with side payments.
    pub(crate) fn cells(&self) -> usize {
        match self {
            Self::Stored(matrix) => matrix.cells(),
            Self::Public(tree) => tree.cells(),
            Self::Factored(factors) => factors.leaves as usize,
        }
    }

    /// Multiplications in one product with G.
    pub(crate) fn multiplications(&self) -> usize {
        match self {
            Self::Stored(matrix) => matrix.cells(),
            Self::Public(tree) => tree.multiplications(),
            Self::Factored(factors) => factors.additions,
        }
    }
}
