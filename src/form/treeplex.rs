//! One player's decision structure, and the plain traversals of it.

use std::ops::Range;

use crate::error::{Result, bail};
use crate::limits::MAX_SEQUENCES;

/// One player's infosets and sequences.
///
/// Sequence 0 is the empty one. Each infoset owns a run of sequences, one per action, and hangs from an
/// earlier sequence: the player's last move before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Treeplex {
    parents: Vec<u32>,
    /// Where each infoset's sequences start, and where the last one's end.
    starts: Vec<u32>,
}

impl Default for Treeplex {
    fn default() -> Self {
        Self::new()
    }
}

impl Treeplex {
    /// The treeplex of a player who never moves.
    pub fn new() -> Self {
        Self { parents: Vec::new(), starts: vec![1] }
    }

    /// Adds an infoset below the sequence `parent`, and returns its sequences.
    ///
    /// # Errors
    /// If `parent` does not exist yet, if there is no action, or if the treeplex grows too large.
    pub fn add_infoset(&mut self, parent: usize, actions: usize) -> Result<Range<usize>> {
        let start = self.sequences();
        if parent >= start {
            bail!(Malformed, "the parent sequence {parent} does not exist: there are {start} so far");
        }
        if actions == 0 {
            bail!(Malformed, "an infoset needs at least one action");
        }
        if actions > MAX_SEQUENCES - start {
            bail!(TooLarge, "a player has more than {MAX_SEQUENCES} sequences");
        }
        self.parents.push(parent as u32);
        self.starts.push((start + actions) as u32);
        Ok(start..start + actions)
    }

    /// The number of infosets.
    pub fn infosets(&self) -> usize {
        self.parents.len()
    }

    /// The number of sequences, the empty one included.
    pub fn sequences(&self) -> usize {
        self.starts[self.infosets()] as usize
    }

    /// The sequence that an infoset hangs from.
    ///
    /// # Panics
    /// If there is no such infoset.
    #[inline]
    pub fn parent(&self, infoset: usize) -> usize {
        self.parents[infoset] as usize
    }

    /// An infoset's sequences, one per action.
    ///
    /// # Panics
    /// If there is no such infoset.
    #[inline]
    pub fn actions(&self, infoset: usize) -> Range<usize> {
        self.starts[infoset] as usize..self.starts[infoset + 1] as usize
    }

    /// The most moves that the player makes in one play.
    pub fn depth(&self) -> usize {
        self.levels().into_iter().max().map_or(0, |deepest| deepest as usize + 1)
    }

    /// The matrix E as `(row, column, coefficient)`. A plan is a vector x >= 0 with Ex = (1, 0, ..., 0).
    ///
    /// Row 0 says that the empty sequence has probability 1. Row `1 + h` says that the sequences of infoset `h`
    /// add up to their parent.
    pub fn constraints(&self) -> Vec<(usize, usize, f64)> {
        let mut entries = vec![(0, 0, 1.0)];
        for infoset in self.top_down() {
            entries.push((1 + infoset.index, infoset.parent, -1.0));
            entries.extend(infoset.actions.map(|sequence| (1 + infoset.index, sequence, 1.0)));
        }
        entries
    }

    /// Every infoset, each after those above it.
    pub(crate) fn top_down(&self) -> impl DoubleEndedIterator<Item = Infoset> + '_ {
        self.parents.iter().zip(self.starts.windows(2)).enumerate().map(|(index, (&parent, bounds))| Infoset {
            index,
            parent: parent as usize,
            actions: bounds[0] as usize..bounds[1] as usize,
        })
    }

    /// Every infoset, each after those below it.
    pub(crate) fn bottom_up(&self) -> impl Iterator<Item = Infoset> + '_ {
        self.top_down().rev()
    }

    /// The infoset that a non-empty sequence belongs to.
    pub(crate) fn infoset_of(&self, sequence: usize) -> usize {
        self.starts.partition_point(|&start| start as usize <= sequence) - 1
    }

    /// The infoset and the action of each move in a sequence, from its last to its first.
    pub(crate) fn moves_back_from(&self, mut sequence: usize) -> impl Iterator<Item = (usize, usize)> {
        std::iter::from_fn(move || {
            let infoset = (sequence != 0).then(|| self.infoset_of(sequence))?;
            let action = sequence - self.actions(infoset).start;
            sequence = self.parent(infoset);
            Some((infoset, action))
        })
    }

    /// For each infoset, how many of the player's own moves come before it.
    pub(crate) fn levels(&self) -> Vec<u32> {
        let mut moves = vec![0; self.sequences()];
        let level_of = |infoset: Infoset| {
            let level = moves[infoset.parent];
            moves[infoset.actions].fill(level + 1);
            level
        };
        self.top_down().map(level_of).collect()
    }

    /// Equal probabilities at every infoset.
    pub(crate) fn uniform(&self) -> Vec<f64> {
        self.behaviour(vec![1.0; self.sequences()])
    }

    pub(crate) fn uniform_plan(&self) -> Vec<f64> {
        self.plan(self.uniform())
    }

    /// Turns weights, such as a plan, into a distribution at each infoset: uniform where they are all zero.
    pub(crate) fn behaviour(&self, mut weights: Vec<f64>) -> Vec<f64> {
        weights[0] = 1.0;
        for infoset in self.top_down() {
            normalise(&mut weights[infoset.actions]);
        }
        weights
    }

    /// Turns probabilities at infosets into the realisation plan: their products along each sequence.
    pub(crate) fn plan(&self, mut behaviour: Vec<f64>) -> Vec<f64> {
        behaviour[0] = 1.0;
        for infoset in self.top_down() {
            let reach = behaviour[infoset.parent];
            behaviour[infoset.actions].iter_mut().for_each(|probability| *probability *= reach);
        }
        behaviour
    }

    /// The plan that plays in proportion to `weights` at each infoset. It also mends a plan that rounding has bent.
    pub(crate) fn plan_from_weights(&self, weights: Vec<f64>) -> Vec<f64> {
        self.plan(self.behaviour(weights))
    }

    /// Adds to each sequence's loss that of the best play below it, and returns the least total loss.
    pub(crate) fn minimise(&self, losses: &mut [f64]) -> f64 {
        for infoset in self.bottom_up() {
            losses[infoset.parent] += losses[infoset.actions].iter().copied().fold(f64::INFINITY, f64::min);
        }
        losses[0]
    }

    /// What [`minimise`](Self::minimise) returns, with the losses left as they are.
    pub(crate) fn least_total(&self, losses: &[f64]) -> f64 {
        self.minimise(&mut losses.to_vec())
    }
}

/// An infoset as a traversal meets it.
pub(crate) struct Infoset {
    pub index: usize,
    pub parent: usize,
    pub actions: Range<usize>,
}

/// The position of the first least loss.
pub(crate) fn first_least(losses: &[f64]) -> usize {
    (0..losses.len()).fold(0, |best, action| if losses[action] < losses[best] { action } else { best })
}

/// Scales the positive parts of `weights` to total 1; with none, plays uniformly.
pub(crate) fn normalise(weights: &mut [f64]) {
    let total: f64 = weights.iter().map(|weight| weight.max(0.0)).sum();
    let uniform = 1.0 / weights.len() as f64;
    for weight in weights {
        *weight = if total > 0.0 { weight.max(0.0) / total } else { uniform };
    }
}
