//! How boldly the method starts and steps.

use crate::tuning::{WARM_CENTRING, WARM_RETREAT};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pace {
    /// Keeps to the middle of the treeplexes, which is safe from any start.
    Cold,
    /// Stays near a good start. Equilibria are seldom unique, and the way to the most central one is long.
    Warm,
    /// Heads straight for the nearest equilibrium, from a start that was chosen among them.
    Straight,
}

impl Pace {
    /// How far the start steps back from the boundary, in gaps.
    pub(super) fn retreat(self) -> f64 {
        if self == Self::Warm { WARM_RETREAT } else { 1000.0 }
    }

    /// The least product of mass and reduced cost at the start, as a share of the gap per sequence.
    pub(super) fn least_product(self) -> f64 {
        if self == Self::Warm { 0.01 } else { 0.03 }
    }

    /// The most of the slack that a step aims to keep.
    pub(super) fn most_centring(self) -> f64 {
        match self {
            Self::Cold => 0.25,
            Self::Warm => WARM_CENTRING,
            Self::Straight => 1e-7,
        }
    }
}
