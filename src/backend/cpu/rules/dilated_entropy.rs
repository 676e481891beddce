//! DOMWU: two multiplicative steps, kept in logarithms so that no probability is lost to underflow.

use fearless_simd::prelude::*;

use super::{CENTRE, ITERATE, ProxSteps, Tile, TileRule};
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Real, Vector};

#[derive(Clone, Copy)]
pub(crate) struct DilatedEntropy<'a, T: Real>(pub ProxSteps<'a, T>);

impl<T: Real, S: Simd> TileRule<T, S> for DilatedEntropy<'_, T> {
    const CHANNELS: usize = 2;

    #[inline(always)]
    fn weigh(self, loss: Vector<T, S>) -> [Vector<T, S>; 2] {
        self.0.weigh::<S>(loss)
    }

    /// Stores the moved centre's logarithms and the new iterate. Returns the minimum of each prox step, -alpha ln Z,
    /// which is what Lemma 2 adds to the parent's eta L. The iterate's logits start from the centre's before those
    /// are divided by their Z, so its own ln Z is the difference of the two log totals.
    #[inline(always)]
    fn update(self, lanes: Lanes<T, S>, tile: Tile<'_, T, S>) -> [Vector<T, S>; 2] {
        let Tile { first_pack, losses: logits, behaviour, memory, .. } = tile;
        let (weight, inverse) = self.0.weight(lanes, first_pack);

        // The iterate steps from the centre before that is normalised, so the two softmaxes can overlap.
        let mut peaks = [lanes.splat(f64::NEG_INFINITY); 2];
        for (logit, log_centre) in logits.iter_mut().zip(&*memory) {
            let centre = logit[CENTRE].mul_add(-inverse, lanes.load(log_centre));
            *logit = [centre, logit[ITERATE].mul_add(-inverse, centre)];
            peaks = [peaks[CENTRE].max(logit[CENTRE]), peaks[ITERATE].max(logit[ITERATE])];
        }
        let mut totals = [lanes.splat(0.0); 2];
        for logit in logits.iter_mut() {
            logit[ITERATE] = lanes.exp(logit[ITERATE] - peaks[ITERATE]);
            totals = [totals[CENTRE] + lanes.exp(logit[CENTRE] - peaks[CENTRE]), totals[ITERATE] + logit[ITERATE]];
        }
        let log_totals = [peaks[CENTRE] + lanes.ln(totals[CENTRE]), peaks[ITERATE] + lanes.ln(totals[ITERATE])];
        let scale = lanes.splat(1.0) / totals[ITERATE];
        for ((logit, log_centre), probability) in logits.iter().zip(memory).zip(behaviour) {
            lanes.store(log_centre, logit[CENTRE] - log_totals[CENTRE]);
            lanes.store(probability, logit[ITERATE] * scale);
        }
        [-weight * log_totals[CENTRE], weight * (log_totals[CENTRE] - log_totals[ITERATE])]
    }
}
