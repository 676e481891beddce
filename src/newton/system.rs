//! The linear system behind each Newton step, and the choice between its two factorisations.
//!
//! For each player, with M their losses, E their constraints and D the diagonal of reduced costs over their plan:
//!
//! ```text
//! D dz - E'dv + M dz_opponent = r      E dz = 0
//! ```

use super::dense::{DenseAnalysis, DenseSystem};
use super::entropy::Curvature;
use super::factoring::{Caution, Costs, NewtonVectors, SOLVES_PER_STEP};
use super::sparse::{SparseAnalysis, SparseSystem};
use super::{Problem, Room};
use crate::error::{Result, bail};
use crate::tuning::STEPS_PER_ORDER;

/// The work of one step, which cannot be interrupted, in the units of
/// [`SequenceForm::work`](crate::SequenceForm::work). It is some ten seconds on one core.
pub(crate) const MAX_WORK: f64 = 6e10;
/// The passes over the vectors that go with one solve, for each sequence.
const SEQUENCE_WORK: f64 = 100.0;

/// A problem and the cheaper way to factor its system, from which the cost of a step is known.
pub(crate) struct Analysis {
    problem: Problem,
    method: Method,
    /// What is left once the system has been factored.
    pub room: Room,
}

/// In the units of [`SequenceForm::work`](crate::SequenceForm::work).
#[derive(Clone, Copy)]
pub(crate) struct Work {
    pub order: f64,
    pub step: f64,
}

enum Method {
    Dense(DenseAnalysis),
    Sparse(SparseAnalysis),
}

pub(super) enum System {
    Dense(Box<DenseSystem>),
    Sparse(Box<SparseSystem>),
}

impl Analysis {
    /// The least that it can cost to order the system and to take a step, by the way that is the cheaper over so many
    /// steps. Unlike the analysis, this is quick to find.
    pub(crate) fn least_work(problem: &Problem, steps: f64) -> Work {
        let (sparse, vectors) = (SparseAnalysis::least_costs(problem).step(), SOLVES_PER_STEP * vector_work(problem));
        let budget = sparse * (1.0 + STEPS_PER_ORDER / steps);
        match DenseAnalysis::new(problem, budget).map(|dense| dense.costs.step()).filter(|&dense| dense < budget) {
            Some(dense) => Work { order: 0.0, step: dense + vectors },
            None => Work { order: STEPS_PER_ORDER * sparse, step: sparse + vectors },
        }
    }

    pub(crate) fn new(problem: Problem) -> Result<Self> {
        let fits = |costs: Costs| problem.room.less(costs.bytes).is_ok();
        let method = match DenseAnalysis::new(&problem, MAX_WORK).filter(|dense| fits(dense.costs)) {
            // No order could beat this, so none is looked for.
            Some(dense) if dense.costs.step() <= SparseAnalysis::least_costs(&problem).step() => Method::Dense(dense),
            Some(dense) => match SparseAnalysis::new(&problem) {
                Ok(sparse) if fits(sparse.costs) && sparse.costs.step() < dense.costs.step() => Method::Sparse(sparse),
                _ => Method::Dense(dense),
            },
            None => Method::Sparse(SparseAnalysis::new(&problem)?),
        };
        let Costs { factor, bytes, .. } = method.costs();
        if factor > MAX_WORK {
            bail!(
                TooLarge,
                "an interior-point step would take {factor:.1e} operations, and the limit is {MAX_WORK:.0e}"
            );
        }
        Ok(Self { room: problem.room.less(bytes)?, problem, method })
    }

    /// In the units of [`SequenceForm::work`](crate::SequenceForm::work).
    pub(crate) fn step_work(&self) -> f64 {
        self.method.costs().factor + SOLVES_PER_STEP * self.solve_work()
    }

    pub(super) fn solve_work(&self) -> f64 {
        self.method.costs().solve + vector_work(&self.problem)
    }

    pub(super) fn into_system(self, threads: usize) -> Result<(Problem, System)> {
        let system = match self.method {
            Method::Dense(dense) => System::Dense(Box::new(DenseSystem::new(&self.problem, dense, threads))),
            Method::Sparse(sparse) => System::Sparse(Box::new(SparseSystem::new(&self.problem, sparse, threads)?)),
        };
        Ok((self.problem, system))
    }
}

impl Method {
    fn costs(&self) -> Costs {
        match self {
            Self::Dense(dense) => dense.costs,
            Self::Sparse(sparse) => sparse.costs,
        }
    }
}

fn vector_work(problem: &Problem) -> f64 {
    SEQUENCE_WORK * problem.sequence_counts().iter().sum::<usize>() as f64
}

impl System {
    /// Factors the system with these curvatures, if rounding allows. `size` is that of the cells of G that matter.
    pub(super) fn factor(
        &mut self,
        problem: &Problem,
        curvatures: &[Curvature; 2],
        size: f64,
        caution: Caution,
    ) -> Option<()> {
        match self {
            Self::Dense(system) => system.factor(problem, curvatures, size, caution),
            Self::Sparse(system) => system.factor(problem, curvatures, size, caution),
        }
    }

    /// Each player's dz in the regularised system.
    pub(super) fn solve(&self, problem: &Problem, right: &NewtonVectors) -> Option<NewtonVectors> {
        match self {
            Self::Dense(system) => system.solve(problem, right),
            Self::Sparse(system) => Some(system.solve(problem, right)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::newton::Point;
    use crate::newton::refine::Equations;
    use crate::{Player, SequenceForm};

    /// The most by which a solution misses the equations, for the best choice of dv.
    fn largest_miss(
        problem: &Problem,
        diagonals: &NewtonVectors,
        right: &NewtonVectors,
        solution: &NewtonVectors,
    ) -> f64 {
        let mut misses = Vec::new();
        for player in Player::BOTH {
            let (change, mut left) = (&solution[player], problem.losses(player, &solution[player.opponent()]));
            (0..left.len()).for_each(|i| left[i] += diagonals[player][i] * change[i] - right[player][i]);
            for h in problem.treeplexes[player].bottom_up() {
                let value = left[h.actions.start];
                misses.extend(h.actions.clone().map(|i| left[i] - value));
                misses.push(change[h.actions].iter().sum::<f64>() - change[h.parent]);
                left[h.parent] += value;
            }
            misses.push(change[0]);
        }
        misses.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap()
    }

    #[test]
    fn both_factorisations_solve_the_system() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut matrix = |shape: (usize, usize)| {
            SequenceForm::from_matrix(ndarray::Array2::from_shape_simple_fn(shape, || random.f64() - 0.5).view())
        };
        let trees = ["kuhn", "leduc:ranks=4", "goofspiel:cards=4", "pursuit:rounds=3", "liars-dice:sides=3"];
        for game in [matrix((300, 280)), matrix((5, 2500))].into_iter().chain(trees.map(SequenceForm::builtin)) {
            let (game, mut random) = (game.unwrap(), fastrand::Rng::with_seed(2));
            let problem = Problem::whole(&game, Room::new(f64::MAX)).unwrap();
            let mut draw = || problem.sequence_counts().map(|count| (0..count).map(|_| 0.1 + random.f64()).collect());
            let (diagonals, right): (NewtonVectors, NewtonVectors) = (draw(), draw());
            let dense = DenseSystem::new(&problem, DenseAnalysis::new(&problem, f64::MAX).unwrap(), 2);
            let sparse = SparseSystem::new(&problem, SparseAnalysis::new(&problem).unwrap(), 2).unwrap();
            // With no reduced costs, the slack alone sets the tolerance.
            let point = Point { plans: draw(), costs: problem.sequence_counts().map(|count| vec![0.0; count]) };
            let curvatures = diagonals.clone().map(|diagonal| Curvature { diagonal, reliefs: Vec::new() });
            let equations = Equations::new(&problem, &point, &curvatures, 1e-9);
            for mut system in [System::Dense(Box::new(dense)), System::Sparse(Box::new(sparse))] {
                system.factor(&problem, &curvatures, 1.0, Caution::Usual).unwrap();
                let miss = largest_miss(&problem, &diagonals, &right, &equations.solve(&system, &right).unwrap());
                assert!(miss < 1e-9, "{game:?}: {miss:e}");
            }
        }
    }
}
