//! The matrix G, as shared dense blocks plus single entries.

use ndarray::{Array2, ArrayView2};

use crate::Player;
use crate::limits::Size;
use crate::sum::dot;

/// Player 1's loss for each pair of sequences, weighted by chance: the sum of all blocks and entries.
#[derive(Debug, Default)]
pub(crate) struct LossMatrix {
    /// The distinct dense tables, with a row for each of player 1's sequences in a block.
    pub tables: Vec<Array2<f64>>,
    pub blocks: Vec<Block>,
    /// For each player, the sequences of all blocks, end to end.
    lines: [Vec<u32>; 2],
    pub entries: Vec<Entry>,
    /// No part of G: the size of what cancelled when leaves were added into one cell. Its rounding is still there.
    pub(super) cancelled: Vec<Entry>,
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
            for (&row, cells) in rows.iter().zip(self.rows(block)) {
                for (&column, cell) in columns.iter().zip(cells) {
                    visit([row as usize, column as usize], block.factor * cell);
                }
            }
        }
        for entry in &self.entries {
            visit(entry.sequences.map(|sequence| sequence as usize), entry.loss);
        }
    }

    /// Like [`for_each`](Self::for_each), for the cells whose sequences are both wanted.
    #[inline]
    pub(crate) fn for_each_within(&self, wanted: [&[bool]; 2], mut visit: impl FnMut([usize; 2], f64)) {
        let mut places = Vec::new();
        for block in &self.blocks {
            let [rows, columns] = Player::BOTH.map(|player| self.sequences(block, player));
            places.clear();
            places.extend((0..columns.len()).filter(|&place| wanted[1][columns[place] as usize]));
            for (&row, cells) in rows.iter().zip(self.rows(block)).filter(|&(&row, _)| wanted[0][row as usize]) {
                places
                    .iter()
                    .for_each(|&place| visit([row as usize, columns[place] as usize], block.factor * cells[place]));
            }
        }
        for entry in &self.entries {
            let [row, column] = entry.sequences.map(|sequence| sequence as usize);
            if wanted[0][row] && wanted[1][column] {
                visit([row, column], entry.loss);
            }
        }
    }

    fn rows(&self, block: &Block) -> impl Iterator<Item = &[f64]> {
        let table = &self.tables[block.table];
        table.as_slice().expect("tables are built row by row").chunks_exact(table.ncols())
    }

    /// Adds G times the vector to `sums`, or G' times it for player 2. `map` is applied to each cell and each factor.
    #[inline]
    pub(super) fn add_product(&self, player: Player, vector: &[f64], map: impl Fn(f64) -> f64, sums: &mut [f64]) {
        let mut line = Vec::new();
        for block in &self.blocks {
            let ([rows, columns], factor) =
                (Player::BOTH.map(|player| self.sequences(block, player)), map(block.factor));
            line.clear();
            match player {
                Player::One => {
                    line.extend(columns.iter().map(|&column| vector[column as usize]));
                    for (&row, cells) in rows.iter().zip(self.rows(block)) {
                        sums[row as usize] += factor * dot(cells, &line, &map);
                    }
                }
                Player::Two => {
                    line.resize(columns.len(), 0.0);
                    let weighted = rows.iter().map(|&row| vector[row as usize]).zip(self.rows(block));
                    for (weight, cells) in weighted.filter(|&(weight, _)| weight != 0.0) {
                        line.iter_mut().zip(cells).for_each(|(sum, &cell)| *sum += map(cell) * weight);
                    }
                    columns.iter().zip(&line).for_each(|(&column, sum)| sums[column as usize] += factor * sum);
                }
            }
        }
        add_entries(&self.entries, player, vector, map, sums);
    }

    /// The size of the largest stored cell.
    pub(crate) fn largest_loss(&self) -> f64 {
        let peaks: Vec<f64> =
            self.tables.iter().map(|cells| cells.fold(0.0, |peak, cell| cell.abs().max(peak))).collect();
        let dense = self.blocks.iter().map(|block| block.factor * peaks[block.table]);
        dense.chain(self.entries.iter().map(|entry| entry.loss)).fold(0.0, |peak, loss| loss.abs().max(peak))
    }

    /// A lower bound on the size of any stored cell that is not zero.
    pub(super) fn smallest_loss(&self) -> f64 {
        let lesser = |least: f64, loss: f64| if loss != 0.0 && loss.abs() < least { loss.abs() } else { least };
        let in_tables =
            self.tables.iter().map(|cells| cells.fold(1.0, |least, &cell| lesser(least, cell))).fold(1.0, f64::min);
        let dense = in_tables * self.blocks.iter().map(|block| block.factor).fold(1.0, lesser);
        self.entries.iter().map(|entry| entry.loss).fold(dense, lesser)
    }

    /// The most terms in the loss of any of `player`'s sequences.
    pub(super) fn longest_sum(&self, player: Player, sequences: usize) -> usize {
        let mut terms = vec![0; sequences];
        for block in &self.blocks {
            let width = self.sequences(block, player.opponent()).len();
            self.sequences(block, player).iter().for_each(|&sequence| terms[sequence as usize] += width);
        }
        self.entries.iter().for_each(|entry| terms[entry.sequences[player] as usize] += 1);
        terms.into_iter().max().unwrap_or(0)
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

#[inline]
pub(super) fn add_entries(
    entries: &[Entry],
    player: Player,
    vector: &[f64],
    map: impl Fn(f64) -> f64,
    sums: &mut [f64],
) {
    let term = |entry: &Entry| map(entry.loss) * vector[entry.sequences[player.opponent()] as usize];
    match player {
        // Entries come row by row, and a row's sum is best kept in a register.
        Player::One => {
            for row in entries.chunk_by(|a, b| a.sequences[0] == b.sequences[0]) {
                sums[row[0].sequences[0] as usize] += row.iter().map(term).sum::<f64>();
            }
        }
        Player::Two => entries.iter().for_each(|entry| sums[entry.sequences[1] as usize] += term(entry)),
    }
}
