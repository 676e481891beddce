//! The Newton system with the larger player eliminated, which leaves a dense one on the smaller player.
//!
//! With H the larger player's response to forces and M their losses, the smaller one's matrix is A = D + M'HM. A change
//! that keeps to the constraints is Zu: each number in u moves mass to one action from its infoset's pivot, and both
//! pass their change on through the pivots below. So the system is Z'AZ u = Z'r, which is positive definite.

use faer::{MatMut, MatRef};

use super::Problem;
use super::compliance::Compliance;
use super::entropy::Curvature;
use super::factoring::{Caution, Costs, NewtonVectors, add_multiple, balance_at_pivots, subtract_pivots};
use super::kernels::{self, Kernels};
use super::panels::{KERNEL_WORK, Panels};
use crate::Treeplex;

/// The passes over the square that come before its factorisation, for each of its cells.
const CELL_WORK: f64 = 25.0;
/// The products with G in one solve, for each non-zero.
const SOLVE_WORK: f64 = 8.0;
/// Rows and columns that are mirrored together, so that both stay in cache.
const MIRRORED: usize = 32;

pub(super) struct DenseAnalysis {
    panels: Panels,
    pub costs: Costs,
}

pub(super) struct DenseSystem {
    panels: Panels,
    kernels: Kernels,
    /// A, column by column, and then the factor of Z'AZ in its first cells.
    square: Vec<f64>,
    factored: Option<Factored>,
}

struct Factored {
    larger: Compliance,
    basis: Basis,
}

impl DenseAnalysis {
    /// Gives up if factoring would take more than `budget`, or if D is not diagonal.
    pub(super) fn new(problem: &Problem, budget: f64) -> Option<Self> {
        let treeplex = &problem.treeplexes[problem.smaller()];
        let (size, order) = (treeplex.sequences() as f64, (treeplex.sequences() - treeplex.infosets()) as f64);
        let fixed = KERNEL_WORK * order.powi(3) / 6.0 + CELL_WORK * size * size;
        let panels = (fixed <= budget && !problem.needs_links()).then(|| Panels::new(problem, budget - fixed))??;
        let solve = SOLVE_WORK * problem.non_zeros() as f64 + 2.0 * order * order;
        let costs = Costs { factor: fixed + panels.work, solve, bytes: 8.0 * (size * size + panels.cells() as f64) };
        Some(Self { panels, costs })
    }
}

impl DenseSystem {
    pub(super) fn new(problem: &Problem, analysis: DenseAnalysis, threads: usize) -> Self {
        let size = problem.sequence_counts()[problem.smaller()];
        let kernels = Kernels::new(analysis.costs.factor, threads);
        Self { panels: analysis.panels, kernels, square: vec![0.0; size * size], factored: None }
    }

    pub(super) fn factor(
        &mut self,
        problem: &Problem,
        curvatures: &[Curvature; 2],
        cell_size: f64,
        caution: Caution,
    ) -> Option<()> {
        let (treeplex, diagonal) = (&problem.treeplexes[problem.smaller()], &curvatures[problem.smaller()].diagonal);
        // M'HM grows as the larger player's diagonal shrinks, and its rounding would hide the smaller one's.
        let regularisation = caution.regularisation(cell_size);
        let stiffnesses =
            curvatures[problem.larger].diagonal.iter().map(|diagonal| diagonal + regularisation).collect();
        let larger = Compliance::new(&problem.treeplexes[problem.larger], stiffnesses);
        let (size, square) = (treeplex.sequences(), &mut self.square);
        square.fill(0.0);
        self.panels.add_to(square, problem, &larger, &self.kernels);

        // Where equilibria are not unique M'HM is singular, and rounding could take it below that.
        let shift = 1.0 + caution.pick([2e-15, 1e-13, 1e-10]);
        square.iter_mut().step_by(size + 1).zip(diagonal).for_each(|(cell, own)| *cell = shift * *cell + own);
        let basis = Basis::new(treeplex, Compliance::new(treeplex, diagonal.clone()).pivots);
        mirror(square, size);
        basis.reduce_square(treeplex, square);
        let order = basis.free.len();
        self.kernels.factor(MatMut::from_column_major_slice_mut(&mut square[..order * order], order, order))?;
        self.factored = Some(Factored { larger, basis });
        Some(())
    }

    pub(super) fn solve(&self, problem: &Problem, right: &NewtonVectors) -> Option<NewtonVectors> {
        let (larger, smaller, factored) = (problem.larger, problem.smaller(), self.factored.as_ref()?);
        let (treeplex, order) = (&problem.treeplexes[smaller], factored.basis.free.len());
        let mut solution = NewtonVectors::default();
        solution[larger] = factored.larger.respond(&problem.treeplexes[larger], right[larger].clone());

        let mut forces = right[smaller].clone();
        add_multiple(&mut forces, -1.0, &problem.losses(smaller, &solution[larger]));
        subtract_pivots(treeplex, &factored.basis.pivots, &mut forces);
        let mut moves: Vec<f64> = factored.basis.free.iter().map(|&i| forces[i]).collect();
        kernels::solve(MatRef::from_column_major_slice(&self.square[..order * order], order, order), &mut moves);
        solution[smaller] = factored.basis.expand(treeplex, &moves);

        let response = factored.larger.respond(&problem.treeplexes[larger], problem.losses(larger, &solution[smaller]));
        add_multiple(&mut solution[larger], -1.0, &response);
        Some(solution)
    }
}

/// The matrix Z. [`subtract_pivots`] leaves Z' times a vector at the free actions.
struct Basis {
    pivots: Vec<usize>,
    /// The actions that are not pivots, in order: one for each column.
    free: Vec<usize>,
}

impl Basis {
    fn new(treeplex: &Treeplex, pivots: Vec<usize>) -> Self {
        let others = treeplex.top_down().zip(&pivots).flat_map(|(h, &pivot)| h.actions.filter(move |&i| i != pivot));
        Self { free: others.collect(), pivots }
    }

    /// Z times the moves.
    fn expand(&self, treeplex: &Treeplex, moves: &[f64]) -> Vec<f64> {
        let mut change = vec![0.0; treeplex.sequences()];
        self.free.iter().zip(moves).for_each(|(&i, &moved)| change[i] = moved);
        balance_at_pivots(treeplex, &self.pivots, &mut change);
        change
    }

    /// Leaves the lower triangle of Z'AZ in the first cells of A.
    fn reduce_square(&self, treeplex: &Treeplex, square: &mut [f64]) {
        let (size, order) = (treeplex.sequences(), self.free.len());
        let mut column = vec![0.0; size];
        for h in treeplex.bottom_up() {
            let pivot = self.pivots[h.index];
            column.copy_from_slice(&square[pivot * size..][..size]);
            h.actions.filter(|&i| i != pivot).for_each(|i| add_multiple(&mut square[i * size..], -1.0, &column));
            add_multiple(&mut square[h.parent * size..], 1.0, &column);
        }
        for (place, &action) in self.free.iter().enumerate() {
            column.copy_from_slice(&square[action * size..][..size]);
            subtract_pivots(treeplex, &self.pivots, &mut column);
            let lower = square[place * order + place..].iter_mut().zip(&self.free[place..]);
            lower.for_each(|(cell, &row)| *cell = column[row]);
        }
    }
}

/// Copies the lower triangle to the upper.
fn mirror(square: &mut [f64], size: usize) {
    for first in (0..size).step_by(MIRRORED) {
        for column in first..size {
            (first..column.min(first + MIRRORED))
                .for_each(|row| square[column * size + row] = square[row * size + column]);
        }
    }
}
