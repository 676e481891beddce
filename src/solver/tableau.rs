//! The parametric self-dual simplex method (Dantzig, 1963; Vanderbei, *Linear Programming*, chapter 7), which can start
//! from any basis. A matrix game's program is to maximise the sum of x >= 0, subject to (G + 2)'x <= 1.

use faer::linalg::matmul::matmul;
use faer::{Accum, Col, Mat, Par};

use crate::{Player, SequenceForm};

/// Makes every cell of G positive.
const SHIFT: f64 = 2.0;
/// Smaller cells are taken for rounding errors, and never pivoted on.
const LEAST_PIVOT: f64 = 1e-9;
/// Pivots are applied so many at a time, in one matrix product.
const BATCH: usize = 32;

/// A Tucker tableau. It starts with a column for each of player 1's actions and a row for each of player 2's, and a
/// pivot exchanges a row's action with a column's. An action is played once it has changed sides.
pub(super) struct Tableau {
    /// Its cells are `applied - left * right'`, over the pivots that are `pending`.
    applied: Mat<f64>,
    left: Mat<f64>,
    right: Mat<f64>,
    pending: usize,
    rows: Vec<Line>,
    columns: Vec<Line>,
}

#[derive(Clone, Copy)]
struct Line {
    owner: Player,
    action: usize,
    /// A row's right-hand side, or a column's reduced cost. The tableau is optimal when none is negative.
    value: f64,
    /// With enough of this added to the values it is optimal already. Pivots keep it so while that is taken away.
    cushion: f64,
}

impl Line {
    fn value_at(&self, cushioning: f64) -> f64 {
        self.value + cushioning * self.cushion
    }
}

impl Tableau {
    /// For the part of a matrix game with these actions, which go by their sequences.
    pub(super) fn new(game: &SequenceForm, kept: &[Vec<usize>; 2]) -> Self {
        let mut places = game.sequence_counts().map(|count| vec![None; count]);
        for player in Player::BOTH {
            kept[player].iter().enumerate().for_each(|(place, &action)| places[player][action] = Some(place));
        }
        let mut applied = Mat::full(kept[1].len(), kept[0].len(), SHIFT);
        game.payoffs.for_each_cell(
            |player, action| places[player][action].is_some(),
            |[one, two], loss| places[1][two].zip(places[0][one]).into_iter().for_each(|cell| applied[cell] += loss),
        );
        let lines =
            |owner: Player, value| kept[owner].iter().map(move |&action| Line { owner, action, value, cushion: 0.0 });
        Self {
            left: Mat::zeros(applied.nrows(), BATCH),
            right: Mat::zeros(applied.ncols(), BATCH),
            applied,
            pending: 0,
            rows: lines(Player::Two, 1.0).collect(),
            columns: lines(Player::One, -1.0).collect(),
        }
    }

    fn column(&self, column: usize) -> Col<f64> {
        let (left, right) = (self.left.subcols(0, self.pending), self.right.subcols(0, self.pending));
        self.applied.col(column) - left * right.row(column).transpose()
    }

    fn row(&self, row: usize) -> Col<f64> {
        let (left, right) = (self.left.subcols(0, self.pending), self.right.subcols(0, self.pending));
        self.applied.row(row).transpose() - right * left.row(row).transpose()
    }

    /// Gaussian elimination with partial pivoting, which puts as many of the first lines in play as are independent.
    pub(super) fn bring_in(&mut self, [columns, rows]: [usize; 2]) {
        let mut rows = Vec::from_iter(0..rows);
        for column in 0..columns {
            let cells = self.column(column);
            let largest = (0..rows.len()).max_by(|&a, &b| cells[rows[a]].abs().total_cmp(&cells[rows[b]].abs()));
            if let Some(place) = largest.filter(|&place| cells[rows[place]].abs() > LEAST_PIVOT) {
                let row = rows.swap_remove(place);
                self.pivot((row, self.row(row)), (column, cells));
            }
        }
    }

    pub(super) fn optimise(&mut self, most_pivots: usize) -> Option<()> {
        // A little more for each line, and never the same, breaks the ties that could make the method cycle.
        for (line, number) in self.rows.iter_mut().chain(&mut self.columns).zip(1..) {
            line.cushion = (-line.value).max(0.0) + LEAST_PIVOT / f64::from(number).sqrt();
        }
        for _ in 0..most_pivots {
            let [(row, for_row), (column, for_column)] = [&self.rows, &self.columns].map(|lines| first_to_fail(lines));
            let cushioning = for_row.max(for_column);
            if cushioning <= 0.0 {
                return Some(());
            } else if for_row >= for_column {
                let cells = self.row(row);
                let column = ratio_test(&self.columns, cells.iter().map(|cell| -cell), cushioning)?;
                self.pivot((row, cells), (column, self.column(column)));
            } else {
                let cells = self.column(column);
                let row = ratio_test(&self.rows, cells.iter().copied(), cushioning)?;
                self.pivot((row, self.row(row)), (column, cells));
            }
        }
        None
    }

    fn pivot(&mut self, (row, mut in_row): (usize, Col<f64>), (column, mut in_column): (usize, Col<f64>)) {
        // With these two changed, one product of a column and a row also gives the pivot's own row and column.
        let pivot = in_column[row];
        (in_column[row], in_row[column]) = (pivot - 1.0, pivot + 1.0);
        let (leaving, entering) = (self.rows[row], self.columns[column]);
        for (lines, cells, source) in [(&mut self.rows, &in_column, leaving), (&mut self.columns, &in_row, entering)] {
            let (value, cushion) = (source.value / pivot, source.cushion / pivot);
            for (line, cell) in lines.iter_mut().zip(cells.iter()) {
                (line.value, line.cushion) = (line.value - cell * value, line.cushion - cell * cushion);
            }
        }
        (self.rows[row].owner, self.rows[row].action) = (entering.owner, entering.action);
        (self.columns[column].owner, self.columns[column].action) = (leaving.owner, leaving.action);

        self.left.col_mut(self.pending).copy_from(in_column);
        self.right.col_mut(self.pending).copy_from(in_row / pivot);
        self.pending = (self.pending + 1) % BATCH;
        if self.pending == 0 {
            matmul(&mut self.applied, Accum::Add, &self.left, self.right.transpose(), -1.0, Par::Seq);
        }
    }

    pub(super) fn weights(&self, player: Player, sequences: usize) -> Vec<f64> {
        let (mut weights, lines) = (vec![0.0; sequences], [&self.rows, &self.columns][player]);
        lines.iter().filter(|line| line.owner == player).for_each(|line| weights[line.action] = line.value.max(0.0));
        weights
    }
}

/// The line whose value turns negative first as the cushioning is taken away, and at how much of it.
fn first_to_fail(lines: &[Line]) -> (usize, f64) {
    let failing = lines.iter().enumerate().filter(|(_, line)| line.value < -f64::EPSILON && line.cushion > 0.0);
    let at = failing.map(|(index, line)| (index, -line.value / line.cushion));
    at.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 0.0))
}

/// The line whose value is used up first, as each falls at its rate.
fn ratio_test(lines: &[Line], rates: impl Iterator<Item = f64>, cushioning: f64) -> Option<usize> {
    let falling = lines.iter().zip(rates).enumerate().filter(|&(_, (_, rate))| rate > LEAST_PIVOT);
    let ratios = falling.map(|(index, (line, rate))| (index, line.value_at(cushioning) / rate));
    ratios.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}
