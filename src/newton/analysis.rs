//! Builds the Newton system's pattern, orders it, and predicts what a step will cost.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::amd;
use faer::sparse::{SparseColMat, Triplet};

use crate::error::{Error, ErrorKind, Result, bail};
use crate::limits::check_memory;
use crate::{Player, SequenceForm};

/// Larger systems are not analysed: it would take gigabytes before it could even say no.
const MAX_NON_ZEROS: usize = 20_000_000;
/// Multiplications in one factorisation, which cannot be interrupted.
const MAX_FACTOR_WORK: f64 = 5e10;
const MAX_FACTOR_CELLS: f64 = 2e8;
/// The sparse passes of a step, measured against the vectorised passes of an iteration.
const WORK_PER_CELL: f64 = 80.0;

/// The pattern of the system and an order to factor it in, from which the cost of a step is known.
pub(crate) struct Analysis {
    /// The upper triangle, without regularisation. The diagonal ends each column.
    pub(super) matrix: SparseColMat<u32, f64>,
    /// Where each player's unknowns start: sequences, then the root's multiplier, then each infoset's.
    pub(super) starts: [usize; 2],
    /// The permutation and its inverse.
    pub(super) order: [Vec<u32>; 2],
    factor_work: f64,
    factor_cells: f64,
}

impl Analysis {
    pub(crate) fn new(game: &SequenceForm) -> Result<Self> {
        let unknowns = game.treeplexes.each_ref().map(|treeplex| treeplex.sequences() + treeplex.infosets() + 1);
        let (starts, size) = ([0, unknowns[0]], unknowns[0] + unknowns[1]);
        let non_zeros = game.matrix.multiplications() + 2 * size;
        if non_zeros > MAX_NON_ZEROS {
            bail!(TooLarge, "the interior-point system has {non_zeros} non-zeros, and the limit is {MAX_NON_ZEROS}");
        }
        check_memory(game.size().bytes() + 64.0 * non_zeros as f64)?;

        let cell = |row: usize, column: usize, value: f64| Triplet::new(row as u32, column as u32, value);
        let mut cells: Vec<_> = (0..size).map(|unknown| cell(unknown, unknown, 0.0)).collect();
        for player in Player::BOTH {
            let (treeplex, start, sign) = (game.treeplex(player), starts[player], player.sign());
            let root = start + treeplex.sequences();
            cells.push(cell(start, root, -sign));
            for h in treeplex.top_down() {
                cells.push(cell(start + h.parent, root + 1 + h.index, sign));
                cells.extend(h.actions.map(|i| cell(start + i, root + 1 + h.index, -sign)));
            }
        }
        game.matrix
            .for_each(|[row, column], loss| cells.extend((loss != 0.0).then(|| cell(row, starts[1] + column, loss))));
        let matrix = SparseColMat::try_new_from_triplets(size, size, &cells).map_err(out_of_memory)?;
        drop(cells);

        let [mut forward, mut inverse] = [vec![0; size], vec![0; size]];
        let mut scratch =
            MemBuffer::try_new(amd::order_scratch::<u32>(size, matrix.val().len())).map_err(out_of_memory)?;
        let count =
            amd::order(&mut forward, &mut inverse, matrix.symbolic(), Default::default(), MemStack::new(&mut scratch))
                .map_err(out_of_memory)?;
        let (factor_work, factor_cells) = (count.n_mult_subs_ldl, count.n_div);
        if factor_work > MAX_FACTOR_WORK || factor_cells > MAX_FACTOR_CELLS {
            bail!(
                TooLarge,
                "an interior-point step would take {factor_work:.1e} multiplications on {factor_cells:.1e} cells"
            );
        }
        check_memory(game.size().bytes() + 24.0 * factor_cells)?;
        Ok(Self { matrix, starts, order: [forward, inverse], factor_work, factor_cells })
    }

    /// The cost of one Newton step, in the units of [`SequenceForm::work`].
    pub(crate) fn step_work(&self) -> f64 {
        self.factor_work + WORK_PER_CELL * (self.factor_cells + self.matrix.val().len() as f64)
    }
}

pub(super) fn out_of_memory(cause: impl std::fmt::Debug) -> Error {
    ErrorKind::TooLarge.because(format_args!("the interior-point system does not fit in memory ({cause:?})"))
}
