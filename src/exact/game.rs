//! A stored game in fractions, and best responses in it.

use super::numbers::{NumberReader, Provenance};
use crate::error::Result;
use crate::form::{Allowance, Contraction, Origin};
use crate::fraction::{self, Fraction};
use crate::tree::{Labels, TreeSink};
use crate::{Player, SequenceForm, Treeplex};

/// What a payoff takes as a fraction, with its sequences.
const BYTES_PER_CELL: usize = 64;
const CELLS_PER_LOOK: usize = 1 << 12;

/// Locked infosets are chance moves in it, so its sequences are the free ones.
pub(super) struct ExactGame {
    pub parts: [Contraction; 2],
    /// Player 1's payoffs times their chances, in the order of their sequences, with no pair twice.
    pub cells: Vec<([u32; 2], Fraction)>,
    /// The first number that was not taken at its word.
    pub note: Option<String>,
}

/// Collects the cells of a tree.
pub(super) struct ExactBuilder<'a> {
    treeplexes: [&'a Treeplex; 2],
    numbers: NumberReader,
    /// The sequences and the chance of the nodes still to come whose parents have been seen, the next one last.
    pending: Vec<([u32; 2], Fraction)>,
    cells: Vec<([u32; 2], Fraction)>,
    allowance: Allowance<'a>,
}

impl ExactGame {
    pub(super) fn of(game: &SequenceForm, allowance: Allowance<'_>) -> Result<Self> {
        let provenance = if let Origin::Matrix = game.origin { Provenance::Given } else { Provenance::Computed };
        let mut builder = ExactBuilder::new(game, provenance, allowance);
        match (&game.source, &game.origin) {
            (Some(source), _) => {
                source.text()?.map(|text| builder.numbers.read_long_numbers(&text)).transpose()?;
                source.emit(&mut builder)
            }
            (None, Origin::Rules(tree)) => tree.emit(&mut builder),
            (None, _) => game.payoff_entries().into_iter().try_for_each(|(row, column, payoff)| {
                let payoff = builder.numbers.read(payoff, "payoff")?;
                builder.add([row as u32, column as u32], payoff)
            }),
        }?;
        builder.finish()
    }

    pub(super) fn treeplex(&self, player: Player) -> &Treeplex {
        &self.parts[player].free
    }

    /// Player 1's payoff when the opponent responds best to `owner`'s plan.
    pub(super) fn guarantee(&self, owner: Player, plan: &[Fraction]) -> Fraction {
        let responder = owner.opponent();
        let mut payoffs = vec![Fraction::ZERO; self.treeplex(responder).sequences()];
        for (sequences, payoff) in self.cells.iter().filter(|(sequences, _)| !plan[sequences[owner] as usize].is_zero())
        {
            payoffs[sequences[responder] as usize] += payoff * &plan[sequences[owner] as usize];
        }
        for h in self.treeplex(responder).bottom_up() {
            let actions = payoffs[h.actions].iter();
            let best = if responder == Player::One { actions.max() } else { actions.min() };
            let best = best.expect("an infoset has an action").clone();
            payoffs[h.parent] += best;
        }
        payoffs.swap_remove(0)
    }
}

impl<'a> ExactBuilder<'a> {
    pub(super) fn new(game: &'a SequenceForm, provenance: Provenance, allowance: Allowance<'a>) -> Self {
        let (treeplexes, numbers) = (Player::BOTH.map(|player| game.treeplex(player)), NumberReader::new(provenance));
        Self { treeplexes, numbers, pending: Vec::new(), cells: Vec::new(), allowance }
    }

    fn next(&mut self) -> ([u32; 2], Fraction) {
        self.pending.pop().unwrap_or(([0, 0], Fraction::ONE))
    }

    fn add(&mut self, sequences: [u32; 2], payoff: Fraction) -> Result<()> {
        if !payoff.is_zero() {
            self.cells.push((sequences, payoff));
            if self.cells.len().is_multiple_of(CELLS_PER_LOOK) {
                Allowance { threads: 1, ..self.allowance }.check(BYTES_PER_CELL * self.cells.len())?;
            }
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<ExactGame> {
        let parts = Player::try_both(|player| Contraction::new(self.treeplexes[player]))?;
        for player in Player::BOTH.into_iter().filter(|&player| self.treeplexes[player].locks().is_some()) {
            let treeplex = self.treeplexes[player];
            let mut shares = vec![Fraction::ONE; treeplex.sequences()];
            for (h, lock) in treeplex.locked_infosets() {
                shares[h.actions].clone_from_slice(&fraction::of_probabilities(lock));
            }
            let shares = plan_of(treeplex, shares);
            for (sequences, payoff) in &mut self.cells {
                *payoff *= &shares[sequences[player] as usize];
                sequences[player] = parts[player].targets[sequences[player] as usize];
            }
        }
        self.cells.sort_unstable_by_key(|&(sequences, _)| sequences);
        self.cells
            .dedup_by(|(sequences, payoff), (first, total)| (sequences == first).then(|| *total += &*payoff).is_some());
        self.cells.retain(|(_, payoff)| !payoff.is_zero());
        Ok(ExactGame { parts, cells: self.cells, note: self.numbers.note })
    }
}

impl TreeSink for ExactBuilder<'_> {
    fn decision(&mut self, player: Player, infoset: usize, _actions: usize, _labels: &dyn Labels) -> Result<()> {
        let (mut sequences, chance) = self.next();
        self.pending.extend(self.treeplexes[player].actions(infoset).rev().map(|sequence| {
            sequences[player] = sequence as u32;
            (sequences, chance.clone())
        }));
        Ok(())
    }

    fn chance(&mut self, probabilities: &[f64], _label: &dyn Fn(usize) -> String) -> Result<()> {
        let (sequences, chance) = self.next();
        let shares = fraction::distribution(probabilities, |probability| self.numbers.read(probability, "chance"))?;
        self.pending.extend(shares.into_iter().rev().map(|share| (sequences, share * &chance)));
        Ok(())
    }

    /// The game is that of player 1's payoffs, as it is for the bounds.
    fn leaf(&mut self, [payoff, _]: [f64; 2], _describe: &dyn Fn() -> String) -> Result<()> {
        let ((sequences, chance), payoff) = (self.next(), self.numbers.read(payoff, "payoff")?);
        self.add(sequences, payoff * chance)
    }
}

/// The plan that goes with probabilities by sequence.
pub(super) fn plan_of(treeplex: &Treeplex, mut behaviour: Vec<Fraction>) -> Vec<Fraction> {
    for h in treeplex.top_down() {
        let reach = behaviour[h.parent].clone();
        behaviour[h.actions].iter_mut().for_each(|probability| *probability *= &reach);
    }
    behaviour
}
