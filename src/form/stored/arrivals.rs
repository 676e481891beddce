//! How likely chance and the opponent are to bring play to each infoset. G cannot tell, since it has payoffs mixed in
//! and no cell for a leaf that pays nothing.

use crate::Player;
use crate::error::Result;
use crate::tree::{Labels, TreeSink};

/// The decision nodes of a streamed tree, whose infosets come in order of first appearance.
#[derive(Default)]
pub(crate) struct Arrivals {
    nodes: [Vec<Arrival>; 2],
    /// For each infoset, how many sequences those before it and itself have.
    ends: [Vec<u32>; 2],
    /// The sequences and the chance of the nodes still to come whose parents have been seen, the next one last.
    pending: Vec<([u32; 2], f64)>,
}

struct Arrival {
    infoset: u32,
    opposing_sequence: u32,
    chance: f64,
}

impl Arrivals {
    fn next(&mut self) -> ([u32; 2], f64) {
        self.pending.pop().unwrap_or(([0, 0], 1.0))
    }

    pub(in crate::form) fn bytes(&self) -> usize {
        Player::BOTH.iter().map(|&player| size_of_val(&*self.nodes[player]) + size_of_val(&*self.ends[player])).sum()
    }

    /// For each of a player's infosets, the probability of reaching it if they try to.
    pub(super) fn by_infoset(&self, player: Player, opposing_plan: &[f64]) -> Vec<f64> {
        let mut chances = vec![0.0; self.ends[player].len()];
        for node in &self.nodes[player] {
            chances[node.infoset as usize] += node.chance * opposing_plan[node.opposing_sequence as usize];
        }
        chances
    }
}

impl TreeSink for Arrivals {
    fn decision(&mut self, player: Player, infoset: usize, actions: usize, _labels: &dyn Labels) -> Result<()> {
        let ((sequences, chance), ends) = (self.next(), &mut self.ends[player]);
        if infoset == ends.len() {
            ends.push(ends.last().unwrap_or(&0) + actions as u32);
        }
        self.nodes[player].push(Arrival {
            infoset: infoset as u32,
            opposing_sequence: sequences[player.opponent()],
            chance,
        });
        self.pending.extend((0..actions as u32).map(|from_the_last| {
            let mut sequences = sequences;
            sequences[player] = ends[infoset] - from_the_last;
            (sequences, chance)
        }));
        Ok(())
    }

    fn chance(&mut self, probabilities: &[f64], _label: &dyn Fn(usize) -> String) -> Result<()> {
        let (sequences, chance) = self.next();
        self.pending.extend(probabilities.iter().rev().map(|probability| (sequences, chance * probability)));
        Ok(())
    }

    fn leaf(&mut self, _payoffs: [f64; 2], _describe: &dyn Fn() -> String) -> Result<()> {
        self.next();
        Ok(())
    }
}
