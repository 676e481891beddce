//! Some of one player's infosets in a walked game, each found by the move before it and the observation after that.

use foldhash::HashMap;

use super::rules::Recall;
use crate::Player;
use crate::error::Result;
use crate::form::Treeplex;

/// With each infoset it has all those above it, and all of their actions.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct InfosetTrie {
    pub treeplex: Treeplex,
    /// By infoset.
    pub observations: Vec<u32>,
    by_parent: HashMap<(u32, u32), u32>,
}

impl InfosetTrie {
    #[inline]
    pub(crate) fn find(&self, parent: usize, observation: u32) -> Option<usize> {
        self.by_parent.get(&(parent as u32, observation)).map(|&infoset| infoset as usize)
    }

    /// Finds an infoset, or adds it.
    pub(crate) fn list(&mut self, parent: usize, observation: u32, actions: usize) -> Result<usize> {
        if let Some(infoset) = self.find(parent, observation) {
            return Treeplex::check_actions(self.treeplex.actions(infoset).len(), actions).map(|()| infoset);
        }
        self.treeplex.add_infoset(parent, actions)?;
        self.by_parent.insert((parent as u32, observation), self.observations.len() as u32);
        self.observations.push(observation);
        Ok(self.observations.len() - 1)
    }

    pub(crate) fn recall(&self, player: Player, infoset: usize) -> Recall {
        Recall::at(player, &self.treeplex, infoset, |infoset| self.observations[infoset])
    }

    pub(crate) fn bytes(&self) -> usize {
        40 * self.observations.len()
    }
}
