//! One player's block of the Newton system, which a pass up the treeplex and a pass down solve exactly.
//!
//! Think of each sequence as a spring of stiffness D_i, with an infoset's actions side by side, and in series with
//! their parent. A *compliance* is one over a stiffness: how much mass a unit of force moves.

use crate::Treeplex;

pub(super) struct Compliance {
    /// Each sequence's, with all that hangs from it.
    pub sequences: Vec<f64>,
    /// Each infoset's: the total of its actions'.
    pub infosets: Vec<f64>,
    /// Each infoset's most compliant action. Differences are taken from it, which keeps their digits.
    pub pivots: Vec<usize>,
}

impl Compliance {
    pub(super) fn new(treeplex: &Treeplex, stiffnesses: Vec<f64>) -> Self {
        let (mut sequences, count) = (stiffnesses, treeplex.infosets());
        let (mut infosets, mut pivots) = (vec![0.0; count], vec![0; count]);
        for h in treeplex.bottom_up() {
            let (mut total, mut pivot) = (0.0, h.actions.start);
            for i in h.actions {
                sequences[i] = 1.0 / sequences[i];
                total += sequences[i];
                pivot = if sequences[i] > sequences[pivot] { i } else { pivot };
            }
            (infosets[h.index], pivots[h.index]) = (total, pivot);
            sequences[h.parent] += 1.0 / total;
        }
        Self { sequences, infosets, pivots }
    }

    /// The change dz with D dz - E'dv = `forces` and E dz = 0.
    pub(super) fn respond(&self, treeplex: &Treeplex, forces: Vec<f64>) -> Vec<f64> {
        let mut vector = forces;
        for h in treeplex.bottom_up() {
            let (compliances, forces) = (&self.sequences[h.actions.clone()], &vector[h.actions.clone()]);
            let at_pivot = vector[self.pivots[h.index]];
            let excess = compliances.iter().zip(forces).map(|(compliance, force)| compliance * (force - at_pivot));
            let mean_excess = excess.sum::<f64>() / self.infosets[h.index];
            vector[h.actions].iter_mut().for_each(|force| *force = (*force - at_pivot) - mean_excess);
            vector[h.parent] += at_pivot + mean_excess;
        }
        vector[0] = 0.0;
        for h in treeplex.top_down() {
            let inflow = vector[h.parent] / self.infosets[h.index];
            h.actions.for_each(|i| vector[i] = self.sequences[i] * (vector[i] + inflow));
        }
        vector
    }
}
