//! How many roundings lie between a game as it was written and a least loss.

use std::sync::Arc;

use super::{LossMatrix, Scale};
use crate::{Player, Treeplex};

/// The roundings between a payoff as it was written and its cell: reading, shifting, adding up and sharing a table,
/// and in a built-in game its chance.
const CELL_ROUNDINGS: f64 = 12.0;

/// What is known in advance about a game's rounding.
pub(super) struct Rounding {
    /// The most roundings in a term of each player's least loss.
    pub counts: [f64; 2],
    pub smallest_cell: f64,
}

impl Rounding {
    pub(super) fn new(treeplexes: &[Arc<Treeplex>; 2], matrix: &LossMatrix, scale: Scale, in_chances: f64) -> Self {
        let counts = Player::BOTH.map(|player| {
            let in_the_product = matrix.longest_sum(player, treeplexes[player].sequences()) as f64;
            let in_treeplexes = in_a_plan(&treeplexes[player.opponent()]) + in_a_total(&treeplexes[player]);
            // A lock's expected loss takes a product and a sum, as well as what a plan does.
            let in_locks = treeplexes[player].locks().map_or(0.0, |_| 2.0 * in_a_plan(&treeplexes[player]));
            CELL_ROUNDINGS + in_chances + in_the_product + in_treeplexes + in_locks
        });
        Self { counts, smallest_cell: matrix.smallest_loss().min(scale.smallest_loss()) }
    }
}

/// The most roundings in a sequence's reach. Probabilities may miss a total of 1 by up to two for each action.
fn in_a_plan(treeplex: &Treeplex) -> f64 {
    let mut below = vec![0_u32; treeplex.sequences()];
    for h in treeplex.bottom_up() {
        let most = below[h.actions.clone()].iter().max().map_or(0, |&most| most + 2 * h.actions.len() as u32);
        below[h.parent] = below[h.parent].max(most);
    }
    below[0].into()
}

/// The most additions between a sequence's loss and the total: one for each infoset below each sequence on the way.
fn in_a_total(treeplex: &Treeplex) -> f64 {
    let mut additions = vec![0_u32; treeplex.sequences()];
    treeplex.top_down().for_each(|h| additions[h.parent] += 1);
    for h in treeplex.top_down() {
        h.actions.for_each(|i| additions[i] += additions[h.parent]);
    }
    additions.into_iter().max().unwrap_or(0).into()
}
