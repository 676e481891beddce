//! What a [`Perturbation`] makes of a whole treeplex's play.

use super::{Perturbation, Treeplex, entropy};

impl Treeplex {
    /// The behaviour that some free play comes to.
    pub(crate) fn with_trembles(&self, mut free_play: Vec<f64>) -> Vec<f64> {
        if let Perturbation::Tremble(tremble) = self.perturbation {
            for h in self.top_down() {
                let share = self.perturbation.free_share(h.actions.len());
                free_play[h.actions].iter_mut().for_each(|probability| *probability = tremble + share * *probability);
            }
            self.impose_locks(&mut free_play);
        }
        free_play
    }

    /// Undoes [`with_trembles`](Self::with_trembles). An action that is played less than a tremble gets nothing.
    pub(crate) fn free_play(&self, mut behaviour: Vec<f64>) -> Vec<f64> {
        let Perturbation::Tremble(tremble) = self.perturbation else { return behaviour };
        behaviour.iter_mut().for_each(|probability| *probability -= tremble);
        self.normalised(behaviour)
    }

    /// The temperature times a plan's dilated entropy: the sum of the free infosets' entropies, each times its reach.
    pub(crate) fn entropy_bonus(&self, plan: &[f64]) -> f64 {
        let Perturbation::Temperature(temperature) = self.perturbation else { return 0.0 };
        let free = self.top_down().filter(|h| self.locks_within(&h.actions).is_none());
        temperature * free.map(|h| entropy(plan[h.parent], &plan[h.actions])).sum::<f64>()
    }
}
