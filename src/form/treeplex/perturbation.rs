//! The two ways in which every free infoset of a game can be kept from playing purely.

use super::{first_least, normalise};

/// Like a lock, it changes a treeplex's traversals and leaves G alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Perturbation {
    #[default]
    None,
    /// The player also gains this much, on G, for each unit of their plan's dilated entropy.
    Temperature(f64),
    /// Each action has at least this probability. The player shares out the rest as they like: their *free play*.
    Tremble(f64),
}

impl Perturbation {
    pub(crate) fn temperature(self) -> f64 {
        if let Self::Temperature(temperature) = self { temperature } else { 0.0 }
    }

    pub(crate) fn tremble(self) -> f64 {
        if let Self::Tremble(tremble) = self { tremble } else { 0.0 }
    }

    /// What trembles leave to a player who has so many actions.
    #[inline]
    pub(crate) fn free_share(self, actions: usize) -> f64 {
        (1.0 - actions as f64 * self.tremble()).max(0.0)
    }

    /// What the best play loses at an infoset whose actions have these losses.
    #[inline]
    pub(crate) fn least(self, losses: impl ExactSizeIterator<Item = f64> + Clone) -> f64 {
        let least = losses.clone().fold(f64::INFINITY, f64::min);
        match self {
            Self::None => least,
            Self::Temperature(temperature) => {
                least - temperature * losses.map(|loss| ((least - loss) / temperature).exp()).sum::<f64>().ln()
            }
            Self::Tremble(tremble) => self.free_share(losses.len()) * least + tremble * losses.sum::<f64>(),
        }
    }

    /// Replaces an infoset's losses by the best play. Of equal actions it prefers the first, if it has to choose.
    pub(crate) fn respond(self, losses: &mut [f64]) {
        let best = first_least(losses);
        if let Self::Temperature(temperature) = self {
            let least = losses[best];
            losses.iter_mut().for_each(|loss| *loss = ((least - *loss) / temperature).exp());
            normalise(losses);
        } else {
            losses.fill(self.tremble());
            losses[best] += self.free_share(losses.len());
        }
    }
}
