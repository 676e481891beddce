//! The numbers of one infoset.

/// The position of the first least loss.
pub(crate) fn first_least(losses: &[f64]) -> usize {
    (0..losses.len()).fold(0, |best, action| if losses[action] < losses[best] { action } else { best })
}

/// Scales the positive parts of `weights` to total 1; with none, plays uniformly.
pub(crate) fn normalise(weights: &mut [f64]) {
    let total: f64 = weights.iter().map(|weight| weight.max(0.0)).sum();
    let uniform = 1.0 / weights.len() as f64;
    for weight in weights {
        *weight = if total > 0.0 { weight.max(0.0) / total } else { uniform };
    }
}

/// The entropy of an infoset whose actions share out `reach` like this, times that reach.
pub(crate) fn entropy(reach: f64, actions: &[f64]) -> f64 {
    actions.iter().filter(|&&own| own > 0.0).map(|own| -own * (own / reach).ln()).sum()
}
