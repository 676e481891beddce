//! How a strategy holds its probabilities, by sequence.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::Treeplex;
use crate::form::is_lock;

#[derive(Clone, Debug)]
pub(super) enum Probabilities {
    Exact(Arc<Vec<f64>>),
    Compact(Arc<Compact>),
}

/// Numbers in f32, which miss a total of 1 by their rounding. The strategy is what they are once that is divided out
/// in f64, wherever they are read. That is also where a lock gets its exact probabilities back.
#[derive(Debug)]
pub(super) struct Compact {
    rounded: Arc<Vec<f32>>,
    /// Made only if someone asks for a slice of it.
    widened: OnceLock<Vec<f64>>,
}

impl Probabilities {
    pub(super) fn compact(rounded: Vec<f32>) -> Self {
        Self::Compact(Arc::new(Compact { rounded: rounded.into(), widened: OnceLock::new() }))
    }

    /// The same numbers, with nothing that was widened under the old locks.
    pub(super) fn for_other_locks(&self) -> Self {
        let Self::Compact(compact) = self else { return self.clone() };
        Self::Compact(Arc::new(Compact { rounded: compact.rounded.clone(), widened: OnceLock::new() }))
    }

    pub(super) fn in_f32(&self) -> Option<&[f32]> {
        if let Self::Compact(compact) = self { Some(&compact.rounded) } else { None }
    }

    pub(super) fn in_f64(&self, treeplex: &Treeplex) -> &[f64] {
        match self {
            Self::Exact(exact) => exact,
            Self::Compact(compact) => compact.widened.get_or_init(|| self.to_f64(treeplex)),
        }
    }

    pub(super) fn to_f64(&self, treeplex: &Treeplex) -> Vec<f64> {
        if let Self::Exact(exact) = self {
            return exact.to_vec();
        }
        let mut all = Vec::with_capacity(treeplex.sequences());
        all.push(1.0);
        treeplex.top_down().for_each(|h| self.append_to(treeplex, &mut all, h.actions.clone(), h.actions.len()));
        all
    }

    pub(super) fn append_to(&self, treeplex: &Treeplex, out: &mut Vec<f64>, sequences: Range<usize>, actions: usize) {
        let compact = match self {
            Self::Exact(exact) => return out.extend_from_slice(&exact[sequences]),
            Self::Compact(compact) => &compact.rounded[sequences.clone()],
        };
        let start = out.len();
        out.extend(compact.iter().map(|&probability| f64::from(probability)));
        // With a length known at compile time, the loops unroll.
        match actions {
            2 => divide_by_totals(&mut out[start..], 2),
            3 => divide_by_totals(&mut out[start..], 3),
            _ => divide_by_totals(&mut out[start..], actions),
        }
        if let Some(locks) = treeplex.locks_within(&sequences) {
            let infosets = out[start..].chunks_exact_mut(actions).zip(locks.chunks_exact(actions));
            infosets.filter(|(_, lock)| is_lock(lock)).for_each(|(own, lock)| own.copy_from_slice(lock));
        }
    }
}

#[inline(always)]
fn divide_by_totals(infosets: &mut [f64], actions: usize) {
    for infoset in infosets.chunks_exact_mut(actions) {
        let total: f64 = infoset.iter().sum();
        infoset.iter_mut().for_each(|probability| *probability /= total);
    }
}
