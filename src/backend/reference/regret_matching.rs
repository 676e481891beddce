//! One step of the CFR family.

use crate::Treeplex;
use crate::backend::Step;
use crate::form::normalise;

/// Adds the regrets of having played `behaviour`, and returns what to play next.
pub(super) fn update(
    treeplex: &Treeplex,
    step: &Step,
    behaviour: &[f64],
    anchor: &[f64],
    regrets: &mut [f64],
    mut losses: Vec<f64>,
) -> Vec<f64> {
    let mut next = behaviour.to_vec();
    for h in treeplex.bottom_up() {
        let expected = |losses: &[f64]| h.actions.clone().map(|i| behaviour[i] * losses[i]).sum::<f64>();
        losses[h.parent] += expected(&losses);
        if step.pull > 0.0 {
            let held: f64 = regrets[h.actions.clone()].iter().map(|regret| regret.max(0.0)).sum();
            h.actions.clone().for_each(|i| losses[i] += step.pull * held * (behaviour[i] - anchor[i]));
        }
        let value = expected(&losses);
        for i in h.actions.clone() {
            let latest = value - losses[i];
            regrets[i] += latest;
            regrets[i] *= if regrets[i] > 0.0 { step.keep_positive } else { step.keep_negative };
            next[i] = regrets[i] + step.optimism * latest;
        }
        normalise(&mut next[h.actions]);
    }
    next
}
