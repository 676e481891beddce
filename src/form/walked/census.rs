//! Counts the leaves, infosets and sequences of a walked game, without meeting each.
//!
//! What follows a position depends only on its state, and what follows an infoset only on the set of its states. Both
//! come again and again, and are counted once.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};

use super::rules::{WalkedGame, WalkedNode};
use crate::Player;
use crate::limits::MAX_WALKED_MOVES;

/// A count is given up after so many positions, which takes a few seconds, or once it holds so many.
const MOST_STEPS: usize = 50_000_000;
const MOST_HELD: usize = 2_000_000;

/// One player's part of a game. The empty sequence is among the sequences.
#[derive(Clone, Copy, Default)]
pub(crate) struct TreeplexSize {
    pub infosets: u64,
    pub sequences: u64,
    pub depth: usize,
}

/// Nothing, if there are more than `most`, or too many states to find out.
pub(super) fn count_leaves<G: WalkedGame>(game: &G, most: u64) -> Option<u64> {
    LeafCount {
        game,
        most,
        held: MOST_HELD.max(if most < u64::MAX { most as usize } else { 0 }),
        known: HashMap::default(),
    }
    .below(game.root(), 0)
}

pub(super) fn count_sequences<G: WalkedGame>(game: &G, player: Player) -> Option<TreeplexSize> {
    let below = SequenceCount { game, player, steps: 0, known: HashMap::default() }.after(vec![game.root()], 0)?;
    Some(TreeplexSize { sequences: below.sequences.checked_add(1)?, ..below })
}

fn children(node: &WalkedNode) -> usize {
    match node {
        WalkedNode::Decision { actions, .. } => *actions,
        WalkedNode::Chance(chances) => chances.len(),
        WalkedNode::Terminal(_) => 0,
    }
}

struct LeafCount<'a, G: WalkedGame> {
    game: &'a G,
    most: u64,
    /// The most states that it may hold. A limit on the leaves keeps them few by itself.
    held: usize,
    known: HashMap<G::State, u64>,
}

impl<G: WalkedGame> LeafCount<'_, G> {
    fn below(&mut self, state: G::State, depth: usize) -> Option<u64> {
        let children = children(&self.game.node(&state));
        if let Some(&known) = if children == 0 { Some(&1) } else { self.known.get(&state) } {
            return Some(known);
        }
        (depth < MAX_WALKED_MOVES && self.known.len() < self.held).then_some(())?;
        let mut leaves = 0_u64;
        for action in 0..children {
            leaves = leaves.checked_add(self.below(self.game.child(&state, action), depth + 1)?)?;
            (leaves <= self.most).then_some(())?;
        }
        self.known.insert(state, leaves);
        Some(leaves)
    }
}

struct SequenceCount<'a, G: WalkedGame> {
    game: &'a G,
    player: Player,
    steps: usize,
    /// By a digest of an infoset's states.
    known: HashMap<u64, TreeplexSize>,
}

impl<G: WalkedGame> SequenceCount<'_, G> {
    /// All that lies below one sequence, which leads to these states.
    fn after(&mut self, mut waiting: Vec<G::State>, depth: usize) -> Option<TreeplexSize> {
        let (mut met, mut turns) = (HashSet::default(), Vec::new());
        while let Some(state) = waiting.pop() {
            self.steps += 1;
            (self.steps < MOST_STEPS && depth < MAX_WALKED_MOVES && depth.max(1) * met.len() < MOST_HELD)
                .then_some(())?;
            match self.game.node(&state) {
                WalkedNode::Terminal(_) => {}
                _ if !met.insert(state.clone()) => {}
                WalkedNode::Decision { player, observation, actions } if player == self.player => {
                    turns.push((observation, actions, state));
                }
                node => waiting.extend((0..children(&node)).map(|action| self.game.child(&state, action))),
            }
        }
        turns.sort_unstable_by_key(|&(observation, ..)| observation);
        turns
            .chunk_by(|a, b| a.0 == b.0)
            .try_fold(TreeplexSize::default(), |size, infoset| size.beside(self.at_infoset(infoset, depth)?))
    }

    fn at_infoset(&mut self, turns: &[(usize, usize, G::State)], depth: usize) -> Option<TreeplexSize> {
        let digest = turns.iter().map(|turn| FixedState::default().hash_one(&turn.2)).fold(0, u64::wrapping_add);
        if let Some(&known) = self.known.get(&digest) {
            return Some(known);
        }
        let actions = turns[0].1;
        let mut size = TreeplexSize { infosets: 1, sequences: actions as u64, depth: 0 };
        for action in 0..actions {
            let states = turns.iter().map(|turn| self.game.child(&turn.2, action)).collect();
            size = size.beside(self.after(states, depth + 1)?)?;
        }
        size.depth += 1;
        self.known.insert(digest, size);
        (self.known.len() < MOST_HELD).then_some(size)
    }
}

impl TreeplexSize {
    fn beside(self, other: Self) -> Option<Self> {
        Some(Self {
            infosets: self.infosets.checked_add(other.infosets)?,
            sequences: self.sequences.checked_add(other.sequences)?,
            depth: self.depth.max(other.depth),
        })
    }
}
