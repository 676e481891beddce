//! Shared dense blocks and single entries, and products with them.

use std::sync::{Arc, OnceLock};

use ndarray::{Array2, ArrayView2};

use crate::Player;
use crate::form::Treeplex;
use crate::form::dense::{Cells, multiply_table};
use crate::limits::Size;

/// G, as the sum of its blocks and its entries.
#[derive(Debug, Default)]
pub(crate) struct StoredMatrix {
    /// The distinct dense tables, with a row for each of player 1's sequences in a block.
    pub tables: Vec<Array2<f64>>,
    pub blocks: Vec<Block>,
    /// For each player, the sequences of all blocks, end to end.
    lines: [Vec<u32>; 2],
    pub entries: Vec<Entry>,
    /// No part of G: the size of what cancelled when leaves were added into one cell. Its rounding is still there.
    pub(super) cancelled: Vec<Entry>,
    pub(in crate::form) chances: LeafChances,
    /// The most roundings in a leaf's chance.
    pub(in crate::form) chance_roundings: f64,
    smallest_loss: OnceLock<f64>,
}

/// The chance of each leaf. It takes them to undo a shift of the payoffs.
#[derive(Debug, Default)]
pub(in crate::form) enum LeafChances {
    #[default]
    NotKept,
    /// Every cell of a matrix with this shape is a leaf, with chance 1.
    Matrix([usize; 2]),
    Listed(Vec<Entry>),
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

impl StoredMatrix {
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

    #[inline]
    pub(in crate::form) fn for_each_cell(
        &self,
        is_wanted: impl Fn(Player, usize) -> bool,
        mut visit: impl FnMut([usize; 2], f64),
    ) {
        let mut places = Vec::new();
        for block in &self.blocks {
            let [rows, columns] = Player::BOTH.map(|player| self.sequences(block, player));
            places.clear();
            places.extend((0..columns.len()).filter(|&place| is_wanted(Player::Two, columns[place] as usize)));
            for (&row, cells) in rows.iter().zip(self.rows(block)) {
                if is_wanted(Player::One, row as usize) {
                    places.iter().for_each(|&at| visit([row as usize, columns[at] as usize], block.factor * cells[at]));
                }
            }
        }
        for entry in &self.entries {
            let [row, column] = entry.sequences.map(|sequence| sequence as usize);
            if is_wanted(Player::One, row) && is_wanted(Player::Two, column) {
                visit([row, column], entry.loss);
            }
        }
    }

    pub(in crate::form) fn for_each_chance(&self, mut visit: impl FnMut([usize; 2], f64)) {
        match self.chances {
            LeafChances::NotKept => {}
            LeafChances::Matrix([rows, columns]) => {
                (1..=rows).for_each(|row| (1..=columns).for_each(|column| visit([row, column], 1.0)));
            }
            LeafChances::Listed(ref leaves) => {
                leaves.iter().for_each(|leaf| visit(leaf.sequences.map(|sequence| sequence as usize), leaf.loss));
            }
        }
    }

    fn rows(&self, block: &Block) -> impl Iterator<Item = &[f64]> {
        let table = &self.tables[block.table];
        table.as_slice().expect("tables are built row by row").chunks_exact(table.ncols())
    }

    pub(in crate::form) fn add_product(&self, player: Player, cells: Cells, vector: &[f64], sums: &mut [f64]) {
        let (mut inputs, mut products) = (Vec::new(), Vec::new());
        for block in &self.blocks {
            let (own, factor) = (self.sequences(block, player), cells.of(block.factor));
            inputs.clear();
            inputs.extend(self.sequences(block, player.opponent()).iter().map(|&sequence| vector[sequence as usize]));
            products.resize(own.len(), 0.0);
            multiply_table(&self.tables[block.table], player, cells, &inputs, &mut products);
            own.iter().zip(&products).for_each(|(&sequence, product)| sums[sequence as usize] += factor * product);
        }
        add_entries(&self.entries, player, cells, vector, sums);
    }

    pub(in crate::form) fn largest_cell(&self) -> f64 {
        let peaks: Vec<f64> =
            self.tables.iter().map(|cells| cells.fold(0.0, |peak, cell| cell.abs().max(peak))).collect();
        let dense = self.blocks.iter().map(|block| block.factor * peaks[block.table]);
        dense.chain(self.entries.iter().map(|entry| entry.loss)).fold(0.0, |peak, loss| loss.abs().max(peak))
    }

    pub(in crate::form) fn largest_loss(&self, treeplexes: &[Arc<Treeplex>; 2]) -> f64 {
        let [mut sums, mut peaks] = [(); 2].map(|()| treeplexes.each_ref().map(|own| vec![0.0_f64; own.sequences()]));
        self.for_each_cell(
            |_, _| true,
            |sequences, loss| {
                for player in Player::BOTH {
                    sums[player][sequences[player]] += loss.abs();
                    peaks[player][sequences[player]] = peaks[player][sequences[player]].min(-loss.abs());
                }
            },
        );
        let bounds = Player::BOTH.map(|player| {
            let by_plan = -treeplexes[player.opponent()].minimise(&mut peaks[player.opponent()]);
            sums[player].iter().copied().fold(0.0, f64::max).min(by_plan)
        });
        bounds[0].max(bounds[1])
    }

    /// A lower bound on the size of any stored cell that is not zero.
    pub(in crate::form) fn smallest_loss(&self) -> f64 {
        *self.smallest_loss.get_or_init(|| {
            let lesser = |least: f64, loss: f64| if loss != 0.0 && loss.abs() < least { loss.abs() } else { least };
            let in_tables =
                self.tables.iter().map(|cells| cells.fold(1.0, |least, &cell| lesser(least, cell))).fold(1.0, f64::min);
            let dense = in_tables * self.blocks.iter().map(|block| block.factor).fold(1.0, lesser);
            self.entries.iter().map(|entry| entry.loss).fold(dense, lesser)
        })
    }

    /// The most terms in the loss of any of `player`'s sequences.
    pub(in crate::form) fn longest_sum(&self, player: Player, sequences: usize) -> usize {
        let mut terms = vec![0; sequences];
        for block in &self.blocks {
            let width = self.sequences(block, player.opponent()).len();
            self.sequences(block, player).iter().for_each(|&sequence| terms[sequence as usize] += width);
        }
        self.entries.iter().for_each(|entry| terms[entry.sequences[player] as usize] += 1);
        terms.into_iter().max().unwrap_or(0)
    }

    pub(in crate::form) fn size(&self) -> Size {
        Size {
            cells: self.tables.iter().map(Array2::len).sum::<usize>() as f64,
            covered_cells: (self.cells() - self.entries.len()) as f64,
            block_lines: self.lines.iter().map(Vec::len).sum::<usize>() as f64,
            entries: self.entries.len() as f64,
            ..Size::default()
        }
    }

    pub(in crate::form) fn cells(&self) -> usize {
        self.blocks.iter().map(|block| self.tables[block.table].len()).sum::<usize>() + self.entries.len()
    }
}

#[inline(always)]
pub(super) fn add_entries(entries: &[Entry], player: Player, cells: Cells, vector: &[f64], sums: &mut [f64]) {
    let term = |entry: &Entry| cells.of(entry.loss) * vector[entry.sequences[player.opponent()] as usize];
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
