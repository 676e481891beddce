//! The payoff product. Its twin is `shaders/indexed/multiply.wgsl`.

use fearless_simd::prelude::*;

use crate::backend::cpu::dense::multiply_panel;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Narrow, scalars_mut, zeroed_packs};
use crate::backend::cpu::threads::{Share, Threading};
use crate::layout::{Piece, PieceShape, PieceSizes, Product};

/// Vectors of rows in one panel.
const PANEL_VECTORS: usize = 4;
/// From this many columns on, it pays to list those in play.
const WIDE: usize = 128;
/// Skipping columns defeats the prefetcher. So in cells that outgrow the cache, at most this share may be in play.
const CACHED_BYTES: usize = 8 << 20;
const MOST_IN_PLAY_FROM_MEMORY: f64 = 0.15;
/// Multiplications in one piece, the unit that threads share.
const PIECE_WORK: usize = 1 << 16;

pub(super) fn piece_sizes<T: Narrow>() -> PieceSizes {
    PieceSizes {
        row_multiple: T::LANES,
        panel_rows: PANEL_VECTORS * T::LANES,
        columns: 1 << 13,
        copies: |rows, columns| PIECE_WORK.div_ceil(rows * columns),
        slice_rows: T::LANES,
        slices: |length| PIECE_WORK.div_ceil(4 * T::LANES * length),
    }
}

/// One player's product, with room for its result.
pub(super) struct Multiplier<T: Narrow> {
    pieces: Vec<Piece>,
    /// Read as packs from `first_cell` on. Aligning them in place saves a second copy of a large table.
    cells: Vec<T>,
    first_cell: usize,
    factors: Vec<T>,
    inputs: Vec<u32>,
    pub terms: Vec<T::Pack>,
}

impl<T: Narrow> Multiplier<T> {
    pub(super) fn new(product: Product<T>) -> Self {
        let (count, mut cells) = (product.cells.len(), product.cells);
        cells.reserve_exact(T::LANES);
        cells.resize(count + T::LANES, T::narrow(0.0));
        let first_cell = bytemuck::pod_align_to::<T, T::Pack>(&cells).0.len();
        cells.copy_within(..count, first_cell);
        cells.truncate(first_cell + count);
        let terms = zeroed_packs::<T>(product.terms / T::LANES);
        Self { pieces: product.pieces, cells, first_cell, factors: product.factors, inputs: product.inputs, terms }
    }

    /// Bytes that one product reads and writes, besides the plan.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.cells[self.first_cell..])
            + size_of_val(&*self.factors)
            + size_of_val(&*self.inputs)
            + size_of_val(&*self.terms)
    }

    pub(super) fn multiply<S: Simd>(&mut self, lanes: Lanes<T, S>, threading: Threading, plan: &[T]) {
        let Self { pieces, cells, first_cell, factors, inputs, terms } = self;
        let cells: &[T::Pack] = bytemuck::cast_slice(&cells[*first_cell..]);
        let most_in_play = if size_of_val(cells) <= CACHED_BYTES { 1.0 } else { MOST_IN_PLAY_FROM_MEMORY };
        threading.run(Pieces::<T> { pieces, terms: &mut terms[1..] }, &|share: Pieces<'_, T>| {
            lanes.vectorize(
                #[inline(always)]
                || {
                    let (mut rest, mut in_play) = (share.terms, InPlay::default());
                    for piece in share.pieces {
                        let terms;
                        (terms, rest) = rest.split_at_mut(piece.terms / T::LANES);
                        let (cells, inputs) = (&cells[piece.first_cell / T::LANES..], &inputs[piece.first_input..]);
                        let operands = PieceOperands { lanes, piece, cells, inputs, plan };
                        match piece.shape {
                            PieceShape::Sparse => operands.sparse(terms),
                            PieceShape::Dense { first_factor }
                                if let Some(columns) = in_play.columns(piece, inputs, plan, most_in_play) =>
                            {
                                operands.wide(columns, factors[first_factor], terms);
                            }
                            PieceShape::Dense { first_factor } => match piece.rows.div_ceil(T::LANES) {
                                1 => operands.dense::<1>(&factors[first_factor..], terms),
                                2 => operands.dense::<2>(&factors[first_factor..], terms),
                                3 => operands.dense::<3>(&factors[first_factor..], terms),
                                _ => operands.dense::<PANEL_VECTORS>(&factors[first_factor..], terms),
                            },
                        }
                    }
                },
            );
        });
    }
}

/// The columns that the opponent plays at all, with their reach. Panels above one another share them.
#[derive(Default)]
struct InPlay<T> {
    first_input: Option<usize>,
    columns: Vec<(usize, T)>,
}

impl<T: Narrow> InPlay<T> {
    /// For a wide and full panel, if they are at most the share `most` of its columns.
    #[inline(always)]
    fn columns(&mut self, piece: &Piece, inputs: &[u32], plan: &[T], most: f64) -> Option<&[(usize, T)]> {
        (piece.columns >= WIDE && piece.repeats == 1 && piece.rows == PANEL_VECTORS * T::LANES).then_some(())?;
        if self.first_input.replace(piece.first_input) != Some(piece.first_input) {
            let reaches = inputs[..piece.columns].iter().map(|&input| plan[input as usize]).enumerate();
            self.columns.clear();
            self.columns.extend(reaches.filter(|&(_, reach)| reach.into() != 0.0));
        }
        (self.columns.len() as f64 <= most * piece.columns as f64).then_some(&self.columns)
    }
}

struct PieceOperands<'a, T: Narrow, S> {
    lanes: Lanes<T, S>,
    piece: &'a Piece,
    cells: &'a [T::Pack],
    inputs: &'a [u32],
    plan: &'a [T],
}

impl<T: Narrow, S: Simd> PieceOperands<'_, T, S> {
    /// Each repeat's padding is overwritten by the next one's terms.
    #[inline(always)]
    fn dense<const VECTORS: usize>(self, factors: &[T], terms: &mut [T::Pack]) {
        // The smallest blocks would spend more on their loop than in it.
        match self.piece.columns {
            2 if VECTORS == 1 => self.dense_of_width::<VECTORS>(2, factors, terms),
            3 if VECTORS == 1 => self.dense_of_width::<VECTORS>(3, factors, terms),
            4 if VECTORS == 1 => self.dense_of_width::<VECTORS>(4, factors, terms),
            5 if VECTORS <= 2 => self.dense_of_width::<VECTORS>(5, factors, terms),
            6 if VECTORS <= 2 => self.dense_of_width::<VECTORS>(6, factors, terms),
            columns => self.dense_of_width::<VECTORS>(columns, factors, terms),
        }
    }

    #[inline(always)]
    fn dense_of_width<const VECTORS: usize>(&self, columns: usize, factors: &[T], terms: &mut [T::Pack]) {
        let Self { lanes, piece, cells, mut inputs, plan } = *self;
        let (panel, mut terms) = (&cells.as_chunks::<VECTORS>().0[..columns], scalars_mut::<T>(terms));
        for &factor in &factors[..piece.repeats] {
            let own_inputs;
            (own_inputs, inputs) = inputs.split_at(columns);
            let reaches = own_inputs.iter().map(|&input| [plan[input as usize]]);
            let [sums] = multiply_panel(lanes, panel.iter().zip(reaches));
            for (target, sum) in terms[..VECTORS * T::LANES].chunks_exact_mut(T::LANES).zip(sums) {
                lanes.store_at_start(target, sum * factor);
            }
            terms = &mut terms[piece.rows..];
        }
    }

    /// One panel of a large table, of which regret matching soon plays only a part.
    #[inline(always)]
    fn wide(self, columns: &[(usize, T)], factor: T, terms: &mut [T::Pack]) {
        let (lanes, panel) = (self.lanes, self.cells.as_chunks::<PANEL_VECTORS>().0);
        let [sums] = multiply_panel(lanes, columns.iter().map(|&(column, reach)| (&panel[column], [reach])));
        terms.iter_mut().zip(sums).for_each(|(term, sum)| lanes.store(term, sum * factor));
    }

    #[inline(always)]
    fn sparse(self, terms: &mut [T::Pack]) {
        let Self { lanes, piece: &Piece { columns, .. }, mut cells, mut inputs, plan } = self;
        for term in terms {
            let (own_cells, own_inputs);
            (own_cells, cells) = cells.split_at(columns);
            (own_inputs, inputs) = inputs.split_at(columns * T::LANES);
            let mut sum = lanes.splat(0.0);
            for (cells, inputs) in own_cells.iter().zip(own_inputs.chunks_exact(T::LANES)) {
                sum = lanes.load(cells).mul_add(lanes.gather(plan, inputs), sum);
            }
            lanes.store(term, sum);
        }
    }
}

struct Pieces<'a, T: Narrow> {
    pieces: &'a [Piece],
    terms: &'a mut [T::Pack],
}

impl<T: Narrow> Share for Pieces<'_, T> {
    fn work(&self) -> usize {
        self.pieces.iter().map(|piece| piece.terms * piece.columns).sum()
    }

    fn halve(self) -> Result<(Self, Self), Self> {
        if self.pieces.len() < 2 {
            return Err(self);
        }
        let (first, second) = self.pieces.split_at(self.pieces.len() / 2);
        let (first_terms, second_terms) =
            self.terms.split_at_mut((second[0].first_term - first[0].first_term) / T::LANES);
        Ok((Self { pieces: first, terms: first_terms }, Self { pieces: second, terms: second_terms }))
    }
}
