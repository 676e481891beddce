//! What eliminating the larger player adds to the smaller one's system: M'HM, as a sum of squares of dense panels.
//!
//! An infoset's *front* is the opponent's sequences that it, or anything below it, has a payoff with. The infoset adds
//! a column for each action but its pivot, zero outside that front. Neighbours with similar fronts share a *panel*.

use std::ops::Range;

use faer::reborrow::ReborrowMut;
use faer::{MatMut, MatRef};

use super::Problem;
use super::compliance::Compliance;
use super::kernels::Kernels;
use crate::Treeplex;

/// Costs in the units of [`SequenceForm::work`](crate::SequenceForm::work): a multiplication in a dense kernel,
/// filling a cell of a panel, adding a cell of its square to the system, and starting on a panel at all.
pub(crate) const KERNEL_WORK: f64 = 0.3;
const FILL_WORK: f64 = 10.0;
const SCATTER_WORK: f64 = 7.0;
const PANEL_WORK: f64 = 3000.0;
/// No more infosets join a panel with this many columns.
const FULL_PANEL: usize = 256;

pub(super) struct Panels {
    /// Every infoset, right after its subtree.
    members: Vec<Member>,
    panels: Vec<Panel>,
    /// The fronts of members and panels, end to end.
    fronts: Vec<u32>,
    pub work: f64,
}

struct Member {
    infoset: usize,
    front: Range<usize>,
}

struct Panel {
    members: Range<usize>,
    front: Range<usize>,
    columns: usize,
}

/// An infoset's mean line, which waits on a stack until its parent's infoset comes.
struct Mean {
    parent: usize,
    front: Range<usize>,
    start: usize,
}

impl Panels {
    /// Gives up once adding the panels would take more than `budget`.
    pub(super) fn new(problem: &Problem, budget: f64) -> Option<Self> {
        let (treeplex, size) = (&problem.treeplexes[problem.larger], problem.sequence_counts()[problem.smaller()]);
        let mut all = Self { members: Vec::new(), panels: Vec::new(), fronts: Vec::new(), work: 0.0 };
        let (mut front, mut joint, mut columns) = (Set::new(size), Set::new(size), 0);
        let mut waiting: Vec<(usize, Range<usize>)> = Vec::new();
        for infoset in subtrees_first(treeplex) {
            let actions = treeplex.actions(infoset);
            actions.clone().for_each(|i| front.extend(problem.line(i).0));
            while let Some((_, below)) = waiting.pop_if(|(parent, _)| actions.contains(parent)) {
                front.extend(&all.fronts[below]);
            }
            let (own_columns, held) = (actions.len() - 1, joint.members.len());
            let grown = held + front.members.iter().filter(|&&member| !joint.holds[member as usize]).count();
            let apart = panel_work(held, columns) + panel_work(front.members.len(), own_columns);
            if columns >= FULL_PANEL || panel_work(grown, columns + own_columns) > apart {
                all.close_panel(&mut joint, std::mem::take(&mut columns));
            }
            joint.extend(&front.members);
            columns += own_columns;
            all.work += FILL_WORK * front.members.len() as f64;
            let front = front.move_to(&mut all.fronts);
            waiting.push((treeplex.parent(infoset), front.clone()));
            all.members.push(Member { infoset, front });
            (all.work <= budget).then_some(())?;
        }
        all.close_panel(&mut joint, columns);
        (all.work <= budget).then_some(all)
    }

    fn close_panel(&mut self, joint: &mut Set, columns: usize) {
        let members = self.panels.last().map_or(0, |panel| panel.members.end)..self.members.len();
        joint.members.sort_unstable();
        self.work += panel_work(joint.members.len(), columns);
        self.panels.push(Panel { members, front: joint.move_to(&mut self.fronts), columns });
    }

    /// The cells of the largest panel and of the fronts.
    pub(super) fn cells(&self) -> usize {
        let cells = |panel: &Panel| panel.front.len() * (panel.columns + panel.front.len());
        self.panels.iter().map(cells).max().unwrap_or(0) + self.fronts.len()
    }

    /// Adds M'HM to the lower triangle of `sum`, a square over the smaller player's sequences.
    pub(super) fn add_to(&self, sum: &mut [f64], problem: &Problem, compliance: &Compliance, kernels: &Kernels) {
        let (treeplex, size) = (&problem.treeplexes[problem.larger], problem.sequence_counts()[problem.smaller()]);
        let (mut places, mut cells, mut square) = (vec![0; size], Vec::new(), Vec::new());
        let (mut waiting, mut means, mut mean) = (Vec::<Mean>::new(), Vec::<f64>::new(), Vec::new());
        for panel in self.panels.iter().filter(|panel| !panel.front.is_empty()) {
            let (front, height) = (&self.fronts[panel.front.clone()], panel.front.len());
            front.iter().enumerate().for_each(|(place, &sequence)| places[sequence as usize] = place);
            cells.clear();
            for member in &self.members[panel.members.clone()] {
                let (actions, start) = (treeplex.actions(member.infoset), cells.len());
                cells.resize(start + actions.len() * height, 0.0);
                let lines = &mut cells[start..];
                let mut add = |sequence: usize, partners: &[u32], losses: &[f64]| {
                    let line = &mut lines[(sequence - actions.start) * height..][..height];
                    partners.iter().zip(losses).for_each(|(&partner, loss)| line[places[partner as usize]] += loss);
                };
                for sequence in actions.clone() {
                    let (partners, losses) = problem.line(sequence);
                    add(sequence, partners, losses);
                }
                while let Some(below) = waiting.pop_if(|below| actions.contains(&below.parent)) {
                    add(below.parent, &self.fronts[below.front], &means[below.start..]);
                    means.truncate(below.start);
                }
                let pivot = compliance.pivots[member.infoset] - actions.start;
                centre(lines, &compliance.sequences[actions], pivot, &mut mean);
                cells.truncate(cells.len() - height);

                let (parent, own_front) = (treeplex.parent(member.infoset), member.front.clone());
                if parent != 0 {
                    waiting.push(Mean { parent, front: own_front.clone(), start: means.len() });
                    means.extend(self.fronts[own_front].iter().map(|&sequence| mean[places[sequence as usize]]));
                }
            }
            let columns = MatRef::from_column_major_slice(&cells, height, panel.columns);
            let first = front[0] as usize;
            if front[height - 1] as usize - first + 1 == height {
                let mut whole = MatMut::from_column_major_slice_mut(sum, size, size);
                kernels.add_square(whole.rb_mut().submatrix_mut(first, first, height, height), 1.0, columns);
            } else {
                square.clear();
                square.resize(height * height, 0.0);
                kernels.add_square(MatMut::from_column_major_slice_mut(&mut square, height, height), 1.0, columns);
                scatter(&square, front, sum, size);
            }
        }
    }
}

/// Turns an infoset's lines into its columns, which leaves the last line spare, and gives their mean by compliance.
///
/// With weights w of total c, the infoset adds the sum of w_i (m_i - mean)(m_i - mean)'. That has one rank fewer
/// than actions. Its columns are sqrt(w_i) (d_i - beta d), for the differences d_i from the pivot, their mean d,
/// and beta = 1 / (1 + sqrt(w_pivot / c)).
fn centre(lines: &mut [f64], weights: &[f64], pivot: usize, mean: &mut Vec<f64>) {
    let (last, height, total) = (weights.len() - 1, lines.len() / weights.len(), weights.iter().sum::<f64>());
    let (others, at_pivot) = lines.split_at_mut(last * height);
    if pivot != last {
        others[pivot * height..][..height].swap_with_slice(at_pivot);
    }
    let weight = |line: usize| weights[if line == pivot { last } else { line }];
    mean.clear();
    mean.resize(height, 0.0);
    for (index, line) in others.chunks_exact(height).enumerate() {
        let share = weight(index) / total;
        mean.iter_mut().zip(line).zip(&*at_pivot).for_each(|((mean, cell), base)| *mean += share * (cell - base));
    }
    let beta = 1.0 / (1.0 + (weights[pivot] / total).sqrt());
    for (index, line) in others.chunks_exact_mut(height).enumerate() {
        let root = weight(index).sqrt();
        for ((cell, base), mean) in line.iter_mut().zip(&*at_pivot).zip(&*mean) {
            *cell = root * ((*cell - base) - beta * mean);
        }
    }
    mean.iter_mut().zip(&*at_pivot).for_each(|(mean, base)| *mean += base);
}

/// Adds the lower triangle of a square over `front` to that of `sum`.
fn scatter(square: &[f64], front: &[u32], sum: &mut [f64], size: usize) {
    for (place, cells) in square.chunks_exact(front.len()).enumerate() {
        let column = &mut sum[front[place] as usize * size..][..size];
        front[place..].iter().zip(&cells[place..]).for_each(|(&row, cell)| column[row as usize] += cell);
    }
}

fn panel_work(height: usize, columns: usize) -> f64 {
    let (height, columns) = (height as f64, columns as f64);
    PANEL_WORK + height * columns * FILL_WORK + 0.5 * height * height * (SCATTER_WORK + columns * KERNEL_WORK)
}

/// Every infoset, right after those of its subtree.
fn subtrees_first(treeplex: &Treeplex) -> Vec<usize> {
    let (mut below, mut sizes) = (vec![0; treeplex.sequences()], vec![0; treeplex.infosets()]);
    for h in treeplex.bottom_up() {
        sizes[h.index] = 1 + below[h.actions].iter().sum::<usize>();
        below[h.parent] += sizes[h.index];
    }
    let (mut order, mut next) = (vec![0; treeplex.infosets()], vec![0; treeplex.sequences()]);
    for h in treeplex.top_down() {
        let mut place = next[h.parent];
        next[h.parent] += sizes[h.index];
        for i in h.actions {
            next[i] = place;
            place += below[i];
        }
        order[place] = h.index;
    }
    order
}

/// A set of small numbers that is quick to empty.
struct Set {
    members: Vec<u32>,
    holds: Vec<bool>,
}

impl Set {
    fn new(size: usize) -> Self {
        Self { members: Vec::new(), holds: vec![false; size] }
    }

    fn extend(&mut self, numbers: &[u32]) {
        self.members
            .extend(numbers.iter().filter(|&&number| !std::mem::replace(&mut self.holds[number as usize], true)));
    }

    /// Empties the set onto the end of `list`, and returns where its members went.
    fn move_to(&mut self, list: &mut Vec<u32>) -> Range<usize> {
        let start = list.len();
        self.members.iter().for_each(|&member| self.holds[member as usize] = false);
        list.append(&mut self.members);
        start..list.len()
    }
}
