//! Bounds that hold in exact arithmetic, from losses that were computed in f64.
//!
//! A least loss is a sum of terms chance * payoff * reach. Each term goes through a number of roundings that is known
//! in advance, from the file to the sum, and each changes it by at most half of epsilon. So a sequence's loss is off
//! by no more than that number, times epsilon, times the sum of its terms' sizes. A payoff that is never met has no
//! size in that sum.

use super::SequenceForm;
use super::loss_matrix::add_entries;
use super::rounding::Rounding;
use crate::{Player, Treeplex};

/// A term of at least this size has met no underflow on its way.
const SAFELY_NORMAL: f64 = 1e-290;

impl SequenceForm {
    /// What the opponent of `responder` is sure of: a bound on player 1's payoff that holds in exact arithmetic.
    /// `plan` is the plan of their `behaviour`, and `losses` are the responder's against it.
    pub(crate) fn guarantee(&self, responder: Player, behaviour: &[f64], plan: &[f64], mut losses: Vec<f64>) -> f64 {
        let rounding = self
            .rounding
            .get_or_init(|| Rounding::new(&self.treeplexes, &self.matrix, self.scale, self.chance_roundings));
        let mut sizes = self.stakes(responder, plan);
        add_entries(&self.matrix.cancelled, responder, plan, f64::abs, &mut sizes);
        let share = rounding.counts[responder] * f64::EPSILON;
        losses.iter_mut().zip(sizes).for_each(|(loss, size)| *loss -= share * size);
        let mut least = self.treeplex(responder).minimise(&mut losses);

        // A lock's probabilities could make any term small.
        let may_shrink = self.treeplex(responder).locks().is_some();
        if may_shrink
            || least_reach(self.treeplex(responder.opponent()), behaviour, plan) * rounding.smallest_cell
                < SAFELY_NORMAL
        {
            // Each term then loses less than the least normal number.
            least -=
                f64::MIN_POSITIVE * (self.matrix.multiplications() + 1 + usize::from(may_shrink) * losses.len()) as f64;
        }
        self.bound_of(responder, least)
    }

    /// The same bound, from a number that is not above the responder's least loss in exact arithmetic.
    pub(crate) fn bound_of(&self, responder: Player, least: f64) -> f64 {
        let (payoff, offset) = (self.scale.payoff(responder.sign() * least), self.scale.offset);
        if least == 0.0 && offset == 0.0 {
            return 0.0;
        }
        // The offset was taken from payoffs that had been rounded when they were read.
        let bound = payoff + responder.sign() * 2.0 * f64::EPSILON * offset.abs();
        match responder {
            Player::One => bound.next_up(),
            Player::Two => bound.next_down(),
        }
    }
}

/// The least reach of a sequence that is played at all, which is zero if it has underflowed.
fn least_reach(treeplex: &Treeplex, behaviour: &[f64], plan: &[f64]) -> f64 {
    let reached = treeplex.top_down().filter(|h| plan[h.parent] > 0.0).flat_map(|h| h.actions);
    reached.filter(|&i| behaviour[i] > 0.0).map(|i| plan[i]).fold(1.0, f64::min)
}
