//! One player's strategy.

use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::probabilities::{Averages, Probabilities, Rounded, normalise_in_f32};
use crate::error::{Result, bail};
use crate::form::{
    Allowance, Behaviour, Delegate, Elsewhere, PublicDecision, SparseStrategy, TOTAL_TOLERANCE, Walked,
    store_distribution, treeplex_with_locks,
};
use crate::fraction::Fraction;
use crate::{Player, SequenceForm, Treeplex};

/// One player's behavioural strategy: a distribution over the actions of each of their infosets.
///
/// In a [walked](SequenceForm::from_walked_game) game it lists only some infosets, and at the others takes the first
/// action, unless it is [uniform](Self::uniform). One from the [factored](SequenceForm::to_factored) game has them all.
/// A clone shares the strategy's memory.
#[derive(Clone, Debug)]
pub struct Strategy {
    pub(super) player: Player,
    pub(super) treeplex: Arc<Treeplex>,
    pub(super) stored: Probabilities,
    /// The digest of its game, if that is walked or factored.
    pub(super) walked_game: Option<u64>,
    /// Present if it lists only some infosets of such a game.
    pub(super) listed: Option<Arc<SparseStrategy>>,
    /// The probabilities by sequence, if they are known exactly.
    pub(super) fractions: Option<Arc<Vec<Fraction>>>,
}

impl PartialEq for Strategy {
    fn eq(&self, other: &Self) -> bool {
        let has_locks = self.treeplex.locks().or(other.treeplex.locks()).is_some();
        let same_in_f32 = || !has_locks && self.to_rounded().is_some_and(|own| Some(own) == other.to_rounded());
        self.player == other.player
            && self.treeplex == other.treeplex
            && (self.walked_game, &self.listed) == (other.walked_game, &other.listed)
            && (same_in_f32() || self.behaviour() == other.behaviour())
    }
}

/// None of this makes a compact strategy take more memory.
impl Behaviour for Strategy {
    fn append_to(&self, out: &mut Vec<f64>, sequences: Range<usize>, actions: usize) {
        self.stored.append_to(&self.treeplex, out, sequences, actions);
    }

    fn append_decision(&self, out: &mut Vec<f64>, decision: &PublicDecision) {
        self.stored.append_decision(&self.treeplex, out, decision);
    }

    fn to_behaviour(&self) -> Vec<f64> {
        self.stored.to_f64(&self.treeplex)
    }

    fn delegate(&self) -> Option<&dyn Delegate> {
        let Some(Rounded::OfAverage(averages, _)) = self.stored.rounded() else { return None };
        // Under other locks it is another strategy.
        averages.serves(self.player, &self.treeplex).then_some(&*averages.0)
    }
}

impl Strategy {
    /// Equal probabilities everywhere.
    pub fn uniform(game: &SequenceForm, player: Player) -> Self {
        let uniform = Self::from_weights(game, player, vec![1.0; game.treeplex(player).sequences()]);
        let Some(walked) = game.walked() else { return uniform };
        let sparse = SparseStrategy { elsewhere: Elsewhere::Uniform, ..(**uniform.sparse()).clone() };
        Self::from_sparse(walked, player, Arc::new(sparse))
    }

    /// The strategy that plays `probabilities(infoset)` at each infoset.
    ///
    /// # Errors
    /// If one has the wrong length, a negative number, or a total that is not 1 to within 1e-5.
    pub fn from_fn<P: AsRef<[f64]>>(
        game: &SequenceForm,
        player: Player,
        mut probabilities: impl FnMut(usize) -> P,
    ) -> Result<Self> {
        let mut behaviour = vec![1.0; game.treeplex(player).sequences()];
        for h in game.treeplex(player).top_down() {
            store_distribution(game, player, h.index, probabilities(h.index).as_ref(), &mut behaviour[h.actions])?;
        }
        Ok(Self::from_behaviour(game, player, behaviour))
    }

    /// The strategy whose [`plan`](Self::plan) this is. It plays uniformly at infosets that the plan never reaches.
    ///
    /// # Errors
    /// If the plan has the wrong length, or misses one of the [constraints](Treeplex::constraints) or zero from
    /// below by more than 1e-5, which allows for the rounding of other solvers.
    pub fn from_plan(game: &SequenceForm, player: Player, plan: &[f64]) -> Result<Self> {
        let treeplex = game.treeplex(player);
        if plan.len() != treeplex.sequences() {
            bail!(InvalidStrategy, "{player} has {} sequences, but the plan has {}", treeplex.sequences(), plan.len());
        }
        if let Some(bad) = plan.iter().position(|reach| !(reach.is_finite() && *reach >= -TOTAL_TOLERANCE)) {
            bail!(InvalidStrategy, "sequence {bad} has the probability {}, which is not between 0 and 1", plan[bad]);
        }
        if (plan[0] - 1.0).abs() > TOTAL_TOLERANCE {
            bail!(InvalidStrategy, "the empty sequence has the probability {}, not 1", plan[0]);
        }
        for infoset in treeplex.top_down() {
            let (total, reach) = (plan[infoset.actions].iter().sum::<f64>(), plan[infoset.parent]);
            if (total - reach).abs() > TOTAL_TOLERANCE {
                let name = game.labels.describe(player, infoset.index);
                bail!(InvalidStrategy, "the sequences of {name} total {total}, but their parent has {reach}");
            }
        }
        Ok(Self::from_weights(game, player, plan.to_vec()))
    }

    /// Normalises non-negative weights by sequence, such as a plan.
    pub(crate) fn from_weights(game: &SequenceForm, player: Player, weights: Vec<f64>) -> Self {
        Self::from_behaviour(game, player, game.treeplex(player).behaviour(weights))
    }

    /// The same for both players in f32, which the strategies then stay in.
    pub(crate) fn from_compact_weights(game: &SequenceForm, mut weights: [Vec<f32>; 2], threads: usize) -> [Self; 2] {
        Player::side_by_side(threads, weights.each_mut(), |player, weights| {
            game.treeplex(player).top_down().for_each(|h| normalise_in_f32(&mut weights[h.actions]));
            Self::from_compact(game, player, std::mem::take(weights))
        })
    }

    /// The same for weights that stay where they are.
    pub(crate) fn from_averages(game: &SequenceForm, averages: Arc<dyn Averages>) -> [Self; 2] {
        let rounded = |player: Player| Rounded::OfAverage(AssertUnwindSafe(averages.clone()), player);
        Player::BOTH.map(|player| Self::stored_as(game, player, Probabilities::compact(rounded(player))))
    }

    /// Each free infoset must already have a distribution.
    pub(crate) fn from_behaviour(game: &SequenceForm, player: Player, mut behaviour: Vec<f64>) -> Self {
        game.treeplex(player).impose_locks(&mut behaviour);
        match game.walked() {
            Some(walked) => {
                let sparse = SparseStrategy { probabilities: behaviour, ..(*walked.listed[player]).clone() };
                Self::from_sparse(walked, player, Arc::new(sparse))
            }
            None => Self::stored_as(game, player, Probabilities::Exact(behaviour.into())),
        }
    }

    /// The same, to the rounding of f32.
    pub(crate) fn from_compact(game: &SequenceForm, player: Player, behaviour: Vec<f32>) -> Self {
        let compact = Self::stored_as(game, player, Probabilities::compact(Rounded::BySequence(behaviour.into())));
        if game.is_walked() { Self::from_behaviour(game, player, compact.to_behaviour()) } else { compact }
    }

    fn stored_as(game: &SequenceForm, player: Player, stored: Probabilities) -> Self {
        let (treeplex, walked_game) = (game.treeplexes[player].clone(), game.walked_rules().map(|rules| rules.digest));
        Self { player, treeplex, stored, walked_game, listed: None, fractions: None }
    }

    /// Whose strategy this is.
    pub fn player(&self) -> Player {
        self.player
    }

    /// The probability of each action at an infoset. A lean run's strategy is held in f32, and the first call makes a
    /// copy of it in f64.
    ///
    /// # Panics
    /// If there is no such infoset.
    pub fn probabilities(&self, infoset: usize) -> &[f64] {
        &self.behaviour()[self.treeplex.actions(infoset)]
    }

    /// The realisation plan: for each sequence, the probability that the player makes all of its moves.
    pub fn plan(&self) -> Vec<f64> {
        self.treeplex.plan(self.to_behaviour())
    }

    /// A copy of [`probabilities`](Self::probabilities), which leaves a compact strategy compact.
    pub(crate) fn to_probabilities(&self, infoset: usize) -> Vec<f64> {
        let (actions, mut probabilities) = (self.treeplex.actions(infoset), Vec::new());
        self.append_to(&mut probabilities, actions.clone(), actions.len());
        probabilities
    }

    /// Each action's probability, by sequence.
    pub(crate) fn behaviour(&self) -> &[f64] {
        self.stored.in_f64(&self.treeplex)
    }

    /// Whether they are held in f32.
    pub(crate) fn is_compact(&self) -> bool {
        self.stored.rounded().is_some()
    }

    /// Visits a compact strategy's numbers in order, without that of the empty sequence.
    pub(crate) fn for_each_rounded(&self, visit: impl FnMut(&[f32])) {
        if let Some(rounded) = self.stored.rounded() {
            rounded.for_each_part(&self.treeplex, visit);
        }
    }

    fn to_rounded(&self) -> Option<Vec<f32>> {
        let mut all = self.is_compact().then(Vec::new)?;
        self.for_each_rounded(|part| all.extend_from_slice(part));
        Some(all)
    }

    /// Visits each infoset with its probabilities, and leaves a compact strategy compact.
    pub(crate) fn try_for_each(&self, mut visit: impl FnMut(usize, &[f64]) -> Result<()>) -> Result<()> {
        let mut probabilities = Vec::new();
        self.treeplex.top_down().try_for_each(|h| {
            probabilities.clear();
            self.append_to(&mut probabilities, h.actions.clone(), h.actions.len());
            visit(h.index, &probabilities)
        })
    }

    /// This strategy as a game plays it: with that game's locks, and otherwise as it is.
    pub(crate) fn played_in(&self, game: &SequenceForm) -> Result<Self> {
        let (player, treeplex) = (self.player, &game.treeplexes[self.player]);
        self.check_fits(game, player)?;
        match (&self.listed, game.payoffs.factors()) {
            (Some(listed), Some(factors)) => {
                return Ok(Self::from_behaviour(game, player, factors.behaviour_of(player, listed)));
            }
            (None, _) if game.is_walked() => return self.played_in(&game.to_factored()?),
            _ => {}
        }
        let is_free = treeplex.locks().is_none() && (!game.is_walked() || self.treeplex.locks().is_none());
        let played = match (game.walked(), &self.stored) {
            _ if is_free || Arc::ptr_eq(treeplex, &self.treeplex) => return Ok(self.clone()),
            (Some(walked), _) => {
                Self::from_sparse(walked, player, Arc::new(self.sparse().with_locks_of(&walked.listed[player])?))
            }
            (None, Probabilities::Exact(behaviour)) => Self::from_behaviour(game, player, behaviour.to_vec()),
            (None, compact) => Self::stored_as(game, player, compact.for_other_locks()),
        };
        Ok(Self { fractions: self.fractions.clone(), ..played })
    }

    /// The same for both players' strategies, which must be in their order.
    pub(crate) fn both_played_in(both: &[Self; 2], game: &SequenceForm) -> Result<[Self; 2]> {
        Player::try_both(|player| both[player].check_fits(game, player).and_then(|()| both[player].played_in(game)))
    }

    /// The same for a start, which in a matrix game may be of a corner of it. The later actions then get nothing.
    pub(crate) fn both_starting_in(both: &[Self; 2], game: &SequenceForm) -> Result<[Self; 2]> {
        let widened = both.each_ref().map(|own| {
            let sequences = game.treeplex(own.player).sequences();
            let is_of_matrix = own.walked_game.is_none() && own.treeplex.infosets() == 1;
            if !(is_of_matrix && game.infoset_counts() == [1, 1] && own.treeplex.sequences() < sequences) {
                return own.clone();
            }
            let padded = own.plan().into_iter().chain(std::iter::repeat(0.0)).take(sequences);
            Self::from_weights(game, own.player, padded.collect())
        });
        Self::both_played_in(&widened, game)
    }

    pub(crate) fn check_fits(&self, game: &SequenceForm, player: Player) -> Result<()> {
        if self.player != player {
            bail!(InvalidStrategy, "{}'s strategy stands where {player}'s belongs", self.player);
        }
        let digest = game.walked_rules().map(|rules| rules.digest);
        let has_other_infosets = digest.is_none() && self.treeplex != game.treeplexes[player];
        if has_other_infosets || self.walked_game != digest {
            bail!(InvalidStrategy, "{player}'s strategy belongs to another game");
        }
        Ok(())
    }
}

/// In a walked game.
impl Strategy {
    pub(crate) fn from_sparse(game: &Walked, player: Player, sparse: Arc<SparseStrategy>) -> Self {
        Self {
            player,
            treeplex: Arc::new(treeplex_with_locks(&sparse)),
            stored: Probabilities::Exact(sparse.probabilities.clone().into()),
            walked_game: Some(game.digest),
            listed: Some(sparse),
            fractions: None,
        }
    }

    /// It must list its infosets.
    pub(crate) fn sparse(&self) -> &Arc<SparseStrategy> {
        self.listed.as_ref().expect("the strategy was listed in a walked game")
    }

    /// Whether it has all infosets of a walked game.
    pub(crate) fn is_factored(&self) -> bool {
        self.walked_game.is_some() && self.listed.is_none()
    }

    /// Like [`played_in`](Self::played_in), but in a walked game it always lists its infosets.
    pub(crate) fn listed_in(&self, game: &SequenceForm) -> Result<Self> {
        let played = self.played_in(game)?;
        let Some(walked) = game.walked().filter(|_| played.is_factored()) else { return Ok(played) };
        let reached = walked.factors(Allowance::unhurried(1))?.reached_by(self.player, &played.to_behaviour())?;
        Self::from_sparse(walked, self.player, Arc::new(reached)).played_in(game)
    }

    /// The same for both players' strategies, which must be in their order.
    pub(crate) fn both_listed_in(both: &[Self; 2], game: &SequenceForm) -> Result<[Self; 2]> {
        Player::try_both(|player| both[player].check_fits(game, player).and_then(|()| both[player].listed_in(game)))
    }

    /// How it plays at infosets that it does not list, if there are any.
    pub(crate) fn elsewhere(&self) -> Option<Elsewhere> {
        self.listed.as_ref().map(|listed| listed.elsewhere)
    }

    /// The same for a file that names infosets by their labels, which must have a rule even if it lists them all.
    pub(crate) fn elsewhere_in_text(&self) -> Option<Elsewhere> {
        self.walked_game.map(|_| self.elsewhere().unwrap_or_default())
    }
}
