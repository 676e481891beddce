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
//! A temperature can make entries of D negative. Adding multiples of the constraints mends that, and links each
//! sequence to its parent. So do trembles.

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
use super::entropy::Curvature;
use super::factoring::{Caution, Costs, NewtonVectors, add_multiple};
use super::fronts::Fronts;
use super::kernels::Kernels;
use super::problem::MAX_NON_ZEROS;
use super::supernode::Rescue;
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
        let has_links = problem.has_temperature() || problem.needs_links();
        for (player, start, sign) in blocks(problem) {
            let treeplex = &problem.treeplexes[player];
            let mut links = vec![None; treeplex.sequences()];
            for h in treeplex.top_down().filter(|h| has_links && h.parent != 0) {
                links[h.actions].fill(Some((start + h.parent, 0.0)));
            }
            for (sequence, link) in links.into_iter().enumerate() {
                let (partners, losses) =
                    if player == problem.larger && sequence != 0 { problem.line(sequence) } else { Default::default() };
                let line = partners.iter().zip(losses).filter(|&(&partner, _)| partner != 0);
                add_column(&mut line.map(|(&partner, loss)| (partner as usize, -loss)).chain(link));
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
    pub(super) fn new(problem: &Problem, analysis: SparseAnalysis, threads: usize) -> Result<Self> {
        let SparseAnalysis { matrix, order: [forward, inverse], costs } = analysis;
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
        let (signs, kernels) = (Vec::from_iter(signs), Kernels::new(costs.factor, threads));
        let fronts = Fronts::new(matrix.pattern.as_ref(), symbolic, [forward, inverse], &signs, kernels);
        Ok(Self { matrix, fronts })
    }

    /// `size` is that of the cells of G that matter.
    pub(super) fn factor(
        &mut self,
        problem: &Problem,
        curvatures: &[Curvature; 2],
        size: f64,
        caution: Caution,
    ) -> Option<()> {
        let regularisation = caution.regularisation(size);
        for (player, start, sign) in blocks(problem) {
            let treeplex = &problem.treeplexes[player];
            let Curvature { diagonal, reliefs } = &curvatures[player];
            let stiffnesses: Vec<f64> = diagonal.iter().map(|diagonal| diagonal + regularisation).collect();
            for (sequence, stiffness) in stiffnesses.iter().enumerate() {
                *self.matrix.column(start + sequence).1 = sign * stiffness;
            }
            let (tremble, has_links) = (problem.tremble(), problem.has_temperature() || problem.needs_links());
            for h in treeplex.top_down().take_while(|_| has_links).filter(|h| h.parent != 0) {
                let relief = reliefs.get(h.index).unwrap_or(&0.0);
                let passed_on = tremble * tremble * diagonal[h.actions.clone()].iter().sum::<f64>();
                *self.matrix.column(start + h.parent).1 += sign * (2.0 * relief + passed_on);
                for i in h.actions {
                    let link = self.matrix.column(start + i).0.last_mut().expect("it has a link");
                    *link = -sign * (relief + tremble * diagonal[i]);
                }
            }
            for (infoset, compliance) in Compliance::new(treeplex, stiffnesses).infosets.into_iter().enumerate() {
                // A constraint may give only by a small share of what its own infoset does.
                let weight = size.max((size / compliance).sqrt());
                let (cells, pivot) = self.matrix.column(start + treeplex.sequences() + infoset);
                cells.iter_mut().for_each(|cell| *cell = weight.copysign(*cell));
                *pivot = -sign * regularisation;
            }
        }
        let (least, replacement) = (PIVOT_RESCUE.0 * regularisation, PIVOT_RESCUE.1 * regularisation);
        self.fronts.factor(&self.matrix.cells, Rescue { least, replacement })
    }

    pub(super) fn solve(&self, problem: &Problem, right: &NewtonVectors) -> NewtonVectors {
        let (mut vector, mut changes) = (vec![0.0; self.matrix.pattern.ncols()], NewtonVectors::default());
        for (player, start, sign) in blocks(problem) {
            add_multiple(&mut vector[start + 1..], sign, &right[player][1..]);
        }
        let solution = self.fronts.solve(&vector);
        for (player, start, _) in blocks(problem) {
            changes[player] = solution[start..][..problem.treeplexes[player].sequences()].to_vec();
        }
        changes
    }
}

fn out_of_memory(cause: impl std::fmt::Debug) -> Error {
    ErrorKind::TooLarge.because(format_args!("the interior-point system does not fit in memory ({cause:?})"))
}
