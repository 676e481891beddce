//! The matrix G, as shared dense blocks plus single entries.

use ndarray::{Array2, ArrayView2};

use crate::Player;
use crate::limits::Size;

/// Player 1's loss for each pair of sequences, weighted by chance: the sum of all blocks and entries.
#[derive(Debug, Default)]
pub(crate) struct Payoffs {
    /// The distinct dense matrices, with a row for each of player 1's sequences in a block.
    pub matrices: Vec<Array2<f64>>,
    pub blocks: Vec<Block>,
    /// For each player, the sequences of all blocks, end to end.
    lines: [Vec<u32>; 2],
    pub entries: Vec<Entry>,
}

/// A multiple of one shared matrix, placed on chosen sequences.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub matrix: usize,
    pub factor: f64,
    first_line: [usize; 2],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub sequences: [u32; 2],
    pub loss: f64,
}

impl Payoffs {
    pub(crate) fn add_block(&mut self, matrix: usize, factor: f64, sequences: [&[u32]; 2]) {
        debug_assert_eq!(self.matrices[matrix].dim(), (sequences[0].len(), sequences[1].len()));
        self.blocks.push(Block { matrix, factor, first_line: self.lines.each_ref().map(Vec::len) });
        for player in Player::BOTH {
            self.lines[player].extend_from_slice(sequences[player]);
        }
    }

    /// A shared matrix with a row for each of `player`'s sequences. It is still player 1's loss.
    pub(crate) fn matrix(&self, matrix: usize, player: Player) -> ArrayView2<'_, f64> {
        match player {
            Player::One => self.matrices[matrix].view(),
            Player::Two => self.matrices[matrix].t(),
        }
    }

    /// The sequences of `player` that a block covers.
    pub(crate) fn sequences(&self, block: &Block, player: Player) -> &[u32] {
        &self.lines[player][block.first_line[player]..][..self.matrices[block.matrix].shape()[player as usize]]
    }

    /// Calls `visit` with the sequences and the loss of every stored cell. A pair may come more than once.
    #[inline]
    pub(crate) fn for_each(&self, mut visit: impl FnMut([usize; 2], f64)) {
        for block in &self.blocks {
            let [rows, columns] = Player::BOTH.map(|player| self.sequences(block, player));
            let cells = self.matrices[block.matrix].as_slice().expect("matrices are built row by row");
            for (&row, cells) in rows.iter().zip(cells.chunks_exact(columns.len())) {
                for (&column, cell) in columns.iter().zip(cells) {
                    visit([row as usize, column as usize], block.factor * cell);
                }
            }
        }
        for entry in &self.entries {
            visit(entry.sequences.map(|sequence| sequence as usize), entry.loss);
        }
    }

    /// The size of the largest stored cell.
    pub(crate) fn largest_loss(&self) -> f64 {
        let peaks: Vec<f64> =
            self.matrices.iter().map(|cells| cells.fold(0.0, |peak, cell| cell.abs().max(peak))).collect();
        let dense = self.blocks.iter().map(|block| block.factor * peaks[block.matrix]);
        dense.chain(self.entries.iter().map(|entry| entry.loss)).fold(0.0, |peak, loss| loss.abs().max(peak))
    }

    pub(crate) fn size(&self) -> Size {
        Size {
            sequences: 0.0,
            cells: self.matrices.iter().map(Array2::len).sum::<usize>() as f64,
            block_lines: self.lines.iter().map(Vec::len).sum::<usize>() as f64,
            entries: self.entries.len() as f64,
        }
    }

    /// Multiplications in one product with G.
    pub(crate) fn multiplications(&self) -> usize {
        self.blocks.iter().map(|block| self.matrices[block.matrix].len()).sum::<usize>() + self.entries.len()
    }
}

/// How G relates to the game's own payoffs: `payoff = offset - unit * loss`.
///
/// G is kept near 1 in size, so that f32 can hold any game and a large constant costs no digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    pub offset: f64,
    /// A power of two, so that scaling is exact.
    pub unit: f64,
    /// The largest payoff less the smallest.
    pub range: f64,
}

impl Scale {
    pub(crate) fn spanning(lowest: f64, highest: f64) -> Self {
        // Where zero is in range it stays the origin: leaves that pay nothing then need no entry.
        let offset = if lowest > 0.0 || highest < 0.0 { 0.5 * lowest + 0.5 * highest } else { 0.0 };
        let largest = (highest - offset).max(offset - lowest);
        let unit = if largest > 0.0 { 2f64.powi(largest.log2().ceil().max(-1000.0) as i32) } else { 1.0 };
        Self { offset, unit, range: highest - lowest }
    }

    pub(crate) fn of(payoffs: impl IntoIterator<Item = f64>) -> Self {
        let widen = |(lowest, highest): (f64, f64), payoff: f64| (lowest.min(payoff), highest.max(payoff));
        let (lowest, highest) = payoffs.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        Self::spanning(lowest, highest)
    }

    pub(crate) fn loss(self, payoff: f64) -> f64 {
        (self.offset - payoff) / self.unit
    }

    pub(crate) fn payoff(self, loss: f64) -> f64 {
        self.offset - self.unit * loss
    }
}
