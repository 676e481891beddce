//! The trait through which users describe a game that is too large to store.

use std::hash::Hash;

use crate::{Player, Treeplex};

/// The rules of a zero-sum game that is walked whenever it is needed, and never stored.
///
/// At each of their turns a player makes an *observation*, which is all that they have learnt since their last move.
/// They remember their observations and their actions, and nothing else, so recall is perfect by construction.
///
/// [`SequenceForm::from_walked_game`](crate::SequenceForm::from_walked_game) takes such rules. The work of solving
/// them follows the supports of the strategies, not the size of the tree. `examples/own_large_game.rs` is a complete
/// game.
pub trait WalkedGame: Send + Sync + 'static {
    /// A point of play, as far as it matters to what follows. It should be small, and need not hold what anyone remembers.
    type State: Clone + Eq + Hash + Send + Sync;

    /// The state before any move.
    fn root(&self) -> Self::State;

    /// What happens in a state.
    fn node(&self, state: &Self::State) -> WalkedNode;

    /// The state after an action or a chance outcome, counted from 0.
    fn child(&self, state: &Self::State, action: usize) -> Self::State;

    /// The least and the most that player 1 can get from a state on. Bounds that narrow as play goes on make best
    /// responses faster. The proof relies on them, and checks them only where it walks.
    fn payoff_bounds(&self, state: &Self::State) -> [f64; 2];

    /// The state without what only one player's own moves depend on, such as the cells that they have tried.
    ///
    /// Whose turn it is, the chances and the payoff must follow from the position. A player's observation, and the
    /// position after each of their actions, must follow from it and from what they remember. That is checked. The more
    /// states share a position, the smaller are the game's [factors](crate::SequenceForm::to_factored).
    fn position(&self, state: &Self::State) -> Self::State {
        state.clone()
    }

    /// A word for each observation that the player can make.
    fn observations(&self, player: Player) -> Vec<String>;

    /// A word for each action of a player who remembers this, or none if no player ever does.
    fn actions(&self, recall: &Recall) -> Vec<String>;

    /// The board as that player knows it, for the page. It has a line for each row, with a word for each cell, and
    /// each space in front moves the row by half a cell. A cell with an action's word shows its probability.
    fn board(&self, _recall: &Recall) -> Option<String> {
        None
    }
}

/// What happens in one state of a [`WalkedGame`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum WalkedNode {
    /// A player chooses an action.
    Decision {
        /// Who chooses.
        player: Player,
        /// What they have learnt since their last move, as a position among their
        /// [observations](WalkedGame::observations).
        observation: usize,
        /// How many actions they have: at least one, and the same wherever they remember the same.
        actions: usize,
    },
    /// Chance chooses an outcome, with these probabilities.
    Chance(Vec<f64>),
    /// The game ends, and player 1 wins this from player 2.
    Terminal(f64),
}

/// All that a player of a [`WalkedGame`] remembers at one of their turns. It is an infoset.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recall {
    /// Whose turn it is.
    pub player: Player,
    /// What they have observed at each turn, this one included.
    pub observations: Vec<usize>,
    /// What they did at each earlier turn.
    pub actions: Vec<usize>,
}

impl Recall {
    /// `observation` gives the one that each infoset begins with.
    pub(super) fn at(player: Player, treeplex: &Treeplex, infoset: usize, observation: impl Fn(usize) -> u32) -> Self {
        let (mut infosets, mut actions): (Vec<usize>, Vec<usize>) =
            treeplex.moves_back_from(treeplex.parent(infoset)).unzip();
        infosets.reverse();
        actions.reverse();
        let observations = infosets.into_iter().chain([infoset]).map(|infoset| observation(infoset) as usize);
        Self { player, observations: observations.collect(), actions }
    }
}
