//! Which hands have a place of their own in a row. Those that a symmetry exchanges share one, and form a *class*.

use ndarray::{Array2, ArrayView2, CowArray, Ix2};

use crate::Player;
use crate::form::PublicTree;

/// Whether a run stays symmetric, so that symmetric boards and hands can share their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symmetry {
    Merged,
    Ignored,
}

/// One player's classes on one board.
#[derive(Default)]
pub(crate) struct Classes {
    /// For each hand, its class on the canonical board.
    pub of_hand: Vec<u32>,
    /// By class, and empty unless the board is canonical: the hand that stands for it.
    pub leaders: Vec<u32>,
    /// Its class on the parent board.
    pub parents: Vec<u32>,
    /// How often its value counts in that of its parent: once for each card that leads there. On the first board,
    /// once for each of its hands.
    pub shares: Vec<f32>,
}

impl Symmetry {
    pub(super) fn canonical(self, tree: &PublicTree, board: usize) -> usize {
        tree.boards[board]
            .canonical
            .as_ref()
            .filter(|_| self == Self::Merged)
            .map_or(board, |canonical| canonical.board)
    }
}

impl Classes {
    /// By board.
    pub(super) fn all(tree: &PublicTree, player: Player, symmetry: Symmetry) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::with_capacity(tree.boards.len());
        for (index, board) in tree.boards.iter().enumerate() {
            let (places, canonical) = (&board.hands[player], symmetry.canonical(tree, index));
            let stand_ins = board
                .canonical
                .as_ref()
                .filter(|_| symmetry == Symmetry::Merged)
                .map(|canonical| &canonical.hands[player]);
            let stand_in = |hand: usize| stand_ins.map_or(hand, |hands| hands[hand] as usize);
            let mut own = Self::default();
            for (hand, &place) in places.iter().enumerate() {
                // A canonical hand comes before those that it stands for.
                let class = all.get(canonical).unwrap_or(&own).of_hand.get(stand_in(hand)).copied();
                own.of_hand.push(class.unwrap_or(own.leaders.len() as u32));
                if class.is_none() {
                    own.leaders.push(hand as u32);
                    own.parents.push(all.get(board.parent).map_or(0, |parent| parent.of_hand[place as usize]));
                    own.shares.push(0.0);
                }
            }
            all.push(own);
            if symmetry.canonical(tree, board.parent) == board.parent {
                for (hand, &place) in places.iter().enumerate() {
                    let (parent, class) = (&all[board.parent], all[index].of_hand[hand]);
                    if index == 0 || parent.leaders[parent.of_hand[place as usize] as usize] == place {
                        all[canonical].shares[class as usize] += 1.0;
                    }
                }
            }
        }
        all
    }

    pub(crate) fn len(&self) -> usize {
        self.leaders.len()
    }

    /// A table with a row for each of these classes, and a column for each of the `opposing` ones.
    pub(super) fn merge<'a>(&self, opposing: &Self, table: ArrayView2<'a, f64>) -> CowArray<'a, f64, Ix2> {
        if table.dim() == (self.len(), opposing.len()) {
            return table.into();
        }
        let mut merged = Array2::zeros((self.len(), opposing.len()));
        for (mut row, &leader) in merged.rows_mut().into_iter().zip(&self.leaders) {
            let cells = table.row(leader as usize).into_iter().zip(&opposing.of_hand);
            cells.for_each(|(cell, &class)| row[class as usize] += cell);
        }
        merged.into()
    }
}
