//! The matrix G, as shared dense blocks plus single entries.

use ndarray::{Array2, ArrayView2};

use crate::Player;
use crate::limits::Size;

/// Player 1's loss for each pair of sequences, weighted by chance: the sum of all blocks and entries.
#[derive(Debug, Default)]
pub(crate) struct LossMatrix {
    /// The distinct dense tables, with a row for each of player 1's sequences in a block.
    pub tables: Vec<Array2<f64>>,
    pub blocks: Vec<Block>,
    /// For each player, the sequences of all blocks, end to end.
    lines: [Vec<u32>; 2],
    pub entries: Vec<Entry>,
}

/// A multiple of one shared table, placed on chosen sequences.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub table: usize,
    pub factor: f64,
    first_line: [usize; 2],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub sequences: [u32; 2],
    pub loss: f64,
}

impl LossMatrix {
    pub(crate) fn add_block(&mut self, table: usize, factor: f64, sequences: [&[u32]; 2]) {
        debug_assert_eq!(self.tables[table].dim(), (sequences[0].len(), sequences[1].len()));
        self.blocks.push(Block { table, factor, first_line: self.lines.each_ref().map(Vec::len) });
        for player in Player::BOTH {
            self.lines[player].extend_from_slice(sequences[player]);
        }
    }

    /// A shared table with a row for each of `player`'s sequences. It is still player 1's loss.
    pub(crate) fn table(&self, table: usize, player: Player) -> ArrayView2<'_, f64> {
        match player {
            Player::One => self.tables[table].view(),
            Player::Two => self.tables[table].t(),
        }
    }

    /// The sequences of `player` that a block covers.
    pub(crate) fn sequences(&self, block: &Block, player: Player) -> &[u32] {
        &self.lines[player][block.first_line[player]..][..self.tables[block.table].shape()[player as usize]]
    }

    /// Calls `visit` with the sequences and the loss of every stored cell. A pair may come more than once.
    #[inline]
    pub(crate) fn for_each(&self, mut visit: impl FnMut([usize; 2], f64)) {
        for block in &self.blocks {
            let [rows, columns] = Player::BOTH.map(|player| self.sequences(block, player));
            let cells = self.tables[block.table].as_slice().expect("tables are built row by row");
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
            self.tables.iter().map(|cells| cells.fold(0.0, |peak, cell| cell.abs().max(peak))).collect();
        let dense = self.blocks.iter().map(|block| block.factor * peaks[block.table]);
        dense.chain(self.entries.iter().map(|entry| entry.loss)).fold(0.0, |peak, loss| loss.abs().max(peak))
    }

    pub(crate) fn size(&self) -> Size {
        Size {
            sequences: 0.0,
            cells: self.tables.iter().map(Array2::len).sum::<usize>() as f64,
            block_lines: self.lines.iter().map(Vec::len).sum::<usize>() as f64,
            entries: self.entries.len() as f64,
        }
    }

    /// Multiplications in one product with G.
    pub(crate) fn multiplications(&self) -> usize {
        self.blocks.iter().map(|block| self.tables[block.table].len()).sum::<usize>() + self.entries.len()
    }
}
