//! Streams a walked game as a tree: all of it, or the part that keeps to some of each player's actions.

use std::ops::Range;

use super::guard::{Guard, check_decision, check_within};
use super::rules::{WalkedGame, WalkedNode};
use crate::Player;
use crate::error::Result;
use crate::tree::{TreeSink, normalise_chance};

/// What a leaf takes once it is stored, laid out and iterated on, with its share of the sequences.
const BYTES_PER_LEAF: usize = 150;

/// Decides which actions a stream follows. It keeps each player's place as a number of its own choice.
pub(super) trait Selection {
    const START: usize;

    /// Tells the sink of a decision if it is to know of it, and returns the moves to follow.
    fn open(&mut self, turn: Turn, sink: &mut dyn TreeSink) -> Result<Range<usize>>;

    /// The action of one of those moves, and the player's place after it.
    fn follow(&self, player: Player, moves: &Range<usize>, index: usize) -> (usize, usize);
}

#[derive(Clone, Copy)]
pub(super) struct Turn {
    pub player: Player,
    pub place: usize,
    pub observation: usize,
    pub actions: usize,
}

pub(super) struct Stream<'a, G, S> {
    pub game: &'a G,
    pub selection: &'a mut S,
    pub sink: &'a mut dyn TreeSink,
    pub guard: Guard<'a>,
    pub observations: [usize; 2],
    pub bounds: [f64; 2],
    pub leaves: usize,
}

impl<G: WalkedGame, S: Selection> Stream<'_, G, S> {
    pub(super) fn run(mut self) -> Result<()> {
        self.visit(&self.game.root(), [S::START; 2], 0)
    }

    fn visit(&mut self, state: &G::State, places: [usize; 2], depth: usize) -> Result<()> {
        self.guard.step(depth, || BYTES_PER_LEAF * self.leaves)?;
        match self.game.node(state) {
            WalkedNode::Terminal(payoff) => {
                check_within(payoff, self.bounds)?;
                self.leaves += 1;
                self.sink.leaf([payoff, -payoff], &String::new)
            }
            WalkedNode::Chance(mut chances) => {
                normalise_chance(&mut chances)?;
                self.sink.chance(&chances, &|outcome| (outcome + 1).to_string())?;
                (0..chances.len())
                    .try_for_each(|outcome| self.visit(&self.game.child(state, outcome), places, depth + 1))
            }
            WalkedNode::Decision { player, observation, actions } => {
                check_decision(player, (observation, self.observations[player]), actions)?;
                let moves =
                    self.selection.open(Turn { player, place: places[player], observation, actions }, self.sink)?;
                moves.clone().try_for_each(|index| {
                    let ((action, place), mut places) = (self.selection.follow(player, &moves, index), places);
                    places[player] = place;
                    self.visit(&self.game.child(state, action), places, depth + 1)
                })
            }
        }
    }
}
