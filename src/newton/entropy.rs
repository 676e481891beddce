//! What a temperature adds to one player's part of Newton's method.
//!
//! Minus an infoset's entropy is the sum of x_i ln(x_i / x_p) over its actions i, with p their parent. Along the
//! constraints its gradient is ln(x_i / x_p), and its curvature is 1 / x_i at each action and -1 / x_p at the parent.

use crate::Treeplex;
use crate::form::{Perturbation, entropy};

/// The temperature at each infoset, which locks above it scale down. They are empty if the game has none.
#[derive(Default)]
pub(super) struct Temperatures {
    /// Those of the game that is solved.
    pub paid: Vec<f64>,
    /// Those of the curvature. Where nothing is paid, they only keep each step near the last point.
    pub curved: Vec<f64>,
}

/// The part of the Newton system that depends on the point.
#[derive(Default)]
pub(super) struct Curvature {
    /// By sequence. It is positive along the constraints, but a temperature can make single entries negative.
    pub diagonal: Vec<f64>,
    /// By infoset, what it has taken from its parent's entry; or empty.
    pub reliefs: Vec<f64>,
}

impl Temperatures {
    pub(super) fn bonus(&self, treeplex: &Treeplex, plan: &[f64]) -> f64 {
        self.paid.iter().zip(treeplex.top_down()).map(|(own, h)| own * entropy(plan[h.parent], &plan[h.actions])).sum()
    }

    pub(super) fn add_gradient(&self, treeplex: &Treeplex, plan: &[f64], losses: &mut [f64]) {
        for (temperature, h) in self.paid.iter().zip(treeplex.top_down()) {
            h.actions.for_each(|i| losses[i] += temperature * (plan[i] / plan[h.parent]).ln());
        }
    }

    /// With the barrier's `diagonal`.
    pub(super) fn curvature(&self, treeplex: &Treeplex, plan: &[f64], mut diagonal: Vec<f64>) -> Curvature {
        let reliefs = self.curved.iter().zip(treeplex.top_down()).map(|(temperature, h)| {
            h.actions.for_each(|i| diagonal[i] += temperature / plan[i]);
            // The empty sequence cannot move.
            let relief = if h.parent == 0 { 0.0 } else { temperature / plan[h.parent] };
            diagonal[h.parent] -= relief;
            relief
        });
        Curvature { reliefs: reliefs.collect(), diagonal }
    }

    /// The least of the total loss less the bonus.
    pub(super) fn least_total(&self, treeplex: &Treeplex, mut losses: Vec<f64>) -> f64 {
        for h in treeplex.bottom_up() {
            let own = self.paid.get(h.index).filter(|&&temperature| temperature > 0.0);
            let perturbation = own.map_or(treeplex.perturbation, |&temperature| Perturbation::Temperature(temperature));
            losses[h.parent] += perturbation.least(losses[h.actions].iter().copied());
        }
        losses[0]
    }
}
