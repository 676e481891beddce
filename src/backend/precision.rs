//! The floating-point types that iterations can run in, and that regrets can be stored in.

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

/// How the regrets of a lean run are stored between iterations. They are always worked on in its [`Precision`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Regrets {
    /// In that precision.
    #[default]
    Full,
    /// As the upper 16 bits of an f32, which saves a quarter of the memory. Only the CPU does this, and only in a game
    /// with a public tree.
    Half,
}

names!(Regrets { Full => "full", Half => "16-bit" });

/// The last digit of a regret of 16 bits, as a share of the regret.
pub(crate) const HALF_EPSILON: f64 = 1.0 / 128.0;

/// Regrets round up and down in turn, as `dither` goes from 0 to 65,535, so that small changes add up over time.
#[inline(always)]
pub(super) fn to_half(number: f32, dither: u16) -> u16 {
    (number.to_bits().wrapping_add(dither.into()) >> 16) as u16
}

#[inline(always)]
pub(super) fn from_half(half: u16) -> f32 {
    f32::from_bits(u32::from(half) << 16)
}
