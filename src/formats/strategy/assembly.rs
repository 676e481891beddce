//! Puts a strategy together from infosets given by number, in any order.

use foldhash::HashMap;

use crate::error::{Result, bail};
use crate::{Player, SequenceForm, Strategy};

pub(super) struct Assembly<'a> {
    game: &'a SequenceForm,
    strategy: Strategy,
    given: Vec<bool>,
}

impl<'a> Assembly<'a> {
    pub(super) fn new(game: &'a SequenceForm, player: Player) -> Self {
        let infosets = game.treeplex(player).infosets();
        Self { game, strategy: Strategy::uniform(game, player), given: vec![false; infosets] }
    }

    /// Actions go by position, unless `labels` are the game's own in another order.
    pub(super) fn add(&mut self, id: u64, labels: &[&str], probabilities: &[f64]) -> Result<()> {
        let player = self.strategy.player();
        let Some(infoset) = self.game.infoset_by_id(player, id) else {
            bail!(InvalidStrategy, "{player} has no infoset {id}")
        };
        if std::mem::replace(&mut self.given[infoset], true) {
            bail!(InvalidStrategy, "{} is given twice", self.game.labels.describe(player, infoset));
        }
        let reordered = self.reorder(infoset, labels, probabilities);
        self.strategy.set(self.game, infoset, reordered.as_deref().unwrap_or(probabilities))
    }

    fn reorder(&self, infoset: usize, labels: &[&str], probabilities: &[f64]) -> Option<Vec<f64>> {
        let (player, actions) = (self.strategy.player(), self.strategy.probabilities(infoset).len());
        if labels.len() != actions || probabilities.len() != actions {
            return None;
        }
        let mut by_label: HashMap<&str, f64> = labels.iter().copied().zip(probabilities.iter().copied()).collect();
        (0..actions).map(|action| by_label.remove(&*self.game.action_label(player, infoset, action))).collect()
    }

    /// Nothing, if no infoset at all was given to a player who has some.
    pub(super) fn finish(self) -> Result<Option<Strategy>> {
        let missing = self.given.iter().filter(|&&given| !given).count();
        match self.given.iter().position(|&given| !given) {
            None => Ok(Some(self.strategy)),
            Some(_) if missing == self.given.len() => Ok(None),
            Some(first) => {
                let name = self.game.labels.describe(self.strategy.player(), first);
                let others = if missing > 1 { format!(", and so are {} more", missing - 1) } else { String::new() };
                bail!(InvalidStrategy, "{name} is missing{others}")
            }
        }
    }
}
