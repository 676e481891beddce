//! A game as the solver holds it.

use std::any::Any;
use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, OnceLock};

use super::dense::Cells;
use super::infoset_index::InfosetIndex;
use super::{Arrivals, Beliefs, Payoffs, Perturbation, Scale, StoredMatrix, TableReading, Treeplex, Walked};
use crate::Player;
use crate::error::{Result, bail};
use crate::limits::{Footprint, Size};
use crate::message::Message;
use crate::sum::sum_or_zero;
use crate::tree::{Labels, Tree};

/// A two-player game with perfect recall, ready to solve. Its payoffs have a constant sum, unless it has
/// [side payments](crate::PublicGame::side_payments).
///
/// Infosets and actions are addressed by position, from 0. Methods that take one panic if it does not exist.
/// A clone shares the game's memory.
#[derive(Clone)]
pub struct SequenceForm {
    pub(crate) treeplexes: [Arc<Treeplex>; 2],
    pub(crate) payoffs: Payoffs,
    pub(crate) scale: Scale,
    pub(crate) labels: Arc<dyn Labels + Send + Sync>,
    pub(crate) warnings: Vec<Message>,
    /// Present if the game was read from a table.
    pub(crate) table: Option<Arc<TableReading>>,
    pub(crate) annotator: Option<Arc<dyn Annotator>>,
    /// The gap that the game's rules ask for when no target is given, in its units.
    pub(super) own_target: Option<f64>,
    /// Present in a tree that was read from a file, and cannot be walked again.
    pub(crate) arrivals: Option<Arc<Arrivals>>,
    /// Present if G has lost some of the digits that it was made from, and they could be kept.
    pub(crate) source: Option<Arc<dyn GivenNumbers>>,
    /// Its name, if it is a built-in game.
    pub(crate) builtin: Option<Arc<str>>,
    /// What the two players' payoffs add up to, before any side payments.
    pub(crate) total: f64,
    /// The most memory that reading or building it has held.
    building_bytes: f64,
    pub(crate) origin: Origin,
    /// The most roundings in a term of each player's losses.
    pub(super) roundings: Arc<[OnceLock<f64>; 2]>,
    index: Arc<[InfosetIndex; 2]>,
}

/// What a game was made from, as far as that is still known.
#[derive(Clone)]
pub(crate) enum Origin {
    /// Rules, which can give the tree again.
    Rules(Arc<dyn Tree + Send + Sync>),
    /// Rules whose tree is too large to store. The game then has no payoffs but theirs.
    Walked(Arc<Walked>),
    /// The same rules, with all of their infosets and with their payoffs as factors.
    Factored(Arc<Walked>),
    Matrix,
    /// Pairs of sequences, or a tree that was not kept.
    Entries,
}

/// The file or the array that a game was made from, whose tree has the numbers as they were given.
pub(crate) trait GivenNumbers: Any + Tree + Send + Sync {
    /// Its content, if that is text.
    fn text(&self) -> crate::Result<Option<String>>;
    fn bytes(&self) -> usize;
}

/// What the maker of a game knows about it beyond its sequence form. Those who know its type can ask it for more.
pub(crate) trait Annotator: Any + Send + Sync {
    /// Two further columns beside the values of each of these infosets of `player`.
    fn annotate(&self, player: Player, beliefs: &Beliefs<'_>) -> Vec<[f64; 2]>;

    /// Why the game has side payments, if it has any, as in "the pot is raked".
    fn cause_of_side_payments(&self) -> &'static str;
}

/// The duality gap, from each player's least loss against the other's plan.
///
/// With a constant sum, the losses of the two plans themselves cancel. Without one, each player's least loss is counted
/// from that of their own plan, here and wherever a run keeps the two.
pub(crate) fn gap_of(least_losses: [f64; 2]) -> f64 {
    (-least_losses[Player::One] - least_losses[Player::Two]).max(0.0)
}

impl SequenceForm {
    pub(super) fn assemble(
        treeplexes: [Arc<Treeplex>; 2],
        payoffs: Payoffs,
        scale: Scale,
        labels: Arc<dyn Labels + Send + Sync>,
        origin: Origin,
    ) -> Self {
        Self {
            treeplexes,
            payoffs,
            scale,
            labels,
            warnings: Vec::new(),
            table: None,
            annotator: None,
            own_target: None,
            arrivals: None,
            source: None,
            builtin: None,
            total: 0.0,
            building_bytes: 0.0,
            origin,
            roundings: Arc::default(),
            index: Arc::default(),
        }
    }

    pub(super) fn stored(
        treeplexes: [Treeplex; 2],
        matrix: StoredMatrix,
        scale: Scale,
        labels: Arc<dyn Labels + Send + Sync>,
        origin: Origin,
    ) -> Self {
        Self::assemble(treeplexes.map(Arc::new), Payoffs::Stored(matrix.into()), scale, labels, origin)
    }

    pub(super) fn built_with(self, building_bytes: f64) -> Self {
        Self { building_bytes, ..self }
    }

    /// Notes that reading the game held so many bytes as well.
    pub(crate) fn read_beside(self, bytes: usize) -> Self {
        Self { building_bytes: self.building_bytes + bytes as f64, ..self }
    }

    /// A player's infosets and sequences.
    pub fn treeplex(&self, player: Player) -> &Treeplex {
        &self.treeplexes[player]
    }

    /// Player 1's largest payoff less their smallest. For a game given in sequence form, that of its entries and 0.
    pub fn payoff_range(&self) -> f64 {
        self.scale.range
    }

    /// Whether the two players' payoffs add up to the same however play ends. Only then does the game have a value.
    pub fn has_constant_sum(&self) -> bool {
        self.side_digest().is_none()
    }

    /// Present if the game has side payments, and tells them from others.
    pub(crate) fn side_digest(&self) -> Option<u64> {
        self.payoffs.public_tree()?.side_digest
    }

    /// Refuses something that needs a constant sum, unless the game has one.
    pub(crate) fn check_constant_sum(&self, wanted: impl Into<Message>) -> Result<()> {
        if self.has_constant_sum() {
            return Ok(());
        }
        let cause = self.annotator.as_ref().map_or("it has side payments", |own| own.cause_of_side_payments());
        bail!(InvalidOption, [wanted.into(), " needs payoffs with a constant sum, and this game has none, as ", cause])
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

    /// The infosets with this label, in order. The first call for a player makes and indexes all of their labels,
    /// except in a game with a public tree or walked rules, where the label shows the way.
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

    /// Whether its cells are still the numbers that it was given, but for a power of two.
    pub(crate) fn has_numbers_as_given(&self) -> bool {
        self.scale.offset == 0.0 && self.arrivals.is_none()
    }

    /// A player's own payoff for a loss of theirs on G.
    pub(crate) fn own_payoff(&self, player: Player, loss: f64) -> f64 {
        sum_or_zero([self.scale.offset, self.total - self.scale.offset][player], -self.scale.unit * loss)
    }

    pub(crate) fn infoset_counts(&self) -> [usize; 2] {
        self.treeplexes.each_ref().map(|treeplex| treeplex.infosets())
    }

    pub(crate) fn sequence_counts(&self) -> [usize; 2] {
        self.treeplexes.each_ref().map(|treeplex| treeplex.sequences())
    }

    pub(crate) fn size(&self) -> Size {
        let size = self.payoffs.size();
        let kept =
            self.arrivals.as_deref().map_or(0, Arrivals::bytes) + self.source.as_ref().map_or(0, |own| own.bytes());
        let is_matrix = size.footprint == Footprint::Indexed && self.infoset_counts() == [1, 1];
        Size {
            sequences: self.sequence_counts().iter().sum::<usize>() as f64,
            fewer_sequences: self.sequence_counts().into_iter().min().map(|count| count as f64),
            label_bytes: (self.labels.stored_bytes() + kept) as f64,
            building_bytes: self.building_bytes,
            own_target: self.own_target,
            footprint: if is_matrix { Footprint::Matrix } else { size.footprint },
            ..size
        }
    }

    /// A measure of one iteration's cost, in multiplications.
    pub(crate) fn work(&self) -> usize {
        2 * self.payoffs.multiplications() + 16 * self.sequence_counts().iter().sum::<usize>()
    }

    /// The loss of each of `player`'s sequences against the opponent's plan: Gy, or -G'x.
    pub(crate) fn losses(&self, player: Player, opponent_plan: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.treeplexes[player].sequences()];
        self.payoffs.add_product(player, Cells::Signed, opponent_plan, &mut sums);
        sums.iter_mut().for_each(|sum| *sum *= player.sign());
        sums
    }

    /// Visits player 1's sequences with their losses against a vector. A public tree then needs neither as a whole.
    pub(crate) fn for_each_loss(&self, vector: &dyn Fn(usize) -> f64, visit: &mut dyn FnMut(usize, f64)) {
        if let Some(tree) = self.payoffs.public_tree() {
            return tree.for_each_product(vector, visit);
        }
        let vector = Vec::from_iter((0..self.treeplexes[Player::Two].sequences()).map(vector));
        (0..).zip(self.losses(Player::One, &vector)).for_each(|(sequence, loss)| visit(sequence, loss));
    }

    /// [`Treeplex::plan_from_weights`] for both players.
    pub(crate) fn plans_from_weights(&self, mut weights: [Vec<f64>; 2]) -> [Vec<f64>; 2] {
        Player::BOTH.map(|player| self.treeplex(player).plan_from_weights(std::mem::take(&mut weights[player])))
    }

    /// The same game with this perturbation of both players, in place of any other.
    pub(crate) fn perturbed(&self, perturbation: Perturbation) -> Self {
        let mut game = self.clone();
        if perturbation != self.perturbation() {
            game.treeplexes.iter_mut().for_each(|treeplex| Arc::make_mut(treeplex).perturbation = perturbation);
        }
        game
    }

    pub(crate) fn perturbation(&self) -> Perturbation {
        self.treeplexes[0].perturbation
    }

    /// At a temperature, the opponent's bonus is part of it.
    pub(crate) fn least_loss(&self, player: Player, opponent_plan: &[f64]) -> f64 {
        self.treeplex(player).minimise(&mut self.losses(player, opponent_plan))
            + self.treeplex(player.opponent()).entropy_bonus(opponent_plan)
    }

    /// Each player's least loss against the other's plan, as [`gap_of`] takes them.
    pub(crate) fn least_losses(&self, plans: &[Vec<f64>; 2]) -> [f64; 2] {
        Player::BOTH.map(|player| {
            let (own, opposing) = (&plans[player], &plans[player.opponent()]);
            if self.has_constant_sum() {
                return self.least_loss(player, opposing);
            }
            let (treeplex, mut losses) = (self.treeplex(player), self.losses(player, opposing));
            let played: f64 = losses.iter().zip(own).map(|(loss, reach)| loss * reach).sum();
            treeplex.minimise(&mut losses) - (played - treeplex.entropy_bonus(own))
        })
    }

    /// The mean size of the losses that each of `player`'s sequences meets: |G|y, or |G|'x.
    pub(crate) fn exposures(&self, player: Player, opponent_plan: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.treeplexes[player].sequences()];
        self.payoffs.add_product(player, Cells::Absolute, opponent_plan, &mut sums);
        sums
    }

    /// The mean size of the losses that two plans meet: x'|G|y.
    pub(crate) fn exposure(&self, plans: &[Vec<f64>; 2]) -> f64 {
        self.exposures(Player::Two, &plans[Player::One])
            .iter()
            .zip(&plans[Player::Two])
            .map(|(exposure, reach)| exposure * reach)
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
