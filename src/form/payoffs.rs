//! G as users see it: player 1's payoffs A, in the game's units and with no shift.

use super::operator::Cells;
use super::{Board, Operator, Origin, Pot, SequenceForm};
use crate::Player;
use crate::error::{Result, bail};

impl SequenceForm {
    /// The non-zero cells of A as `(row, column, payoff)`, row by row.
    ///
    /// A has a row for each of player 1's sequences and a column for each of player 2's. A cell is player 1's
    /// payoff times its chance, in the game's units, so plans x and y are worth x'Ay. The paper's G is -A.
    /// [`from_entries`](Self::from_entries) takes this list back.
    pub fn payoff_entries(&self) -> Vec<(usize, usize, f64)> {
        let mut entries = Vec::with_capacity(self.matrix.cells());
        self.matrix.for_each(|[row, column], loss| entries.push((row, column, -self.scale.unit * loss)));
        self.for_each_chance(|[row, column], chance| entries.push((row, column, self.scale.offset * chance)));
        entries.sort_by_key(|&(row, column, _)| (row, column));
        entries.dedup_by(|(row, column, payoff), (first_row, first_column, total)| {
            let same = (row, column) == (first_row, first_column);
            if same {
                *total += *payoff;
            }
            same
        });
        entries.retain(|&(_, _, payoff)| payoff != 0.0);
        entries
    }

    /// Player 1's payoff for each of `player`'s sequences against the opponent's plan: Ay for player 1, and A'x for
    /// player 2, with the A of [`payoff_entries`](Self::payoff_entries). The vector need not be a plan.
    ///
    /// # Errors
    /// If the vector does not have one number for each of the opponent's sequences.
    pub fn payoff_product(&self, player: Player, opponent_plan: &[f64]) -> Result<Vec<f64>> {
        let (opponent, given) = (player.opponent(), opponent_plan.len());
        let expected = self.treeplex(opponent).sequences();
        if given != expected {
            bail!(InvalidStrategy, "{opponent} has {expected} sequences, but the vector has {given} numbers");
        }
        let mut payoffs = self.losses(player, opponent_plan);
        payoffs.iter_mut().for_each(|loss| *loss = 0.0 - player.sign() * self.scale.unit * *loss);
        if let (Some(tree), Some(pot)) = (&self.matrix.public_tree, self.pot) {
            tree.add_product(player, Cells::Signed, chance_times(pot, self.scale.offset), opponent_plan, &mut payoffs);
        } else {
            self.for_each_chance(|sequences, chance| {
                payoffs[sequences[player]] += self.scale.offset * chance * opponent_plan[sequences[opponent]];
            });
        }
        Ok(payoffs)
    }

    /// In a spot, the chance that player 1 is dealt each of their hands.
    pub(crate) fn deal_chances(&self) -> Option<Vec<f64>> {
        let (board, pot) = (&self.matrix.public_tree.as_ref()?.boards[0], self.pot?);
        let [mut chances, everyone] = board.hands.each_ref().map(|hands| vec![pot.chances[0]; hands.len()]);
        board.operator(pot.fold).multiply(Player::One, Cells::Absolute, &everyone, &mut chances);
        Some(chances)
    }

    /// Visits every leaf with its sequences and its chance, if G may have an offset.
    pub(crate) fn for_each_chance(&self, mut visit: impl FnMut([usize; 2], f64)) {
        if let (Some(tree), Some(pot)) = (&self.matrix.public_tree, self.pot) {
            return tree.for_each_cell(chance_times(pot, 1.0), |_, _| true, visit);
        }
        match self.origin {
            _ if !self.scale.has_one_sign => {}
            Origin::Matrix => {
                let [rows, columns] = self.sequence_counts();
                (1..rows).for_each(|row| (1..columns).for_each(|column| visit([row, column], 1.0)));
            }
            Origin::Rules(_) | Origin::Entries => {
                self.chances.iter().for_each(|leaf| visit(leaf.sequences.map(|sequence| sequence as usize), leaf.loss));
            }
        }
    }
}

/// The part of a spot's product that is `factor` times the chance of each end.
fn chance_times(pot: Pot, factor: f64) -> impl Fn(&Board, usize, f64) -> (&Operator, f64) {
    move |board, _, _| (board.operator(pot.fold), factor * pot.chances[board.street])
}
