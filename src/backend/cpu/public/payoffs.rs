//! One player's payoff product at the ends of a segment.

use bytemuck::Zeroable;
use fearless_simd::Simd;

use super::operands::{Leaf, Operands};
use super::scratch::Scratch;
use super::sweeps::{EndBatch, SCRATCH_SCALARS, Sweeper};
use super::tables::PackedTable;
use crate::Player;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::Real;
use crate::backend::cpu::threads::Threading;
use crate::form::Operator;
use crate::layout::{Pattern, Rows, Segment};

pub(super) struct EndProducts<T: Real> {
    by_board: Vec<OnBoard<T>>,
    by_pattern: Vec<PatternEnds<T>>,
}

/// Nothing, on a board that is not canonical.
struct OnBoard<T: Real> {
    /// By ending.
    tables: Vec<Option<PackedTable<T>>>,
    sweep: Option<Sweeper<T>>,
}

struct PatternEnds<T: Real> {
    tabled: Vec<Tabled<T>>,
    swept: Vec<EndBatch<T>>,
}

/// The ends that share a table.
struct Tabled<T: Real> {
    /// Counted from the segment's.
    board: usize,
    ending: usize,
    leaves: Vec<Leaf<T::Scalar>>,
}

impl<T: Real> EndProducts<T> {
    pub(super) fn new(rows: &Rows, player: Player) -> Self {
        let on_board = |board: usize| {
            if !rows.is_canonical(board) {
                return OnBoard { tables: Vec::new(), sweep: None };
            }
            let table = |operator: &Option<Operator>| match operator {
                Some(Operator::Table(table)) => Some(PackedTable::new(rows.table(board, player, table).view())),
                _ => None,
            };
            let sweep = rows.sweep(board, player).map(Sweeper::new);
            OnBoard { tables: rows.tree.boards[board].operators.iter().map(table).collect(), sweep }
        };
        // A pattern's endings have the same kind of operator on each of its boards.
        let mut a_board = vec![0; rows.patterns.len()];
        rows.segments.iter().for_each(|segment| a_board[segment.pattern] = segment.board);
        Self {
            by_board: (0..rows.tree.boards.len()).map(on_board).collect(),
            by_pattern: rows
                .patterns
                .iter()
                .zip(a_board)
                .map(|(pattern, board)| PatternEnds::new(rows, player, pattern, board))
                .collect(),
        }
    }

    /// Replaces the losses.
    pub(super) fn multiply<S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        threading: Threading,
        segment: &Segment,
        mut operands: Operands<'_, T>,
        scratch: &Scratch<T>,
    ) {
        let (PatternEnds { tabled, swept }, boards) =
            (&self.by_pattern[segment.pattern], &self.by_board[segment.board..]);
        lanes.vectorize(
            #[inline(always)]
            || {
                operands.losses.fill(T::Pack::zeroed());
                for Tabled { board, ending, leaves } in tabled {
                    let table = boards[*board].tables[*ending].as_ref().expect("the ending has a table");
                    table.multiply(lanes, threading, leaves, &mut operands);
                }
            },
        );
        if let Some(sweeper) = &boards[0].sweep {
            sweeper.multiply(lanes, swept, &mut operands, &mut scratch.lend(SCRATCH_SCALARS / T::LANES));
        }
    }

    /// What one segment's product reads besides its rows.
    pub(super) fn bytes(&self, segment: &Segment) -> usize {
        let boards = &self.by_board[segment.board..];
        let tables =
            self.by_pattern[segment.pattern].tabled.iter().flat_map(|ends| &boards[ends.board].tables[ends.ending]);
        let sweep = boards[0].sweep.iter().map(Sweeper::bytes);
        tables.map(PackedTable::bytes).chain(sweep).sum()
    }
}

impl<T: Real> PatternEnds<T> {
    fn new(rows: &Rows, player: Player, pattern: &Pattern, first_board: usize) -> Self {
        let (mut tabled, mut showdowns, mut folds) = (Vec::new(), Vec::new(), Vec::new());
        for alike in pattern.ends.chunk_by(|a, b| (a.board, a.ending) == (b.board, b.ending)) {
            let (board, ending) = (alike[0].board, alike[0].ending);
            let operator = rows.tree.boards[first_board + board].operator(ending);
            let leaves =
                alike.iter().map(|end| Leaf::new(player, end.rows, T::narrow(operator.sign_for(player) * end.stake)));
            match operator {
                Operator::Table(_) => tabled.push(Tabled { board, ending, leaves: leaves.collect() }),
                Operator::Showdown(_) => showdowns.extend(leaves),
                Operator::Fold(_) => folds.extend(leaves),
            }
        }
        Self { tabled, swept: EndBatch::all(&showdowns, &folds) }
    }
}
