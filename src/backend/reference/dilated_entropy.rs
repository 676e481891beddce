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
//! Points are kept as probabilities at infosets, since the paper's q_i = z_i / z_parent is 0 / 0 off the path of play.

use super::log_sum_exp::log_sum_exp;
use crate::Treeplex;

/// The centre and the result are logarithms of probabilities. The losses have been multiplied by eta.
pub(super) fn prox(treeplex: &Treeplex, weights: &[f64], centre: &[f64], mut losses: Vec<f64>) -> Vec<f64> {
    let mut result = centre.to_vec();
    for h in treeplex.bottom_up() {
        let alpha = weights[h.index];
        for i in h.actions.clone() {
            result[i] = centre[i] - losses[i] / alpha;
        }
        let log_total = log_sum_exp(&result[h.actions.clone()]);
        for i in h.actions.clone() {
            result[i] -= log_total;
        }
        losses[h.parent] += treeplex.locked_loss(&h, &losses).unwrap_or(-alpha * log_total);
    }
    result
}
