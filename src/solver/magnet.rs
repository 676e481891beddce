//! The strength of magnetic mirror descent's magnet, the step that it allows, and when it moves.
//!
//! With no optimism, only the magnet damps the orbit. Its *pull* is the step times the temperature.

use super::step_size::SHARP_TURN_COSINE;
use crate::Updates;

/// The pull of a moving magnet that is given no temperature.
const USUAL_PULL: f64 = 0.1;
/// A magnet moves once its pulls add up to this, which leaves e^-3 of the way to its equilibrium.
const PULL_PER_MOVE: f64 = 3.0;

/// Temperatures and steps are on G.
#[derive(Clone, Copy)]
pub(super) enum Strength {
    Temperature(f64),
    Usual,
}

impl Strength {
    pub(super) fn temperature(self, eta: f64) -> f64 {
        match self {
            Self::Temperature(temperature) => temperature,
            Self::Usual => USUAL_PULL / eta,
        }
    }

    /// The step of Sokota et al. (2023): the temperature over the square of the largest loss.
    pub(super) fn safe_eta(self, largest_loss: f64) -> f64 {
        match self {
            Self::Temperature(temperature) => temperature / (largest_loss * largest_loss),
            Self::Usual => USUAL_PULL.sqrt() / largest_loss,
        }
    }

    /// The iterations between two moves.
    pub(super) fn period(self, eta: f64) -> u64 {
        ((PULL_PER_MOVE / (eta * self.temperature(eta))).clamp(2.0, 1e18) as u64).next_power_of_two()
    }

    /// The cosine of the sharpest turn in a run that converges as fast as it can. Alternating updates need no damping.
    pub(super) fn sharpest_turn(self, eta: f64, updates: Updates) -> f64 {
        match updates {
            Updates::Simultaneous => (1.0 + eta * self.temperature(eta)).sqrt().recip().max(SHARP_TURN_COSINE),
            Updates::Alternating => SHARP_TURN_COSINE,
        }
    }
}
