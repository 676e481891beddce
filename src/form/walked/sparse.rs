//! A strategy of a walked game: probabilities at some infosets, and one rule for all the others.

use super::trie::InfosetTrie;
use crate::error::Result;
use crate::named::names;

/// How a strategy plays at the infosets that it does not list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Elsewhere {
    #[default]
    First,
    Uniform,
}

names!(Elsewhere { First => "first", Uniform => "uniform" });

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SparseStrategy {
    pub trie: InfosetTrie,
    /// By sequence.
    pub probabilities: Vec<f64>,
    /// By infoset.
    pub locked: Vec<bool>,
    pub elsewhere: Elsewhere,
}

impl Elsewhere {
    pub(super) fn probabilities(self, actions: usize) -> impl Iterator<Item = f64> {
        (0..actions).map(move |action| match self {
            Self::First => f64::from(action == 0),
            Self::Uniform => 1.0 / actions as f64,
        })
    }
}

impl SparseStrategy {
    pub(crate) fn unlisted(elsewhere: Elsewhere) -> Self {
        Self { trie: InfosetTrie::default(), probabilities: vec![1.0], locked: Vec::new(), elsewhere }
    }

    /// Finds an infoset, or adds it with the play that it had.
    pub(crate) fn list(&mut self, parent: usize, observation: u32, actions: usize) -> Result<usize> {
        let infoset = self.trie.list(parent, observation, actions)?;
        if infoset == self.locked.len() {
            self.locked.push(false);
            self.probabilities.extend(self.elsewhere.probabilities(actions));
        }
        Ok(infoset)
    }

    pub(crate) fn at(&self, infoset: usize) -> &[f64] {
        &self.probabilities[self.trie.treeplex.actions(infoset)]
    }

    pub(crate) fn at_mut(&mut self, infoset: usize) -> &mut [f64] {
        &mut self.probabilities[self.trie.treeplex.actions(infoset)]
    }

    /// Lists the `wanted` infosets of another strategy and those above them, and returns where each of its own is.
    pub(crate) fn list_from(&mut self, other: &Self, wanted: impl Fn(usize) -> bool) -> Result<Vec<Option<usize>>> {
        let treeplex = &other.trie.treeplex;
        let (mut leads_on, mut is_needed) = (vec![false; treeplex.sequences()], vec![false; treeplex.infosets()]);
        for h in treeplex.bottom_up() {
            is_needed[h.index] = wanted(h.index) || leads_on[h.actions].contains(&true);
            leads_on[h.parent] |= is_needed[h.index];
        }
        let (mut sequences, mut infosets) = (vec![0; treeplex.sequences()], vec![None; treeplex.infosets()]);
        for h in treeplex.top_down().filter(|h| is_needed[h.index]) {
            let own = self.list(sequences[h.parent], other.trie.observations[h.index], h.actions.len())?;
            h.actions.zip(self.trie.treeplex.actions(own)).for_each(|(theirs, own)| sequences[theirs] = own);
            infosets[h.index] = Some(own);
        }
        Ok(infosets)
    }

    /// The same play at the `wanted` infosets, the locked ones and those above them, with no other listed. Also
    /// returns where each infoset has gone.
    pub(crate) fn keeping(&self, wanted: impl Fn(usize) -> bool) -> Result<(Self, Vec<Option<usize>>)> {
        let mut kept = Self::unlisted(self.elsewhere);
        let places = kept.list_from(self, |infoset| wanted(infoset) || self.locked[infoset])?;
        for (old, new) in pairs(&places) {
            kept.at_mut(new).copy_from_slice(self.at(old));
            kept.locked[new] = self.locked[old];
        }
        Ok((kept, places))
    }

    /// Whether the player's own moves lead along each sequence.
    pub(crate) fn played_sequences(&self) -> Vec<bool> {
        let mut is_played = vec![true; self.probabilities.len()];
        for h in self.trie.treeplex.top_down() {
            h.actions.for_each(|i| is_played[i] = is_played[h.parent] && self.probabilities[i] > 0.0);
        }
        is_played
    }

    /// Without the infosets that the player never reaches.
    pub(crate) fn reached(&self) -> Result<Self> {
        let is_played = self.played_sequences();
        Ok(self.keeping(|infoset| is_played[self.trie.treeplex.parent(infoset)])?.0)
    }

    /// The same strategy with another's locks in place of its own. Its infosets keep their positions.
    pub(crate) fn with_locks_of(&self, other: &Self) -> Result<Self> {
        let mut merged = Self { locked: vec![false; self.locked.len()], ..self.clone() };
        let places = merged.list_from(other, |infoset| other.locked[infoset])?;
        for (theirs, own) in pairs(&places).filter(|&(theirs, _)| other.locked[theirs]) {
            merged.at_mut(own).copy_from_slice(other.at(theirs));
            merged.locked[own] = true;
        }
        Ok(merged)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.trie.bytes() + size_of_val(&*self.probabilities)
    }
}

/// Each position that has a place, with that place.
pub(crate) fn pairs(places: &[Option<usize>]) -> impl Iterator<Item = (usize, usize)> {
    places.iter().enumerate().filter_map(|(position, place)| Some((position, (*place)?)))
}
