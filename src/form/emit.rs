//! Turns a sequence form back into a tree.

use std::sync::Arc;

use ndarray::Array2;

use super::build::emit_matrix;
use super::{Arrivals, Origin, SequenceForm};
use crate::Player;
use crate::error::{Result, bail};
use crate::tree::{Tree, TreeSink};

/// A tree made from entries repeats each one's path, so in a very deep game it would never end.
const MAX_MOVES: f64 = 1e9;

impl Tree for SequenceForm {
    fn emit(&self, sink: &mut dyn TreeSink) -> Result<()> {
        match &self.origin {
            Origin::Rules(tree) => tree.emit(sink),
            Origin::Walked(walked) | Origin::Factored(walked) => walked.emit(sink),
            Origin::Matrix => {
                let mut payoffs = Array2::zeros(self.sequence_counts().map(|count| count - 1));
                for (row, column, payoff) in self.payoff_entries() {
                    payoffs[[row - 1, column - 1]] = payoff;
                }
                emit_matrix(&payoffs, self.total, &*self.labels, sink)
            }
            Origin::Entries => self.emit_entries(sink),
        }
    }
}

impl SequenceForm {
    /// Streams a tree with this very sequence form. Chance picks an entry in secret, and each player in turn moves
    /// down its sequence. If neither strays, the leaf pays the entry over its chance.
    fn emit_entries(&self, sink: &mut dyn TreeSink) -> Result<()> {
        let mut cases: Vec<([usize; 2], f64)> =
            self.payoff_entries().into_iter().map(|(row, column, payoff)| ([row, column], payoff)).collect();
        // An infoset that no entry passes through must still be in the tree.
        for player in Player::BOTH {
            cases.extend(self.treeplex(player).top_down().map(|infoset| {
                let mut sequences = [0, 0];
                sequences[player] = infoset.actions.start;
                (sequences, 0.0)
            }));
        }
        let moves = cases.len() as f64 * self.treeplexes.iter().map(|treeplex| treeplex.depth() as f64).sum::<f64>();
        if moves > MAX_MOVES {
            bail!(TooLarge, "a tree with this sequence form would have up to {moves:.1e} decisions");
        }
        // With a power of two, neither the chances nor the payoffs are rounded.
        let count = (cases.len() + 1).next_power_of_two() as f64;
        let mut chances = vec![1.0 / count; cases.len()];
        chances.push(1.0 - cases.len() as f64 / count);
        cases.push(([0, 0], 0.0));

        sink.begin(&*self.labels)?;
        sink.chance(&chances, &|case| (case + 1).to_string())?;
        cases.into_iter().try_for_each(|(sequences, payoff)| self.emit_case(sequences, count * payoff, sink))
    }

    fn emit_case(&self, sequences: [usize; 2], payoff: f64, sink: &mut dyn TreeSink) -> Result<()> {
        let stray =
            |count: usize, sink: &mut dyn TreeSink| (0..count).try_for_each(|_| sink.leaf([0.0; 2], &String::new));
        let mut later_actions = 0;
        for player in Player::BOTH {
            let treeplex = self.treeplex(player);
            for (infoset, action) in treeplex.moves_back_from(sequences[player]).collect::<Vec<_>>().into_iter().rev() {
                let actions = treeplex.actions(infoset).len();
                sink.decision(player, infoset, actions, &*self.labels)?;
                stray(action, sink)?;
                later_actions += actions - action - 1;
            }
        }
        sink.leaf([payoff, -payoff], &String::new)?;
        stray(later_actions, sink)
    }

    /// The same game, ready to give [beliefs](super::Beliefs). Its tree is walked again if that is the only way.
    pub(crate) fn with_arrivals(&self) -> Result<Self> {
        let arrivals = match &self.origin {
            _ if self.arrivals.is_some() || self.payoffs.public_tree().is_some() => return Ok(self.clone()),
            Origin::Matrix | Origin::Walked(_) | Origin::Factored(_) => return Ok(self.clone()),
            Origin::Rules(tree) => {
                let mut arrivals = Arrivals::default();
                tree.emit(&mut arrivals).map(|()| arrivals)?
            }
            Origin::Entries => {
                bail!(InvalidOption, "a game given in sequence form has no chance moves to take beliefs from")
            }
        };
        let mut game = self.clone();
        game.arrivals = Some(Arc::new(arrivals));
        Ok(game)
    }
}
