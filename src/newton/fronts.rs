//! A multifrontal LDL' factorisation on faer's symbolic analysis.
//!
//! Games give tens of thousands of supernodes that are a few columns wide and a few dozen rows high. faer's numeric
//! phase calls a general kernel for each pair of them, which costs more than their arithmetic. Here each supernode
//! passes its update to its parent alone, in plain loops, and only the wide ones go to the dense kernels.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;

use super::branches::{Round, rounds};
use super::kernels::Kernels;
use super::supernode::{Rescue, Supernode};
use crate::sum::dot;

/// The columns of a trunk node that a thread adds its children to at a time.
const STRIP: usize = 32;

pub(super) struct Fronts {
    /// The unknown that is eliminated at each turn, and the sign of its pivot.
    order: Vec<u32>,
    signs: Vec<i8>,
    nodes: Vec<Supernode>,
    /// The rows below each supernode, and their places in its parent's columns.
    rows: Vec<u32>,
    places: Vec<u32>,
    /// The cell that each of the matrix's starts out in.
    homes: Vec<u32>,
    cells: Vec<f64>,
    rounds: Vec<Round>,
    kernels: Kernels,
}

impl Fronts {
    /// `symbolic` is the analysis of the upper triangle `pattern` in this `order`. It has under 2^32 cells.
    pub(super) fn new(
        pattern: SymbolicSparseColMatRef<'_, u32>,
        symbolic: &SymbolicSupernodalCholesky<u32>,
        [order, turns]: [Vec<u32>; 2],
        signs: &[i8],
        kernels: Kernels,
    ) -> Self {
        let (mut nodes, mut rows, mut node_of, mut first_cell) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for (index, (&start, &end)) in symbolic.supernode_begin().iter().zip(symbolic.supernode_end()).enumerate() {
            let first_row = rows.len();
            rows.extend_from_slice(symbolic.supernode(index).pattern());
            node_of.resize(end as usize, index);
            let node = Supernode {
                columns: start as usize..end as usize,
                below: first_row..rows.len(),
                first_cell,
                parent: index,
            };
            first_cell = node.cells().end;
            nodes.push(node);
        }
        for node in nodes.iter_mut().filter(|node| !node.below.is_empty()) {
            node.parent = node_of[rows[node.below.start] as usize];
        }
        let place = |node: &Supernode, row: u32| match row as usize {
            turn if turn < node.columns.end => turn - node.columns.start,
            _ => node.columns.len() + rows[node.below.clone()].partition_point(|&earlier| earlier < row),
        };
        let places = nodes
            .iter()
            .flat_map(|node| rows[node.below.clone()].iter().map(|&row| place(&nodes[node.parent], row) as u32));
        let home = |one: u32, other: u32| {
            let (column, node) = (one.min(other) as usize, &nodes[node_of[one.min(other) as usize]]);
            (node.first_cell + (column - node.columns.start) * node.height() + place(node, one.max(other))) as u32
        };
        let mut homes = Vec::with_capacity(pattern.row_idx().len());
        for (column, &turn) in turns.iter().enumerate() {
            homes.extend(pattern.row_idx_of_col(column).map(|row| home(turns[row], turn)));
        }
        let (places, signs) = (places.collect(), order.iter().map(|&unknown| signs[unknown as usize]).collect());
        let rounds = rounds(&nodes, kernels.threads());
        Self { order, signs, nodes, rows, places, homes, cells: vec![0.0; first_cell], rounds, kernels }
    }

    /// Factors the matrix with these cells.
    pub(super) fn factor(&mut self, matrix: &[f64], rescue: Rescue) -> Option<()> {
        let (mut cells, mut squares) = (std::mem::take(&mut self.cells), vec![Vec::new(); self.nodes.len()]);
        cells.fill(0.0);
        self.homes.iter().zip(matrix).for_each(|(&home, &cell)| cells[home as usize] = cell);
        let outcome = self.rounds.iter().try_for_each(|round| {
            self.factor_branches(round, &mut cells, &mut squares, rescue)?;
            self.factor_trunk(round, &mut cells, &mut squares, rescue)
        });
        self.cells = cells;
        outcome
    }

    fn factor_branches(
        &self,
        round: &Round,
        mut cells: &mut [f64],
        mut squares: &mut [Vec<f64>],
        rescue: Rescue,
    ) -> Option<()> {
        let (mut tasks, has_failed) = (Vec::new(), AtomicBool::new(false));
        for branch in round.branches.iter().rev() {
            let own_cells = cells.split_off_mut(self.nodes[branch.start].first_cell..)?;
            tasks.push((branch.clone(), own_cells, squares.split_off_mut(branch.start..)?));
        }
        self.kernels.run(tasks, |(branch, cells, squares)| {
            has_failed.fetch_or(self.factor_run(branch, cells, squares, rescue).is_none(), Ordering::Relaxed);
        });
        (!has_failed.into_inner()).then_some(())
    }

    /// Factors some nodes, with whose own `cells` and `squares` begin. One whose parent lies beyond keeps its square.
    fn factor_run(&self, run: Range<usize>, cells: &mut [f64], squares: &mut [Vec<f64>], rescue: Rescue) -> Option<()> {
        let (first_cell, mut line) = (self.nodes[run.start].first_cell, Vec::new());
        vectorised(
            #[inline(always)]
            || {
                for (index, node) in self.nodes[run.clone()].iter().enumerate() {
                    let (earlier, later) = cells.split_at_mut(node.cells().end - first_cell);
                    let panel = &mut earlier[node.first_cell - first_cell..];
                    node.eliminate((panel, &mut squares[index]), &self.signs, rescue, &self.kernels)?;
                    if node.below.is_empty() || node.parent >= run.end {
                        continue;
                    }
                    let (parent, square) = (&self.nodes[node.parent], std::mem::take(&mut squares[index]));
                    let parent_panel = &mut later[parent.first_cell - node.cells().end..];
                    for mut strip in parent.as_strips(parent_panel, &mut squares[node.parent - run.start]) {
                        node.pass_up((panel, &square), &self.places[node.below.clone()], &mut strip, &mut line);
                    }
                }
                Some(())
            },
        )
    }

    /// Goes through a round in order: factors its trunk, and passes up the squares that have been kept.
    fn factor_trunk(&self, round: &Round, cells: &mut [f64], squares: &mut [Vec<f64>], rescue: Rescue) -> Option<()> {
        let (mut branches, mut index, mut waiting) = (round.branches.iter().peekable(), round.nodes.start, Vec::new());
        while index < round.nodes.end {
            let run = match branches.next_if(|branch| branch.start == index) {
                Some(branch) => branch.clone(),
                None => {
                    self.pass_up(&mut waiting, cells, squares);
                    let own_cells = &mut cells[self.nodes[index].first_cell..];
                    self.factor_run(index..index + 1, own_cells, &mut squares[index..], rescue)?;
                    index..index + 1
                }
            };
            index = run.end;
            waiting.extend(run.filter(|&node| self.nodes[node].parent >= index));
        }
        self.pass_up(&mut waiting, cells, squares);
        Some(())
    }

    /// Adds these nodes' squares to their parents, whose columns the threads share out.
    fn pass_up(&self, children: &mut Vec<usize>, cells: &mut [f64], squares: &mut [Vec<f64>]) {
        for siblings in children.chunk_by(|&one, &other| self.nodes[one].parent == self.nodes[other].parent) {
            let index = self.nodes[siblings[0]].parent;
            let (parent, (kept, square)) = (&self.nodes[index], squares.split_at_mut(index));
            let (panels, later) = cells.split_at_mut(parent.first_cell);
            let strips = parent.as_strips(&mut later[..parent.cells().len()], &mut square[0]);
            self.kernels.run(strips.into_iter().flat_map(|strip| strip.cut(STRIP)).collect(), |mut strip| {
                let mut line = Vec::new();
                vectorised(
                    #[inline(always)]
                    || {
                        for &child in siblings {
                            let node = &self.nodes[child];
                            let places = &self.places[node.below.clone()];
                            node.pass_up((&panels[node.cells()], &kept[child]), places, &mut strip, &mut line);
                        }
                    },
                );
            });
        }
        children.drain(..).for_each(|child| squares[child] = Vec::new());
    }

    pub(super) fn solve(&self, right: &[f64]) -> Vec<f64> {
        let mut vector: Vec<f64> = self.order.iter().map(|&unknown| right[unknown as usize]).collect();
        vectorised(
            #[inline(always)]
            || self.substitute(&mut vector),
        );
        let mut solution = vec![0.0; vector.len()];
        self.order.iter().zip(vector).for_each(|(&unknown, value)| solution[unknown as usize] = value);
        solution
    }

    /// Solves with L and D on the way up the tree of supernodes, and with L' on the way down.
    #[inline(always)]
    fn substitute(&self, vector: &mut [f64]) {
        let mut front = Vec::new();
        for node in &self.nodes {
            front.clear();
            front.extend_from_slice(&vector[node.columns.clone()]);
            front.resize(node.height(), 0.0);
            for (own, column) in self.cells[node.cells()].chunks_exact(node.height()).enumerate() {
                let value = front[own];
                front[own + 1..].iter_mut().zip(&column[own + 1..]).for_each(|(sum, cell)| *sum -= value * cell);
                vector[node.columns.start + own] = value / column[own];
            }
            let below = self.rows[node.below.clone()].iter().zip(&front[node.columns.len()..]);
            below.for_each(|(&row, sum)| vector[row as usize] += sum);
        }
        for node in self.nodes.iter().rev() {
            front.clear();
            front.extend_from_slice(&vector[node.columns.clone()]);
            front.extend(self.rows[node.below.clone()].iter().map(|&row| vector[row as usize]));
            for (own, column) in self.cells[node.cells()].chunks_exact(node.height()).enumerate().rev() {
                front[own] -= dot(&column[own + 1..], &front[own + 1..], |cell| cell);
                vector[node.columns.start + own] = front[own];
            }
        }
    }
}

/// Compiles `work` for 256-bit vectors where the processor has them. Columns are too short for wider ones.
#[inline(always)]
fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(simd) = fearless_simd::Level::new().as_avx2() {
        return fearless_simd::Simd::vectorize(simd, work);
    }
    work()
}
