//! The Newton system as one sparse symmetric matrix, and its factors.
//!
//! ```text
//! [  D1  -E'   G    0  ] [ dx ]
//! [ -E    0    0    0  ] [ dp ]
//! [  G'   0  -D2    F' ] [ dy ]
//! [  0    0    F    0  ] [ dq ]
//! ```
//!
//! A little regularisation makes it quasi-definite, so it can be factored in any order that keeps it sparse.

use faer::Side;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::SymbolicSparseColMat;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::linalg::{SupernodalThreshold, SymbolicSupernodalParams, amd};

use super::Problem;
use super::compliance::Compliance;
use super::factoring::{Caution, Costs, NewtonVectors, add_multiple};
use super::fronts::{Fronts, Rescue};
use super::problem::MAX_NON_ZEROS;
use crate::Player;
use crate::error::{Error, ErrorKind, Result, bail};

/// Costs in the units of [`SequenceForm::work`](crate::SequenceForm::work), in which a multiplication in the
/// factorisation is 1: the passes over one cell of the matrix or of its factors, in factoring and in solving.
const FACTOR_CELL_WORK: f64 = 50.0;
const SOLVE_CELL_WORK: f64 = 12.0;
/// The memory for each non-zero of the matrix while it is ordered, and for each cell of it and its factors afterwards.
const ORDERING_BYTES: f64 = 32.0;
const CELL_BYTES: f64 = 16.0;
/// The share of zeros that a supernode of up to so many columns may hold. Solving is bound by memory, so it is small.
const PADDING: [(usize, f64); 3] = [(4, 0.2), (48, 0.1), (usize::MAX, 0.05)];
/// No pivot is smaller than its regularisation. One that rounding has brought below the first share of that
/// is replaced by the second.
const PIVOT_RESCUE: (f64, f64) = (1e-6, 1e2);
/// Factors whose solutions miss by more than this share of the right-hand side are not trusted.
const SOLVE_TOLERANCE: f64 = 1e-4;

/// The matrix, and an order to factor it in, from which the cost of a step is known.
pub(super) struct SparseAnalysis {
    matrix: SystemMatrix,
    /// The permutation and its inverse.
    order: [Vec<u32>; 2],
    pub costs: Costs,
}

/// The upper triangle. The unknowns are the smaller player's sequences and infosets, and then
/// the larger one's, whose rows are the ones that change sign. The empty sequences cannot move, and stand alone.
struct SystemMatrix {
    /// Each column ends with its diagonal.
    pattern: SymbolicSparseColMat<u32>,
    cells: Vec<f64>,
}

pub(super) struct SparseSystem {
    matrix: SystemMatrix,
    /// The sign of each pivot.
    signs: Vec<i8>,
    /// What each pivot was given. Constraints are scaled so that it is the same for all.
    regularisation: f64,
    fronts: Fronts,
}

impl SystemMatrix {
    fn new(problem: &Problem) -> Self {
        let (mut ends, mut rows, mut cells) = (vec![0], Vec::new(), Vec::new());
        let mut add_column = |above: &mut dyn Iterator<Item = (usize, f64)>| {
            for (row, cell) in above.chain([(ends.len() - 1, 0.0)]) {
                rows.push(row as u32);
                cells.push(cell);
            }
            ends.push(rows.len() as u32);
        };
        for (player, start, sign) in blocks(problem) {
            let treeplex = &problem.treeplexes[player];
            for sequence in 0..treeplex.sequences() {
                let (partners, losses) =
                    if player == problem.larger && sequence != 0 { problem.line(sequence) } else { Default::default() };
                let line = partners.iter().zip(losses).filter(|&(&partner, _)| partner != 0);
                add_column(&mut line.map(|(&partner, loss)| (partner as usize, -loss)));
            }
            for h in treeplex.top_down() {
                let parent = (h.parent != 0).then_some((start + h.parent, sign));
                add_column(&mut parent.into_iter().chain(h.actions.map(|i| (start + i, -sign))));
            }
        }
        let size = ends.len() - 1;
        Self { pattern: SymbolicSparseColMat::new_checked(size, size, ends, None, rows), cells }
    }

    /// A column's cells above the diagonal, and its pivot.
    fn column(&mut self, column: usize) -> (&mut [f64], &mut f64) {
        let (pivot, above) = self.cells[self.pattern.col_range(column)].split_last_mut().expect("it has a diagonal");
        (above, pivot)
    }
}

/// Each player, where their unknowns start, and the sign of their rows.
fn blocks(problem: &Problem) -> [(Player, usize, f64); 2] {
    let first = &problem.treeplexes[problem.smaller()];
    [(problem.smaller(), 0, 1.0), (problem.larger, first.sequences() + first.infosets(), -1.0)]
}

impl SparseAnalysis {
    /// The costs if the factors were about as sparse as they ever are: twice the matrix.
    pub(super) fn least_costs(problem: &Problem) -> Costs {
        let (non_zeros, unknowns) = (non_zeros(problem) as f64, unknowns(problem) as f64);
        costs(3.0 * non_zeros, (2.0 * non_zeros).powi(2) / unknowns)
    }

    pub(super) fn new(problem: &Problem) -> Result<Self> {
        let non_zeros = non_zeros(problem);
        if non_zeros > MAX_NON_ZEROS {
            bail!(TooLarge, "the interior-point system has {non_zeros} non-zeros, and the limit is {MAX_NON_ZEROS}");
        }
        problem.room.less(ORDERING_BYTES * non_zeros as f64)?;
        let matrix = SystemMatrix::new(problem);
        let size = matrix.pattern.ncols();
        let [mut forward, mut inverse] = [vec![0; size], vec![0; size]];
        let mut scratch =
            MemBuffer::try_new(amd::order_scratch::<u32>(size, matrix.cells.len())).map_err(out_of_memory)?;
        let stack = MemStack::new(&mut scratch);
        let count = amd::order(&mut forward, &mut inverse, matrix.pattern.as_ref(), Default::default(), stack)
            .map_err(out_of_memory)?;
        let (cells, multiplications) = (count.n_div + non_zeros as f64, count.n_mult_subs_ldl);
        Ok(Self { matrix, order: [forward, inverse], costs: costs(cells, multiplications) })
    }
}

fn costs(cells: f64, multiplications: f64) -> Costs {
    Costs {
        factor: FACTOR_CELL_WORK * cells + multiplications,
        solve: SOLVE_CELL_WORK * cells,
        bytes: CELL_BYTES * cells,
    }
}

fn non_zeros(problem: &Problem) -> usize {
    problem.non_zeros() + 2 * unknowns(problem)
}

fn unknowns(problem: &Problem) -> usize {
    problem.treeplexes.iter().map(|treeplex| treeplex.sequences() + treeplex.infosets()).sum()
}

impl SparseSystem {
    pub(super) fn new(problem: &Problem, analysis: SparseAnalysis) -> Result<Self> {
        let SparseAnalysis { matrix, order: [forward, inverse], .. } = analysis;
        let order = SymmetricOrdering::Custom(PermRef::new_checked(&forward, &inverse, forward.len()));
        let params = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            supernodal_params: SymbolicSupernodalParams { relax: Some(&PADDING) },
            ..Default::default()
        };
        let symbolic =
            factorize_symbolic_cholesky(matrix.pattern.as_ref(), Side::Upper, order, params).map_err(out_of_memory)?;
        let SymbolicCholeskyRaw::Supernodal(symbolic) = symbolic.raw() else { unreachable!("supernodes were forced") };
        let signs = blocks(problem).into_iter().flat_map(|(player, _, sign)| {
            let (treeplex, sign) = (&problem.treeplexes[player], sign as i8);
            std::iter::repeat_n(sign, treeplex.sequences()).chain(std::iter::repeat_n(-sign, treeplex.infosets()))
        });
        let signs: Vec<i8> = signs.collect();
        let fronts = Fronts::new(matrix.pattern.as_ref(), symbolic, [forward, inverse], &signs);
        Ok(Self { matrix, signs, regularisation: 0.0, fronts })
    }

    /// `size` is that of the cells of G that matter.
    pub(super) fn factor(
        &mut self,
        problem: &Problem,
        diagonals: &NewtonVectors,
        size: f64,
        caution: Caution,
    ) -> Option<()> {
        self.regularisation = caution.regularisation(size);
        for (player, start, sign) in blocks(problem) {
            let treeplex = &problem.treeplexes[player];
            let stiffnesses: Vec<f64> =
                diagonals[player].iter().map(|diagonal| diagonal + self.regularisation).collect();
            for (sequence, stiffness) in stiffnesses.iter().enumerate() {
                *self.matrix.column(start + sequence).1 = sign * stiffness;
            }
            for (infoset, compliance) in Compliance::new(treeplex, stiffnesses).infosets.into_iter().enumerate() {
                // A constraint may give only by a small share of what its own infoset does.
                let weight = size.max((size / compliance).sqrt());
                let (cells, pivot) = self.matrix.column(start + treeplex.sequences() + infoset);
                cells.iter_mut().for_each(|cell| *cell = weight.copysign(*cell));
                *pivot = -sign * self.regularisation;
            }
        }
        let (least, replacement) = (PIVOT_RESCUE.0 * self.regularisation, PIVOT_RESCUE.1 * self.regularisation);
        self.fronts.factor(&self.matrix.cells, Rescue { least, replacement })
    }

    /// Solves the regularised system.
    pub(super) fn solve_roughly(&self, problem: &Problem, right: &NewtonVectors) -> NewtonVectors {
        let solution = self.fronts.solve(&self.pack(problem, right));
        self.unpack(problem, &solution)
    }

    /// Solves, and refines the solution towards the system without regularisation. Fails if the factors are poor.
    pub(super) fn solve(&self, problem: &Problem, right: &NewtonVectors) -> Option<NewtonVectors> {
        let squared_norm = |vector: &[f64]| vector.iter().map(|x| x * x).sum::<f64>();
        let right = self.pack(problem, right);
        let allowed = SOLVE_TOLERANCE.powi(2) * squared_norm(&right);
        let mut solution = self.fronts.solve(&right);
        let mut residual = self.residual(right, &solution);
        (squared_norm(&residual) <= allowed).then_some(())?;
        for ((residual, &sign), value) in residual.iter_mut().zip(&self.signs).zip(&solution) {
            *residual += f64::from(sign) * self.regularisation * value;
        }
        add_multiple(&mut solution, 1.0, &self.fronts.solve(&residual));
        Some(self.unpack(problem, &solution))
    }

    fn pack(&self, problem: &Problem, right: &NewtonVectors) -> Vec<f64> {
        let mut vector = vec![0.0; self.signs.len()];
        for (player, start, sign) in blocks(problem) {
            add_multiple(&mut vector[start + 1..], sign, &right[player][1..]);
        }
        vector
    }

    fn unpack(&self, problem: &Problem, solution: &[f64]) -> NewtonVectors {
        let mut changes = NewtonVectors::default();
        for (player, start, _) in blocks(problem) {
            changes[player] = solution[start..][..problem.treeplexes[player].sequences()].to_vec();
        }
        changes
    }

    fn residual(&self, mut right: Vec<f64>, solution: &[f64]) -> Vec<f64> {
        for (column, &value) in solution.iter().enumerate() {
            let span = self.matrix.pattern.col_range(column);
            let (rows, cells) = (&self.matrix.pattern.row_idx()[span.clone()], &self.matrix.cells[span]);
            let above = rows.len() - 1;
            let mut sum = cells[above] * value;
            for (&row, cell) in rows[..above].iter().zip(cells) {
                right[row as usize] -= cell * value;
                sum += cell * solution[row as usize];
            }
            right[column] -= sum;
        }
        right
    }
}

fn out_of_memory(cause: impl std::fmt::Debug) -> Error {
    ErrorKind::TooLarge.because(format_args!("the interior-point system does not fit in memory ({cause:?})"))
}
