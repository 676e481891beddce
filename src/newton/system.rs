//! The sparse symmetric system behind each Newton step, and its factors.
//!
//! With D the diagonal of reduced costs over plans, and E and F the treeplexes' constraints, it is
//!
//! ```text
//! [  D1  -E'   G    0  ] [ dx ]
//! [ -E    0    0    0  ] [ dp ]
//! [  G'   0  -D2    F' ] [ dy ]
//! [  0    0    F    0  ] [ dq ]
//! ```
//!
//! A little regularisation makes it quasi-definite, so it can be factored in any order that keeps it sparse.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::perm::PermRef;
use faer::sparse::SparseColMat;
use faer::sparse::linalg::cholesky::{LdltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky};
use faer::{Conj, MatMut, Par, Side};

use super::analysis::{Analysis, out_of_memory};
use crate::error::Result;
use crate::{Player, SequenceForm};

/// A pivot that rounding has brought below the first size is replaced by the second.
const PIVOT_RESCUE: (f64, f64) = (1e-14, 1e-6);
/// Factors whose solutions miss by more than this share of the right-hand side are not trusted.
const SOLVE_TOLERANCE: f64 = 1e-4;

pub(super) struct System {
    matrix: SparseColMat<u32, f64>,
    starts: [usize; 2],
    /// The sign of each pivot.
    signs: Vec<i8>,
    /// Each pivot's regularisation is this times `strength`. It makes the method blind to the scale of G.
    scales: Vec<f64>,
    strength: f64,
    symbolic: SymbolicCholesky<u32>,
    factors: Vec<f64>,
    scratch: MemBuffer,
}

impl System {
    pub(super) fn new(game: &SequenceForm, analysis: Analysis) -> Result<Self> {
        let Analysis { matrix, starts, order: [forward, inverse], .. } = analysis;
        let order = SymmetricOrdering::Custom(PermRef::new_checked(&forward, &inverse, forward.len()));
        let symbolic = factorize_symbolic_cholesky(matrix.symbolic(), Side::Upper, order, Default::default())
            .map_err(out_of_memory)?;
        let needs = symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
        let scratch =
            MemBuffer::try_new(needs.or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq))).map_err(out_of_memory)?;

        let largest = game.matrix.largest_loss().max(1e-12);
        let pivots = Player::BOTH.into_iter().flat_map(|player| {
            let (treeplex, sign) = (game.treeplex(player), player.sign() as i8);
            let sequences = std::iter::repeat_n((sign, player.sign() * largest), treeplex.sequences());
            sequences.chain(std::iter::repeat_n((-sign, -player.sign() / largest), treeplex.infosets() + 1))
        });
        let (signs, scales) = pivots.unzip();
        Ok(Self {
            matrix,
            starts,
            signs,
            scales,
            strength: 0.0,
            factors: vec![0.0; symbolic.len_val()],
            symbolic,
            scratch,
        })
    }

    pub(super) fn size(&self) -> usize {
        self.signs.len()
    }

    pub(super) fn start(&self, player: Player) -> usize {
        self.starts[player]
    }

    /// Factors the system with these diagonals for the two players' sequences, if rounding allows.
    pub(super) fn factor(&mut self, diagonals: &[Vec<f64>; 2], strength: f64) -> Option<()> {
        self.strength = strength;
        let mut pivots: Vec<f64> = self.scales.iter().map(|scale| strength * scale).collect();
        for player in Player::BOTH {
            add_multiple(&mut pivots[self.starts[player]..], player.sign(), &diagonals[player]);
        }
        let (pattern, values) = self.matrix.parts_mut();
        for (pivot, &end) in pivots.into_iter().zip(&pattern.col_ptr()[1..]) {
            values[end as usize - 1] = pivot;
        }
        let rescue = LdltRegularization {
            dynamic_regularization_signs: Some(&self.signs),
            dynamic_regularization_epsilon: PIVOT_RESCUE.0,
            dynamic_regularization_delta: PIVOT_RESCUE.1,
        };
        let (matrix, stack) = (self.matrix.as_ref(), MemStack::new(&mut self.scratch));
        let factored = self.symbolic.factorize_numeric_ldlt(
            &mut self.factors,
            matrix,
            Side::Upper,
            rescue,
            Par::Seq,
            stack,
            Default::default(),
        );
        factored.ok().map(drop)
    }

    /// Solves the regularised system.
    pub(super) fn solve_roughly(&mut self, mut vector: Vec<f64>) -> Vec<f64> {
        let column = MatMut::from_column_major_slice_mut(&mut vector, self.signs.len(), 1);
        let factors = LdltRef::new(&self.symbolic, &self.factors);
        factors.solve_in_place_with_conj(Conj::No, column, Par::Seq, MemStack::new(&mut self.scratch));
        vector
    }

    /// Solves, and refines the solution towards the system without regularisation. Fails if the factors are poor.
    pub(super) fn solve(&mut self, right: Vec<f64>) -> Option<Vec<f64>> {
        let squared_norm = |vector: &[f64]| vector.iter().map(|x| x * x).sum::<f64>();
        let allowed = SOLVE_TOLERANCE.powi(2) * squared_norm(&right);
        let mut solution = self.solve_roughly(right.clone());
        let mut residual = self.residual(right, &solution);
        (squared_norm(&residual) <= allowed).then_some(())?;
        for ((residual, scale), value) in residual.iter_mut().zip(&self.scales).zip(&solution) {
            *residual += self.strength * scale * value;
        }
        add_multiple(&mut solution, 1.0, &self.solve_roughly(residual));
        Some(solution)
    }

    fn residual(&self, mut right: Vec<f64>, solution: &[f64]) -> Vec<f64> {
        for (column, &value) in solution.iter().enumerate() {
            let (rows, cells) = (self.matrix.symbolic().row_idx_of_col_raw(column), self.matrix.val_of_col(column));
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

pub(super) fn add_multiple(values: &mut [f64], factor: f64, changes: &[f64]) {
    values.iter_mut().zip(changes).for_each(|(value, change)| *value += factor * change);
}
