//! G as users see it: player 1's payoffs A, in the game's units and with no shift.

use super::{Origin, SequenceForm};
use crate::Player;
use crate::error::{Result, bail};

impl SequenceForm {
    /// The non-zero cells of A as `(row, column, payoff)`, row by row.
    ///
    /// A has a row for each of player 1's sequences and a column for each of player 2's. A cell is player 1's
    /// payoff times its chance, in the game's units, so plans x and y are worth x'Ay. The paper's G is -A.
    /// [`from_entries`](Self::from_entries) takes this list back.
    ///
    /// # Panics
    /// If the game [is walked](Self::is_walked).
    pub fn payoff_entries(&self) -> Vec<(usize, usize, f64)> {
        assert!(!self.is_walked(), "a walked game has no matrix of payoffs");
        let mut entries = Vec::with_capacity(self.payoffs.cells());
        self.payoffs
            .for_each_cell(|_, _| true, |[row, column], loss| entries.push((row, column, -self.scale.unit * loss)));
        if self.scale.offset != 0.0 {
            self.payoffs
                .for_each_chance(|[row, column], chance| entries.push((row, column, self.scale.offset * chance)));
        }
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
    /// In a game without a [constant sum](Self::has_constant_sum), player 2 gets what they themselves would minimise:
    /// their A has the [constant](crate::PublicGame::constant_sum) less their own payoff in place of player 1's.
    ///
    /// # Errors
    /// If the vector does not have one number for each of the opponent's sequences, or the game is walked.
    pub fn payoff_product(&self, player: Player, opponent_plan: &[f64]) -> Result<Vec<f64>> {
        self.check_stored("a product")?;
        let (opponent, given) = (player.opponent(), opponent_plan.len());
        let expected = self.treeplex(opponent).sequences();
        if given != expected {
            bail!(InvalidStrategy, "{opponent} has {expected} sequences, but the vector has {given} numbers");
        }
        let mut payoffs = self.losses(player, opponent_plan);
        payoffs.iter_mut().for_each(|loss| *loss = 0.0 - player.sign() * self.scale.unit * *loss);
        if self.scale.offset != 0.0 {
            let shifts: Vec<f64> = opponent_plan.iter().map(|reach| self.scale.offset * reach).collect();
            self.payoffs.add_chance_product(player, &shifts, &mut payoffs);
        }
        Ok(payoffs)
    }

    /// The row player's payoffs against one column, if the game is a matrix.
    pub(crate) fn matrix_column(&self, column: usize) -> Option<Vec<f64>> {
        let Origin::Matrix = self.origin else { return None };
        let mut plan = vec![0.0; self.treeplex(Player::Two).sequences()];
        plan[column + 1] = 1.0;
        Some(self.losses(Player::One, &plan)[1..].iter().map(|&loss| self.scale.payoff(loss)).collect())
    }
}
