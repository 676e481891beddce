//! One supernode of a sparse LDL' factorisation: eliminating its columns, and passing what is left to its parent.

use std::ops::Range;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{LdltRegularization, cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, Par};

use super::kernels::{Kernels, TILE, strips};

/// A supernode with more columns goes to the dense kernels.
const NARROW: usize = 16;

/// Columns of L that have the same rows below them. Its *panel* holds those columns, and its *square* what it and the
/// nodes before it add to the matrix on those rows. An empty square stands for zeros.
pub(super) struct Supernode {
    pub columns: Range<usize>,
    /// Where those rows are listed.
    pub below: Range<usize>,
    /// Where its panel starts. Each column has a cell for each of the node's columns and rows, with D on the diagonal.
    pub first_cell: usize,
    pub parent: usize,
}

/// Some columns of a parent's panel or square.
pub(super) struct Strip<'a> {
    cells: &'a mut [f64],
    /// The places, among the parent's columns and rows, of its own columns and of its own rows.
    columns: Range<usize>,
    rows: Range<usize>,
}

/// A pivot of the wrong sign, or smaller than `least`, is replaced by one of size `replacement`.
#[derive(Clone, Copy)]
pub(super) struct Rescue {
    pub least: f64,
    pub replacement: f64,
}

impl Supernode {
    pub(super) fn height(&self) -> usize {
        self.columns.len() + self.below.len()
    }

    pub(super) fn cells(&self) -> Range<usize> {
        self.first_cell..self.first_cell + self.columns.len() * self.height()
    }

    /// Its panel and its square, each as one strip.
    #[inline(always)]
    pub(super) fn as_strips<'a>(&self, panel: &'a mut [f64], square: &'a mut Vec<f64>) -> [Strip<'a>; 2] {
        let (width, height) = (self.columns.len(), self.height());
        square.resize(self.below.len().pow(2), 0.0);
        [
            Strip { cells: panel, columns: 0..width, rows: 0..height },
            Strip { cells: square, columns: width..height, rows: width..height },
        ]
    }

    /// Factors the panel, and subtracts its part of LDL' from the square. A narrow node with no square yet leaves that
    /// to [`pass_up`](Self::pass_up), and so never needs one.
    #[inline(always)]
    pub(super) fn eliminate(
        &self,
        (panel, square): (&mut [f64], &mut Vec<f64>),
        signs: &[i8],
        rescue: Rescue,
        kernels: &Kernels,
    ) -> Option<()> {
        let (width, rows, signs) = (self.columns.len(), self.below.len(), &signs[self.columns.clone()]);
        if width > NARROW {
            square.resize(rows * rows, 0.0);
            return eliminate_wide(panel, square, signs, rescue, kernels);
        }
        factor_narrow(panel, signs, rescue);
        for (column, cells) in square.chunks_exact_mut(rows.max(1)).enumerate() {
            subtract_columns(&mut cells[column..], panel, self.height(), width + column);
        }
        Some(())
    }

    /// Adds its square to a strip of its parent, where its rows have these `places`. `line` is room to work in.
    #[inline(always)]
    pub(super) fn pass_up(
        &self,
        (panel, square): (&[f64], &[f64]),
        places: &[u32],
        strip: &mut Strip<'_>,
        line: &mut Vec<f64>,
    ) {
        let rows = places.len();
        let [first, end] = [strip.columns.start, strip.columns.end]
            .map(|bound| places.partition_point(|&place| (place as usize) < bound));
        for column in first..end {
            let update = match square.get(column * rows + column..(column + 1) * rows) {
                Some(update) => update,
                None => {
                    line.clear();
                    line.resize(rows - column, 0.0);
                    subtract_columns(line, panel, self.height(), self.columns.len() + column);
                    &line[..]
                }
            };
            let target = &mut strip.cells[(places[column] as usize - strip.columns.start) * strip.rows.len()..];
            let first_row = strip.rows.start;
            places[column..].iter().zip(update).for_each(|(&place, cell)| target[place as usize - first_row] += cell);
        }
    }
}

impl<'a> Strip<'a> {
    /// Cuts it into strips of so many columns.
    pub(super) fn cut(self, width: usize) -> impl Iterator<Item = Strip<'a>> {
        let Self { cells, columns, rows } = self;
        let pieces = cells.chunks_mut((width * rows.len()).max(1)).zip(columns.clone().step_by(width));
        pieces.map(move |(cells, first)| Strip {
            cells,
            columns: first..columns.end.min(first + width),
            rows: rows.clone(),
        })
    }
}

#[inline(always)]
fn factor_narrow(panel: &mut [f64], signs: &[i8], rescue: Rescue) {
    let height = panel.len() / signs.len();
    for (own, &sign) in signs.iter().enumerate() {
        let (done, rest) = panel.split_at_mut(own * height);
        let (column, sign) = (&mut rest[own..height], f64::from(sign));
        subtract_columns(column, done, height, own);
        if sign * column[0] <= rescue.least {
            column[0] = sign * rescue.replacement;
        }
        let inverse = column[0].recip();
        column[1..].iter_mut().for_each(|cell| *cell *= inverse);
    }
}

/// Subtracts column `row` of LDL', from that row down, for the finished columns of L in `panel`.
#[inline(always)]
fn subtract_columns(target: &mut [f64], panel: &[f64], height: usize, row: usize) {
    let (count, length) = (panel.len() / height, target.len());
    let column =
        |own: usize| (panel[own * height + own] * panel[own * height + row], &panel[own * height + row..][..length]);
    // Several at once, so that the target is loaded and stored less often.
    let mut own = 0;
    while own + 4 <= count {
        let [a, b, c, d] = [column(own), column(own + 1), column(own + 2), column(own + 3)];
        (0..length).for_each(|i| target[i] -= (a.0 * a.1[i] + b.0 * b.1[i]) + (c.0 * c.1[i] + d.0 * d.1[i]));
        own += 4;
    }
    if own + 2 <= count {
        let [a, b] = [column(own), column(own + 1)];
        (0..length).for_each(|i| target[i] -= a.0 * a.1[i] + b.0 * b.1[i]);
        own += 2;
    }
    if own < count {
        let (factor, cells) = column(own);
        (0..length).for_each(|i| target[i] -= factor * cells[i]);
    }
}

/// Factors a panel a tile's width at a time, and subtracts its part of LDL' from the square on its rows.
fn eliminate_wide(
    panel: &mut [f64],
    square: &mut [f64],
    signs: &[i8],
    rescue: Rescue,
    kernels: &Kernels,
) -> Option<()> {
    let (width, height) = (signs.len(), panel.len() / signs.len());
    let mut panel = MatMut::from_column_major_slice_mut(panel, height, width);
    let mut square = MatMut::from_column_major_slice_mut(square, height - width, height - width);
    let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(width.min(TILE), Par::Seq, Default::default()));
    for signs in signs.chunks(TILE) {
        let (mut corner, _, mut below, mut rest) = panel.split_at_mut(signs.len(), signs.len());
        let rescue = LdltRegularization {
            dynamic_regularization_signs: Some(signs),
            dynamic_regularization_epsilon: rescue.least,
            dynamic_regularization_delta: rescue.replacement,
        };
        cholesky_in_place(corner.rb_mut(), rescue, Par::Seq, MemStack::new(&mut scratch), Default::default()).ok()?;
        let corner = corner.rb();
        kernels.run(strips(below.rb_mut()).collect(), |(_, strip)| {
            solve_unit_lower_triangular_in_place(corner, strip.transpose_mut(), Par::Seq);
        });
        let times_pivots = below.to_owned();
        below.rb_mut().col_iter_mut().enumerate().for_each(|(own, mut column)| column *= corner[(own, own)].recip());
        let (in_panel, in_square) = times_pivots.split_at_row(rest.ncols());
        kernels.add_lower_product(square.rb_mut(), -1.0, below.rb().split_at_row(rest.ncols()).1, in_square);
        kernels.add_lower_product(rest.rb_mut(), -1.0, below.rb(), in_panel);
        panel = rest;
    }
    Some(())
}
