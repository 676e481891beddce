//! A sparse strategy, arranged for the inner loop of a walk.

use std::ops::Range;

use super::sparse::{Elsewhere, SparseStrategy};
use super::weight::Weight;
use crate::Treeplex;
use crate::error::Result;

/// Where a player's own moves have led within a [`Lookup`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Cursor(pub u32);

/// Which of a strategy's infosets a lookup has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coverage {
    All,
    /// Not those where, and below which, it plays as it does elsewhere. More positions are then alike.
    Departures,
}

pub(super) struct Lookup<W> {
    /// By cursor, where the infosets that come next start. They are sorted by their observations.
    starts: Vec<u32>,
    pub decisions: Vec<ListedDecision>,
    pub moves: Vec<ListedMove<W>>,
    pub elsewhere: Elsewhere,
}

pub(super) struct ListedDecision {
    observation: u32,
    actions: u32,
    /// In the strategy.
    pub infoset: u32,
    moves: Range<u32>,
}

pub(super) struct ListedMove<W> {
    pub action: u32,
    pub next: Cursor,
    pub weight: W,
}

impl Cursor {
    pub(super) const UNLISTED: Self = Self(0);
    pub(super) const START: Self = Self(1);
}

impl ListedDecision {
    #[inline]
    pub(super) fn moves(&self) -> Range<usize> {
        self.moves.start as usize..self.moves.end as usize
    }
}

impl<W> Lookup<W> {
    /// `weight` gives that of each sequence whose last move is made.
    pub(super) fn new(strategy: &SparseStrategy, coverage: Coverage, weight: impl Fn(usize) -> Option<W>) -> Self {
        let (treeplex, observations) = (&strategy.trie.treeplex, &strategy.trie.observations);
        let (mut leads_on, mut listed) = (vec![false; treeplex.sequences()], Vec::new());
        for h in treeplex.bottom_up() {
            let departs = |i: usize| (i > h.actions.start || leads_on[i]) && weight(i).is_some();
            if coverage == Coverage::All || strategy.elsewhere != Elsewhere::First || h.actions.clone().any(departs) {
                leads_on[h.parent] = true;
                listed.push((h.parent, observations[h.index], h.index));
            }
        }
        listed.sort_unstable();

        let (mut starts, mut decisions, mut moves) = (vec![0, 0], Vec::new(), Vec::new());
        let mut sequences = vec![0];
        while let Some(&sequence) = sequences.get(starts.len() - 2) {
            let first = listed.partition_point(|&(parent, ..)| parent < sequence);
            for &(_, observation, infoset) in listed[first..].iter().take_while(|&&(parent, ..)| parent == sequence) {
                let (actions, first_move) = (treeplex.actions(infoset), moves.len() as u32);
                for (action, i) in (0..).zip(actions.clone()) {
                    let Some(weight) = weight(i) else { continue };
                    sequences.extend(leads_on[i].then_some(i));
                    let next = if leads_on[i] { Cursor(sequences.len() as u32) } else { Cursor::UNLISTED };
                    moves.push(ListedMove { action, next, weight });
                }
                let (actions, infoset) = (actions.len() as u32, infoset as u32);
                decisions.push(ListedDecision { observation, actions, infoset, moves: first_move..moves.len() as u32 });
            }
            starts.push(decisions.len() as u32);
        }
        Self { starts, decisions, moves, elsewhere: strategy.elsewhere }
    }

    /// The position among `decisions` of the one that follows an observation, if it is listed.
    #[inline]
    pub(super) fn find(&self, Cursor(cursor): Cursor, observation: usize, actions: usize) -> Result<Option<usize>> {
        let next = self.starts[cursor as usize] as usize..self.starts[cursor as usize + 1] as usize;
        let found = self.decisions[next.clone()].binary_search_by_key(&observation, |at| at.observation as usize);
        let Ok(position) = found.map(|position| next.start + position) else { return Ok(None) };
        Treeplex::check_actions(self.decisions[position].actions as usize, actions).map(|()| Some(position))
    }
}

impl<W: Weight> Lookup<W> {
    pub(super) fn of_played(strategy: &SparseStrategy, probabilities: &[W]) -> Self {
        let weight = |sequence: usize| Some(&probabilities[sequence]).filter(|&p| *p != W::ZERO).cloned();
        Self::new(strategy, Coverage::Departures, weight)
    }
}
