//! VOMWU's prox step: equation (2) with the entropy of the whole plan. With c the centre and f the losses:
//!
//! ```text
//! z = argmin over the treeplex of eta <z, f> + sum of z_i ln(z_i / c_i) - z_i + c_i
//! ```
//!
//! It has no closed form. Give the constraint of each infoset h a multiplier m_h. At the minimum u = ln z has
//!
//! ```text
//! u_i = ln c_i - eta f_i + m_(the infoset of i) - sum over the infosets g below i of m_g
//! ```
//!
//! Newton's method finds the multipliers at which each infoset's *residual*, logsumexp(u over h) - u_parent, is
//! zero. Its linear system has the shape of the tree, so one pass up and one pass down solve it.

use super::log_sum_exp::log_sum_exp;
use crate::Treeplex;

/// Newton's method squares the error, so a step from a residual this small ends at rounding level.
const LAST_STEP_RESIDUAL: f64 = 1e-8;
const MAX_STEPS: usize = 200;
const MAX_HALVINGS: usize = 12;

/// The centre and the result are logarithms of plans.
pub(super) fn prox(treeplex: &Treeplex, centre: &[f64], losses: Vec<f64>) -> Vec<f64> {
    let mut u = losses;
    u.iter_mut().zip(centre).for_each(|(u, centre)| *u = centre - *u);
    u[0] = 0.0;
    let mut newton = Newton::new(treeplex);
    let mut residuals = Vec::from([newton.linearise(&u)]);
    while residuals.len() <= MAX_STEPS {
        let direction = newton.direction();
        u.iter_mut().zip(&direction).for_each(|(u, du)| *u += du);
        let rounding = 8.0 * f64::EPSILON * u.iter().fold(0.0, |largest: f64, u| largest.max(u.abs()));
        if residuals[residuals.len() - 1] <= LAST_STEP_RESIDUAL.max(rounding) {
            return u;
        }
        // Full steps may raise the residual on their way, so only one that beats no recent residual is cut back.
        let allowed = residuals.iter().rev().take(5).copied().fold(0.0, f64::max);
        let (mut residual, mut length) = (newton.linearise(&u), 1.0);
        for _ in 0..MAX_HALVINGS {
            if residual < allowed {
                break;
            }
            length *= 0.5;
            u.iter_mut().zip(&direction).for_each(|(u, du)| *u -= length * du);
            residual = newton.linearise(&u);
        }
        residuals.push(residual);
    }
    // No case is known to get here, but the result must be a plan whatever residual is left.
    for h in treeplex.top_down() {
        let excess = log_sum_exp(&u[h.actions.clone()]) - u[h.parent];
        u[h.actions].iter_mut().for_each(|u| *u -= excess);
    }
    u
}

/// Moves the centre, and returns the iterate. The second prox step starts from the first one's multipliers,
/// which cannot change its result but are nearly the ones that it needs.
pub(super) fn move_and_step(
    treeplex: &Treeplex,
    centre: &mut Vec<f64>,
    losses: &[f64],
    [centre_eta, eta]: [f64; 2],
) -> Vec<f64> {
    let moved = prox(treeplex, centre, losses.iter().map(|loss| centre_eta * loss).collect());
    let combination = |i: usize| moved[i] - centre[i] + centre_eta * losses[i];
    let iterate = prox(treeplex, &moved, (0..losses.len()).map(|i| eta * losses[i] - combination(i)).collect());
    *centre = moved;
    iterate
}

/// The linear response of each infoset's multiplier to its parent: `slope * du_parent + offset`.
#[derive(Clone, Copy, Default)]
struct SoftResponse {
    slope: f64,
    offset: f64,
}

struct Newton<'a> {
    treeplex: &'a Treeplex,
    infosets: Vec<SoftResponse>,
    /// For each sequence, the sum over the infosets below it.
    below: Vec<SoftResponse>,
}

impl<'a> Newton<'a> {
    fn new(treeplex: &'a Treeplex) -> Self {
        let [infosets, below] = [treeplex.infosets(), treeplex.sequences()].map(|n| vec![SoftResponse::default(); n]);
        Self { treeplex, infosets, below }
    }

    /// The bottom-up pass. Returns the largest residual.
    fn linearise(&mut self, u: &[f64]) -> f64 {
        self.below.fill(SoftResponse::default());
        let mut largest = 0.0_f64;
        for h in self.treeplex.bottom_up() {
            let peak = u[h.actions.clone()].iter().copied().fold(f64::NEG_INFINITY, f64::max);
            let (mut total, mut yielding, mut pushed) = (0.0, 0.0, 0.0);
            for i in h.actions {
                let mass = if u[i] == peak { 1.0 } else { (u[i] - peak).exp() };
                let weight = mass / (1.0 + self.below[i].slope);
                (total, yielding, pushed) = (total + mass, yielding + weight, pushed + weight * self.below[i].offset);
            }
            let residual = peak + total.ln() - u[h.parent];
            let response = SoftResponse { slope: total / yielding, offset: (pushed - total * residual) / yielding };
            self.infosets[h.index] = response;
            self.below[h.parent].slope += response.slope;
            self.below[h.parent].offset += response.offset;
            largest = largest.max(residual.abs());
        }
        largest
    }

    /// The top-down pass.
    fn direction(&self) -> Vec<f64> {
        let mut du = vec![0.0; self.below.len()];
        for h in self.treeplex.top_down() {
            let multiplier = self.infosets[h.index].slope * du[h.parent] + self.infosets[h.index].offset;
            for i in h.actions {
                du[i] = (multiplier - self.below[i].offset) / (1.0 + self.below[i].slope);
            }
        }
        du
    }
}
