//! One player's strategy.

use std::sync::Arc;

use crate::error::{Result, bail};
use crate::form::normalise;
use crate::{Player, SequenceForm, Treeplex};

/// How far from 1 given probabilities may total: people and spreadsheets round them.
const TOTAL_TOLERANCE: f64 = 1e-5;

/// One player's behavioural strategy: a distribution over the actions of each of their infosets.
#[derive(Clone, Debug, PartialEq)]
pub struct Strategy {
    pub(super) player: Player,
    pub(super) treeplex: Arc<Treeplex>,
    /// Each action's probability, by sequence.
    pub(super) behaviour: Vec<f64>,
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

    /// The strategy whose [`plan`](Self::plan) this is. It plays uniformly at infosets that the plan never reaches.
    ///
    /// # Errors
    /// If the plan has the wrong length, or misses one of the [constraints](Treeplex::constraints) or zero from
    /// below by more than 1e-5, which allows for the rounding of other solvers.
    pub fn from_plan(game: &SequenceForm, player: Player, plan: &[f64]) -> Result<Self> {
        let treeplex = game.treeplex(player);
        if plan.len() != treeplex.sequences() {
            bail!(InvalidStrategy, "{player} has {} sequences, but the plan has {}", treeplex.sequences(), plan.len());
        }
        if let Some(bad) = plan.iter().position(|reach| !(reach.is_finite() && *reach >= -TOTAL_TOLERANCE)) {
            bail!(InvalidStrategy, "sequence {bad} has the probability {}, which is not between 0 and 1", plan[bad]);
        }
        if (plan[0] - 1.0).abs() > TOTAL_TOLERANCE {
            bail!(InvalidStrategy, "the empty sequence has the probability {}, not 1", plan[0]);
        }
        for infoset in treeplex.top_down() {
            let (total, reach) = (plan[infoset.actions].iter().sum::<f64>(), plan[infoset.parent]);
            if (total - reach).abs() > TOTAL_TOLERANCE {
                let name = game.labels.describe(player, infoset.index);
                bail!(InvalidStrategy, "the sequences of {name} total {total}, but their parent has {reach}");
            }
        }
        Ok(Self::from_weights(game, player, plan.to_vec()))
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
