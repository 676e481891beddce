//! Sums of numbers that are kept as logarithms.

/// ln(sum of exp(log)), without overflow.
pub(super) fn log_sum_exp(logs: &[f64]) -> f64 {
    let peak = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    peak + logs.iter().map(|log| (log - peak).exp()).sum::<f64>().ln()
}
