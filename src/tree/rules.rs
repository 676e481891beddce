//! The traits through which users describe their own games.

use std::convert::Infallible;
use std::hash::Hash;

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

/// A [`Game`] whose rules can fail, as those that call another program or language can.
///
/// [`SequenceForm::from_fallible_game`](crate::SequenceForm::from_fallible_game) stops at the first error, and
/// hands it back as the [`source`](std::error::Error::source) of its own.
pub trait FallibleGame {
    /// A position, hidden information included.
    type State;
    /// All that the player to move knows. Two states are in one infoset when these are equal.
    type Infoset: Clone + Eq + Hash;
    /// What the rules fail with.
    type Error: Into<Box<dyn std::error::Error + Send + Sync>>;

    /// The position before any move.
    fn try_root(&self) -> Result<Self::State, Self::Error>;

    /// What happens in a position.
    fn try_node(&self, state: &Self::State) -> Result<Node<Self::Infoset>, Self::Error>;

    /// The position after an action or a chance outcome, counted from 0.
    fn try_child(&self, state: &Self::State, action: usize) -> Result<Self::State, Self::Error>;

    /// The infoset's name in files and messages. Called only when one is written.
    fn infoset_label(&self, _infoset: &Self::Infoset) -> String {
        String::new()
    }

    /// The action's name in files and messages. Called only when one is written.
    fn action_label(&self, _infoset: &Self::Infoset, action: usize) -> String {
        (action + 1).to_string()
    }
}

/// Lets one walk serve both traits.
pub(crate) struct NeverFails<G>(pub G);

impl<G: Game> FallibleGame for NeverFails<G> {
    type State = G::State;
    type Infoset = G::Infoset;
    type Error = Infallible;

    fn try_root(&self) -> Result<G::State, Infallible> {
        Ok(self.0.root())
    }

    #[inline(always)]
    fn try_node(&self, state: &G::State) -> Result<Node<G::Infoset>, Infallible> {
        Ok(self.0.node(state))
    }

    #[inline(always)]
    fn try_child(&self, state: &G::State, action: usize) -> Result<G::State, Infallible> {
        Ok(self.0.child(state, action))
    }

    fn infoset_label(&self, infoset: &G::Infoset) -> String {
        self.0.infoset_label(infoset)
    }

    fn action_label(&self, infoset: &G::Infoset, action: usize) -> String {
        self.0.action_label(infoset, action)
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
