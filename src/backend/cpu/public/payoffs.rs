//! One player's payoff product at the ends of a segment.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::Zeroable;
use fearless_simd::Simd;
use foldhash::HashMap;

use super::lookahead::{Lookahead, prefetch};
use super::operands::{Leaf, Operands};
use super::pairings::Pairings;
use super::scratch::{Purpose, Stack};
use super::shared_folds::SharedFolds;
use super::sweeps::{EndBatch, SCRATCH_SCALARS, Sweeper};
use super::tables::PackedTable;
use crate::Player;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::Real;
use crate::backend::cpu::threads::Threading;
use crate::form::Operator;
use crate::layout::{End, Pattern, Rows, Segment};

pub(super) struct EndProducts<T: Real> {
    by_board: Vec<OnBoard<T>>,
    by_pattern: Vec<PatternEnds<T>>,
}

/// Nothing, on a board where this rank has no rows.
struct OnBoard<T: Real> {
    /// By ending.
    tables: Vec<Option<PackedTable<T>>>,
    matched: Option<Arc<Matcher<T>>>,
}

/// How a board's folds and showdowns are multiplied.
enum Matcher<T: Real> {
    Pairings(Pairings<T>),
    Sweep(Sweeper<T>),
}

struct PatternEnds<T: Real> {
    tabled: Vec<Tabled<T>>,
    /// The rest, for a sweep.
    batches: Vec<EndBatch<T>>,
    /// And for pairings.
    showdowns: Vec<Leaf<T::Scalar>>,
    shared: SharedFolds<T>,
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
        let (is_held, mut matchers, mut weights) = (rows.held_boards(), HashMap::default(), HashMap::default());
        let on_board = |board: usize| {
            let operators = if is_held[board] { &rows.tree.boards[board].operators[..] } else { &[] };
            let table = |operator: &Option<Operator>| PackedTable::new(rows, (board, player), operator.as_ref()?);
            // The order in which the cards came seldom matters.
            let matched = operators.iter().flatten().find_map(Operator::matchups).and_then(|matchups| {
                let key = (Arc::as_ptr(matchups), rows.classes.each_ref().map(|own| own[board].of_hand.as_ptr()));
                let matcher = || {
                    let classes = [player, player.opponent()].map(|side| &rows.classes[side][board]);
                    let sweep =
                        || rows.sweep(board, player).map(|sweep| Matcher::Sweep(Sweeper::new(sweep, &mut weights)));
                    Pairings::new(matchups, player, classes).map(Matcher::Pairings).or_else(sweep).map(Arc::new)
                };
                matchers.entry(key).or_insert_with(matcher).clone()
            });
            let has_tables = operators.iter().flatten().any(|operator| operator.matchups().is_none());
            OnBoard { tables: if has_tables { operators.iter().map(table).collect() } else { Vec::new() }, matched }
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

    #[inline(always)]
    pub(super) fn prefetch<S: Simd>(&self, lanes: Lanes<T, S>, boards: Range<usize>) {
        prefetch(lanes, &self.by_board[boards]);
    }

    /// Replaces the losses.
    pub(super) fn multiply<S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        threading: Threading,
        segment: &Segment,
        mut operands: Operands<'_, T>,
        (stack, ahead): (&mut Stack<T>, [Lookahead; 3]),
    ) {
        let (PatternEnds { tabled, batches, showdowns, shared }, boards) =
            (&self.by_pattern[segment.pattern], &self.by_board[segment.board..]);
        lanes.vectorize(
            #[inline(always)]
            || {
                // Boards are visited in order. A matcher must be in the cache before its lists can be asked for.
                let matcher = |later: usize| boards.get(later).and_then(|board| board.matched.as_deref());
                prefetch(lanes, matcher(2).map_or(&[], std::slice::from_ref));
                match matcher(1) {
                    None => {}
                    Some(Matcher::Pairings(pairings)) => pairings.prefetch(lanes),
                    Some(Matcher::Sweep(sweeper)) => sweeper.prefetch(lanes),
                }
                operands.losses.fill(T::Pack::zeroed());
                for Tabled { board, ending, leaves } in tabled {
                    let table = boards[*board].tables[*ending].as_ref().expect("the ending has a table");
                    table.multiply(lanes, threading, leaves, &mut operands);
                }
            },
        );
        match boards[0].matched.as_deref() {
            None => {}
            Some(Matcher::Pairings(pairings)) => stack.lend(
                Purpose::Product,
                pairings.scratch_packs() + shared.scratch_packs(&operands),
                |scratch, _| pairings.multiply(lanes, (showdowns, shared), &mut operands, (scratch, ahead)),
            ),
            Some(Matcher::Sweep(sweeper)) => stack.lend(Purpose::Product, SCRATCH_SCALARS / T::LANES, |scratch, _| {
                sweeper.multiply(lanes, batches, &mut operands, (scratch, ahead))
            }),
        }
    }

    /// What one segment's product reads besides its rows.
    pub(super) fn bytes(&self, segment: &Segment) -> usize {
        let boards = &self.by_board[segment.board..];
        let tables =
            self.by_pattern[segment.pattern].tabled.iter().flat_map(|ends| &boards[ends.board].tables[ends.ending]);
        let matched = boards[0].matched.as_deref().map(|matcher| match matcher {
            Matcher::Pairings(pairings) => pairings.bytes(),
            Matcher::Sweep(sweeper) => sweeper.bytes(),
        });
        tables.map(PackedTable::bytes).chain(matched).sum()
    }
}

impl<T: Real> PatternEnds<T> {
    fn new(rows: &Rows, player: Player, pattern: &Pattern, first_board: usize) -> Self {
        let (mut tabled, mut showdowns, mut folds, mut sides) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let has_sides = pattern.ends.iter().any(|end| end.part.side[player] != 0.0);
        for alike in pattern.ends.chunk_by(|a, b| (a.board, a.part.ending) == (b.board, b.part.ending)) {
            let (board, ending) = (alike[0].board, alike[0].part.ending);
            let operator = rows.tree.boards[first_board + board].operator(ending);
            let leaf = |end: &End, factor: f64| Leaf::new(player, end.rows, T::narrow(factor));
            let leaves = alike.iter().map(|end| leaf(end, operator.sign_for(player) * end.part.stakes[player]));
            match operator {
                Operator::Table(_) | Operator::Runouts(_) => {
                    tabled.push(Tabled { board, ending, leaves: leaves.collect() })
                }
                Operator::Showdown(_) => {
                    showdowns.extend(leaves);
                    sides.extend(alike.iter().filter(|_| has_sides).map(|end| leaf(end, end.part.side[player])));
                }
                Operator::Fold(_) => folds.extend(leaves),
            }
        }
        let (batches, shared) = (EndBatch::all(&showdowns, &folds, &sides), SharedFolds::new(&folds, &sides));
        Self { tabled, batches, showdowns, shared }
    }
}
