//! DOMWU's prox step: equation (2) with the entropy dilated by equation (3).
//!
//! Lemma 2 solves it one infoset h at a time, from the bottom up. With q the probabilities at an infoset, c those of
//! the centre, alpha the infoset's weight and f the losses:
//!
//! ```text
//! q_i = c_i exp(-eta L_i / alpha_h) / Z_h,    where Z_h makes them total 1
//! L_i = f_i - sum over the infosets g below i of (alpha_g / eta) ln Z_g
//! ```
//!
//! A temperature T adds eta T KL(q, m) at each infoset, as in magnetic mirror descent (Sokota et al., 2023). The *magnet*
//! m is 1 unless it is given, which makes that term minus the entropy. Alpha then becomes alpha + eta T, and c the
//! geometric mean of c and m with those two weights.
//!
//! Points are kept as probabilities at infosets, since the paper's q_i = z_i / z_parent is 0 / 0 off the path of play.

use super::log_sum_exp::log_sum_exp;
use crate::Treeplex;

/// The centre, the magnet and the result are logarithms of probabilities. The losses and the temperature have been
/// multiplied by eta. Weights and magnet are by sequence, or empty.
pub(crate) fn prox(
    treeplex: &Treeplex,
    weights: &[f64],
    (temperature, magnet): (f64, &[f64]),
    centre: &[f64],
    mut losses: Vec<f64>,
) -> Vec<f64> {
    let mut result = centre.to_vec();
    for h in treeplex.bottom_up() {
        let alpha = weights.get(h.actions.start).unwrap_or(&1.0) + temperature;
        for i in h.actions.clone() {
            let pull = temperature / alpha;
            result[i] = (1.0 - pull) * centre[i] + pull * magnet.get(i).unwrap_or(&0.0) - losses[i] / alpha;
        }
        let log_total = log_sum_exp(&result[h.actions.clone()]);
        for i in h.actions.clone() {
            result[i] -= log_total;
        }
        losses[h.parent] += treeplex.passed_up(&h, &losses, -alpha * log_total);
    }
    result
}

/// One action's part of the [error and the move](crate::backend::weighting), in the entropy's own metric.
pub(super) fn distances(centre: f64, old_iterate: f64, old_centre: f64) -> [f64; 2] {
    let centre = centre.exp();
    [old_iterate, old_centre.exp()].map(|old| 0.5 * (centre - old).powi(2) / (centre + old + f64::MIN_POSITIVE))
}
