//! The sequence form: two treeplexes and the matrix G between them.
//!
//! Player 1 picks a plan x to minimise x'Gy, and player 2 a plan y to maximise it.

mod blocks;
mod builder;
mod constant_sum;
mod labels;
mod matrix;
mod payoffs;
mod treeplex;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

pub(crate) use builder::Builder;
pub(crate) use constant_sum::ConstantSum;
pub(crate) use labels::{Labels, TextList};
pub(crate) use matrix::{MatrixGame, MatrixLabels};
use ndarray::ArrayView2;
pub(crate) use payoffs::{Block, Entry, Payoffs, Scale};
pub use treeplex::Treeplex;
pub(crate) use treeplex::normalise;

use crate::error::{Result, bail};
use crate::game::{Walker, check_payoff};
use crate::limits::Size;
use crate::{Game, Player};

/// A two-player constant-sum game with perfect recall, ready to solve.
///
/// Infosets and actions are addressed by position, from 0. Methods that take one panic if it does not exist.
pub struct SequenceForm {
    pub(crate) treeplexes: [Arc<Treeplex>; 2],
    pub(crate) payoffs: Payoffs,
    pub(crate) scale: Scale,
    pub(crate) labels: Arc<dyn Labels + Send + Sync>,
    pub(crate) warnings: Vec<String>,
}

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
        let mut builder = Builder::default();
        let labels = Walker::walk(game, "", &mut builder)?;
        builder.finish(labels)
    }

    /// A matrix game, from the payoffs to the row player.
    ///
    /// # Errors
    /// If the matrix is empty, too large, or holds a number that is not finite.
    pub fn from_matrix(payoffs: ArrayView2<'_, f64>) -> Result<Self> {
        MatrixGame::check_size(payoffs.nrows() as f64, payoffs.ncols() as f64)?;
        MatrixGame::new(payoffs.to_owned(), 0.0, MatrixLabels::default())?.into_form()
    }

    /// A game already in sequence form, with a row of `payoffs` for each of player 1's sequences and a column
    /// for each of player 2's. A cell is player 1's payoff times its chance.
    ///
    /// # Errors
    /// If the shape does not match the treeplexes, or a cell is not finite.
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
    /// If an entry lies outside the treeplexes, or is not finite.
    pub fn from_entries(
        treeplexes: [Treeplex; 2],
        payoffs: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        let sequences = treeplexes.each_ref().map(Treeplex::sequences);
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
            }
        }
        // These payoffs are already weighted by chance, so no constant can be taken out of them.
        let scale = Scale::of(entries.iter().map(|entry| entry.loss).chain([0.0]));
        entries.iter_mut().for_each(|entry| entry.loss = scale.loss(entry.loss));
        Ok(Self::assemble(treeplexes, blocks::gather_blocks(entries, sequences), scale, Arc::new(labels::Numbered)))
    }

    pub(crate) fn assemble(
        treeplexes: [Treeplex; 2],
        payoffs: Payoffs,
        scale: Scale,
        labels: Arc<dyn Labels + Send + Sync>,
    ) -> Self {
        Self { treeplexes: treeplexes.map(Arc::new), payoffs, scale, labels, warnings: Vec::new() }
    }

    /// A player's infosets and sequences.
    pub fn treeplex(&self, player: Player) -> &Treeplex {
        &self.treeplexes[player]
    }

    /// Player 1's largest payoff less their smallest. For a game given in sequence form, that of its entries and 0.
    pub fn payoff_range(&self) -> f64 {
        self.scale.range
    }

    /// The game's title, which may be empty.
    pub fn title(&self) -> &str {
        self.labels.title()
    }

    /// A player's name.
    pub fn player_name(&self, player: Player) -> &str {
        self.labels.player(player)
    }

    /// An infoset's number in game and strategy files.
    pub fn infoset_id(&self, player: Player, infoset: usize) -> u64 {
        self.labels.id(player, infoset)
    }

    /// An infoset's label, which may be empty or shared.
    pub fn infoset_label(&self, player: Player, infoset: usize) -> Cow<'_, str> {
        self.labels.infoset(player, infoset)
    }

    /// An action's label, which may be empty or shared.
    pub fn action_label(&self, player: Player, infoset: usize, action: usize) -> Cow<'_, str> {
        self.labels.action(player, infoset, action)
    }

    /// The guesses that reading the game's file took, for a person to check.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }

    pub(crate) fn infoset_counts(&self) -> [usize; 2] {
        self.treeplexes.each_ref().map(|treeplex| treeplex.infosets())
    }

    pub(crate) fn sequence_counts(&self) -> [usize; 2] {
        self.treeplexes.each_ref().map(|treeplex| treeplex.sequences())
    }

    pub(crate) fn size(&self) -> Size {
        Size { sequences: self.sequence_counts().iter().sum::<usize>() as f64, ..self.payoffs.size() }
    }

    /// A measure of one iteration's cost, in multiplications.
    pub(crate) fn work(&self) -> usize {
        2 * self.payoffs.multiplications() + 16 * self.sequence_counts().iter().sum::<usize>()
    }

    /// The loss of each of `player`'s sequences against the opponent's plan: Gy, or -G'x.
    pub(crate) fn losses(&self, player: Player, opponent_plan: &[f64]) -> Vec<f64> {
        self.product(player, opponent_plan, |loss| player.sign() * loss)
    }

    /// The product with G, or its transpose for player 2, after `map` is applied to each cell.
    pub(crate) fn product(&self, player: Player, vector: &[f64], map: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.treeplexes[player].sequences()];
        match player {
            Player::One => self.payoffs.for_each(|[row, column], loss| sums[row] += map(loss) * vector[column]),
            Player::Two => self.payoffs.for_each(|[row, column], loss| sums[column] += map(loss) * vector[row]),
        }
        sums
    }
}

impl fmt::Debug for SequenceForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SequenceForm")
            .field("title", &self.title())
            .field("infosets", &self.infoset_counts())
            .field("sequences", &self.sequence_counts())
            .finish_non_exhaustive()
    }
}
