//! DOGDA's prox step: equation (2) with the squared norm dilated by equation (3).
//!
//! Lemma 1 solves it one infoset h at a time, from the bottom up, by equation (4). With q the probabilities at an
//! infoset, c those of the centre, alpha the infoset's weight and f the losses:
//!
//! ```text
//! q_h = argmin over the simplex of eta <q, L_h> + (alpha_h / 2) |q - c_h|^2
//! L_i = f_i + sum over the infosets g below i of <q_g, L_g> + (alpha_g / 2 eta) |q_g - c_g|^2
//! ```
//!
//! The minimiser is the projection of c_h - eta L_h / alpha_h onto the simplex.

use crate::Treeplex;

/// The centre and the result are probabilities at infosets. The losses have been multiplied by eta. Weights are by
/// sequence, or empty.
pub(crate) fn prox(treeplex: &Treeplex, weights: &[f64], centre: &[f64], mut losses: Vec<f64>) -> Vec<f64> {
    let mut result = centre.to_vec();
    for h in treeplex.bottom_up() {
        let alpha = *weights.get(h.actions.start).unwrap_or(&1.0);
        // A common loss does not move the projection, and a large one would drown the centre's digits.
        let least = losses[h.actions.clone()].iter().copied().fold(f64::INFINITY, f64::min);
        for i in h.actions.clone() {
            result[i] = centre[i] - (losses[i] - least) / alpha;
        }
        project_onto_simplex(&mut result[h.actions.clone()]);
        let cost = |i: usize| result[i] * losses[i] + 0.5 * alpha * (result[i] - centre[i]).powi(2);
        losses[h.parent] += treeplex.passed_up(&h, &losses, h.actions.clone().map(cost).sum());
    }
    result
}

/// One action's part of the [error and the move](crate::backend::weighting).
pub(super) fn distances(centre: f64, old_iterate: f64, old_centre: f64) -> [f64; 2] {
    [old_iterate, old_centre].map(|old| (centre - old).powi(2))
}

/// Takes from every coordinate the one threshold that leaves positive parts with a total of 1.
fn project_onto_simplex(point: &mut [f64]) {
    let mut sorted = point.to_vec();
    sorted.sort_by(|a, b| b.total_cmp(a));
    let (mut sum, mut threshold) = (0.0, f64::NEG_INFINITY);
    for (largest, count) in sorted.into_iter().zip(1_u32..) {
        sum += largest;
        threshold = threshold.max((sum - 1.0) / f64::from(count));
    }
    point.iter_mut().for_each(|coordinate| *coordinate = (*coordinate - threshold).max(0.0));
}
