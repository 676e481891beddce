//! A walked game's states, each listed once, with the position that it is in.

use std::ops::Range;

use crate::Player;
use crate::error::{Error, ErrorKind, Result};
use crate::lists::Lists;

/// Is told how many moves deep the work is and how many bytes it holds, and fails if it must end.
pub(crate) type Watch<'a> = &'a (dyn Fn(usize, usize) -> Result<()> + Sync);

/// States and positions are numbered from 0, which is the root.
#[derive(Default)]
pub(in crate::form) struct StateGraph {
    /// By state.
    pub positions: Vec<u32>,
    pub observations: Vec<u32>,
    pub children: Lists,
    /// By position.
    pub turns: Vec<Turn>,
}

/// What happens in a position.
#[derive(PartialEq)]
pub(in crate::form) enum Turn {
    Decision(Player),
    /// Each outcome's probability and position.
    Chance(Vec<(f64, u32)>),
    /// With player 1's payoff.
    End(f64),
}

impl StateGraph {
    pub(in crate::form) fn states(&self) -> Range<u32> {
        0..self.positions.len() as u32
    }

    pub(super) fn position(&self, state: u32) -> u32 {
        self.positions[state as usize]
    }

    pub(super) fn turn(&self, position: u32) -> &Turn {
        &self.turns[position as usize]
    }

    pub(in crate::form) fn bytes(&self) -> usize {
        2 * size_of_val(&*self.positions) + self.children.bytes() + size_of_val(&*self.turns)
    }

    /// The fault of rules whose positions leave out something that they must have.
    pub(in crate::form) fn mismatch(what: &str) -> Error {
        ErrorKind::Malformed.because(format_args!("two states have the same `position`, but differ in {what}"))
    }

    /// The game must be known to end.
    pub(super) fn leaves(&self) -> f64 {
        fn below(graph: &StateGraph, state: u32, known: &mut [f64]) -> f64 {
            if known[state as usize] == 0.0 {
                let children = graph.children.of(state as usize).iter();
                known[state as usize] = children.map(|&child| below(graph, child, known)).sum::<f64>().max(1.0);
            }
            known[state as usize]
        }
        below(self, 0, &mut vec![0.0; self.positions.len()])
    }
}
