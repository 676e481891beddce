//! The sequence form of a game that a program gives: as rules, as a matrix, or as treeplexes and payoffs.

use std::sync::Arc;

use ndarray::ArrayView2;

use super::{Builder, MatrixGame, MatrixLabels};
use crate::error::{Result, bail};
use crate::form::stored::{Entry, GATHERING_BYTES_PER_ENTRY, gather_blocks};
use crate::form::{Origin, Outline, Payoffs, PublicGame, Scale, SequenceForm, Treeplex};
use crate::limits::Size;
use crate::tree::{FallibleGame, Game, NeverFails, Numbered, Walker, check_payoff};

/// Entries between checks that the game still fits in memory.
const ENTRIES_PER_SIZE_CHECK: usize = 1 << 16;

impl SequenceForm {
    /// Walks a game of your own. The game is kept, to make labels on demand.
    ///
    /// # Errors
    /// If the game is inconsistent, is not constant-sum, lacks perfect recall or does not fit in memory.
    pub fn from_game<G>(game: G) -> Result<Self>
    where
        G: Game + Send + Sync + 'static,
        G::Infoset: Send + Sync,
    {
        Self::from_fallible_game(NeverFails(game))
    }

    /// Like [`from_game`](Self::from_game), for rules that can fail.
    ///
    /// # Errors
    /// As for `from_game`, or with [`ErrorKind::Callback`](crate::ErrorKind::Callback) if the rules fail.
    pub fn from_fallible_game<G>(game: G) -> Result<Self>
    where
        G: FallibleGame + Send + Sync + 'static,
        G::Infoset: Send + Sync,
    {
        Self::walk(game, "")
    }

    pub(crate) fn walk<G>(game: G, title: &str) -> Result<Self>
    where
        G: FallibleGame<Infoset: Send + Sync> + Send + Sync + 'static,
    {
        let mut builder = Builder::default();
        let walker = Arc::new(Walker::walk(Arc::new(game), title, &mut builder)?);
        builder.finish(walker.clone(), Origin::Rules(walker))
    }

    /// A game in which each player is dealt a hidden hand and all later moves are seen. No leaf is visited, so it may
    /// have billions. The rules are kept, to make labels on demand.
    ///
    /// # Errors
    /// If the rules are inconsistent, or the game does not fit in memory. The message names the moves, the board or
    /// the hands at fault.
    pub fn from_public_game(game: impl PublicGame) -> Result<Self> {
        Self::from_outline(Outline::new(game)?, "")
    }

    pub(crate) fn from_outline(outline: Outline, title: &str) -> Result<Self> {
        let described = Arc::new(outline.build(title)?);
        let (payoffs, origin) = (Payoffs::Public(described.tree.clone()), Origin::Rules(described.clone()));
        let mut game =
            Self::assemble(described.treeplexes.clone(), payoffs, described.scale, described.clone(), origin);
        (game.total, game.own_target) = (described.constant_sum, described.default_gap);
        Ok(game)
    }

    /// A matrix game, from the payoffs to the row player.
    ///
    /// # Errors
    /// If the matrix is empty, too large, or holds a number that is not finite.
    pub fn from_matrix(payoffs: ArrayView2<'_, f64>) -> Result<Self> {
        MatrixGame::check_size(payoffs.nrows() as f64, payoffs.ncols() as f64)?;
        MatrixGame::new(payoffs.to_owned(), 0.0, MatrixLabels::default())?.into_form_keeping_numbers()
    }

    /// A game already in sequence form, with a row of `payoffs` for each of player 1's sequences and a column
    /// for each of player 2's. A cell is player 1's payoff times its chance.
    ///
    /// # Errors
    /// If the shape does not match the treeplexes, a cell is not finite, or the game does not fit in memory.
    pub fn from_treeplexes(treeplexes: [Treeplex; 2], payoffs: ArrayView2<'_, f64>) -> Result<Self> {
        let [rows, columns] = treeplexes.each_ref().map(Treeplex::sequences);
        if payoffs.dim() != (rows, columns) {
            let (found_rows, found_columns) = payoffs.dim();
            bail!(
                Malformed,
                "the matrix is {found_rows} x {found_columns}, but the treeplexes need {rows} x {columns}"
            );
        }
        Self::from_entries(treeplexes, payoffs.indexed_iter().map(|((row, column), &payoff)| (row, column, payoff)))
    }

    /// Like [`from_treeplexes`](Self::from_treeplexes) for a sparse matrix, given as `(row, column, payoff)`.
    /// Entries on the same cell add up.
    ///
    /// # Errors
    /// If an entry lies outside the treeplexes, or is not finite, or the game does not fit in memory.
    pub fn from_entries(
        treeplexes: [Treeplex; 2],
        payoffs: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        let sequences = treeplexes.each_ref().map(Treeplex::sequences);
        let size = Size { sequences: (sequences[0] + sequences[1]) as f64, ..Size::default() };
        size.check()?;
        let mut entries = Vec::new();
        for (row, column, payoff) in payoffs {
            if row >= sequences[0] || column >= sequences[1] {
                bail!(Malformed, "entry ({row}, {column}) lies outside the {} x {} matrix", sequences[0], sequences[1]);
            }
            if let Err(error) = check_payoff(payoff) {
                bail!(Malformed, "entry ({row}, {column}): {error}");
            }
            if payoff != 0.0 {
                entries.push(Entry { sequences: [row as u32, column as u32], loss: payoff });
                if entries.len().is_multiple_of(ENTRIES_PER_SIZE_CHECK) {
                    Size { entries: entries.len() as f64, ..size }.check()?;
                }
            }
        }
        // These payoffs are already weighted by chance, so no constant can be taken out of them.
        let scale = Scale::of(&entries.iter().map(|entry| entry.loss).chain([0.0]).collect::<Vec<f64>>());
        entries.iter_mut().for_each(|entry| entry.loss = scale.loss(entry.loss));
        let building_bytes = GATHERING_BYTES_PER_ENTRY * entries.len() as f64;
        let matrix = gather_blocks(entries, sequences);
        Ok(Self::stored(treeplexes, matrix, scale, Arc::new(Numbered), Origin::Entries).built_with(building_bytes))
    }
}
