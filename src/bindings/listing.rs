//! A game's tree in the arrays that Python lists a tree in.

use foldhash::HashMap;

use crate::error::Result;
use crate::tree::{Labels, Tree, TreeSink};
use crate::{Player, SequenceForm};

/// The kinds of node besides the players' own, which are 0 and 1. `_rules.py` has the same.
pub const CHANCE: u8 = 2;
/// See [`CHANCE`].
pub const TERMINAL: u8 = 3;

/// Nodes in depth-first order.
#[derive(Default)]
pub struct Listing {
    /// For each node.
    pub kinds: Vec<u8>,
    /// A decision's infoset, or how many numbers another node has.
    pub arguments: Vec<u32>,
    /// The probabilities of chance nodes and the payoffs of terminals.
    pub numbers: Vec<f64>,
    /// Each player's infosets, in the order in which they are first met.
    pub labels: [Vec<String>; 2],
    positions: [HashMap<usize, u32>; 2],
}

impl Listing {
    /// The game must be small enough for that.
    pub fn of(game: &SequenceForm) -> Result<Self> {
        let mut listing = Self::default();
        game.emit(&mut listing).map(|()| listing)
    }

    fn add(&mut self, kind: u8, numbers: &[f64]) -> Result<()> {
        self.kinds.push(kind);
        self.arguments.push(numbers.len() as u32);
        self.numbers.extend(numbers);
        Ok(())
    }
}

impl TreeSink for Listing {
    fn decision(&mut self, player: Player, infoset: usize, _actions: usize, labels: &dyn Labels) -> Result<()> {
        self.kinds.push(player as u8);
        self.arguments.push(*self.positions[player].entry(infoset).or_insert_with(|| {
            self.labels[player].push(labels.infoset(player, infoset).into_owned());
            self.labels[player].len() as u32 - 1
        }));
        Ok(())
    }

    fn chance(&mut self, probabilities: &[f64], _label: &dyn Fn(usize) -> String) -> Result<()> {
        self.add(CHANCE, probabilities)
    }

    fn leaf(&mut self, payoffs: [f64; 2], _describe: &dyn Fn() -> String) -> Result<()> {
        self.add(TERMINAL, &payoffs)
    }
}
