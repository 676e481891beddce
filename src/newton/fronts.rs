//! A multifrontal LDL' factorisation on faer's symbolic analysis.
//!
//! Games give tens of thousands of supernodes that are a few columns wide and a few dozen rows high. faer's numeric
//! phase calls a general kernel for each pair of them, which costs more than their arithmetic. Here each supernode
//! passes its update to its parent alone, in plain loops, and only the wide ones go to the dense kernels.

use std::ops::Range;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{LdltRegularization, cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularLower};
use faer::linalg::matmul::triangular::matmul;
use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer::{Accum, MatMut, Par};

use crate::sum::dot;

/// A supernode with more columns goes to the dense kernels.
const NARROW: usize = 16;

/// Columns of L that have the same rows below them.
struct Supernode {
    columns: Range<usize>,
    /// Where those rows are listed.
    below: Range<usize>,
    /// Where its cells start. Each column has one for each of the node's columns and rows, with D on the diagonal.
    first_cell: usize,
    parent: usize,
}

impl Supernode {
    fn height(&self) -> usize {
        self.columns.len() + self.below.len()
    }

    fn cells(&self) -> Range<usize> {
        self.first_cell..self.first_cell + self.columns.len() * self.height()
    }
}

pub(super) struct Fronts {
    /// The unknown that is eliminated at each turn, and the sign of its pivot.
    order: Vec<u32>,
    signs: Vec<i8>,
    nodes: Vec<Supernode>,
    /// The rows below each supernode, and their places in its parent's columns.
    rows: Vec<u32>,
    places: Vec<u32>,
    /// The cell that each of the matrix's starts out in.
    homes: Vec<u32>,
    cells: Vec<f64>,
}

/// A pivot of the wrong sign, or smaller than `least`, is replaced by one of size `replacement`.
#[derive(Clone, Copy)]
pub(super) struct Rescue {
    pub least: f64,
    pub replacement: f64,
}

impl Fronts {
    /// `symbolic` is the analysis of the upper triangle `pattern` in this `order`. It has under 2^32 cells.
    pub(super) fn new(
        pattern: SymbolicSparseColMatRef<'_, u32>,
        symbolic: &SymbolicSupernodalCholesky<u32>,
        [order, turns]: [Vec<u32>; 2],
        signs: &[i8],
    ) -> Self {
        let (mut nodes, mut rows, mut node_of, mut first_cell) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for (index, (&start, &end)) in symbolic.supernode_begin().iter().zip(symbolic.supernode_end()).enumerate() {
            let first_row = rows.len();
            rows.extend_from_slice(symbolic.supernode(index).pattern());
            node_of.resize(end as usize, index);
            let node = Supernode {
                columns: start as usize..end as usize,
                below: first_row..rows.len(),
                first_cell,
                parent: index,
            };
            first_cell = node.cells().end;
            nodes.push(node);
        }
        for node in nodes.iter_mut().filter(|node| !node.below.is_empty()) {
            node.parent = node_of[rows[node.below.start] as usize];
        }
        let place = |node: &Supernode, row: u32| match row as usize {
            turn if turn < node.columns.end => turn - node.columns.start,
            _ => node.columns.len() + rows[node.below.clone()].partition_point(|&earlier| earlier < row),
        };
        let places = nodes
            .iter()
            .flat_map(|node| rows[node.below.clone()].iter().map(|&row| place(&nodes[node.parent], row) as u32));
        let home = |one: u32, other: u32| {
            let (column, node) = (one.min(other) as usize, &nodes[node_of[one.min(other) as usize]]);
            (node.first_cell + (column - node.columns.start) * node.height() + place(node, one.max(other))) as u32
        };
        let mut homes = Vec::with_capacity(pattern.row_idx().len());
        for (column, &turn) in turns.iter().enumerate() {
            homes.extend(pattern.row_idx_of_col(column).map(|row| home(turns[row], turn)));
        }
        let (places, signs) = (places.collect(), order.iter().map(|&unknown| signs[unknown as usize]).collect());
        Self { order, signs, nodes, rows, places, homes, cells: vec![0.0; first_cell] }
    }

    /// Factors the matrix with these cells.
    pub(super) fn factor(&mut self, matrix: &[f64], rescue: Rescue) -> Option<()> {
        self.cells.fill(0.0);
        self.homes.iter().zip(matrix).for_each(|(&home, &cell)| self.cells[home as usize] = cell);
        vectorised(
            #[inline(always)]
            || self.eliminate(rescue),
        )
    }

    #[inline(always)]
    fn eliminate(&mut self, rescue: Rescue) -> Option<()> {
        // What each node's children have added to the square on its rows.
        let mut squares: Vec<Vec<f64>> = vec![Vec::new(); self.nodes.len()];
        let mut line = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            let (width, height, rows) = (node.columns.len(), node.height(), node.below.len());
            let (earlier, later) = self.cells.split_at_mut(node.cells().end);
            let (panel, signs) = (&mut earlier[node.first_cell..], &self.signs[node.columns.clone()]);
            let mut square = std::mem::take(&mut squares[index]);
            if width > NARROW {
                square.resize(rows * rows, 0.0);
                eliminate_wide(panel, &mut square, signs, rescue)?;
            } else {
                factor_narrow(panel, signs, rescue);
            }
            if rows == 0 {
                continue;
            }
            let (parent, places) = (&self.nodes[node.parent], &self.places[node.below.clone()]);
            let (parent_width, parent_rows) = (parent.columns.len(), parent.below.len());
            let (parent_panel, parent_square) =
                (&mut later[parent.first_cell - node.cells().end..], &mut squares[node.parent]);
            parent_square.resize(parent_rows * parent_rows, 0.0);
            line.resize(rows.max(line.len()), 0.0);
            for (column, &place) in places.iter().enumerate() {
                let update = match square.get_mut(column * rows + column..(column + 1) * rows) {
                    Some(update) => update,
                    None => {
                        line[column..rows].fill(0.0);
                        &mut line[column..rows]
                    }
                };
                if width <= NARROW {
                    subtract_columns(update, panel, height, width + column);
                }
                let (target, first_place) = match (place as usize).checked_sub(parent_width) {
                    None => (&mut parent_panel[place as usize * parent.height()..], 0),
                    Some(place) => (&mut parent_square[place * parent_rows..], parent_width),
                };
                places[column..]
                    .iter()
                    .zip(&*update)
                    .for_each(|(&place, cell)| target[place as usize - first_place] += cell);
            }
        }
        Some(())
    }

    pub(super) fn solve(&self, right: &[f64]) -> Vec<f64> {
        let mut vector: Vec<f64> = self.order.iter().map(|&unknown| right[unknown as usize]).collect();
        vectorised(
            #[inline(always)]
            || self.substitute(&mut vector),
        );
        let mut solution = vec![0.0; vector.len()];
        self.order.iter().zip(vector).for_each(|(&unknown, value)| solution[unknown as usize] = value);
        solution
    }

    /// Solves with L and D on the way up the tree of supernodes, and with L' on the way down.
    #[inline(always)]
    fn substitute(&self, vector: &mut [f64]) {
        let mut front = Vec::new();
        for node in &self.nodes {
            front.clear();
            front.extend_from_slice(&vector[node.columns.clone()]);
            front.resize(node.height(), 0.0);
            for (own, column) in self.cells[node.cells()].chunks_exact(node.height()).enumerate() {
                let value = front[own];
                front[own + 1..].iter_mut().zip(&column[own + 1..]).for_each(|(sum, cell)| *sum -= value * cell);
                vector[node.columns.start + own] = value / column[own];
            }
            let below = self.rows[node.below.clone()].iter().zip(&front[node.columns.len()..]);
            below.for_each(|(&row, sum)| vector[row as usize] += sum);
        }
        for node in self.nodes.iter().rev() {
            front.clear();
            front.extend_from_slice(&vector[node.columns.clone()]);
            front.extend(self.rows[node.below.clone()].iter().map(|&row| vector[row as usize]));
            for (own, column) in self.cells[node.cells()].chunks_exact(node.height()).enumerate().rev() {
                front[own] -= dot(&column[own + 1..], &front[own + 1..], |cell| cell);
                vector[node.columns.start + own] = front[own];
            }
        }
    }
}

/// Compiles `work` for 256-bit vectors where the processor has them. Columns are too short for wider ones.
#[inline(always)]
fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(simd) = fearless_simd::Level::new().as_avx2() {
        return fearless_simd::Simd::vectorize(simd, work);
    }
    work()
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

/// Factors a panel, and subtracts its part of LDL' from the square on its rows.
fn eliminate_wide(panel: &mut [f64], square: &mut [f64], signs: &[i8], rescue: Rescue) -> Option<()> {
    let (width, height) = (signs.len(), panel.len() / signs.len());
    let (mut corner, mut below) = MatMut::from_column_major_slice_mut(panel, height, width).split_at_row_mut(width);
    let rescue = LdltRegularization {
        dynamic_regularization_signs: Some(signs),
        dynamic_regularization_epsilon: rescue.least,
        dynamic_regularization_delta: rescue.replacement,
    };
    let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(width, Par::Seq, Default::default()));
    cholesky_in_place(corner.rb_mut(), rescue, Par::Seq, MemStack::new(&mut scratch), Default::default()).ok()?;
    solve_unit_lower_triangular_in_place(corner.rb(), below.rb_mut().transpose_mut(), Par::Seq);
    let times_pivots = below.to_owned();
    below.rb_mut().col_iter_mut().enumerate().for_each(|(own, mut column)| column *= corner[(own, own)].recip());
    let square = MatMut::from_column_major_slice_mut(square, height - width, height - width);
    matmul(
        square,
        TriangularLower,
        Accum::Add,
        below.rb(),
        Rectangular,
        times_pivots.transpose(),
        Rectangular,
        -1.0,
        Par::Seq,
    );
    Some(())
}
