//! The CFR family's update, in the terms of the paper's appendix D, whose equations have no numbers.
//!
//! With q the probabilities at an infoset h and f the losses, from the bottom up:
//!
//! ```text
//! L_i   = f_i + sum over the infosets g below i of <q_g, L_g>
//! reg_i = <q_h, L_h> - L_i
//! Reg_i = keep * (Reg_i + reg_i)
//! q_i   in proportion to the positive part of Reg_i + optimism * reg_i
//! ```
//!
//! `keep` depends on the sign of the sum. It is 1 for CFR, and for CFR+ it is 0 where the sum is negative. DCFR (Brown
//! and Sandholm, 2019) lies between. `optimism` is 1 in the optimistic forms, and otherwise 0.
//!
//! The pull is our own. Before `reg` is taken, L_i gains `pull` * (h's positive regret) * (q_i - anchor_i). So is
//! foresight: that share of <q_g, L_g> is taken with the q that g has just been given.

use crate::Treeplex;
use crate::backend::Coefficients;
use crate::form::normalise;

/// Adds the regrets of having played `behaviour`, and returns what to play next.
pub(super) fn update(
    treeplex: &Treeplex,
    coefficients: &Coefficients,
    behaviour: &[f64],
    anchor: &[f64],
    regrets: &mut [f64],
    mut losses: Vec<f64>,
) -> Vec<f64> {
    let mut next = behaviour.to_vec();
    let mut unpulled = Vec::new();
    for h in treeplex.bottom_up() {
        let expected = |losses: &[f64]| h.actions.clone().map(|i| behaviour[i] * losses[i]).sum::<f64>();
        let played = expected(&losses);
        losses[h.actions.clone()].clone_into(&mut unpulled);
        if coefficients.pull > 0.0 {
            let held: f64 = regrets[h.actions.clone()].iter().map(|regret| regret.max(0.0)).sum();
            h.actions.clone().for_each(|i| losses[i] += coefficients.pull * held * (behaviour[i] - anchor[i]));
        }
        let value = expected(&losses);
        for i in h.actions.clone() {
            let latest = value - losses[i];
            regrets[i] += latest;
            regrets[i] *= if regrets[i] > 0.0 { coefficients.keep_positive } else { coefficients.keep_negative };
            next[i] = regrets[i] + coefficients.optimism * latest;
        }
        normalise(&mut next[h.actions.clone()]);
        losses[h.actions.clone()].copy_from_slice(&unpulled);
        let foreseen: f64 = h.actions.clone().map(|i| next[i] * losses[i]).sum();
        losses[h.parent] += treeplex.passed_up(&h, &losses, played + coefficients.foresight * (foreseen - played));
    }
    next
}
