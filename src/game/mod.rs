//! Games as trees that can be walked.

mod sink;
mod walk;

use std::hash::Hash;

pub(crate) use sink::{Tee, TreeSink, check_payoff, normalise_chance};
pub(crate) use walk::Walker;

use crate::Player;

/// The rules of a two-player constant-sum game with perfect recall.
///
/// [`SequenceForm::from_game`](crate::SequenceForm::from_game) walks the tree once, depth first, and never
/// stores it. `examples/own_game.rs` is a complete game.
pub trait Game {
    /// A position, hidden information included.
    type State;
    /// All that the player to move knows. Two states are in one infoset when these are equal.
    type Infoset: Clone + Eq + Hash;

    /// The position before any move.
    fn root(&self) -> Self::State;

    /// What happens in a position.
    fn node(&self, state: &Self::State) -> Node<Self::Infoset>;

    /// The position after an action or a chance outcome, counted from 0.
    fn child(&self, state: &Self::State, action: usize) -> Self::State;

    /// The infoset's name in files and messages. Called only when one is written.
    fn infoset_label(&self, _infoset: &Self::Infoset) -> String {
        String::new()
    }

    /// The action's name in files and messages. Called only when one is written.
    fn action_label(&self, _infoset: &Self::Infoset, action: usize) -> String {
        (action + 1).to_string()
    }
}

/// What happens in one position of a [`Game`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Node<Infoset> {
    /// A player chooses an action.
    Decision {
        /// Who chooses.
        player: Player,
        /// What they know.
        infoset: Infoset,
        /// How many actions they have: at least one, and the same throughout the infoset.
        actions: usize,
    },
    /// Chance chooses an outcome, with these probabilities.
    Chance(Vec<f64>),
    /// The game ends, with these payoffs to player 1 and player 2.
    Terminal([f64; 2]),
}
