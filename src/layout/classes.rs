//! Which hands have a place of their own in a row. Those that a symmetry exchanges share one, and form a *class*.

use std::ops::AddAssign;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, CowArray, Ix2};

use crate::Player;
use crate::form::{Canonical, PublicTree};
use crate::lists::Distinct;

/// One player's classes on one board. Most of these lists are the same on many boards.
pub(crate) struct Classes {
    /// For each hand, its class on the canonical board.
    pub of_hand: Arc<[u32]>,
    /// By class, and empty unless the board is canonical: the hand that stands for it.
    pub leaders: Arc<[u32]>,
    /// Its class on the parent board.
    pub parents: Arc<[u32]>,
    /// How often its value counts in that of its parent: once for each card that leads there. On the first board,
    /// once for each of its hands.
    pub shares: Arc<[u32]>,
}

impl Classes {
    /// By board. `canonical` is empty if nothing is merged.
    pub(super) fn all(tree: &PublicTree, player: Player, canonical: &[Canonical]) -> Vec<Self> {
        let (mut all, mut lists) = (Vec::<Self>::with_capacity(tree.boards.len()), Distinct::default());
        let canonical_board = |board: usize| canonical.get(board).map_or(board, |own| own.board);
        for (index, board) in tree.boards.iter().enumerate() {
            let (places, [mut of_hand, mut leaders, mut parents]) = (&board.hands[player], [const { Vec::new() }; 3]);
            lists.know(places);
            for (hand, &place) in (0..).zip(&**places) {
                // A canonical hand comes before those that it stands for.
                let stand_in = canonical.get(index).map_or(hand, |own| own.hands[player][hand as usize]);
                let known = all.get(canonical_board(index)).map_or(&of_hand[..], |other| &other.of_hand);
                let class = known.get(stand_in as usize).copied();
                of_hand.push(class.unwrap_or(leaders.len() as u32));
                if class.is_none() {
                    leaders.push(hand);
                    parents.push(all.get(board.parent).map_or(0, |parent| parent.of_hand[place as usize]));
                }
            }
            let [of_hand, leaders, parents, shares] =
                [&of_hand[..], &leaders, &parents, &[]].map(|own| lists.share(own));
            all.push(Self { of_hand, leaders, parents, shares });
        }
        for index in (0..all.len()).filter(|&index| canonical_board(index) == index) {
            let (parent, mut shares) = (tree.boards[index].parent, vec![0; all[index].len()]);
            let siblings = if index == 0 { 0..1 } else { tree.boards[parent].children.clone() };
            for board in siblings.filter(|&board| canonical_board(board) == index) {
                for (&class, &place) in all[board].of_hand.iter().zip(&*tree.boards[board].hands[player]) {
                    let is_led = all[parent].leaders[all[parent].of_hand[place as usize] as usize] == place;
                    shares[class as usize] += u32::from(index == 0 || is_led);
                }
            }
            all[index].shares = lists.share(&shares);
        }
        all
    }

    pub(crate) fn len(&self) -> usize {
        self.leaders.len()
    }

    /// A table with a row for each of these classes, and a column for each of the `opposing` ones.
    pub(super) fn merge<'a, Cell: Copy + Default + AddAssign>(
        &self,
        opposing: &Self,
        table: ArrayView2<'a, Cell>,
    ) -> CowArray<'a, Cell, Ix2> {
        if table.dim() == (self.len(), opposing.len()) {
            return table.into();
        }
        let mut merged = Array2::default((self.len(), opposing.len()));
        for (mut row, &leader) in merged.rows_mut().into_iter().zip(&*self.leaders) {
            let cells = table.row(leader as usize).into_iter().zip(&*opposing.of_hand);
            cells.for_each(|(&cell, &class)| row[class as usize] += cell);
        }
        merged.into()
    }
}
