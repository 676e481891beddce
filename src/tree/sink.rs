//! The stream of nodes that joins every source of trees to every consumer.

use super::Labels;
use crate::Player;
use crate::error::{Result, bail};
use crate::limits::MAX_PAYOFF;

/// How far from 1 chance probabilities may total: files round thirds.
const CHANCE_TOLERANCE: f64 = 1e-5;

/// Receives a tree's nodes in depth-first order. Each node is followed by one subtree per action.
pub(crate) trait TreeSink {
    /// Comes once, before the root.
    fn begin(&mut self, _labels: &dyn Labels) -> Result<()> {
        Ok(())
    }

    /// `infoset` is the index under which `labels` knows it.
    fn decision(&mut self, player: Player, infoset: usize, actions: usize, labels: &dyn Labels) -> Result<()>;

    /// The probabilities total 1.
    fn chance(&mut self, probabilities: &[f64], label: &dyn Fn(usize) -> String) -> Result<()>;

    /// `describe` tells a person which leaf this is.
    fn leaf(&mut self, payoffs: [f64; 2], describe: &dyn Fn() -> String) -> Result<()>;

    /// Says which line of a file the next node is on.
    fn set_line(&mut self, _line: u64) {}
}

/// A tree that can be streamed as often as it is wanted.
pub(crate) trait Tree {
    fn emit(&self, sink: &mut dyn TreeSink) -> Result<()>;
}

/// Checks that chance probabilities are a distribution, and rescales rounded ones.
pub(crate) fn normalise_chance(probabilities: &mut [f64]) -> Result<()> {
    if let Some(bad) = probabilities.iter().find(|p| !(p.is_finite() && **p >= 0.0)) {
        bail!(Malformed, "the chance probability {bad} is not between 0 and 1");
    }
    let total: f64 = probabilities.iter().sum();
    if (total - 1.0).abs() > CHANCE_TOLERANCE {
        bail!(Malformed, "the chance probabilities total {total}, not 1");
    }
    // Exact fractions miss 1 by rounding alone, and dividing would only blur them.
    if (total - 1.0).abs() > f64::EPSILON * probabilities.len() as f64 {
        probabilities.iter_mut().for_each(|p| *p /= total);
    }
    Ok(())
}

#[inline]
pub(crate) fn check_payoff(payoff: f64) -> Result<()> {
    if payoff.is_nan() || payoff.abs() > MAX_PAYOFF {
        bail!(Malformed, "the payoff {payoff:e} is not a finite number of size at most {MAX_PAYOFF:e}");
    }
    Ok(())
}

/// Passes each node to two sinks.
pub(crate) struct Tee<'a>(pub &'a mut dyn TreeSink, pub &'a mut dyn TreeSink);

impl TreeSink for Tee<'_> {
    fn begin(&mut self, labels: &dyn Labels) -> Result<()> {
        self.0.begin(labels)?;
        self.1.begin(labels)
    }

    fn decision(&mut self, player: Player, infoset: usize, actions: usize, labels: &dyn Labels) -> Result<()> {
        self.0.decision(player, infoset, actions, labels)?;
        self.1.decision(player, infoset, actions, labels)
    }

    fn chance(&mut self, probabilities: &[f64], label: &dyn Fn(usize) -> String) -> Result<()> {
        self.0.chance(probabilities, label)?;
        self.1.chance(probabilities, label)
    }

    fn leaf(&mut self, payoffs: [f64; 2], describe: &dyn Fn() -> String) -> Result<()> {
        self.0.leaf(payoffs, describe)?;
        self.1.leaf(payoffs, describe)
    }

    fn set_line(&mut self, line: u64) {
        self.0.set_line(line);
        self.1.set_line(line);
    }
}
