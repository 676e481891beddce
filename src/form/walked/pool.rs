//! The actions that a restricted game allows one player, and a strategy over them.

use super::search::Choice;
use super::sparse::{Elsewhere, SparseStrategy, pairs};
use crate::error::Result;

#[derive(Clone)]
pub(crate) struct ActionPool {
    pub strategy: SparseStrategy,
    /// By sequence, the last round in which it was wanted, from 1. It is 0 if the action is not allowed. Every listed
    /// infoset allows those that the strategy plays there.
    pub last_wanted: Vec<u32>,
}

impl ActionPool {
    /// The actions that a strategy plays at its listed infosets.
    pub(crate) fn of(strategy: &SparseStrategy) -> Self {
        let last_wanted = strategy.probabilities.iter().map(|&probability| u32::from(probability > 0.0)).collect();
        Self { strategy: SparseStrategy { elsewhere: Elsewhere::First, ..strategy.clone() }, last_wanted }
    }

    /// Marks what the strategy plays, as far as its own moves lead.
    pub(crate) fn want_played(&mut self, round: u32) {
        let sequences = self.last_wanted.iter_mut().zip(self.strategy.played_sequences());
        sequences.filter(|&(_, is_played)| is_played).for_each(|(last, _)| *last = round);
    }

    /// Allows the moves of a response, and returns how many were not allowed before. Where the strategy leads, it plays
    /// as it did. At a new infoset elsewhere it plays the response.
    pub(crate) fn add(&mut self, choices: &[Choice], round: u32) -> Result<usize> {
        let (mut line, mut added) = (vec![(0, true)], 0);
        for &Choice { depth, observation, actions, action, .. } in choices {
            line.truncate(depth as usize + 1);
            let (parent, is_reached) = line[depth as usize];
            let infoset = self.strategy.list(parent, observation, actions as usize)?;
            let first = self.strategy.trie.treeplex.actions(infoset).start;
            let sequence = first + action as usize;
            if first == self.last_wanted.len() {
                self.last_wanted.resize(first + actions as usize, 0);
                if is_reached {
                    self.last_wanted[first] = round;
                } else {
                    self.strategy.probabilities.swap(first, sequence);
                }
            }
            added += usize::from(std::mem::replace(&mut self.last_wanted[sequence], round) == 0);
            line.push((sequence, is_reached && self.strategy.probabilities[sequence] > 0.0));
        }
        Ok(added)
    }

    /// Drops the actions that have not been wanted since a round, and the infosets that are left with none.
    pub(crate) fn drop_before(&mut self, round: u32) -> Result<()> {
        let treeplex = &self.strategy.trie.treeplex;
        let is_wanted = |infoset: usize| self.last_wanted[treeplex.actions(infoset)].iter().any(|&last| last >= round);
        let (mut strategy, places) = self.strategy.keeping(is_wanted)?;
        let mut last_wanted = vec![self.last_wanted[0]; strategy.probabilities.len()];
        for (old, new) in pairs(&places) {
            let kept = &mut last_wanted[strategy.trie.treeplex.actions(new)];
            kept.copy_from_slice(&self.last_wanted[treeplex.actions(old)]);
            if is_wanted(old) && !strategy.locked[new] {
                kept.iter_mut().filter(|last| **last < round).for_each(|last| *last = 0);
                keep_only(strategy.at_mut(new), kept);
            }
        }
        *self = Self { strategy, last_wanted };
        Ok(())
    }
}

/// Moves all probability to the allowed actions.
fn keep_only(probabilities: &mut [f64], last_wanted: &[u32]) {
    if probabilities.iter().zip(last_wanted).any(|(&probability, &last)| probability > 0.0 && last == 0) {
        for (probability, &last) in probabilities.iter_mut().zip(last_wanted) {
            *probability = if last == 0 { 0.0 } else { probability.max(f64::MIN_POSITIVE) };
        }
        crate::form::normalise(probabilities);
    }
}
