//! A game in which some infosets keep given probabilities.
//!
//! It has the same sequences and the same G. Only the treeplexes' traversals change: on the way up a locked infoset
//! passes on its lock's expected loss, and on the way down it plays its lock.

use std::sync::Arc;

use super::distribution::store_distribution;
use super::treeplex::Locks;
use super::{SequenceForm, Treeplex};
use crate::Player;
use crate::error::{Result, bail};

/// Gathers locks, on top of those that a game has.
pub(crate) struct Locking<'a> {
    game: &'a SequenceForm,
    locks: [Option<Locks>; 2],
}

impl<'a> Locking<'a> {
    pub(crate) fn new(game: &'a SequenceForm) -> Self {
        let copy = |treeplex: &Treeplex| {
            let mut locks = treeplex.locks().map(|_| Locks::none(treeplex.sequences()))?;
            treeplex.locked_infosets().for_each(|(h, lock)| locks.set(h.actions, lock));
            Some(locks)
        };
        Self { game, locks: game.treeplexes.each_ref().map(|treeplex| copy(treeplex)) }
    }

    pub(crate) fn add(&mut self, player: Player, infoset: usize, probabilities: &[f64]) -> Result<()> {
        let treeplex = self.game.treeplex(player);
        if infoset >= treeplex.infosets() {
            bail!(InvalidStrategy, "{player} has {} infosets, and none at position {infoset}", treeplex.infosets());
        }
        let mut distribution = vec![0.0; treeplex.actions(infoset).len()];
        store_distribution(self.game, player, infoset, probabilities, &mut distribution)?;
        let locks = self.locks[player].get_or_insert_with(|| Locks::none(treeplex.sequences()));
        locks.set(treeplex.actions(infoset), &distribution);
        Ok(())
    }

    pub(crate) fn finish(self) -> SequenceForm {
        self.game.with_locks(self.locks)
    }
}

impl SequenceForm {
    /// The game in which some infosets keep given probabilities, as if chance moved there. Each lock is a player, an
    /// infoset and its actions' probabilities, and replaces any earlier one there.
    ///
    /// Solving it finds the best play at all other infosets. Its gaps, bounds and best responses respect the locks, and
    /// it takes any strategy of this game to play them. The two games share their payoffs' memory.
    ///
    /// ```
    /// use treeplex::{Options, Player, SequenceForm};
    ///
    /// let game = SequenceForm::from_matrix(treeplex::ndarray::array![[1.0, -1.0], [-1.0, 1.0]].view())?;
    /// let locked = game.locked([(Player::Two, 0, [0.75, 0.25])])?;
    /// let solution = treeplex::solve(&locked, &Options::default())?;
    /// assert!((solution.evaluation.value - 0.5).abs() < 1e-5);
    /// // Without the lock, player 2 could punish the answer to it.
    /// assert!(game.evaluate(&solution.strategies)?.gains[Player::Two] > 1.49);
    /// # Ok::<(), treeplex::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an infoset does not exist, or its probabilities are not a distribution.
    pub fn locked<P: AsRef<[f64]>>(&self, locks: impl IntoIterator<Item = (Player, usize, P)>) -> Result<Self> {
        let mut locking = Locking::new(self);
        locks.into_iter().try_for_each(|(player, infoset, play)| locking.add(player, infoset, play.as_ref()))?;
        Ok(locking.finish())
    }

    /// The same game with no locks.
    pub fn unlocked(&self) -> Self {
        self.with_locks([None, None])
    }

    pub(crate) fn has_locks(&self) -> bool {
        self.treeplexes.iter().any(|treeplex| treeplex.locks().is_some())
    }

    fn with_locks(&self, mut locks: [Option<Locks>; 2]) -> Self {
        if let Some(walked) = self.walked() {
            return self.with_listed(Player::BOTH.map(|player| {
                let (mut listed, treeplex) =
                    ((*walked.listed[player]).clone(), self.treeplex(player).with_locks(locks[player].take()));
                treeplex.impose_locks(&mut listed.probabilities);
                listed.locked = (0..treeplex.infosets()).map(|infoset| treeplex.lock(infoset).is_some()).collect();
                Arc::new(listed)
            }));
        }
        let mut game = self.clone();
        for player in Player::BOTH {
            if locks[player].is_some() || self.treeplex(player).locks().is_some() {
                game.treeplexes[player] = Arc::new(self.treeplex(player).with_locks(locks[player].take()));
            }
        }
        game
    }
}
