//! Which of a game's symmetries a run can keep.

use super::response::Behaviour;
use super::{SequenceForm, Symmetry};
use crate::Player;

impl SequenceForm {
    /// All that its rules have.
    pub(crate) fn symmetry(&self) -> Symmetry {
        self.payoffs.public_tree().map(|tree| tree.symmetry.clone()).unwrap_or_default()
    }

    /// Those that change neither its locks nor these strategies.
    pub(crate) fn symmetry_keeping(&self, strategies: Option<[&dyn Behaviour; 2]>) -> Symmetry {
        let Some(tree) = self.payoffs.public_tree() else { return Symmetry::default() };
        let mut symmetry = tree.symmetry.clone();
        for (player, treeplex) in Player::BOTH.into_iter().zip(&self.treeplexes) {
            let locks = treeplex.locks().map(|locks| locks as &dyn Behaviour);
            for play in locks.into_iter().chain(strategies.map(|both| both[player])) {
                symmetry = symmetry.keeping(tree, player, (treeplex, play));
            }
        }
        symmetry
    }
}
