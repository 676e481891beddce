//! Checks the probabilities that a person or a file gives for an infoset.

use super::{SequenceForm, normalise};
use crate::Player;
use crate::error::{Result, bail};

/// How far from 1 given probabilities may total: people and spreadsheets round them.
pub(crate) const TOTAL_TOLERANCE: f64 = 1e-5;

/// Checks that `given` is a distribution over an infoset's actions, and returns its total.
pub(crate) fn check_distribution(
    game: &SequenceForm,
    player: Player,
    infoset: usize,
    given: &[f64],
    actions: usize,
) -> Result<f64> {
    let name = || game.labels.describe(player, infoset);
    if given.len() != actions {
        bail!(InvalidStrategy, "{} has {actions} actions, but {} probabilities", name(), given.len());
    }
    if let Some(bad) = given.iter().find(|p| !(p.is_finite() && **p >= 0.0)) {
        bail!(InvalidStrategy, "{} has the probability {bad}, which is not between 0 and 1", name());
    }
    let total: f64 = given.iter().sum();
    if (total - 1.0).abs() > TOTAL_TOLERANCE {
        bail!(InvalidStrategy, "the probabilities at {} total {total}, not 1", name());
    }
    Ok(total)
}

/// Checks one infoset's distribution, and stores it.
pub(crate) fn store_distribution(
    game: &SequenceForm,
    player: Player,
    infoset: usize,
    given: &[f64],
    stored: &mut [f64],
) -> Result<()> {
    let total = check_distribution(game, player, infoset, given, stored.len())?;
    stored.copy_from_slice(given);
    // A distribution that we wrote comes back bit for bit.
    if (total - 1.0).abs() > f64::EPSILON * given.len() as f64 {
        normalise(stored);
    }
    Ok(())
}
