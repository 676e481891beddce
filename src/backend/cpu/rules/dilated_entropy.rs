//! DOMWU, with a magnet at a temperature: two multiplicative steps, kept in logarithms against underflow.

use fearless_simd::prelude::*;

use super::prox_steps::{adapt, weight_of};
use super::{CENTRE, ITERATE, ProxSteps, Tile, TileRule};
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Real, Scalar, Vector};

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
        let Tile { first_pack, losses: logits, behaviour, memory, weight: weights } = tile;
        let ProxSteps { temperature, magnet, .. } = self.0;
        let (weight, inverse) = weight_of(lanes, weights);
        let (zero, one) = (lanes.splat(0.0), lanes.splat(1.0));

        // The iterate steps from the centre before that is normalised, so the two softmaxes can overlap.
        let (mut peaks, mut alphas) = ([lanes.splat(f64::NEG_INFINITY); 2], [weight; 2]);
        if temperature == 0.0 {
            for (logit, log_centre) in logits.iter_mut().zip(&*memory) {
                let centre = logit[CENTRE].mul_add(-inverse, lanes.load(log_centre));
                *logit = [centre, logit[ITERATE].mul_add(-inverse, centre)];
            }
        } else {
            let pulls = self.0.weigh::<S>(lanes.splat(temperature));
            alphas = [weight + pulls[CENTRE], weight + pulls[ITERATE]];
            let inverses = [one / alphas[CENTRE], one / alphas[ITERATE]];
            for (action, (logit, log_centre)) in logits.iter_mut().zip(&*memory).enumerate() {
                let magnet = if let Some(log) = magnet.get(first_pack + action) { lanes.load(log) } else { zero };
                let mut from = lanes.load(log_centre);
                for channel in [CENTRE, ITERATE] {
                    from = (from - magnet).mul_add(pulls[channel], logit[channel]).mul_add(-inverses[channel], from);
                    logit[channel] = from;
                }
            }
        }
        for logit in &*logits {
            peaks = [peaks[CENTRE].max(logit[CENTRE]), peaks[ITERATE].max(logit[ITERATE])];
        }
        let mut totals = [zero; 2];
        for logit in logits.iter_mut() {
            logit[ITERATE] = lanes.exp(logit[ITERATE] - peaks[ITERATE]);
            totals = [totals[CENTRE] + lanes.exp(logit[CENTRE] - peaks[CENTRE]), totals[ITERATE] + logit[ITERATE]];
        }
        let log_totals = [peaks[CENTRE] + lanes.ln(totals[CENTRE]), peaks[ITERATE] + lanes.ln(totals[ITERATE])];
        if self.0.adapts() {
            let mut sums = [zero; 2];
            for ((logit, old_iterate), old_centre) in logits.iter().zip(&*behaviour).zip(&*memory) {
                let centre = lanes.exp(logit[CENTRE] - log_totals[CENTRE]);
                for (sum, old) in sums.iter_mut().zip([lanes.load(old_iterate), lanes.exp(lanes.load(old_centre))]) {
                    *sum += (centre - old) * (centre - old) / (centre + old + lanes.splat(T::Scalar::TINY));
                }
            }
            adapt(lanes, weight, [sums[0] * lanes.splat(0.5), sums[1] * lanes.splat(0.5)], weights);
        }
        let scale = one / totals[ITERATE];
        for ((logit, log_centre), probability) in logits.iter().zip(memory).zip(behaviour) {
            lanes.store(log_centre, logit[CENTRE] - log_totals[CENTRE]);
            lanes.store(probability, logit[ITERATE] * scale);
        }
        let iterate_value = weight * (log_totals[CENTRE] - log_totals[ITERATE]);
        [-alphas[CENTRE] * log_totals[CENTRE], (weight - alphas[ITERATE]).mul_add(log_totals[ITERATE], iterate_value)]
    }
}
