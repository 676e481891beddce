//! The prox steps of the dilated regularisers (Hoda, Gilpin, Peña and Sandholm, 2010).
//!
//! Each minimises <z, losses> + D(z, centre) one infoset at a time, from the bottom up. The step size is
//! already in the losses. Points are kept as behaviour, since z / z_parent is 0 / 0 off the path of play.

use super::log_sum_exp;
use crate::Treeplex;

/// The centre and the result are logarithms of probabilities.
pub(super) fn entropy_prox(treeplex: &Treeplex, weights: &[f64], centre: &[f64], mut losses: Vec<f64>) -> Vec<f64> {
    let mut result = centre.to_vec();
    for h in treeplex.bottom_up() {
        let alpha = weights[h.index];
        for i in h.actions.clone() {
            result[i] = centre[i] - losses[i] / alpha;
        }
        let log_total = log_sum_exp(&result[h.actions.clone()]);
        for i in h.actions {
            result[i] -= log_total;
        }
        losses[h.parent] -= alpha * log_total;
    }
    result
}

pub(super) fn euclidean_prox(treeplex: &Treeplex, weights: &[f64], centre: &[f64], mut losses: Vec<f64>) -> Vec<f64> {
    let mut result = centre.to_vec();
    for h in treeplex.bottom_up() {
        let alpha = weights[h.index];
        // A common loss does not move the projection, and a large one would drown the centre's digits.
        let least = losses[h.actions.clone()].iter().copied().fold(f64::INFINITY, f64::min);
        for i in h.actions.clone() {
            result[i] = centre[i] - (losses[i] - least) / alpha;
        }
        project_onto_simplex(&mut result[h.actions.clone()]);
        let cost = |i: usize| result[i] * losses[i] + 0.5 * alpha * (result[i] - centre[i]).powi(2);
        losses[h.parent] += h.actions.map(cost).sum::<f64>();
    }
    result
}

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
