//! A walked game with all of its infosets: its factors, which are made once, and the way between them and labels.

use std::sync::{Arc, PoisonError};

use super::game::Walked;
use super::guard::{Allowance, too_deep};
use super::sparse::{Elsewhere, SparseStrategy, pairs};
use super::words::{RecallLabels, Recalls};
use crate::error::{ErrorKind, Result};
use crate::form::factored::Factors;
use crate::form::treeplex::Locks;
use crate::limits::{MAX_WALKED_MOVES, machine_memory};
use crate::tree::Labels;
use crate::{Player, Treeplex};

/// The share of the memory that the factors may fill. They are of no use without room for plans beside them.
const MEMORY_SHARE: f64 = 0.4;

impl Walked {
    /// Only the first call takes time. All copies of the game share the result.
    pub(crate) fn factors(&self, allowance: Allowance<'_>) -> Result<Arc<Factors>> {
        let mut known = self.factors.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(factors) = &*known {
            return Ok(factors.clone());
        }
        let whole = Allowance { threads: 1, bytes: MEMORY_SHARE * machine_memory(), ..allowance };
        let watch =
            |moves: usize, bytes: usize| if moves > MAX_WALKED_MOVES { Err(too_deep()) } else { whole.check(bytes) };
        let factors = self.walks.states(&watch).and_then(|graph| Factors::new(&graph, allowance.threads, &watch));
        let factors = factors.map_err(|error| match error.kind() {
            ErrorKind::TooLarge => {
                error.kind().because(format_args!("the game is too large to store, even as factors: {error}"))
            }
            _ => error,
        })?;
        Ok(known.insert(Arc::new(factors)).clone())
    }

    /// Those of all infosets.
    pub(in crate::form) fn labels_of(&self, factors: Arc<Factors>) -> Arc<dyn Labels + Send + Sync> {
        Arc::new(RecallLabels { words: self.words.clone(), infosets: factors })
    }
}

impl Factors {
    /// A sparse strategy's probabilities at all infosets.
    pub(crate) fn behaviour_of(self: &Arc<Self>, player: Player, strategy: &SparseStrategy) -> Vec<f64> {
        let (treeplex, mut behaviour) = (&self.treeplexes[player], vec![1.0]);
        behaviour.reserve_exact(treeplex.sequences());
        treeplex.top_down().for_each(|h| behaviour.extend(strategy.elsewhere.probabilities(h.actions.len())));
        for (listed, infoset) in pairs(&self.positions_of(player, strategy)) {
            behaviour[treeplex.actions(infoset)].copy_from_slice(strategy.at(listed));
        }
        behaviour
    }

    /// The sparse strategy that lists the infosets which this behaviour reaches.
    pub(crate) fn reached_by(self: &Arc<Self>, player: Player, behaviour: &[f64]) -> Result<SparseStrategy> {
        let (treeplex, mut strategy) = (&self.treeplexes[player], SparseStrategy::unlisted(Elsewhere::First));
        let mut listed = vec![None; treeplex.sequences()];
        listed[0] = Some(0_u32);
        for h in treeplex.top_down() {
            let Some(parent) = listed[h.parent] else { continue };
            let infoset = strategy.list(parent as usize, self.observation(player, h.index), h.actions.len())?;
            strategy.at_mut(infoset).copy_from_slice(&behaviour[h.actions.clone()]);
            for (own, sparse) in h.actions.zip(strategy.trie.treeplex.actions(infoset)) {
                listed[own] = (behaviour[own] > 0.0).then_some(sparse as u32);
            }
        }
        Ok(strategy)
    }

    /// All of a player's infosets, with the locks of these listed ones.
    pub(in crate::form) fn treeplex_with_locks(
        self: &Arc<Self>,
        player: Player,
        listed: &SparseStrategy,
    ) -> Arc<Treeplex> {
        let (treeplex, mut locks) = (&self.treeplexes[player], None);
        if listed.locked.contains(&true) {
            for (at, infoset) in pairs(&self.positions_of(player, listed)).filter(|&(at, _)| listed.locked[at]) {
                locks
                    .get_or_insert_with(|| Locks::none(treeplex.sequences()))
                    .set(treeplex.actions(infoset), listed.at(at));
            }
        }
        if locks.is_some() { Arc::new(treeplex.with_locks(locks)) } else { treeplex.clone() }
    }
}

impl Recalls for Arc<Factors> {
    fn treeplex(&self, player: Player) -> &Treeplex {
        &self.treeplexes[player]
    }

    fn observation(&self, player: Player, infoset: usize) -> u32 {
        let mut siblings = self.classes[player].infosets_after(self.treeplexes[player].parent(infoset));
        siblings.find(|&(_, sibling)| sibling == infoset).expect("an infoset follows its parent").0
    }

    fn infoset_after(&self, player: Player, sequence: usize, observation: u32) -> Option<usize> {
        self.classes[player].infosets_after(sequence).find(|&(own, _)| own == observation).map(|(_, infoset)| infoset)
    }
}
