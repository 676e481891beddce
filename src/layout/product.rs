//! One player's payoff product, cut into independent pieces.
//!
//! Each piece writes its own range of *terms*, and a sequence's loss is the sum of its terms. So blocks may overlap
//! and long rows may be cut up, yet no two threads ever write to one place.

use ndarray::{ArrayViewMut2, s};

use super::Levels;
use crate::Player;
use crate::form::{Block, StoredMatrix};
use crate::lists::Lists;

/// Marks a term that only pads a piece.
const NO_SEQUENCE: u32 = u32::MAX;

/// The sizes of piece that suit a back end.
pub(crate) struct PieceSizes {
    /// A dense panel's cells, and every piece's terms, are padded to a multiple of this.
    pub row_multiple: usize,
    pub panel_rows: usize,
    /// Longer rows, dense or sparse, are cut.
    pub columns: usize,
    /// The most copies of a panel with these rows and columns in one piece.
    pub copies: fn(usize, usize) -> usize,
    /// Sparse rows side by side in one slice.
    pub slice_rows: usize,
    /// The most slices of this length in one piece.
    pub slices: fn(usize) -> usize,
}

/// `repeats` small products of `rows` x `columns`, each stored column by column.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub shape: PieceShape,
    pub rows: usize,
    pub columns: usize,
    pub repeats: usize,
    pub first_cell: usize,
    pub first_input: usize,
    pub first_term: usize,
    /// Those of the repeats, end to end, and then room for the last one's padding.
    pub terms: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum PieceShape {
    /// The repeats share one panel of cells. Each has its own factor, and one input for each column.
    Dense { first_factor: usize },
    /// Each repeat has its own cells, and one input for each cell.
    Sparse,
}

pub(crate) struct Product<T> {
    pub pieces: Vec<Piece>,
    pub cells: Vec<T>,
    pub factors: Vec<T>,
    /// Where in the opponent's plan each input is.
    pub inputs: Vec<u32>,
    /// How many terms there are. The first `row_multiple` are never written, and stay zero.
    pub terms: usize,
}

impl<T: Copy> Product<T> {
    /// Lays out `player`'s losses. Terms follow the `order` of their sequences where they can, and
    /// `input_of` maps the opponent's sequences to their places in the plan.
    pub(crate) fn new(
        matrix: &StoredMatrix,
        (player, sequences): (Player, usize),
        order: &dyn Fn(u32) -> u32,
        input_of: &[u32],
        piece_sizes: &PieceSizes,
        narrow: impl Fn(f64) -> T + Copy,
    ) -> (Self, Owners) {
        let owners = vec![NO_SEQUENCE; piece_sizes.row_multiple];
        let product = Self { pieces: vec![], cells: vec![], factors: vec![], inputs: vec![], terms: 0 };
        let mut cutter = PieceCutter { matrix, player, input_of, piece_sizes, narrow, product, owners };
        let mut blocks: Vec<&Block> = matrix.blocks.iter().collect();
        blocks.sort_by_cached_key(|block| (block.table, order(matrix.sequences(block, player)[0])));
        for copies in blocks.chunk_by(|a, b| a.table == b.table) {
            cutter.add_dense(copies);
        }
        cutter.add_sparse(sequences, order);
        let PieceCutter { product, owners, .. } = cutter;
        (Self { terms: owners.len(), ..product }, Owners { owners, sequences })
    }
}

/// The sequence that each term belongs to.
pub(crate) struct Owners {
    owners: Vec<u32>,
    sequences: usize,
}

impl Owners {
    /// For each slot, the terms that add up to its loss.
    pub(crate) fn terms_by_slot(&self, layout: &Levels) -> Lists {
        let owned = self.owners.iter().zip(0..).filter(|&(&owner, _)| owner != NO_SEQUENCE);
        Lists::new(layout.slots, owned.map(|(&owner, term)| (layout.slot_of[owner as usize], term)))
    }

    /// The loss of each sequence.
    pub(crate) fn add_up<T: Copy + Into<f64>>(&self, terms: &[T]) -> Vec<f64> {
        let mut losses = vec![0.0; self.sequences];
        for (&owner, &term) in self.owners.iter().zip(terms).filter(|&(&owner, _)| owner != NO_SEQUENCE) {
            losses[owner as usize] += term.into();
        }
        losses
    }
}

struct PieceCutter<'a, T, N> {
    matrix: &'a StoredMatrix,
    player: Player,
    input_of: &'a [u32],
    piece_sizes: &'a PieceSizes,
    narrow: N,
    product: Product<T>,
    owners: Vec<u32>,
}

impl<T: Copy, N: Fn(f64) -> T + Copy> PieceCutter<'_, T, N> {
    fn add_dense(&mut self, copies: &[&Block]) {
        let Self { matrix, player, input_of, piece_sizes, narrow, ref mut product, ref mut owners } = *self;
        let table = matrix.table(copies[0].table, player);
        let first_factor = product.factors.len();
        product.factors.extend(copies.iter().map(|block| narrow(player.sign() * block.factor)));
        product.cells.reserve(table.nrows().next_multiple_of(piece_sizes.row_multiple) * table.ncols());

        for column_range in cuts(table.ncols(), piece_sizes.columns) {
            let (columns, first_input) = (column_range.len(), product.inputs.len());
            for block in copies {
                let sequences = &matrix.sequences(block, player.opponent())[column_range.clone()];
                product.inputs.extend(sequences.iter().map(|&sequence| input_of[sequence as usize]));
            }
            for row_range in cuts(table.nrows(), piece_sizes.panel_rows) {
                let (rows, first_cell) = (row_range.len(), product.cells.len());
                let padded_rows = rows.next_multiple_of(piece_sizes.row_multiple);
                product.cells.resize(first_cell + padded_rows * columns, narrow(0.0));
                let panel = ArrayViewMut2::from_shape((columns, padded_rows), &mut product.cells[first_cell..]);
                let cells = table.slice(s![row_range.clone(), column_range.clone()]);
                let mut panel = panel.expect("the cells were just counted");
                panel.slice_mut(s![.., ..rows]).zip_mut_with(&cells.t(), |stored, &cell| *stored = narrow(cell));
                for batch in cuts(copies.len(), (piece_sizes.copies)(rows, columns)) {
                    let (first_term, repeats) = (owners.len(), batch.len());
                    let terms = ((repeats - 1) * rows + padded_rows).next_multiple_of(piece_sizes.row_multiple);
                    let shape = PieceShape::Dense { first_factor: first_factor + batch.start };
                    let first_input = first_input + batch.start * columns;
                    product.pieces.push(Piece {
                        shape,
                        rows,
                        columns,
                        repeats,
                        first_cell,
                        first_input,
                        first_term,
                        terms,
                    });
                    for block in &copies[batch] {
                        owners.extend_from_slice(&matrix.sequences(block, player)[row_range.clone()]);
                    }
                    owners.resize(first_term + terms, NO_SEQUENCE);
                }
            }
        }
    }

    /// Sorts rows by length before putting them side by side, so that lanes finish together.
    fn add_sparse(&mut self, sequences: usize, order: &dyn Fn(u32) -> u32) {
        let Self { matrix, player, input_of, piece_sizes, narrow, ref mut product, ref mut owners } = *self;
        if matrix.entries.is_empty() {
            return;
        }
        // Each row is put in the order of its inputs, so that it sweeps the plan once.
        let places = input_of.iter().max().map_or(0, |&last| last as usize + 1);
        let inputs = matrix.entries.iter().map(|entry| input_of[entry.sequences[player.opponent()] as usize]);
        let by_input = Lists::new(places, inputs.zip(0..)).into_items();
        let by_owner = Lists::new(
            sequences,
            by_input.iter().map(|&entry| (matrix.entries[entry as usize].sequences[player], entry)),
        );
        let cut_rows =
            |owner: u32| by_owner.of(owner as usize).chunks(piece_sizes.columns).map(move |row| (owner, row));
        let mut rows: Vec<(u32, &[u32])> = (0..sequences as u32).flat_map(cut_rows).collect();
        rows.sort_by_cached_key(|&(owner, row)| (std::cmp::Reverse(row.len() as u32), order(owner)));

        let slices: Vec<&[(u32, &[u32])]> = rows.chunks(piece_sizes.slice_rows).collect();
        let length = |slice: &[(u32, &[u32])]| slice[0].1.len();
        let equally_long = slices.chunk_by(|a, b| length(a) == length(b));
        for batch in equally_long.flat_map(|slices| slices.chunks((piece_sizes.slices)(length(slices[0])))) {
            let (shape, rows, columns, repeats) =
                (PieceShape::Sparse, piece_sizes.slice_rows, length(batch[0]), batch.len());
            let (first_cell, first_input, first_term) = (product.cells.len(), product.inputs.len(), owners.len());
            let terms = rows * repeats;
            product.pieces.push(Piece { shape, rows, columns, repeats, first_cell, first_input, first_term, terms });
            product.cells.resize_with(first_cell + terms * columns, || narrow(0.0));
            product.inputs.resize(first_input + terms * columns, 0);
            for (repeat, slice) in batch.iter().enumerate() {
                owners.extend(padded(slice.iter().map(|&(owner, _)| owner), NO_SEQUENCE, rows));
                for (row, (_, entries)) in slice.iter().enumerate() {
                    for (column, &entry) in entries.iter().enumerate() {
                        let (entry, cell) = (matrix.entries[entry as usize], (repeat * columns + column) * rows + row);
                        product.cells[first_cell + cell] = narrow(player.sign() * entry.loss);
                        product.inputs[first_input + cell] = input_of[entry.sequences[player.opponent()] as usize];
                    }
                }
            }
        }
    }
}

/// `0..total` in ranges of at most `most`.
fn cuts(total: usize, most: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    (0..total).step_by(most).map(move |start| start..total.min(start + most))
}

fn padded<I: Copy>(items: impl Iterator<Item = I>, filler: I, length: usize) -> impl Iterator<Item = I> {
    items.chain(std::iter::repeat(filler)).take(length)
}
