//! What the two factorisations have in common: their vectors, their regularisation and their costs.

use crate::Treeplex;

pub(super) const SOLVES_PER_STEP: f64 = 3.0;

/// A number for each sequence of each player.
pub(super) type NewtonVectors = [Vec<f64>; 2];

/// How strongly a system is regularised. A step uses the first level that gives sound factors.
#[derive(Clone, Copy)]
pub(super) enum Caution {
    Usual,
    Raised,
    Utmost,
}

impl Caution {
    pub(super) const RISING: [Self; 3] = [Self::Usual, Self::Raised, Self::Utmost];

    /// What is added to a diagonal, where the cells of G that matter have this size.
    pub(super) fn regularisation(self, size: f64) -> f64 {
        size * self.pick([1e-8, 1e-6, 1e-4])
    }

    pub(super) fn pick(self, strengths: [f64; 3]) -> f64 {
        strengths[self as usize]
    }
}

/// What a way of solving the system takes. Work is in the units of [`SequenceForm::work`](crate::SequenceForm::work).
#[derive(Clone, Copy)]
pub(super) struct Costs {
    pub factor: f64,
    pub solve: f64,
    pub bytes: f64,
}

impl Costs {
    pub(super) fn step(self) -> f64 {
        self.factor + SOLVES_PER_STEP * self.solve
    }
}

pub(super) fn add_multiple(values: &mut [f64], factor: f64, changes: &[f64]) {
    values.iter_mut().zip(changes).for_each(|(value, change)| *value += factor * change);
}

/// From the bottom up, moves the number at each infoset's pivot from all of its actions to their parent.
pub(super) fn subtract_pivots(treeplex: &Treeplex, pivots: &[usize], vector: &mut [f64]) {
    for h in treeplex.bottom_up() {
        let at_pivot = vector[pivots[h.index]];
        vector[h.actions].iter_mut().for_each(|value| *value -= at_pivot);
        vector[h.parent] += at_pivot;
    }
}

/// From the top down, has each infoset's pivot make up for what a change of a plan misses the constraints by.
pub(super) fn balance_at_pivots(treeplex: &Treeplex, pivots: &[usize], change: &mut [f64]) {
    change[0] = 0.0;
    for h in treeplex.top_down() {
        change[pivots[h.index]] += change[h.parent] - change[h.actions].iter().sum::<f64>();
    }
}
