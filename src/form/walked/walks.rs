//! Every walk of a [`WalkedGame`], behind one trait object. Each is compiled for the game's own state.

use std::sync::Arc;

use super::census::{TreeplexSize, count_leaves, count_sequences};
use super::expectation::{Expectation, WeightedValues};
use super::guard::{Allowance, Guard};
use super::rules::WalkedGame;
use super::search::{Query, Reply, respond};
use super::selections::{Allowed, Everything};
use super::sparse::SparseStrategy;
use super::states;
use super::stream::{Selection, Stream};
use super::weight::Fixed;
use crate::Player;
use crate::error::Result;
use crate::form::factored::{StateGraph, Watch};
use crate::fraction::Fraction;
use crate::tree::TreeSink;

pub(super) trait Walks: Send + Sync {
    fn respond(&self, query: &Query<'_, Fixed>) -> Result<Reply<Fixed>>;
    fn respond_exactly(&self, query: &Query<'_, Fraction>) -> Result<Reply<Fraction>>;
    fn value(&self, strategies: [&SparseStrategy; 2], allowance: Allowance<'_>) -> Result<f64>;
    fn action_values(&self, strategies: [&SparseStrategy; 2], player: Player) -> Result<WeightedValues>;
    fn stream_whole(&self, selection: &mut Everything<'_>, sink: &mut dyn TreeSink) -> Result<()>;
    fn stream_part(&self, selection: &mut Allowed<'_>, sink: &mut dyn TreeSink, allowance: Allowance<'_>)
    -> Result<()>;
    fn states(&self, watch: Watch<'_>) -> Result<StateGraph>;
    fn leaves(&self, most: u64) -> Option<u64>;
    fn treeplex_size(&self, player: Player) -> Option<TreeplexSize>;
}

pub(super) struct Compiled<G> {
    pub game: Arc<G>,
    pub observations: [usize; 2],
    pub bounds: [f64; 2],
}

impl<G: WalkedGame> Compiled<G> {
    fn stream(&self, selection: &mut impl Selection, sink: &mut dyn TreeSink, allowance: Allowance<'_>) -> Result<()> {
        let Self { ref game, observations, bounds } = *self;
        let guard = Guard::new(Allowance { threads: 1, ..allowance });
        Stream { game: &**game, selection, sink, guard, observations, bounds, leaves: 0 }.run()
    }
}

impl<G: WalkedGame> Walks for Compiled<G> {
    fn respond(&self, query: &Query<'_, Fixed>) -> Result<Reply<Fixed>> {
        respond(&*self.game, query)
    }

    fn respond_exactly(&self, query: &Query<'_, Fraction>) -> Result<Reply<Fraction>> {
        respond(&*self.game, query)
    }

    fn value(&self, strategies: [&SparseStrategy; 2], allowance: Allowance<'_>) -> Result<f64> {
        Expectation::new(&*self.game, strategies, allowance).value()
    }

    fn action_values(&self, strategies: [&SparseStrategy; 2], player: Player) -> Result<WeightedValues> {
        Expectation::new(&*self.game, strategies, Allowance::unhurried(1)).action_values(player)
    }

    /// The sink looks after its own memory.
    fn stream_whole(&self, selection: &mut Everything<'_>, sink: &mut dyn TreeSink) -> Result<()> {
        self.stream(selection, sink, Allowance { bytes: f64::INFINITY, ..Allowance::unhurried(1) })
    }

    fn stream_part(
        &self,
        selection: &mut Allowed<'_>,
        sink: &mut dyn TreeSink,
        allowance: Allowance<'_>,
    ) -> Result<()> {
        self.stream(selection, sink, allowance)
    }

    fn states(&self, watch: Watch<'_>) -> Result<StateGraph> {
        states::list(&*self.game, self.observations, self.bounds, watch)
    }

    fn leaves(&self, most: u64) -> Option<u64> {
        count_leaves(&*self.game, most)
    }

    fn treeplex_size(&self, player: Player) -> Option<TreeplexSize> {
        count_sequences(&*self.game, player)
    }
}
