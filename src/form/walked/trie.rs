//! Some of one player's infosets in a walked game, each found by the move before it and the observation after that.

use foldhash::HashMap;

use super::rules::Recall;
use crate::Player;
use crate::error::{Result, bail};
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
            return check_actions(self.treeplex.actions(infoset).len(), actions).map(|()| infoset);
        }
        self.treeplex.add_infoset(parent, actions)?;
        self.by_parent.insert((parent as u32, observation), self.observations.len() as u32);
        self.observations.push(observation);
        Ok(self.observations.len() - 1)
    }

    pub(crate) fn recall(&self, player: Player, infoset: usize) -> Recall {
        let earlier = self.treeplex.moves_back_from(self.treeplex.parent(infoset));
        let (mut infosets, mut actions): (Vec<usize>, Vec<usize>) = earlier.unzip();
        infosets.reverse();
        actions.reverse();
        let observations = infosets.into_iter().chain([infoset]).map(|infoset| self.observations[infoset] as usize);
        Recall { player, observations: observations.collect(), actions }
    }

    pub(crate) fn bytes(&self) -> usize {
        40 * self.observations.len()
    }
}

#[inline]
pub(super) fn check_actions(elsewhere: usize, here: usize) -> Result<()> {
    if elsewhere != here {
        bail!(
            Malformed,
            "a player who remembers the same has {here} actions in one position, and {elsewhere} in another"
        );
    }
    Ok(())
}
