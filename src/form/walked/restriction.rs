//! A walked game in which each player keeps to a pool of actions, and elsewhere to the first. It is small enough to
//! store, and each of its strategies is one of the whole game with the same payoffs.

use super::game::Walked;
use super::guard::Allowance;
use super::lookup::{Coverage, Lookup};
use super::pool::ActionPool;
use super::selections::Allowed;
use crate::Player;
use crate::error::Result;
use crate::tree::{Numbered, TreeSink};

pub(crate) struct Restriction<'a> {
    game: &'a Walked,
    pools: [&'a ActionPool; 2],
    lookups: [Lookup<Option<f64>>; 2],
}

impl<'a> Restriction<'a> {
    pub(crate) fn new(game: &'a Walked, pools: [&'a ActionPool; 2]) -> Self {
        let lookups = pools.map(|ActionPool { strategy, last_wanted }| {
            let mut weights = Vec::from_iter(last_wanted.iter().map(|&round| (round > 0).then_some(None)));
            for h in strategy.trie.treeplex.top_down().filter(|h| strategy.locked[h.index]) {
                h.actions.for_each(|i| weights[i] = Some(strategy.probabilities[i]).filter(|&p| p > 0.0).map(Some));
            }
            Lookup::new(strategy, Coverage::Departures, |sequence| weights[sequence])
        });
        Self { game, pools, lookups }
    }

    /// Streams its tree, and returns for each of its sequences that of the player's pool.
    pub(crate) fn stream(&self, sink: &mut dyn TreeSink, allowance: Allowance<'_>) -> Result<[Vec<usize>; 2]> {
        let mut allowed = Allowed::new(&self.lookups);
        sink.begin(&Numbered)?;
        self.game.walks.stream_part(&mut allowed, sink, allowance)?;
        Ok(Player::BOTH.map(|player| {
            let (lookup, treeplex) = (&self.lookups[player], &self.pools[player].strategy.trie.treeplex);
            let sequences = allowed.met[player].iter().map(|&at| &lookup.decisions[at]).flat_map(|decision| {
                let first = treeplex.actions(decision.infoset as usize).start;
                lookup.moves[decision.moves()].iter().map(move |each| first + each.action as usize)
            });
            std::iter::once(0).chain(sequences).collect()
        }))
    }
}
