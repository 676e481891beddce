//! Puts a strategy together from infosets given in any order.

use foldhash::HashMap;

use super::record::InfosetRecord;
use crate::error::{Result, bail};
use crate::form::store_distribution;
use crate::{Player, SequenceForm, Strategy};

pub(super) struct Assembly<'a> {
    roll: Roll<'a>,
    behaviour: Vec<f64>,
}

/// Which of a player's infosets a file has given.
pub(super) struct Roll<'a> {
    game: &'a SequenceForm,
    player: Player,
    given: Vec<bool>,
}

impl<'a> Assembly<'a> {
    pub(super) fn new(game: &'a SequenceForm, player: Player) -> Self {
        Self { roll: Roll::new(game, player), behaviour: vec![1.0; game.treeplex(player).sequences()] }
    }

    /// Actions go by position, unless their labels are the game's own in another order.
    pub(super) fn add(&mut self, entry: &InfosetRecord<'_>) -> Result<()> {
        let InfosetRecord { actions: labels, probabilities, .. } = *entry;
        let (infoset, Roll { game, player, .. }) = (self.roll.call(entry.infoset(self.roll.game)?)?, &self.roll);
        let stored = &mut self.behaviour[game.treeplex(*player).actions(infoset)];
        let reorder = || -> Option<Vec<f64>> {
            (labels.len() == stored.len() && probabilities.len() == stored.len()).then_some(())?;
            let mut by_label: HashMap<&str, f64> = labels.iter().copied().zip(probabilities.iter().copied()).collect();
            (0..stored.len()).map(|action| by_label.remove(&*game.action_label(*player, infoset, action))).collect()
        };
        store_distribution(game, *player, infoset, reorder().as_deref().unwrap_or(probabilities), stored)
    }

    pub(super) fn finish(self) -> Result<Option<Strategy>> {
        self.roll.finish(|game, player| Strategy::from_behaviour(game, player, self.behaviour))
    }
}

impl<'a> Roll<'a> {
    pub(super) fn new(game: &'a SequenceForm, player: Player) -> Self {
        Self { game, player, given: vec![false; game.treeplex(player).infosets()] }
    }

    /// Hands back an infoset, which must not have been given before.
    pub(super) fn call(&mut self, infoset: usize) -> Result<usize> {
        if std::mem::replace(&mut self.given[infoset], true) {
            bail!(InvalidStrategy, "{} is given twice", self.game.labels.describe(self.player, infoset));
        }
        Ok(infoset)
    }

    /// Nothing, if no infoset at all was given to a player who has some.
    pub(super) fn finish(self, make: impl FnOnce(&SequenceForm, Player) -> Strategy) -> Result<Option<Strategy>> {
        let missing = self.given.iter().filter(|&&given| !given).count();
        match self.given.iter().position(|&given| !given) {
            None => Ok(Some(make(self.game, self.player))),
            Some(_) if missing == self.given.len() => Ok(None),
            Some(first) => {
                let name = self.game.labels.describe(self.player, first);
                let others = if missing > 1 { format!(", and so are {} more", missing - 1) } else { String::new() };
                bail!(InvalidStrategy, "{name} is missing{others}")
            }
        }
    }
}
