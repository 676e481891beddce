//! One player's decision structure, and the plain traversals of it.

use std::ops::Range;
use std::sync::Arc;

use super::locks::Locks;
use super::{Perturbation, normalise};
use crate::error::{Result, bail};
use crate::limits::MAX_SEQUENCES;

/// One player's infosets and sequences.
///
/// Sequence 0 is the empty one. Each infoset owns consecutive sequences, one per action, and hangs from an
/// earlier sequence: the player's last move before it.
#[derive(Clone, Debug)]
pub struct Treeplex {
    /// The first infosets, if they come from a public tree, and the lists that their `places` name.
    decisions: Vec<PublicDecision>,
    places: Vec<Arc<[u32]>>,
    public_infosets: usize,
    /// The others, one by one.
    parents: Vec<u32>,
    /// Where the sequences of each of those start, and where the last one's end.
    starts: Vec<u32>,
    locks: Option<Arc<Locks>>,
    pub(crate) perturbation: Perturbation,
}

/// The infosets of one public decision, one for each hand. Their parents are one action of an earlier one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PublicDecision {
    pub first_infoset: u32,
    pub infosets: u32,
    pub first_sequence: u32,
    pub actions: u32,
    pub first_parent: u32,
    pub parent_stride: u32,
    /// Which list has each hand's position in that earlier decision.
    pub places: u32,
}

/// Locks and perturbations make no difference, so that a strategy fits a game with and without them.
impl PartialEq for Treeplex {
    fn eq(&self, other: &Self) -> bool {
        self.sequences() == other.sequences() && self.top_down().eq(other.top_down())
    }
}

impl Eq for Treeplex {}

impl Default for Treeplex {
    fn default() -> Self {
        Self::new()
    }
}

impl Treeplex {
    /// The treeplex of a player who never moves.
    pub fn new() -> Self {
        Self::of_decisions(Vec::new(), Vec::new())
    }

    pub(in crate::form) fn of_decisions(decisions: Vec<PublicDecision>, places: Vec<Arc<[u32]>>) -> Self {
        let ends = |decision: &PublicDecision| {
            (decision.first_infoset + decision.infosets, decision.first_sequence + decision.infosets * decision.actions)
        };
        let (public_infosets, sequences) = decisions.last().map_or((0, 1), ends);
        Self {
            decisions,
            places,
            public_infosets: public_infosets as usize,
            parents: Vec::new(),
            starts: vec![sequences],
            locks: None,
            perturbation: Perturbation::None,
        }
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
        if actions > MAX_SEQUENCES.saturating_sub(start) {
            bail!(TooLarge, "a player has more than {MAX_SEQUENCES} sequences");
        }
        self.parents.push(parent as u32);
        self.starts.push((start + actions) as u32);
        Ok(start..start + actions)
    }

    /// Compares the numbers of actions that two states of one infoset have.
    #[inline]
    pub(in crate::form) fn check_actions(elsewhere: usize, here: usize) -> Result<()> {
        if elsewhere != here {
            bail!(
                Malformed,
                "a player who remembers the same has {here} actions in one state, and {elsewhere} in another"
            );
        }
        Ok(())
    }

    /// The number of infosets.
    pub fn infosets(&self) -> usize {
        self.public_infosets + self.parents.len()
    }

    /// The number of sequences, the empty one included.
    pub fn sequences(&self) -> usize {
        self.starts[self.parents.len()] as usize
    }

    /// The sequence that an infoset hangs from.
    ///
    /// # Panics
    /// If there is no such infoset.
    #[inline]
    pub fn parent(&self, infoset: usize) -> usize {
        match infoset.checked_sub(self.public_infosets) {
            Some(listed) => self.parents[listed] as usize,
            None => self.find_public(infoset).parent,
        }
    }

    /// An infoset's sequences, one per action.
    ///
    /// # Panics
    /// If there is no such infoset.
    #[inline]
    pub fn actions(&self, infoset: usize) -> Range<usize> {
        match infoset.checked_sub(self.public_infosets) {
            Some(listed) => self.starts[listed] as usize..self.starts[listed + 1] as usize,
            None => self.find_public(infoset).actions,
        }
    }

    /// The public decisions, in order.
    pub(crate) fn public_decisions(&self) -> &[PublicDecision] {
        &self.decisions
    }

    /// The public decision that an infoset belongs to, and its hand's position there.
    pub(crate) fn decision_and_hand(&self, infoset: usize) -> (usize, usize) {
        let decision = self.decisions.partition_point(|decision| decision.first_infoset as usize <= infoset) - 1;
        (decision, infoset - self.decisions[decision].first_infoset as usize)
    }

    fn find_public(&self, infoset: usize) -> Infoset {
        let (index, hand) = self.decision_and_hand(infoset);
        let decision = &self.decisions[index];
        decision.infoset(hand, self.places[decision.places as usize][hand])
    }

    /// The most moves that the player makes in one play.
    pub fn depth(&self) -> usize {
        self.longest_line(|_| 1)
    }

    /// The largest total over the moves of one play, where a move among so many actions has this `length`.
    pub(in crate::form) fn longest_line(&self, length: fn(usize) -> usize) -> usize {
        if !self.parents.is_empty() {
            let mut lengths = vec![0; self.sequences()];
            for h in self.top_down() {
                let total = lengths[h.parent] + length(h.actions.len());
                lengths[h.actions].fill(total);
            }
            return lengths.into_iter().max().unwrap_or(0);
        }
        // Public decisions come depth first, so each hangs from one on the path to the one before it.
        let mut path: Vec<(u32, usize)> = Vec::new();
        let total_to = |decision: &PublicDecision| {
            while path.pop_if(|(first_sequence, _)| *first_sequence > decision.first_parent).is_some() {}
            let total = path.last().map_or(0, |&(_, total)| total) + length(decision.actions as usize);
            path.push((decision.first_sequence, total));
            total
        };
        self.decisions.iter().map(total_to).max().unwrap_or(0)
    }

    /// The least reach of a sequence that is played at all, which is zero if it has underflowed.
    pub(in crate::form) fn least_reach(&self, behaviour: &[f64]) -> f64 {
        let plan = self.plan(behaviour.to_vec());
        let reached = self.top_down().filter(|h| plan[h.parent] > 0.0).flat_map(|h| h.actions);
        reached.filter(|&i| behaviour[i] > 0.0).map(|i| plan[i]).fold(1.0, f64::min)
    }

    /// The matrix E as `(row, column, coefficient)`. A plan is a vector x >= 0 with Ex = (1, 0, ..., 0).
    ///
    /// Row 0 says that the empty sequence has probability 1. Row `1 + h` says that the sequences of infoset `h`
    /// add up to their parent. It has no rows for [locks](Self::lock).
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
        let public_infosets = self.decisions.iter().flat_map(|decision| self.infosets_in(decision));
        let listed = self.parents.iter().zip(self.starts.windows(2)).enumerate();
        public_infosets.chain(listed.map(|(index, (&parent, bounds))| Infoset {
            index: self.public_infosets + index,
            parent: parent as usize,
            actions: bounds[0] as usize..bounds[1] as usize,
        }))
    }

    /// The infosets of the public decisions that have one action, each after those above it.
    pub(crate) fn forced_moves(&self) -> impl Iterator<Item = Infoset> + '_ {
        self.decisions.iter().filter(|decision| decision.actions == 1).flat_map(|decision| self.infosets_in(decision))
    }

    #[inline]
    fn infosets_in<'a>(&'a self, decision: &'a PublicDecision) -> impl DoubleEndedIterator<Item = Infoset> + 'a {
        let places = &self.places[decision.places as usize][..decision.infosets as usize];
        places.iter().enumerate().map(|(hand, &place)| decision.infoset(hand, place))
    }

    /// Every infoset, each after those below it.
    pub(crate) fn bottom_up(&self) -> impl Iterator<Item = Infoset> + '_ {
        self.top_down().rev()
    }

    /// The infoset that a non-empty sequence belongs to.
    pub(crate) fn infoset_of(&self, sequence: usize) -> usize {
        if sequence >= self.starts[0] as usize {
            return self.public_infosets + self.starts.partition_point(|&start| start as usize <= sequence) - 1;
        }
        let decision = &self.decisions
            [self.decisions.partition_point(|decision| decision.first_sequence as usize <= sequence) - 1];
        (decision.first_infoset + (sequence as u32 - decision.first_sequence) / decision.actions) as usize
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

    /// Gives each sequence its infoset's number, and the empty one 1.
    pub(crate) fn by_sequence(&self, by_infoset: &[f64]) -> Vec<f64> {
        let mut numbers = vec![1.0; self.sequences()];
        self.top_down().for_each(|h| numbers[h.actions].fill(by_infoset[h.index]));
        numbers
    }

    /// Equal probabilities at every infoset.
    pub(crate) fn uniform(&self) -> Vec<f64> {
        self.normalised(vec![1.0; self.sequences()])
    }

    pub(crate) fn uniform_plan(&self) -> Vec<f64> {
        self.plan(self.uniform())
    }

    /// Turns weights, such as a plan, into a distribution at each infoset: uniform where they are all zero, and
    /// the lock where there is one.
    pub(crate) fn normalised(&self, mut weights: Vec<f64>) -> Vec<f64> {
        weights[0] = 1.0;
        self.top_down().for_each(|infoset| normalise(&mut weights[infoset.actions]));
        self.impose_locks(&mut weights);
        weights
    }

    /// The same, with no action below a tremble.
    pub(crate) fn behaviour(&self, weights: Vec<f64>) -> Vec<f64> {
        self.with_trembles(self.free_play(self.normalised(weights)))
    }

    /// Turns probabilities at infosets into the realisation plan: their products along each sequence.
    pub(crate) fn plan(&self, mut behaviour: Vec<f64>) -> Vec<f64> {
        behaviour[0] = 1.0;
        self.top_down().for_each(|infoset| {
            let reach = behaviour[infoset.parent];
            behaviour[infoset.actions].iter_mut().for_each(|probability| *probability *= reach);
        });
        behaviour
    }

    /// The plan that plays in proportion to `weights` at each infoset. It also mends a plan that rounding has bent.
    pub(crate) fn plan_from_weights(&self, weights: Vec<f64>) -> Vec<f64> {
        self.plan(self.behaviour(weights))
    }

    /// Adds to each sequence's loss that of the best play below it, and returns the least total loss.
    pub(crate) fn minimise(&self, losses: &mut [f64]) -> f64 {
        self.bottom_up().for_each(|infoset| {
            let least = || self.perturbation.least(losses[infoset.actions.clone()].iter().copied());
            losses[infoset.parent] += self.locked_loss(&infoset, losses).unwrap_or_else(least);
        });
        losses[0]
    }
}

/// Locks.
impl Treeplex {
    /// The probabilities that an infoset is [locked](crate::SequenceForm::locked) to, if it is.
    ///
    /// # Panics
    /// If there is no such infoset.
    pub fn lock(&self, infoset: usize) -> Option<&[f64]> {
        self.locks_within(&self.actions(infoset))
    }

    pub(in crate::form) fn with_locks(&self, locks: Option<Locks>) -> Self {
        Self { locks: locks.map(Arc::new), ..self.clone() }
    }

    pub(crate) fn locks(&self) -> Option<&Locks> {
        self.locks.as_deref()
    }

    /// The locks of some whole infosets, with zeros at the free ones, unless all are free.
    #[inline]
    pub(crate) fn locks_within(&self, sequences: &Range<usize>) -> Option<&[f64]> {
        self.locks()?.within(sequences.clone())
    }

    pub(crate) fn locked_infosets(&self) -> impl Iterator<Item = (Infoset, &[f64])> {
        let with_lock = |h: Infoset| self.locks_within(&h.actions).map(|lock| (h, lock));
        self.locks.iter().flat_map(|_| self.top_down()).filter_map(with_lock)
    }

    pub(crate) fn impose_locks(&self, behaviour: &mut [f64]) {
        self.locked_infosets().for_each(|(h, lock)| behaviour[h.actions].copy_from_slice(lock));
    }

    /// What an infoset adds to its parent's loss, if it is locked.
    #[inline]
    pub(crate) fn locked_loss(&self, infoset: &Infoset, losses: &[f64]) -> Option<f64> {
        let lock = self.locks_within(&infoset.actions)?;
        Some(lock.iter().zip(&losses[infoset.actions.clone()]).map(|(probability, loss)| probability * loss).sum())
    }

    /// What an infoset adds to its parent's loss, where its free play loses `free`.
    #[inline]
    pub(crate) fn passed_up(&self, infoset: &Infoset, losses: &[f64], free: f64) -> f64 {
        self.locked_loss(infoset, losses).unwrap_or_else(|| match self.perturbation {
            Perturbation::Tremble(tremble) => {
                let losses = &losses[infoset.actions.clone()];
                self.perturbation.free_share(losses.len()) * free + tremble * losses.iter().sum::<f64>()
            }
            Perturbation::None | Perturbation::Temperature(_) => free,
        })
    }

    /// For each sequence, the product of the probabilities of its locked moves.
    pub(crate) fn locked_shares(&self) -> Vec<f64> {
        let mut shares = vec![1.0; self.sequences()];
        self.impose_locks(&mut shares);
        self.plan(shares)
    }
}

impl PublicDecision {
    pub(crate) fn infoset_range(&self) -> Range<usize> {
        self.first_infoset as usize..(self.first_infoset + self.infosets) as usize
    }

    #[inline]
    fn infoset(&self, hand: usize, place: u32) -> Infoset {
        let first = self.first_sequence as usize + hand * self.actions as usize;
        Infoset {
            index: self.first_infoset as usize + hand,
            parent: (self.first_parent + self.parent_stride * place) as usize,
            actions: first..first + self.actions as usize,
        }
    }
}

/// An infoset as a traversal meets it.
#[derive(PartialEq)]
pub(crate) struct Infoset {
    pub index: usize,
    pub parent: usize,
    pub actions: Range<usize>,
}
