//! Strategies, and what they are worth.

mod evaluate;
mod tidy;

use std::sync::Arc;

pub use evaluate::{BestResponse, Evaluation};
pub(crate) use tidy::tidy;

use crate::error::{Result, bail};
use crate::form::normalise;
use crate::{Player, SequenceForm, Treeplex};

/// How far from 1 given probabilities may total: people and spreadsheets round them.
const TOTAL_TOLERANCE: f64 = 1e-5;

/// One player's behavioural strategy: a distribution over the actions of each of their infosets.
#[derive(Clone, Debug, PartialEq)]
pub struct Strategy {
    player: Player,
    treeplex: Arc<Treeplex>,
    /// Each action's probability, by sequence.
    behaviour: Vec<f64>,
}

impl Strategy {
    /// Equal probabilities everywhere.
    pub fn uniform(game: &SequenceForm, player: Player) -> Self {
        Self::from_weights(game, player, vec![1.0; game.treeplex(player).sequences()])
    }

    /// The strategy that plays `probabilities(infoset)` at each infoset.
    ///
    /// # Errors
    /// If one has the wrong length, a negative number, or a total that is not 1 to within 1e-5.
    pub fn from_fn<P: AsRef<[f64]>>(
        game: &SequenceForm,
        player: Player,
        mut probabilities: impl FnMut(usize) -> P,
    ) -> Result<Self> {
        let mut strategy = Self::uniform(game, player);
        for infoset in 0..strategy.treeplex.infosets() {
            strategy.set(game, infoset, probabilities(infoset).as_ref())?;
        }
        Ok(strategy)
    }

    /// Normalises non-negative weights by sequence, such as a plan.
    pub(crate) fn from_weights(game: &SequenceForm, player: Player, weights: Vec<f64>) -> Self {
        let treeplex = Arc::clone(&game.treeplexes[player]);
        Self { player, behaviour: treeplex.behaviour(weights), treeplex }
    }

    /// Checks and stores one infoset's distribution.
    pub(crate) fn set(&mut self, game: &SequenceForm, infoset: usize, given: &[f64]) -> Result<()> {
        let name = || game.labels.describe(self.player, infoset);
        let stored = &mut self.behaviour[self.treeplex.actions(infoset)];
        if given.len() != stored.len() {
            bail!(InvalidStrategy, "{} has {} actions, but {} probabilities", name(), stored.len(), given.len());
        }
        if let Some(bad) = given.iter().find(|p| !(p.is_finite() && **p >= 0.0)) {
            bail!(InvalidStrategy, "{} has the probability {bad}, which is not between 0 and 1", name());
        }
        let total: f64 = given.iter().sum();
        if (total - 1.0).abs() > TOTAL_TOLERANCE {
            bail!(InvalidStrategy, "the probabilities at {} total {total}, not 1", name());
        }
        stored.copy_from_slice(given);
        // A distribution that we wrote comes back bit for bit.
        if (total - 1.0).abs() > f64::EPSILON * given.len() as f64 {
            normalise(stored);
        }
        Ok(())
    }

    /// Whose strategy this is.
    pub fn player(&self) -> Player {
        self.player
    }

    /// The probability of each action at an infoset.
    ///
    /// # Panics
    /// If there is no such infoset.
    pub fn probabilities(&self, infoset: usize) -> &[f64] {
        &self.behaviour[self.treeplex.actions(infoset)]
    }

    /// The realisation plan: for each sequence, the probability that the player makes all of its moves.
    pub fn plan(&self) -> Vec<f64> {
        self.treeplex.plan(self.behaviour.clone())
    }

    pub(crate) fn behaviour(&self) -> &[f64] {
        &self.behaviour
    }

    pub(crate) fn check_fits(&self, game: &SequenceForm, player: Player) -> Result<()> {
        if self.player != player {
            bail!(InvalidStrategy, "{}'s strategy stands where {player}'s belongs", self.player);
        }
        if self.treeplex != game.treeplexes[player] {
            bail!(InvalidStrategy, "{player}'s strategy belongs to another game");
        }
        Ok(())
    }
}
