//! How a strategy holds its probabilities, by sequence.

use std::fmt;
use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, OnceLock};

use crate::form::{Delegate, PublicDecision, is_lock};
use crate::{Player, Treeplex};

#[derive(Clone, Debug)]
pub(super) enum Probabilities {
    Exact(Arc<Vec<f64>>),
    Compact(Arc<Compact>),
}

/// Numbers in f32, which miss a total of 1 by their rounding. The strategy is what they are once that is divided out
/// in f64, wherever they are read. That is also where a lock gets its exact probabilities back.
pub(super) struct Compact {
    rounded: Rounded,
    /// Made only if someone asks for a slice of it.
    widened: OnceLock<Vec<f64>>,
}

pub(super) enum Rounded {
    BySequence(Arc<Vec<f32>>),
    /// They are worked out whenever they are read.
    OfAverage(AssertUnwindSafe<Arc<dyn Averages>>, Player),
}

/// Both players' average plans in a game with a public tree, as a run holds them.
pub(crate) trait Averages: Delegate + Send {
    /// Appends the weights of some hands' sequences at a decision.
    fn append_weights(&self, out: &mut Vec<f32>, player: Player, decision: &PublicDecision, hands: Range<usize>);
}

impl Probabilities {
    pub(super) fn compact(rounded: Rounded) -> Self {
        Self::Compact(Arc::new(Compact { rounded, widened: OnceLock::new() }))
    }

    /// The same numbers, with nothing that was widened under the old locks.
    pub(super) fn for_other_locks(&self) -> Self {
        match self.rounded() {
            None => self.clone(),
            Some(Rounded::BySequence(all)) => Self::compact(Rounded::BySequence(all.clone())),
            Some(Rounded::OfAverage(averages, player)) => {
                Self::compact(Rounded::OfAverage(AssertUnwindSafe(averages.0.clone()), *player))
            }
        }
    }

    pub(super) fn rounded(&self) -> Option<&Rounded> {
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
        if treeplex.is_public() {
            treeplex.for_each_public_decision(|decision| self.append_decision(treeplex, &mut all, decision));
        } else {
            treeplex.top_down().for_each(|h| self.append_to(treeplex, &mut all, h.actions.clone(), h.actions.len()));
        }
        all
    }

    pub(super) fn append_to(&self, treeplex: &Treeplex, out: &mut Vec<f64>, sequences: Range<usize>, actions: usize) {
        match self {
            Self::Exact(exact) => out.extend_from_slice(&exact[sequences]),
            Self::Compact(compact) => match &compact.rounded {
                Rounded::BySequence(all) => widen(&all[sequences.clone()], treeplex, out, sequences, actions),
                Rounded::OfAverage(..) if sequences.is_empty() => {}
                Rounded::OfAverage(averages, player) => {
                    let decision = treeplex.decision_of(sequences.start);
                    let hand = |sequence: usize| (sequence - decision.first_sequence) / actions;
                    let rounded =
                        of_average(&*averages.0, *player, decision, hand(sequences.start)..hand(sequences.end));
                    widen(&rounded, treeplex, out, sequences, actions);
                }
            },
        }
    }

    pub(super) fn append_decision(&self, treeplex: &Treeplex, out: &mut Vec<f64>, decision: &PublicDecision) {
        let (sequences, actions) = (decision.sequences(), decision.actions as usize);
        let Some(Rounded::OfAverage(averages, player)) = self.rounded() else {
            return self.append_to(treeplex, out, sequences, actions);
        };
        let rounded = of_average(&*averages.0, *player, decision, 0..decision.infosets as usize);
        widen(&rounded, treeplex, out, sequences, actions);
    }
}

impl Rounded {
    /// Visits all but the empty sequence's, in order.
    pub(super) fn for_each_part(&self, treeplex: &Treeplex, mut visit: impl FnMut(&[f32])) {
        match self {
            Self::BySequence(all) => visit(&all[1..]),
            Self::OfAverage(averages, player) => treeplex.for_each_public_decision(|decision| {
                visit(&of_average(&*averages.0, *player, decision, 0..decision.infosets as usize));
            }),
        }
    }
}

impl fmt::Debug for Compact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compact").finish_non_exhaustive()
    }
}

fn of_average(averages: &dyn Averages, player: Player, decision: &PublicDecision, hands: Range<usize>) -> Vec<f32> {
    let mut weights = Vec::with_capacity(hands.len() * decision.actions as usize);
    averages.append_weights(&mut weights, player, decision, hands);
    // With a length known at compile time, the loops unroll.
    match decision.actions {
        2 => weights.chunks_exact_mut(2).for_each(normalise_in_f32),
        3 => weights.chunks_exact_mut(3).for_each(normalise_in_f32),
        actions => weights.chunks_exact_mut(actions as usize).for_each(normalise_in_f32),
    }
    weights
}

/// Play in proportion to an infoset's weights, or uniform play if it has none.
#[inline(always)]
pub(super) fn normalise_in_f32(weights: &mut [f32]) {
    let (uniform, total) = (1.0 / weights.len() as f32, weights.iter().sum::<f32>());
    weights.iter_mut().for_each(|weight| *weight = if total > 0.0 { *weight / total } else { uniform });
}

fn widen(rounded: &[f32], treeplex: &Treeplex, out: &mut Vec<f64>, sequences: Range<usize>, actions: usize) {
    let start = out.len();
    out.extend(rounded.iter().map(|&probability| f64::from(probability)));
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

#[inline(always)]
fn divide_by_totals(infosets: &mut [f64], actions: usize) {
    for infoset in infosets.chunks_exact_mut(actions) {
        let total: f64 = infoset.iter().sum();
        infoset.iter_mut().for_each(|probability| *probability /= total);
    }
}
