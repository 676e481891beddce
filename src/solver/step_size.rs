//! Tells whether a step is too large, and so tunes `--eta auto`.
//!
//! Stable optimistic steps turn slowly around the equilibrium. At the limit of stability the path turns by 60
//! degrees in every iteration, whatever the game. So three successive iterates show which side a step is on.

use serde::{Deserialize, Serialize};

use crate::backend::{Engine, Field};
use crate::error::Result;
use crate::{Player, Precision};

/// The iterates looked at for each check: that of the check and the two before.
pub(super) const PROBES: u64 = 3;
pub(super) const SHARP_TURN_COSINE: f64 = 0.6;
/// Moves within this many roundings say nothing.
const NOISE: f64 = 100.0;
const GROWTH: f64 = 1.2;
const CUT: f64 = 0.7;
/// After a cut the step grows back, but only to this share of where it oscillated.
const RECOVERY: f64 = 0.9;
/// How far a step may move from its first value.
const RANGE: f64 = 1e3;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct StepWatch {
    pub eta: f64,
    floor: f64,
    ceiling: f64,
    /// [Sketches](Engine::sketch) of the iterates before the next check.
    #[serde(default)]
    probes: Vec<Vec<f64>>,
    /// The same in the first release's projection, if its checkpoint fell between two of them.
    #[serde(default, rename = "sketches", skip_serializing_if = "Vec::is_empty")]
    inherited: Vec<Vec<f64>>,
    /// The share of recent checks that found oscillation, as a moving average.
    unrest: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Motion {
    Still,
    Smooth,
    Oscillating,
}

impl StepWatch {
    pub(super) fn new(eta: f64) -> Self {
        Self { eta, floor: eta / RANGE, ceiling: eta * RANGE, probes: Vec::new(), inherited: Vec::new(), unrest: 0.0 }
    }

    /// For a first step that is known to be safe.
    pub(super) fn never_cut_below_first(&mut self) {
        self.floor = self.eta;
    }

    pub(super) fn rescale(&mut self, factor: f64) {
        (self.eta, self.floor, self.ceiling) = (factor * self.eta, factor * self.floor, factor * self.ceiling);
    }

    pub(super) fn probe(&mut self, engine: &mut dyn Engine) -> Result<()> {
        if self.inherited.is_empty() {
            self.probes.push(engine.sketch()?);
        } else {
            self.inherited.push(first_release_sketch(engine)?);
        }
        Ok(())
    }

    /// Uses up the probes. `least_cosine` is that of the sharpest turn that is smooth.
    pub(super) fn judge(&mut self, precision: Precision, least_cosine: f64) -> Motion {
        let sketches = [&mut self.probes, &mut self.inherited].map(std::mem::take).concat();
        let [first, second, third] = sketches.as_slice() else { return Motion::Still };
        let minus = |a: &[f64], b: &[f64]| -> Vec<f64> { a.iter().zip(b).map(|(a, b)| a - b).collect() };
        let dot = |a: &[f64], b: &[f64]| -> f64 { a.iter().zip(b).map(|(a, b)| a * b).sum() };
        let (before, after) = (minus(second, first), minus(third, second));
        let lengths = (dot(&before, &before) * dot(&after, &after)).sqrt();
        let motion = if lengths <= (NOISE * precision.epsilon()).powi(2) * dot(third, third) {
            Motion::Still
        } else if dot(&before, &after) < least_cosine * lengths {
            Motion::Oscillating
        } else {
            Motion::Smooth
        };
        self.unrest += 0.15 * (f64::from(motion == Motion::Oscillating) - self.unrest);
        motion
    }

    pub(super) fn is_unstable(&self) -> bool {
        self.unrest > 0.3
    }

    pub(super) fn adapt(&mut self, motion: Motion) {
        match motion {
            Motion::Still => {}
            Motion::Smooth => self.eta = (GROWTH * self.eta).min(self.ceiling),
            Motion::Oscillating => {
                self.ceiling = (RECOVERY * self.eta).max(self.floor);
                self.eta = (CUT * self.eta).max(self.floor);
            }
        }
    }
}

/// Sketches can be compared only if they share a projection. This one is serial, so no GPU can compute it.
fn first_release_sketch(engine: &mut dyn Engine) -> Result<Vec<f64>> {
    const SIZE: usize = 256;
    let (mut sketch, mut hash) = (vec![0.0; SIZE], 0_u64);
    for player in Player::BOTH {
        for reach in engine.read(player, Field::Plan)? {
            hash = hash.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            sketch[(hash >> 40) as usize % SIZE] += if hash >> 63 == 0 { reach } else { -reach };
        }
    }
    Ok(sketch)
}
