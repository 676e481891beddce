//! A game as the solver holds it.

use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, OnceLock};

use super::infoset_index::InfosetIndex;
use super::operator::Cells;
use super::rounding::Rounding;
use super::{Entry, LossMatrix, PublicTree, Scale, TableReading, Treeplex};
use crate::Player;
use crate::limits::{Footprint, Size};
use crate::message::Message;
use crate::tree::{Labels, Tree};

/// A two-player constant-sum game with perfect recall, ready to solve.
///
/// Infosets and actions are addressed by position, from 0. Methods that take one panic if it does not exist.
/// A clone shares the game's memory.
#[derive(Clone)]
pub struct SequenceForm {
    pub(crate) treeplexes: [Arc<Treeplex>; 2],
    pub(crate) matrix: Arc<LossMatrix>,
    pub(crate) scale: Scale,
    pub(crate) labels: Arc<dyn Labels + Send + Sync>,
    pub(crate) warnings: Vec<Message>,
    /// Present if the game was read from a table.
    pub(crate) table: Option<Arc<TableReading>>,
    /// Present in a poker spot.
    pub(crate) pot: Option<Pot>,
    /// The most memory that reading or building it has held.
    building_bytes: f64,
    pub(super) origin: Origin,
    /// In a tree whose payoffs have one sign: the chance of each leaf, which an offset stands for.
    pub(super) chances: Arc<[Entry]>,
    /// The most roundings in a leaf's chance.
    pub(super) chance_roundings: f64,
    pub(super) rounding: Arc<OnceLock<Rounding>>,
    index: Arc<[InfosetIndex; 2]>,
}

/// What a game was made from, as far as that is still known.
#[derive(Clone)]
pub(crate) enum Origin {
    /// Rules, which can give the tree again.
    Rules(Arc<dyn Tree + Send + Sync>),
    /// A matrix, in whose cells the players' payoffs have this total.
    Matrix { total: f64 },
    /// Pairs of sequences, or a tree that was not kept.
    Entries,
}

/// What two poker players start out to share. G is shifted by half of it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pot {
    pub chips: f64,
    /// Player 1's share if all cards were dealt with no betting.
    pub equity: f64,
    /// The ending that is a fold. Its operator, times its street's factor here, is the chance of each pair of hands.
    pub fold: usize,
    pub chances: [f64; 3],
}

/// The duality gap, from each player's least loss against the other's plan.
pub(crate) fn gap_of(least_losses: [f64; 2]) -> f64 {
    (-least_losses[Player::One] - least_losses[Player::Two]).max(0.0)
}

impl SequenceForm {
    pub(crate) fn assemble(
        treeplexes: [Treeplex; 2],
        matrix: LossMatrix,
        scale: Scale,
        labels: Arc<dyn Labels + Send + Sync>,
        origin: Origin,
    ) -> Self {
        Self {
            treeplexes: treeplexes.map(Arc::new),
            matrix: Arc::new(matrix),
            scale,
            labels,
            warnings: Vec::new(),
            table: None,
            pot: None,
            building_bytes: 0.0,
            origin,
            chances: Arc::default(),
            chance_roundings: 0.0,
            rounding: Arc::default(),
            index: Arc::default(),
        }
    }

    pub(super) fn built_with(self, building_bytes: f64) -> Self {
        Self { building_bytes, ..self }
    }

    /// Notes that reading the game held so many bytes as well.
    pub(crate) fn read_beside(self, bytes: usize) -> Self {
        Self { building_bytes: self.building_bytes + bytes as f64, ..self }
    }

    pub(crate) fn of_public_tree(
        tree: Arc<PublicTree>,
        treeplexes: [Arc<Treeplex>; 2],
        scale: Scale,
        rules: Arc<impl Labels + Tree + Send + Sync + 'static>,
    ) -> Self {
        let (matrix, origin) = (LossMatrix::of_public_tree(tree), Origin::Rules(rules.clone()));
        Self { treeplexes, ..Self::assemble(Default::default(), matrix, scale, rules, origin) }
    }

    /// A player's infosets and sequences.
    pub fn treeplex(&self, player: Player) -> &Treeplex {
        &self.treeplexes[player]
    }

    /// Player 1's largest payoff less their smallest. For a game given in sequence form, that of its entries and 0.
    pub fn payoff_range(&self) -> f64 {
        self.scale.range
    }

    /// The starting pot of a poker spot, which is the total of the two players' payoffs.
    pub fn pot(&self) -> Option<f64> {
        self.pot.map(|pot| pot.chips)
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

    /// The infoset that game and strategy files give this number.
    pub fn infoset_by_id(&self, player: Player, id: u64) -> Option<usize> {
        self.index[player].by_id(&*self.labels, player, self.treeplex(player).infosets(), id)
    }

    /// The infosets with this label, in order. The first call for a player makes and indexes all of their labels.
    pub fn infosets_by_label(&self, player: Player, label: &str) -> Vec<usize> {
        self.index[player].by_label(&*self.labels, player, self.treeplex(player).infosets(), label)
    }

    /// The guesses that reading the game's file took, for a person to check.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(Message::as_str)
    }

    /// If the game was read from a table: its size and labels, and what was left out or filled in, as a sentence.
    pub fn table_reading(&self) -> Option<String> {
        self.table.as_ref().map(ToString::to_string)
    }

    pub(crate) fn infoset_counts(&self) -> [usize; 2] {
        self.treeplexes.each_ref().map(|treeplex| treeplex.infosets())
    }

    pub(crate) fn sequence_counts(&self) -> [usize; 2] {
        self.treeplexes.each_ref().map(|treeplex| treeplex.sequences())
    }

    pub(crate) fn size(&self) -> Size {
        let footprint = match (self.pot, &self.matrix.public_tree) {
            (Some(_), _) => Footprint::Spot,
            (None, Some(_)) => Footprint::Rows,
            (None, None) if self.infoset_counts() == [1, 1] => Footprint::Matrix,
            (None, None) => Footprint::Indexed,
        };
        Size {
            sequences: self.sequence_counts().iter().sum::<usize>() as f64,
            fewer_sequences: self.sequence_counts().into_iter().min().map(|count| count as f64),
            covered_cells: (self.matrix.cells() - self.matrix.entries.len()) as f64,
            label_bytes: self.labels.stored_bytes() as f64,
            building_bytes: self.building_bytes,
            footprint,
            ..self.matrix.size()
        }
    }

    /// A measure of one iteration's cost, in multiplications.
    pub(crate) fn work(&self) -> usize {
        2 * self.matrix.multiplications() + 16 * self.sequence_counts().iter().sum::<usize>()
    }

    /// The loss of each of `player`'s sequences against the opponent's plan: Gy, or -G'x.
    pub(crate) fn losses(&self, player: Player, opponent_plan: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.treeplexes[player].sequences()];
        self.matrix.add_product(player, Cells::Signed, opponent_plan, &mut sums);
        sums.iter_mut().for_each(|sum| *sum *= player.sign());
        sums
    }

    /// [`Treeplex::plan_from_weights`] for both players.
    pub(crate) fn plans_from_weights(&self, mut weights: [Vec<f64>; 2]) -> [Vec<f64>; 2] {
        Player::BOTH.map(|player| self.treeplex(player).plan_from_weights(std::mem::take(&mut weights[player])))
    }

    /// Each player's least loss against the other's plan.
    pub(crate) fn least_losses(&self, plans: &[Vec<f64>; 2]) -> [f64; 2] {
        Player::BOTH.map(|player| self.least_loss(player, &plans[player.opponent()]))
    }

    pub(crate) fn least_loss(&self, player: Player, opponent_plan: &[f64]) -> f64 {
        self.treeplex(player).minimise(&mut self.losses(player, opponent_plan))
    }

    /// The mean size of the losses that each of `player`'s sequences meets: |G|y, or |G|'x.
    pub(crate) fn stakes(&self, player: Player, opponent_plan: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.treeplexes[player].sequences()];
        self.matrix.add_product(player, Cells::Absolute, opponent_plan, &mut sums);
        sums
    }

    /// The mean size of the losses that two plans meet: x'|G|y.
    pub(crate) fn stake(&self, plans: &[Vec<f64>; 2]) -> f64 {
        self.stakes(Player::Two, &plans[Player::One])
            .iter()
            .zip(&plans[Player::Two])
            .map(|(stake, reach)| stake * reach)
            .sum()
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
