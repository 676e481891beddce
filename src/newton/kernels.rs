//! Dense kernels on several threads. Tiles are the same whatever the number of threads, and so are the results.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularLower};
use faer::linalg::matmul::triangular::matmul;
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;

use crate::parallel::thread_pool;

pub(super) const TILE: usize = 256;
/// A panel of one tile's height is cut into slabs of this many columns instead.
const SLAB: usize = 1024;
/// Work, in the units of [`SequenceForm::work`](crate::SequenceForm::work), that is worth another thread.
const WORK_PER_THREAD: f64 = 5e6;

pub(super) struct Kernels(Option<rayon::ThreadPool>);

impl Kernels {
    /// Up to `threads`, as far as a factorisation of this much work keeps them busy and the system grants them.
    pub(super) fn new(work: f64, threads: usize) -> Self {
        let threads = threads.min((work / WORK_PER_THREAD) as usize);
        Self(thread_pool(threads))
    }

    pub(super) fn threads(&self) -> usize {
        self.0.as_ref().map_or(1, rayon::ThreadPool::current_num_threads)
    }

    pub(super) fn run<T: Send>(&self, tasks: Vec<T>, work: impl Fn(T) + Send + Sync) {
        match &self.0 {
            Some(pool) if tasks.len() > 1 => pool.install(|| tasks.into_par_iter().with_max_len(1).for_each(work)),
            _ => tasks.into_iter().for_each(work),
        }
    }

    /// Adds `sign * panel * panel'` to the lower triangle of `sum`.
    pub(super) fn add_square(&self, sum: MatMut<'_, f64>, sign: f64, panel: MatRef<'_, f64>) {
        match panel.nrows() {
            ..=TILE if panel.ncols() > SLAB => self.add_square_by_slabs(sum, sign, panel),
            ..=TILE => add_lower_square(sum, sign, panel),
            _ => self.add_lower_product(sum, sign, panel, panel),
        }
    }

    fn add_square_by_slabs(&self, mut sum: MatMut<'_, f64>, sign: f64, panel: MatRef<'_, f64>) {
        let mut squares = vec![Mat::zeros(sum.nrows(), sum.nrows()); panel.ncols().div_ceil(SLAB)];
        self.run(squares.iter_mut().zip((0..).step_by(SLAB)).collect(), |(square, first)| {
            add_lower_square(square.as_mut(), sign, panel.subcols(first, SLAB.min(panel.ncols() - first)));
        });
        squares.iter().for_each(|square| sum += square);
    }

    /// Adds `sign * left * right'` to `sum`, on its diagonal and below. It has at least as many rows as columns.
    pub(super) fn add_lower_product(
        &self,
        sum: MatMut<'_, f64>,
        sign: f64,
        left: MatRef<'_, f64>,
        right: MatRef<'_, f64>,
    ) {
        let mut tiles = Vec::new();
        for (column, strip) in strips(sum.transpose_mut()) {
            let width = strip.nrows();
            let (corner, below) = strip.transpose_mut().split_at_row_mut(column).1.split_at_row_mut(width);
            tiles.push((column, column, corner));
            tiles.extend(strips(below).map(|(row, tile)| (column + width + row, column, tile)));
        }
        self.run(tiles, |(row, column, tile)| {
            let (left, right) = (left.subrows(row, tile.nrows()), right.subrows(column, tile.ncols()));
            let shape = if row == column { TriangularLower } else { Rectangular };
            matmul(tile, shape, Accum::Add, left, Rectangular, right.transpose(), Rectangular, sign, Par::Seq);
        });
    }

    /// Replaces the lower triangle by its Cholesky factor, if it is positive definite.
    pub(super) fn factor(&self, mut matrix: MatMut<'_, f64>) -> Option<()> {
        let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(TILE, Par::Seq, Default::default()));
        while matrix.nrows() > 0 {
            let width = matrix.nrows().min(TILE);
            let (mut corner, _, mut below, mut rest) = matrix.split_at_mut(width, width);
            let stack = MemStack::new(&mut scratch);
            cholesky_in_place(corner.rb_mut(), Default::default(), Par::Seq, stack, Default::default()).ok()?;
            let corner = corner.rb();
            self.run(strips(below.rb_mut()).collect(), |(_, strip)| {
                solve_lower_triangular_in_place(corner, strip.transpose_mut(), Par::Seq);
            });
            self.add_square(rest.rb_mut(), -1.0, below.rb());
            matrix = rest;
        }
        Some(())
    }
}

fn add_lower_square(sum: MatMut<'_, f64>, sign: f64, panel: MatRef<'_, f64>) {
    matmul(sum, TriangularLower, Accum::Add, panel, Rectangular, panel.transpose(), Rectangular, sign, Par::Seq);
}

/// Solves with what [`Kernels::factor`] has left.
pub(super) fn solve(factor: MatRef<'_, f64>, vector: &mut [f64]) {
    let mut column = MatMut::from_column_major_slice_mut(vector, factor.nrows(), 1);
    solve_lower_triangular_in_place(factor, column.rb_mut(), Par::Seq);
    solve_upper_triangular_in_place(factor.transpose(), column, Par::Seq);
}

/// A matrix cut into strips of rows, each with its first row.
pub(super) fn strips(matrix: MatMut<'_, f64>) -> impl Iterator<Item = (usize, MatMut<'_, f64>)> {
    let (rows, mut rest) = (matrix.nrows(), Some(matrix));
    (0..rows).step_by(TILE).map_while(move |row| {
        let (strip, below) = rest.take()?.split_at_row_mut(TILE.min(rows - row));
        rest = Some(below);
        Some((row, strip))
    })
}
