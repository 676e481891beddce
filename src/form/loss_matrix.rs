//! The matrix G: shared dense blocks and single entries, or the operators at the ends of a public tree.

use std::sync::Arc;

use ndarray::{Array2, ArrayView2};

use super::operator::{Cells, multiply_table};
use super::{Board, Operator, PublicTree, Treeplex};
use crate::Player;
use crate::limits::Size;

/// Player 1's loss for each pair of sequences, weighted by chance: the sum of all of its parts.
#[derive(Debug, Default)]
pub(crate) struct LossMatrix {
    /// The distinct dense tables, with a row for each of player 1's sequences in a block.
    pub tables: Vec<Array2<f64>>,
    pub blocks: Vec<Block>,
    /// For each player, the sequences of all blocks, end to end.
    lines: [Vec<u32>; 2],
    pub entries: Vec<Entry>,
    /// A game that has one has no blocks or entries.
    pub public_tree: Option<Arc<PublicTree>>,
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
    pub(super) fn of_public_tree(tree: Arc<PublicTree>) -> Self {
        Self { public_tree: Some(tree), ..Self::default() }
    }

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

    /// Calls `visit` with the sequences and the loss of every cell. A pair may come more than once.
    #[inline]
    pub(crate) fn for_each(&self, mut visit: impl FnMut([usize; 2], f64)) {
        if let Some(tree) = &self.public_tree {
            return tree.for_each_cell(own_operator, |_, _| true, visit);
        }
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
        if let Some(tree) = &self.public_tree {
            return tree.for_each_cell(own_operator, |player, sequence| wanted[player][sequence], visit);
        }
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

    /// Adds G times the vector to `sums`, or G' times it for player 2.
    pub(super) fn add_product(&self, player: Player, cells: Cells, vector: &[f64], sums: &mut [f64]) {
        match (&self.public_tree, cells) {
            (Some(tree), _) => tree.add_product(player, cells, own_operator, vector, sums),
            (None, Cells::Signed) => self.add_stored_product(player, vector, |cell| cell, sums),
            (None, Cells::Absolute) => self.add_stored_product(player, vector, f64::abs, sums),
        }
    }

    /// `map` is applied to each cell and each factor.
    #[inline]
    fn add_stored_product(&self, player: Player, vector: &[f64], map: impl Fn(f64) -> f64, sums: &mut [f64]) {
        let (mut inputs, mut products) = (Vec::new(), Vec::new());
        for block in &self.blocks {
            let (own, factor) = (self.sequences(block, player), map(block.factor));
            inputs.clear();
            inputs.extend(self.sequences(block, player.opponent()).iter().map(|&sequence| vector[sequence as usize]));
            products.resize(own.len(), 0.0);
            multiply_table(&self.tables[block.table], player, &inputs, &map, &mut products);
            own.iter().zip(&products).for_each(|(&sequence, product)| sums[sequence as usize] += factor * product);
        }
        add_entries(&self.entries, player, vector, map, sums);
    }

    /// The size of the largest cell.
    pub(crate) fn largest_cell(&self) -> f64 {
        if let Some(tree) = &self.public_tree {
            return tree.largest_cell();
        }
        let peaks: Vec<f64> =
            self.tables.iter().map(|cells| cells.fold(0.0, |peak, cell| cell.abs().max(peak))).collect();
        let dense = self.blocks.iter().map(|block| block.factor * peaks[block.table]);
        dense.chain(self.entries.iter().map(|entry| entry.loss)).fold(0.0, |peak, loss| loss.abs().max(peak))
    }

    /// A bound on any sequence's loss against any plan, which is exact for a matrix game.
    pub(crate) fn largest_loss(&self, treeplexes: &[Arc<Treeplex>; 2]) -> f64 {
        if let Some(tree) = &self.public_tree {
            let bounds =
                Player::BOTH.map(|player| tree.heaviest_line(player).min(tree.heaviest_plan(player.opponent())));
            return bounds[0].max(bounds[1]);
        }
        let [mut sums, mut peaks] = [(); 2].map(|()| treeplexes.each_ref().map(|own| vec![0.0_f64; own.sequences()]));
        self.for_each(|sequences, loss| {
            for player in Player::BOTH {
                sums[player][sequences[player]] += loss.abs();
                peaks[player][sequences[player]] = peaks[player][sequences[player]].min(-loss.abs());
            }
        });
        let bounds = Player::BOTH.map(|player| {
            let by_plan = -treeplexes[player.opponent()].minimise(&mut peaks[player.opponent()]);
            sums[player].iter().copied().fold(0.0, f64::max).min(by_plan)
        });
        bounds[0].max(bounds[1])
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

    /// The counts that decide its memory, but for the sequences.
    pub(super) fn size(&self) -> Size {
        let stored = || Size {
            cells: self.tables.iter().map(Array2::len).sum::<usize>() as f64,
            block_lines: self.lines.iter().map(Vec::len).sum::<usize>() as f64,
            entries: self.entries.len() as f64,
            ..Size::default()
        };
        self.public_tree.as_deref().map_or_else(stored, PublicTree::size)
    }

    /// How many dense blocks there are, and how many tables they share.
    pub(crate) fn blocks_and_tables(&self) -> (usize, usize) {
        let Some(tree) = &self.public_tree else { return (self.blocks.len(), self.tables.len()) };
        (tree.add_up(|operator| matches!(operator, Operator::Table(_)).into()), tree.tables().count())
    }

    /// The calls that [`for_each`](Self::for_each) makes.
    pub(crate) fn cells(&self) -> usize {
        match &self.public_tree {
            Some(tree) => tree.cells(),
            None => self.blocks.iter().map(|block| self.tables[block.table].len()).sum::<usize>() + self.entries.len(),
        }
    }

    /// Multiplications in one product with G.
    pub(crate) fn multiplications(&self) -> usize {
        self.public_tree.as_ref().map_or_else(|| self.cells(), |tree| tree.add_up(Operator::multiplications))
    }
}

fn own_operator(board: &Board, ending: usize, stake: f64) -> (&Operator, f64) {
    (board.operator(ending), stake)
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
