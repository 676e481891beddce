//! The actions that a player is taken to need.

use crate::form::{Perturbation, first_least};
use crate::tuning::LEAST_PROBABILITY;
use crate::{Player, SequenceForm, Treeplex};

/// Whether each action may be played. Every infoset allows at least one.
#[derive(Clone)]
pub(crate) struct Support(Vec<bool>);

impl Support {
    pub(super) fn everything(treeplex: &Treeplex) -> Self {
        Self(vec![true; treeplex.sequences()])
    }

    /// The actions that the best plans of a run take, and those that could yet come into play. In a perturbed game
    /// that is all of them.
    pub(crate) fn around(game: &SequenceForm, plans: &[Vec<f64>; 2], gap: f64) -> [Self; 2] {
        if game.perturbation() != Perturbation::None {
            return Player::BOTH.map(|player| Self::everything(game.treeplex(player)));
        }
        // An action can be out by about the root of the gap, and still belong to an equilibrium.
        let margin = (gap / game.exposure(plans)).sqrt();
        Player::BOTH.map(|player| {
            let mut support = Self::of(game.treeplex(player), &plans[player]);
            support.widen(game, player, &plans[player.opponent()], margin);
            support
        })
    }

    /// The actions that a plan takes. Where it does not lead to an infoset, all its actions are allowed.
    fn of(treeplex: &Treeplex, plan: &[f64]) -> Self {
        let mut allowed = vec![true; treeplex.sequences()];
        for h in treeplex.top_down() {
            let takes = |i: usize| plan[i] > LEAST_PROBABILITY * plan[h.parent];
            if h.actions.clone().any(takes) {
                h.actions.clone().for_each(|i| allowed[i] = takes(i));
            }
        }
        Self(allowed)
    }

    /// Whether each sequence consists of allowed actions. A lock has the last word on its own.
    pub(super) fn sequences(&self, treeplex: &Treeplex) -> Vec<bool> {
        let mut playable = self.0.clone();
        for h in treeplex.top_down() {
            if !playable[h.parent] {
                playable[h.actions].fill(false);
            } else if let Some(lock) = treeplex.locks_within(&h.actions) {
                h.actions.zip(lock).for_each(|(i, &probability)| playable[i] = probability > 0.0);
            }
        }
        playable
    }

    /// Allows the actions that come close to a best response against the opponent's plan: within `margin` times
    /// the exposure from their infoset on. Returns whether more sequences can now be played.
    pub(super) fn widen(&mut self, game: &SequenceForm, player: Player, opponent: &[f64], margin: f64) -> bool {
        let (treeplex, before) = (game.treeplex(player), self.sequences(game.treeplex(player)));
        let (mut losses, mut exposures) = (game.losses(player, opponent), game.exposures(player, opponent));
        for h in treeplex.bottom_up() {
            if let Some((loss, exposure)) = treeplex.locked_loss(&h, &losses).zip(treeplex.locked_loss(&h, &exposures))
            {
                losses[h.parent] += loss;
                exposures[h.parent] += exposure;
                continue;
            }
            let best = h.actions.start + first_least(&losses[h.actions.clone()]);
            let (least, exposure) = (losses[best], exposures[best]);
            let is_served = h.actions.clone().any(|i| self.0[i] && losses[i] == least);
            self.0[best] |= !is_served;
            h.actions.for_each(|i| self.0[i] |= losses[i] - least < margin * exposure);
            losses[h.parent] += least;
            exposures[h.parent] += exposure;
        }
        self.sequences(treeplex) != before
    }
}
