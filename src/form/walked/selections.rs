//! The two ways to [stream](super::stream) a walked game: whole, and restricted.

use std::ops::Range;

use super::lookup::{Cursor, Lookup};
use super::sparse::SparseStrategy;
use super::stream::{Selection, Turn};
use super::words::{RecallLabels, Vocabulary};
use crate::Player;
use crate::error::Result;
use crate::tree::{Numbered, TreeSink};

/// Every action. A place is a sequence, and infosets are listed as they are met.
pub(super) struct Everything<'a> {
    pub words: &'a Vocabulary,
    pub listed: [SparseStrategy; 2],
}

impl Selection for Everything<'_> {
    const START: usize = 0;

    fn open(&mut self, turn: Turn, sink: &mut dyn TreeSink) -> Result<Range<usize>> {
        let Turn { player, place, observation, actions } = turn;
        let infoset = self.listed[player].list(place, observation as u32, actions)?;
        sink.decision(player, infoset, actions, &RecallLabels { words: self.words, infosets: self.listed.each_ref() })?;
        Ok(self.listed[player].trie.treeplex.actions(infoset))
    }

    fn follow(&self, _player: Player, moves: &Range<usize>, index: usize) -> (usize, usize) {
        (index - moves.start, index)
    }
}

/// The moves of two lookups, and the first action wherever they have none. A place is a cursor.
///
/// A single move is no decision, and a lock is a chance move. The moves of a free infoset have no probability.
pub(super) struct Allowed<'a> {
    lookups: &'a [Lookup<Option<f64>>; 2],
    /// By decision of a lookup, its infoset in the stream, once it has been met.
    numbers: [Vec<Option<u32>>; 2],
    /// The other way round.
    pub met: [Vec<usize>; 2],
}

/// The move at an unlisted infoset.
const FIRST_ACTION: usize = usize::MAX - 1;

impl<'a> Allowed<'a> {
    pub(super) fn new(lookups: &'a [Lookup<Option<f64>>; 2]) -> Self {
        let numbers = lookups.each_ref().map(|lookup| vec![None; lookup.decisions.len()]);
        Self { lookups, numbers, met: Default::default() }
    }
}

impl Selection for Allowed<'_> {
    const START: usize = Cursor::START.0 as usize;

    #[inline]
    fn open(&mut self, turn: Turn, sink: &mut dyn TreeSink) -> Result<Range<usize>> {
        let (player, lookup) = (turn.player, &self.lookups[turn.player]);
        let Some(decision) = lookup.find(Cursor(turn.place as u32), turn.observation, turn.actions)? else {
            return Ok(FIRST_ACTION..FIRST_ACTION + 1);
        };
        let moves = lookup.decisions[decision].moves();
        match &lookup.moves[moves.clone()] {
            [_] => {}
            lock if lock[0].weight.is_some() => {
                sink.chance(&Vec::from_iter(lock.iter().filter_map(|each| each.weight)), &|_| String::new())?;
            }
            _ => {
                let infoset = *self.numbers[player][decision].get_or_insert_with(|| {
                    self.met[player].push(decision);
                    self.met[player].len() as u32 - 1
                });
                sink.decision(player, infoset as usize, moves.len(), &Numbered)?;
            }
        }
        Ok(moves)
    }

    #[inline]
    fn follow(&self, player: Player, _moves: &Range<usize>, index: usize) -> (usize, usize) {
        let listed = self.lookups[player].moves.get(index);
        listed.map_or((0, Cursor::UNLISTED.0 as usize), |each| (each.action as usize, each.next.0 as usize))
    }
}
