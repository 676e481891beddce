//! A walked game as the rest of the crate sees it: its rules, the infosets that are listed so far, and its proofs.

use std::borrow::Cow;
use std::sync::{Arc, Mutex};

use super::census::TreeplexSize;
use super::expectation::WeightedValues;
use super::guard::Allowance;
use super::lookup::Lookup;
use super::playouts;
use super::rules::WalkedGame;
use super::search::{Choice, Query, Reply};
use super::selections::Everything;
use super::sparse::{Elsewhere, SparseStrategy};
use super::walks::{Compiled, Walks};
use super::weight::{Fixed, Weight};
use super::words::{RecallLabels, Vocabulary};
use crate::Player;
use crate::error::{Result, bail};
use crate::form::factored::Factors;
use crate::fraction::{self, Fraction};
use crate::limits::cores;
use crate::parallel::{install, thread_pool};
use crate::tree::{Labels, Tree, TreeSink};

/// The most leaves that are stored or written out.
const MAX_STREAMED_LEAVES: u64 = 100_000_000;
/// The roundings in a payoff's share of the range, and in the way back from a shortfall to a payoff.
const PAYOFF_ROUNDINGS: f64 = 8.0;

#[derive(Clone)]
pub(crate) struct Walked {
    pub(super) walks: Arc<dyn Walks>,
    pub(super) words: Arc<Vocabulary>,
    /// Made when they are first needed.
    pub(super) factors: Arc<Mutex<Option<Arc<Factors>>>>,
    /// On player 1's payoff.
    pub bounds: [f64; 2],
    /// Tells it from other games.
    pub digest: u64,
    /// The infosets that have positions, with the game's locks.
    pub listed: [Arc<SparseStrategy>; 2],
}

/// A best response.
pub(crate) struct WalkedResponse<Payoff> {
    /// Player 1's payoff with it.
    pub payoff: Payoff,
    pub choices: Vec<Choice>,
}

impl Walked {
    pub(crate) fn new(game: impl WalkedGame, title: &str) -> Result<Self> {
        let (bounds, game) = (game.payoff_bounds(&game.root()), Arc::new(game));
        let words = Arc::new(Vocabulary::new(game.clone(), title));
        let (digest, observations) = (playouts::digest(&*game, &words)?, words.observations.each_ref().map(Vec::len));
        let listed = [(); 2].map(|()| Arc::new(SparseStrategy::unlisted(Elsewhere::First)));
        let walks = Arc::new(Compiled { game, observations, bounds });
        Ok(Self { walks, words, factors: Arc::default(), bounds, digest, listed })
    }

    pub(crate) fn with_listed(&self, listed: [Arc<SparseStrategy>; 2]) -> Self {
        Self { listed, ..self.clone() }
    }

    /// How many a player has.
    pub(crate) fn observations(&self, player: Player) -> usize {
        self.words.observations[player].len()
    }

    /// Each player's locks, and otherwise the first action.
    pub(crate) fn locks(&self) -> Result<[SparseStrategy; 2]> {
        Player::try_both(|player| SparseStrategy::unlisted(Elsewhere::First).with_locks_of(&self.listed[player]))
    }

    /// Adds the infoset with this label to a strategy, and those above it.
    pub(crate) fn list(&self, player: Player, label: &str, strategy: &mut SparseStrategy) -> Result<()> {
        self.words.list(player, label, strategy)
    }

    /// `player`'s best response to a strategy. Their `own` has their locks, and shows where to look for better actions.
    pub(crate) fn respond(
        &self,
        player: Player,
        [own, opposing]: [&SparseStrategy; 2],
        allowance: Allowance<'_>,
    ) -> Result<WalkedResponse<f64>> {
        let [own_shares, opposing_shares] = [own, opposing].map(|strategy| {
            let mut shares = vec![Fixed::ONE];
            (0..strategy.locked.len()).for_each(|infoset| Fixed::shares(strategy.at(infoset), &mut shares));
            shares
        });
        let strategies = [(own, &*own_shares), (opposing, &*opposing_shares)];
        let Reply { shortfall, choices } =
            self.ask(player, strategies, allowance, |query| self.walks.respond(query))?;
        let ([least, most], lost) = (self.bounds, shortfall.to_f64() * (self.bounds[1] - self.bounds[0]));
        Ok(WalkedResponse { payoff: if player == Player::One { most - lost } else { least + lost }, choices })
    }

    /// Moves the payoff of `player`'s best response outwards by all that rounding could have done.
    pub(crate) fn proven(&self, player: Player, payoff: f64) -> f64 {
        let [least, most] = self.bounds;
        let margin = PAYOFF_ROUNDINGS * f64::EPSILON * most.max(-least);
        (payoff + player.sign() * margin).clamp(least.next_down(), most.next_up())
    }

    /// Like [`respond`](Self::respond), in fractions. Each strategy comes with its probabilities.
    pub(crate) fn respond_exactly(
        &self,
        player: Player,
        strategies: [(&SparseStrategy, &[Fraction]); 2],
        allowance: Allowance<'_>,
    ) -> Result<WalkedResponse<Fraction>> {
        let (least, most) =
            (fraction::computed(self.bounds[0], "payoff")?, fraction::computed(self.bounds[1], "payoff")?);
        let Reply { shortfall, choices } =
            self.ask(player, strategies, allowance, |query| self.walks.respond_exactly(query))?;
        let lost = shortfall * (&most - &least);
        Ok(WalkedResponse { payoff: if player == Player::One { most - lost } else { least + lost }, choices })
    }

    fn ask<'a, W: Weight>(
        &self,
        player: Player,
        [own, (opposing, probabilities)]: [(&'a SparseStrategy, &'a [W]); 2],
        allowance: Allowance<'a>,
        respond: impl FnOnce(&Query<'a, W>) -> Result<Reply<W>> + Send,
    ) -> Result<Reply<W>> {
        let (opposing, observations) = (Lookup::of_played(opposing, probabilities), self.observations(player));
        let query = Query { player, own, opposing, bounds: self.bounds, observations, allowance };
        match thread_pool(allowance.threads) {
            Some(pool) => install(&pool, || respond(&query)),
            None => respond(&Query { allowance: Allowance { threads: 1, ..allowance }, ..query }),
        }
    }

    /// Player 1's expected payoff.
    pub(crate) fn value(&self, strategies: [&SparseStrategy; 2], allowance: Allowance<'_>) -> Result<f64> {
        self.walks.value(strategies, allowance)
    }

    pub(crate) fn action_values(&self, strategies: [&SparseStrategy; 2], player: Player) -> Result<WeightedValues> {
        self.walks.action_values(strategies, player)
    }

    /// Nothing, if there are more than `most`, or too many to count.
    pub(crate) fn leaves(&self, most: u64) -> Option<u64> {
        self.walks.leaves(most)
    }

    /// Nothing, if either is too large to count.
    pub(crate) fn treeplex_sizes(&self) -> Option<[TreeplexSize; 2]> {
        let [one, two] = Player::side_by_side(cores(), [(); 2], |player, ()| self.walks.treeplex_size(player));
        Some([one?, two?])
    }

    /// Streams the whole tree, and returns the game with every infoset listed in the order of the stream.
    pub(in crate::form) fn stream(&self, sink: &mut dyn TreeSink) -> Result<Self> {
        if self.leaves(MAX_STREAMED_LEAVES).is_none() {
            bail!(
                TooLarge,
                "the game has over {MAX_STREAMED_LEAVES} leaves, which is too many to store or to write out"
            );
        }
        let mut all =
            Everything { words: &self.words, listed: [(); 2].map(|()| SparseStrategy::unlisted(Elsewhere::First)) };
        sink.begin(self)?;
        self.walks.stream_whole(&mut all, sink)?;
        Ok(self.with_listed(all.listed.map(Arc::new)))
    }

    fn labels(&self) -> RecallLabels<&Vocabulary, [&SparseStrategy; 2]> {
        RecallLabels { words: &self.words, infosets: self.listed.each_ref().map(|listed| &**listed) }
    }
}

impl Tree for Walked {
    fn emit(&self, sink: &mut dyn TreeSink) -> Result<()> {
        self.stream(sink).map(drop)
    }
}

impl Labels for Walked {
    fn title(&self) -> &str {
        &self.words.title
    }

    fn infoset(&self, player: Player, infoset: usize) -> Cow<'_, str> {
        self.labels().infoset(player, infoset).into_owned().into()
    }

    fn action(&self, player: Player, infoset: usize, action: usize) -> Cow<'_, str> {
        self.labels().action(player, infoset, action).into_owned().into()
    }

    fn find(&self, player: Player, label: &str) -> Option<Vec<usize>> {
        self.labels().find(player, label)
    }

    fn observation(&self, player: Player, infoset: usize) -> Option<u32> {
        self.labels().observation(player, infoset)
    }

    fn board(&self, player: Player, infoset: usize) -> Option<String> {
        self.labels().board(player, infoset)
    }

    fn stored_bytes(&self) -> usize {
        self.listed.iter().map(|listed| listed.bytes()).sum()
    }
}
