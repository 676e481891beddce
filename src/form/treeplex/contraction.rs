//! A treeplex without its locked infosets, for the methods that work on whole plans.

use super::Treeplex;
use crate::error::Result;

/// A locked action is merged into the sequence above it, as a chance move would be.
pub(crate) struct Contraction {
    pub free: Treeplex,
    /// For each of the whole treeplex's sequences, the free one that its reach is a share of.
    pub targets: Vec<u32>,
    /// The whole treeplex's sequence behind each free one.
    pub sources: Vec<u32>,
}

impl Contraction {
    pub(crate) fn new(whole: &Treeplex) -> Result<Self> {
        let (mut free, mut targets, mut sources) = (Treeplex::new(), vec![0; whole.sequences()], vec![0]);
        for h in whole.top_down() {
            let parent = targets[h.parent];
            if whole.locks_within(&h.actions).is_some() {
                targets[h.actions].fill(parent);
                continue;
            }
            for (source, target) in h.actions.clone().zip(free.add_infoset(parent as usize, h.actions.len())?) {
                targets[source] = target as u32;
                sources.push(source as u32);
            }
        }
        Ok(Self { free, targets, sources })
    }

    /// The numbers of the free sequences.
    pub(crate) fn pick<T: Clone>(&self, whole: &[T]) -> Vec<T> {
        self.sources.iter().map(|&source| whole[source as usize].clone()).collect()
    }

    /// Undoes [`pick`](Self::pick), with zeros at the locked infosets.
    pub(crate) fn spread(&self, free: &[f64]) -> Vec<f64> {
        let mut whole = vec![0.0; self.targets.len()];
        self.sources.iter().zip(free).for_each(|(&source, &number)| whole[source as usize] = number);
        whole
    }

    /// The losses of the free sequences. `shares` are the whole treeplex's [own](Treeplex::locked_shares).
    pub(crate) fn losses(&self, whole: &[f64], shares: &[f64]) -> Vec<f64> {
        let mut losses = vec![0.0; self.sources.len()];
        for ((&target, loss), share) in self.targets.iter().zip(whole).zip(shares) {
            losses[target as usize] += share * loss;
        }
        losses
    }
}
