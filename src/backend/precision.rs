//! The floating-point types that iterations can run in.

use crate::named::names;

/// The floating-point type of the iterations. Reported gaps are always computed in f64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// Reaches a gap of about 1e-7 of the payoff range.
    F32,
    /// Reaches about 1e-15.
    F64,
}

names!(Precision { F32 => "f32", F64 => "f64" });

impl Precision {
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::F32 => size_of::<f32>(),
            Self::F64 => size_of::<f64>(),
        }
    }

    pub(crate) fn epsilon(self) -> f64 {
        match self {
            Self::F32 => f32::EPSILON.into(),
            Self::F64 => f64::EPSILON,
        }
    }
}
