//! Gives a walked game the infosets of its strategies, so that files, values and pages treat it like any other.

use super::Strategy;
use crate::error::{ErrorKind, Result};
use crate::form::SparseStrategy;
use crate::{Player, SequenceForm};

/// A strategy that plays more takes about as long to walk against as its game does to factor.
const MOST_WALKED_SEQUENCES: usize = 1 << 18;

impl SequenceForm {
    /// The same game, in which the infosets of these strategies have the positions that they have in the strategies.
    /// Only a [walked](Self::from_walked_game) game differs from itself.
    ///
    /// ```
    /// use treeplex::{Options, Player, SequenceForm};
    ///
    /// let game = SequenceForm::builtin("dark-hex")?;
    /// let solution = treeplex::solve(&game, &Options::default())?;
    /// let game = game.with_infosets_of(&solution.strategies)?;
    /// for infoset in 0..game.treeplex(Player::One).infosets() {
    ///     let play = solution.strategies[Player::One].probabilities(infoset);
    ///     println!("{}: {play:?}", game.infoset_label(Player::One, infoset));
    /// }
    /// # Ok::<(), treeplex::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a strategy belongs to another game.
    pub fn with_infosets_of(&self, strategies: &[Strategy]) -> Result<Self> {
        strategies.iter().try_for_each(|strategy| strategy.check_fits(self, strategy.player))?;
        if strategies.iter().any(Strategy::is_factored) {
            return self.to_factored();
        }
        let Some(mut listed) = self.walked().map(|walked| walked.listed.clone()) else { return Ok(self.clone()) };
        for strategy in strategies {
            listed[strategy.player] = strategy.played_in(self)?.sparse().clone();
        }
        Ok(self.with_listed(listed))
    }

    /// The form of this game that judges some strategies soonest. A walk goes wherever they play, so for broad ones it
    /// pays to factor the game, if that can be done.
    pub(super) fn judge_of(&self, strategies: &[Strategy]) -> Result<Self> {
        strategies.iter().try_for_each(|strategy| strategy.check_fits(self, strategy.player))?;
        let played =
            |listed: &SparseStrategy| listed.played_sequences().into_iter().filter(|&is_played| is_played).count();
        let is_broad = |strategy: &Strategy| {
            strategy.listed.as_deref().is_some_and(|listed| played(listed) > MOST_WALKED_SEQUENCES)
        };
        let needs_factors = strategies.iter().any(Strategy::is_factored);
        if !needs_factors && !strategies.iter().any(is_broad) {
            return Ok(self.clone());
        }
        match self.to_factored() {
            Err(error) if error.kind() == ErrorKind::TooLarge && !needs_factors => Ok(self.clone()),
            factored => factored,
        }
    }

    /// The game and the strategies as it plays them, with the same infosets. A `line` that is a label is among them.
    pub(crate) fn around(&self, strategies: &[Strategy; 2], line: Option<&str>) -> Result<(Self, [Strategy; 2])> {
        let judge = self.judge_of(strategies)?;
        let played = Strategy::both_played_in(strategies, &judge)?;
        let game = judge.with_infosets_of(&played)?.with_line(line);
        let listed = if game.is_walked() { played.map(|own| game.as_listed(own.player, Some(&own))) } else { played };
        Ok((game, listed))
    }

    /// The play that a walked game's list of infosets was made from, with the fractions of that strategy.
    pub(crate) fn as_listed(&self, player: Player, source: Option<&Strategy>) -> Strategy {
        let walked = self.walked().expect("only a walked game lists infosets");
        let fractions = source.and_then(|source| source.fractions.clone());
        Strategy { fractions, ..Strategy::from_sparse(walked, player, walked.listed[player].clone()) }
    }

    /// Lists the infoset with this label, if either player has one.
    pub(crate) fn with_line(&self, line: Option<&str>) -> Self {
        Player::BOTH.into_iter().fold(self.clone(), |game, player| game.with_infosets(player, line).unwrap_or(game))
    }
}
