//! Puts a strategy together from infosets given in any order.

use foldhash::HashMap;

use super::record::InfosetRecord;
use crate::error::{Result, bail};
use crate::form::store_distribution;
use crate::fraction::{self, Fraction};
use crate::{Player, SequenceForm, Strategy};

pub(super) struct Assembly<'a> {
    roll: Roll<'a>,
    behaviour: Vec<f64>,
    /// By sequence, once any infoset has them.
    fractions: Vec<Fraction>,
}

/// Which of a player's infosets a file has given.
pub(super) struct Roll<'a> {
    game: &'a SequenceForm,
    player: Player,
    given: Vec<bool>,
}

impl<'a> Assembly<'a> {
    pub(super) fn new(game: &'a SequenceForm, player: Player) -> Self {
        Self {
            roll: Roll::new(game, player),
            behaviour: vec![1.0; game.treeplex(player).sequences()],
            fractions: Vec::new(),
        }
    }

    /// Actions go by position, unless their labels are the game's own in another order.
    pub(super) fn add(&mut self, entry: &InfosetRecord<'_>) -> Result<()> {
        let InfosetRecord { actions: labels, probabilities, fractions, .. } = *entry;
        let (infoset, Roll { game, player, .. }) = (self.roll.call(entry.infoset(self.roll.game)?)?, &self.roll);
        let actions = game.treeplex(*player).actions(infoset);
        let reorder = || -> Option<Vec<usize>> {
            (labels.len() == actions.len() && probabilities.len() == actions.len()).then_some(())?;
            let mut by_label: HashMap<&str, usize> = labels.iter().copied().zip(0..).collect();
            (0..actions.len()).map(|action| by_label.remove(&*game.action_label(*player, infoset, action))).collect()
        };
        let order = reorder().unwrap_or_else(|| (0..probabilities.len()).collect());
        let given = Vec::from_iter(order.iter().map(|&position| probabilities[position]));
        store_distribution(game, *player, infoset, &given, &mut self.behaviour[actions.clone()])?;
        // One too small for f64 could be negative.
        if !fractions.is_empty() && fractions.iter().all(|fraction| *fraction >= Fraction::ZERO) {
            self.fractions.resize(self.behaviour.len(), Fraction::ZERO);
            actions.clone().zip(order).for_each(|(i, position)| self.fractions[i] = fractions[position].clone());
            fraction::normalise(&mut self.fractions[actions.clone()]);
            actions.for_each(|i| self.behaviour[i] = fraction::to_f64(&self.fractions[i]));
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Result<Option<Strategy>> {
        self.roll.finish(|game, player| {
            let strategy = Strategy::from_behaviour(game, player, self.behaviour);
            if self.fractions.is_empty() { strategy } else { strategy.with_fractions(self.fractions) }
        })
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
