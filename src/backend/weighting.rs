//! How each infoset finds its own weight in a dilated regulariser. Its twin is `shaders/weighting.wgsl`.
//!
//! The iterate was a forecast of the next centre. Its *error* is the squared distance between the two, and the *move*
//! that between the old centre and the new. An error that is large beside the move means that play turns sharply, as it
//! does at the limit of stability; a small one means that the infoset could go faster.
//!
//! The numbers were chosen on six small games, and `docs/algorithms.md` has the results on others.

use super::Precision;

/// Whether the [weights](super::Field::Weight), if a run has any, change as it goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Weighting {
    Fixed,
    Adaptive,
}

/// The first weights, as a share of the scaled ones. Too small a weight is mended much sooner than too large a one.
pub(crate) const FIRST_SHARE: f64 = 0.1;
/// The step to the iterate, where that of the centre is 1. Alternating updates are stable for longer with less than 1.
pub(crate) const OPTIMISM: f64 = 0.8;
/// The weight grows by this many times the error, which soon ends any jumping from one pure action to another...
pub(super) const GROWTH: f64 = 2.0;
/// ...and rises or falls by up to this share...
pub(super) const RATE: f64 = 0.03;
/// ...until the error is this share of the move. On a straight path it is (1 - `OPTIMISM`)^2.
pub(super) const BALANCE: f64 = 0.125;
/// Weights stay within this factor of 1, so that f32 cannot overflow.
pub(super) const LARGEST_WEIGHT: f64 = 1e18;

/// A squared distance that is too small to tell from rounding.
pub(super) fn stillness(precision: Precision) -> f64 {
    match precision {
        Precision::F32 => 1e-10,
        Precision::F64 => 1e-20,
    }
}

pub(super) fn adapted(weight: f64, error: f64, moved: f64) -> f64 {
    let excess = (error - BALANCE * moved) / (error + BALANCE * moved + stillness(Precision::F64));
    (weight * (1.0 + GROWTH * error + RATE * excess)).clamp(LARGEST_WEIGHT.recip(), LARGEST_WEIGHT)
}
