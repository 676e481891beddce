//! One player's decision structure, and the plain traversals of it.

use std::ops::Range;
use std::sync::Arc;

use super::decisions::{PublicDecision, PublicDecisions};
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
    /// The first infosets, if they come from a public tree, and where those and their sequences end.
    decisions: Option<Arc<PublicDecisions>>,
    public_infosets: usize,
    public_sequences: usize,
    /// The others, one by one.
    parents: Vec<u32>,
    /// Where the sequences of each of those start, and where the last one's end.
    starts: Vec<u32>,
    locks: Option<Arc<Locks>>,
    pub(crate) perturbation: Perturbation,
}

/// Locks and perturbations make no difference, so that a strategy fits a game with and without them.
impl PartialEq for Treeplex {
    fn eq(&self, other: &Self) -> bool {
        let share_a_tree =
            self.decisions.as_ref().zip(other.decisions.as_ref()).is_some_and(|(a, b)| Arc::ptr_eq(a, b));
        self.sequences() == other.sequences()
            && ((share_a_tree && self.parents.is_empty()) || self.top_down().eq(other.top_down()))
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
        Self {
            decisions: None,
            public_infosets: 0,
            public_sequences: 1,
            parents: Vec::new(),
            starts: vec![1],
            locks: None,
            perturbation: Perturbation::None,
        }
    }

    pub(in crate::form) fn of_decisions(decisions: PublicDecisions, infosets: usize, sequences: usize) -> Self {
        // Nothing can be added to one that is too long for this.
        let starts = vec![sequences.try_into().unwrap_or(u32::MAX)];
        let decisions = Some(decisions.into());
        Self { decisions, public_infosets: infosets, public_sequences: sequences, starts, ..Self::new() }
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
        self.public_sequences.max(self.starts[self.parents.len()] as usize)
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

    /// The public decisions, in order. The first call lists them.
    pub(crate) fn public_decisions(&self) -> &[PublicDecision] {
        self.decisions.as_deref().map_or(&[], PublicDecisions::listed)
    }

    /// Visits them in the same order, and lists nothing.
    pub(crate) fn for_each_public_decision(&self, mut visit: impl FnMut(&PublicDecision)) {
        self.decisions.iter().for_each(|decisions| decisions.for_each(&mut visit));
    }

    /// Whether all of its infosets come from a public tree.
    pub(crate) fn is_public(&self) -> bool {
        self.decisions.is_some() && self.parents.is_empty()
    }

    /// The public decision that an infoset belongs to, and its hand's position there.
    pub(crate) fn decision_and_hand(&self, infoset: usize) -> (usize, usize) {
        let decisions = self.public_decisions();
        let decision = decisions.partition_point(|decision| decision.first_infoset <= infoset) - 1;
        (decision, infoset - decisions[decision].first_infoset)
    }

    /// The public decision that a sequence belongs to.
    pub(crate) fn decision_of(&self, sequence: usize) -> &PublicDecision {
        let decisions = self.public_decisions();
        &decisions[decisions.partition_point(|decision| decision.first_sequence <= sequence) - 1]
    }

    fn find_public(&self, infoset: usize) -> Infoset {
        let (index, hand) = self.decision_and_hand(infoset);
        let decision = &self.public_decisions()[index];
        Infoset::of_hand(decision, hand, self.places(decision)[hand])
    }

    #[inline]
    fn places(&self, decision: &PublicDecision) -> &[u32] {
        self.decisions.as_ref().map_or(&[], |decisions| decisions.places(decision))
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
        let (mut path, mut longest) = (Vec::<(usize, usize)>::new(), 0);
        self.for_each_public_decision(|decision| {
            while path.pop_if(|(first_sequence, _)| *first_sequence > decision.first_parent).is_some() {}
            let total = path.last().map_or(0, |&(_, total)| total) + length(decision.actions as usize);
            path.push((decision.first_sequence, total));
            longest = longest.max(total);
        });
        longest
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
        let public_infosets = self.public_decisions().iter().flat_map(|decision| self.infosets_in(decision));
        let listed = self.parents.iter().zip(self.starts.windows(2)).enumerate();
        public_infosets.chain(listed.map(|(index, (&parent, bounds))| Infoset {
            index: self.public_infosets + index,
            parent: parent as usize,
            actions: bounds[0] as usize..bounds[1] as usize,
        }))
    }

    /// The same order, with no list of the public decisions.
    pub(crate) fn for_each_infoset(&self, mut visit: impl FnMut(Infoset)) {
        if self.is_public() {
            self.for_each_public_decision(|decision| self.infosets_in(decision).for_each(&mut visit));
        } else {
            self.top_down().for_each(visit);
        }
    }

    #[inline]
    pub(crate) fn infosets_in(&self, decision: &PublicDecision) -> impl DoubleEndedIterator<Item = Infoset> {
        self.places(decision).iter().enumerate().map(|(hand, &place)| Infoset::of_hand(decision, hand, place))
    }

    /// Every infoset, each after those below it.
    pub(crate) fn bottom_up(&self) -> impl Iterator<Item = Infoset> + '_ {
        self.top_down().rev()
    }

    /// The infoset that a non-empty sequence belongs to.
    pub(crate) fn infoset_of(&self, sequence: usize) -> usize {
        if sequence >= self.public_sequences {
            return self.public_infosets + self.starts.partition_point(|&start| start as usize <= sequence) - 1;
        }
        let decision = self.decision_of(sequence);
        decision.first_infoset + (sequence - decision.first_sequence) / decision.actions as usize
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

/// An infoset as a traversal meets it.
#[derive(PartialEq)]
pub(crate) struct Infoset {
    pub index: usize,
    pub parent: usize,
    pub actions: Range<usize>,
}

impl Infoset {
    #[inline]
    fn of_hand(decision: &PublicDecision, hand: usize, place: u32) -> Self {
        let first = decision.first_sequence + hand * decision.actions as usize;
        Self {
            index: decision.first_infoset + hand,
            parent: decision.first_parent + decision.parent_stride as usize * place as usize,
            actions: first..first + decision.actions as usize,
        }
    }
}
