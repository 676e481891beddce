//! DOMWU: two multiplicative steps, kept in logarithms so that no probability is lost to underflow.

use fearless_simd::prelude::*;

use super::{Lanes, LocalRule, Prox, Real, Tile, Vector};

#[derive(Clone, Copy)]
pub(crate) struct DilatedEntropy<'a, T: Real>(pub Prox<'a, T>);

impl<T: Real, S: Simd> LocalRule<T, S> for DilatedEntropy<'_, T> {
    const CHANNELS: usize = 2;

    #[inline(always)]
    fn weigh(self, loss: Vector<T, S>) -> [Vector<T, S>; 2] {
        self.0.weigh::<S>(loss)
    }

    #[inline(always)]
    fn update(self, lanes: Lanes<T, S>, tile: Tile<'_, T, S>) -> [Vector<T, S>; 2] {
        let Tile { index, losses: logits, behaviour, memory, .. } = tile;
        let (weight, inverse) = self.0.weight(lanes, index);

        // The iterate steps from the centre before that is normalised, so the two softmaxes can overlap.
        let mut peaks = [lanes.splat(f64::NEG_INFINITY); 2];
        for (logit, log_centre) in logits.iter_mut().zip(&*memory) {
            let centre = logit[0].mul_add(-inverse, lanes.load(log_centre));
            *logit = [centre, logit[1].mul_add(-inverse, centre)];
            peaks = [peaks[0].max(logit[0]), peaks[1].max(logit[1])];
        }
        let mut totals = [lanes.splat(0.0); 2];
        for logit in logits.iter_mut() {
            logit[1] = lanes.exp(logit[1] - peaks[1]);
            totals = [totals[0] + lanes.exp(logit[0] - peaks[0]), totals[1] + logit[1]];
        }
        let log_totals = [peaks[0] + lanes.ln(totals[0]), peaks[1] + lanes.ln(totals[1])];
        let scale = lanes.splat(1.0) / totals[1];
        for ((logit, log_centre), probability) in logits.iter().zip(memory).zip(behaviour) {
            lanes.store(log_centre, logit[0] - log_totals[0]);
            lanes.store(probability, logit[1] * scale);
        }
        [-weight * log_totals[0], weight * (log_totals[0] - log_totals[1])]
    }
}
