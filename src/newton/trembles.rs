//! What trembles change in Newton's method.
//!
//! The barrier keeps each sequence's *free mass* w = Wx positive: its own, less a tremble's share of its parent's.
//! Reduced costs belong to the free masses, so they meet the losses as W's, and the curvature D becomes W'DW.

use std::borrow::Cow;

use crate::Treeplex;

/// W times a plan, or times a change of one.
pub(super) fn free_masses<'a>(treeplex: &Treeplex, plan: &'a [f64]) -> Cow<'a, [f64]> {
    let (tremble, mut masses) = (treeplex.perturbation.tremble(), Cow::Borrowed(plan));
    for h in treeplex.top_down().take_while(|_| tremble > 0.0) {
        masses.to_mut()[h.actions].iter_mut().for_each(|mass| *mass -= tremble * plan[h.parent]);
    }
    masses
}

/// W' times a vector.
pub(super) fn charged_to_parents(treeplex: &Treeplex, mut costs: Vec<f64>) -> Vec<f64> {
    let tremble = treeplex.perturbation.tremble();
    // From the top down, so that each sequence passes on its own cost before it is charged.
    for h in treeplex.top_down().take_while(|_| tremble > 0.0) {
        costs[h.parent] -= tremble * costs[h.actions].iter().sum::<f64>();
    }
    costs
}

/// The free masses of a plan, with none lost to rounding.
pub(super) fn positive_free_masses(treeplex: &Treeplex, plan: &[f64]) -> Vec<f64> {
    free_masses(treeplex, plan).iter().zip(plan).map(|(mass, reach)| mass.max(f64::EPSILON * reach)).collect()
}
