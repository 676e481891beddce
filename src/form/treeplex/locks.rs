//! The probabilities that some of one player's infosets must keep.

use std::ops::Range;

/// By sequence, and zero at every free infoset. Pages of zeros are never written, so a few locks in a large game take
/// little memory.
#[derive(Debug)]
pub(crate) struct Locks {
    probabilities: Vec<f64>,
    /// How many infosets are locked, and how many sequences they have.
    pub infosets: usize,
    pub sequences: usize,
}

impl Locks {
    pub(in crate::form) fn none(sequences: usize) -> Self {
        Self { probabilities: vec![0.0; sequences], infosets: 0, sequences: 0 }
    }

    /// Locks an infoset to a distribution, in place of any earlier one.
    pub(in crate::form) fn set(&mut self, actions: Range<usize>, probabilities: &[f64]) {
        if self.within(actions.clone()).is_none() {
            (self.infosets, self.sequences) = (self.infosets + 1, self.sequences + actions.len());
        }
        self.probabilities[actions].copy_from_slice(probabilities);
    }

    /// The numbers of some whole infosets, if any of them is locked.
    #[inline]
    pub(super) fn within(&self, sequences: Range<usize>) -> Option<&[f64]> {
        self.probabilities.get(sequences).filter(|probabilities| is_lock(probabilities))
    }

    pub(crate) fn by_sequence(&self) -> &[f64] {
        &self.probabilities
    }
}

/// Whether these are a lock's probabilities, rather than the zeros of a free infoset.
#[inline]
pub(crate) fn is_lock(probabilities: &[f64]) -> bool {
    probabilities.iter().any(|&probability| probability > 0.0)
}
