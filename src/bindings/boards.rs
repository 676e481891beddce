//! The tensors that a network is shown in Phantom Tic-Tac-Toe and Dark Hex.

use std::ops::Range;

use crate::games::{TAKEN, nth_cell};
use crate::{Player, SequenceForm};

/// Makes any of one player's tensors from a few bytes for each infoset.
///
/// A tensor has a 1 for what the player knows of each cell. It ends in a square with a row for each of their tries, and
/// a 1 in the column of the cell tried.
pub struct BoardTensors {
    /// By cell, where its 1 is if it is untried, if the player has placed a stone there, and if they found it taken.
    marks: Vec<[usize; 3]>,
    size: usize,
    /// By infoset, the try that has led there.
    tries: Vec<Option<Try>>,
}

#[derive(Clone, Copy)]
struct Try {
    from_infoset: u32,
    turn: u8,
    cell: u8,
    was_taken: bool,
}

/// A row for each of some infosets.
pub struct BoardBatch {
    /// Those of the tensors.
    pub numbers: Vec<f32>,
    /// By cell.
    pub is_legal: Vec<bool>,
    /// The legal cells, end to end.
    pub actions: Vec<u32>,
}

impl BoardTensors {
    /// `game` must be one of these with all of its infosets, and `size` is the length of a tensor.
    pub fn new(game: &SequenceForm, player: Player, marks: Vec<[usize; 3]>, size: usize) -> Self {
        let treeplex = game.treeplex(player);
        let mut board = Self { marks, size, tries: Vec::with_capacity(treeplex.infosets()) };
        let mut infoset_of = vec![None; treeplex.sequences()];
        for h in treeplex.top_down() {
            let latest = infoset_of[h.parent].map(|from_infoset: u32| {
                let tried = board.tried(from_infoset as usize);
                let cell = nth_cell(!tried, h.parent - treeplex.actions(from_infoset as usize).start).trailing_zeros();
                let was_taken = game.labels.observation(player, h.index) == Some(TAKEN as u32);
                Try { from_infoset, turn: tried.count_ones() as u8, cell: cell as u8, was_taken }
            });
            board.tries.push(latest);
            infoset_of[h.actions].fill(Some(h.index as u32));
        }
        board
    }

    /// From the latest to the first.
    fn tries_before(&self, infoset: usize) -> impl Iterator<Item = Try> {
        std::iter::successors(self.tries[infoset], |latest| self.tries[latest.from_infoset as usize])
    }

    fn tried(&self, infoset: usize) -> u128 {
        self.tries_before(infoset).fold(0, |cells, earlier| cells | 1 << earlier.cell)
    }

    /// The tensors and the actions of some infosets.
    pub fn batch(&self, infosets: Range<usize>) -> BoardBatch {
        let (cells, mut blank) = (self.marks.len(), vec![0.0; self.size]);
        self.marks.iter().for_each(|&[untried, ..]| blank[untried] = 1.0);
        let (mut numbers, mut is_legal) = (blank.repeat(infosets.len()), vec![true; cells * infosets.len()]);
        let (first_try, mut actions) = (self.size - cells * cells, Vec::new());
        for ((infoset, tensor), is_legal) in
            infosets.zip(numbers.chunks_exact_mut(self.size)).zip(is_legal.chunks_exact_mut(cells))
        {
            let mut untried = u128::MAX >> (u128::BITS as usize - cells);
            for Try { turn, cell, was_taken, .. } in self.tries_before(infoset) {
                let (cell, [blank, placed, taken]) = (usize::from(cell), self.marks[usize::from(cell)]);
                (tensor[blank], tensor[if was_taken { taken } else { placed }]) = (0.0, 1.0);
                tensor[first_try + usize::from(turn) * cells + cell] = 1.0;
                (is_legal[cell], untried) = (false, untried & !(1 << cell));
            }
            while untried != 0 {
                actions.push(untried.trailing_zeros());
                untried &= untried - 1;
            }
        }
        BoardBatch { numbers, is_legal, actions }
    }
}
