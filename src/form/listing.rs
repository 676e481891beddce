//! A walked game as a [`SequenceForm`]. It has no G, and only the infosets that have been listed have positions, until it
//! is stored or factored.

use std::sync::Arc;

use super::treeplex::Locks;
use super::walked::{Allowance, Elsewhere, Restriction, SparseStrategy, Walked, WalkedGame};
use super::{Builder, Origin, Payoffs, Scale, SequenceForm};
use crate::Player;
use crate::error::{Result, bail};
use crate::limits::{Size, cores};
use crate::tree::Numbered;

/// A built-in game with no more leaves is stored. This does not depend on the machine, so neither do its files.
const MOST_STORED_LEAVES: u64 = 5_000_000;
/// The default target of iterations on factors, as a share of the payoff range. A millionth would take them days.
const FACTORED_GAP: f64 = 1e-3;

impl SequenceForm {
    /// A game that is too large to store. It is solved by a double oracle, and proven by walking its rules.
    ///
    /// Its infosets are made when first reached, so at first it has none with a position:
    /// [`with_infosets_of`](Self::with_infosets_of) lists those of some strategies.
    ///
    /// # Errors
    /// If a few random plays show a fault in the rules. Others are found by whichever walk meets them.
    pub fn from_walked_game(game: impl WalkedGame) -> Result<Self> {
        Ok(Self::of_walked(Walked::new(game, "")?))
    }

    /// Whether the game is [walked](Self::from_walked_game), and so has no matrix of payoffs.
    pub fn is_walked(&self) -> bool {
        self.walked().is_some()
    }

    /// The same game with all of its infosets and payoffs in memory, where it takes every algorithm. It has no locks.
    ///
    /// # Errors
    /// If it is walked, and its rules are inconsistent or it does not fit.
    pub fn to_stored(&self) -> Result<Self> {
        let Some(walked) = self.walked_rules() else { return Ok(self.unlocked()) };
        let mut builder = Builder::default();
        let whole = Arc::new(walked.stream(&mut builder)?);
        builder.finish(whole.clone(), Origin::Rules(whole))
    }

    /// A walked game with all of its infosets, and with its payoffs as factors. Any other game is returned as it is.
    ///
    /// It takes every first-order algorithm, and judges a strategy without zeros as fast as any other. The two games
    /// have the same labels and locks, and take each other's strategies. Only the first call takes time.
    ///
    /// ```no_run
    /// use treeplex::{Player, SequenceForm, Strategy};
    ///
    /// let game = SequenceForm::builtin("phantom-ttt")?.to_factored()?;
    /// assert_eq!(game.treeplex(Player::One).sequences(), 6_384_802);
    /// println!("{}", game.best_response(&Strategy::uniform(&game, Player::Two))?.value);
    /// # Ok::<(), treeplex::Error>(())
    /// ```
    ///
    /// # Errors
    /// If its rules are inconsistent, or its sequences or factors do not fit.
    pub fn to_factored(&self) -> Result<Self> {
        self.factored_within(Allowance::unhurried(cores()))
    }

    pub(crate) fn factored_within(&self, allowance: Allowance<'_>) -> Result<Self> {
        let Origin::Walked(walked) = &self.origin else { return Ok(self.clone()) };
        let factors = walked.factors(allowance)?;
        let treeplexes = Player::BOTH.map(|player| factors.treeplex_with_locks(player, &walked.listed[player]));
        let (scale, labels) = (factors.scale, walked.labels_of(factors.clone()));
        let mut game =
            Self::assemble(treeplexes, Payoffs::Factored(factors), scale, labels, Origin::Factored(walked.clone()));
        game.own_target = Some(FACTORED_GAP * scale.range);
        Ok(game)
    }

    /// The same game, in which a player's infosets with these labels have positions, to lock them or to give a strategy.
    /// Only a walked game has infosets without one.
    ///
    /// # Errors
    /// If the game is walked, and a label is not that of an infoset.
    pub fn with_infosets<L: AsRef<str>>(&self, player: Player, labels: impl IntoIterator<Item = L>) -> Result<Self> {
        let Some(walked) = self.walked() else { return Ok(self.clone()) };
        let mut listed = walked.listed.clone();
        let own = Arc::make_mut(&mut listed[player]);
        labels.into_iter().try_for_each(|label| walked.list(player, label.as_ref(), own))?;
        Ok(self.with_listed(listed))
    }

    pub(crate) fn walked(&self) -> Option<&Walked> {
        if let Origin::Walked(walked) = &self.origin { Some(walked) } else { None }
    }

    /// The rules of a game that is walked, or has been factored.
    pub(crate) fn walked_rules(&self) -> Option<&Walked> {
        if let Origin::Walked(walked) | Origin::Factored(walked) = &self.origin { Some(walked) } else { None }
    }

    /// The walked game with other infosets listed. Any other game has them all.
    pub(crate) fn with_listed(&self, listed: [Arc<SparseStrategy>; 2]) -> Self {
        self.walked_rules().map_or_else(|| self.clone(), |walked| Self::of_walked(walked.with_listed(listed)))
    }

    /// A walked game with no infoset listed, and so with no locks.
    pub(crate) fn unlisted(&self) -> Self {
        self.with_listed([(); 2].map(|()| Arc::new(SparseStrategy::unlisted(Elsewhere::First))))
    }

    pub(crate) fn of_walked(walked: Walked) -> Self {
        let treeplexes = walked.listed.each_ref().map(|listed| Arc::new(treeplex_with_locks(listed)));
        let (scale, walked) = (Scale::of(&walked.bounds), Arc::new(walked));
        Self::assemble(treeplexes, Payoffs::Stored(Arc::default()), scale, walked.clone(), Origin::Walked(walked))
    }

    /// Refuses what needs G.
    pub(crate) fn check_stored(&self, what: &str) -> Result<()> {
        if self.is_walked() {
            bail!(TooLarge, "{what} needs the game's payoffs in memory, and this game is too large to store");
        }
        Ok(())
    }
}

impl Walked {
    /// Its size, if it is small enough for a built-in game to be stored.
    pub(crate) fn size_if_stored(&self) -> Option<Size> {
        let leaves = self.leaves(MOST_STORED_LEAVES)? as f64;
        Some(Size { sequences: leaves, entries: leaves, ..Size::default() })
    }
}

impl Restriction<'_> {
    /// The restricted game, and for each of its sequences that of the player's pool.
    pub(crate) fn store(&self, allowance: Allowance<'_>) -> Result<(SequenceForm, [Vec<usize>; 2])> {
        let mut builder = Builder::default();
        let sources = self.stream(&mut builder, allowance)?;
        Ok((builder.finish(Arc::new(Numbered), Origin::Entries)?, sources))
    }
}

pub(crate) fn treeplex_with_locks(strategy: &SparseStrategy) -> super::Treeplex {
    let (treeplex, mut locks) = (&strategy.trie.treeplex, None);
    for h in treeplex.top_down().filter(|h| strategy.locked[h.index]) {
        locks.get_or_insert_with(|| Locks::none(treeplex.sequences())).set(h.actions, strategy.at(h.index));
    }
    treeplex.with_locks(locks)
}
