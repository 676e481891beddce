//! What poker players ask of a spot beyond its sequence form: chips, hands and equities.

use std::any::Any;
use std::sync::Arc;

use super::betting::BettingState;
use super::cards::{Card, Hand};
use super::rules::Holdem;
use super::spot::{Range, Spot};
use crate::error::Result;
use crate::form::{Annotator, Beliefs, Operator, Outline, PublicTree, Step, given_arrival};
use crate::{Player, PublicGame, PublicNode, SequenceForm};

pub(crate) struct Pot {
    pub spot: Spot,
    rules: Holdem,
    pub tree: Arc<PublicTree>,
    /// By node.
    positions: Vec<BettingState>,
}

impl SequenceForm {
    /// The starting pot of a poker spot, which is the total of the two players' payoffs and any rake.
    pub fn pot(&self) -> Option<f64> {
        self.spot().map(Pot::chips)
    }

    /// Nothing, unless the game is a spot.
    pub(crate) fn spot(&self) -> Option<&Pot> {
        (self.annotator.as_deref()? as &dyn Any).downcast_ref()
    }
}

impl Spot {
    pub(crate) fn build(&self) -> Result<SequenceForm> {
        let rules = self.rules();
        let outline = Outline::new(rules.clone())?;
        self.check_deals(&rules, outline.hands.dealt_share())?;
        let mut game = SequenceForm::from_outline(outline, &self.title())?;
        game.annotator =
            game.payoffs.public_tree().map(|tree| Arc::new(Pot::new(self.clone(), rules, tree.clone())) as _);
        Ok(game)
    }
}

impl Pot {
    fn new(spot: Spot, rules: Holdem, tree: Arc<PublicTree>) -> Self {
        let mut positions = vec![rules.root(); tree.nodes.len()];
        for (index, node) in tree.nodes.iter().enumerate().rev() {
            match (&node.step, rules.node(&positions[index])) {
                (Step::Decision { children: nodes, .. }, PublicNode::Decision { children, .. }) => {
                    nodes.iter().zip(children).for_each(|(&node, position)| positions[node] = position);
                }
                (&Step::Deal { child }, PublicNode::Deal(position)) => positions[child] = position,
                _ => {}
            }
        }
        Self { spot, rules, tree, positions }
    }

    /// What the players start out to share.
    pub(crate) fn chips(&self) -> f64 {
        self.rules.constant_sum()
    }

    /// What each player has put in since the start.
    pub(crate) fn chips_in(&self, node: usize) -> [f64; 2] {
        let BettingState { to_move, earlier, own, opposing, .. } = self.positions[node];
        Player::BOTH
            .map(|player| self.rules.betting.chip.amount(earlier + if player == to_move { own } else { opposing }))
    }

    /// All that is in the middle, with any bet that is yet to be called.
    pub(crate) fn chips_at(&self, node: usize) -> f64 {
        let (BettingState { earlier, own, opposing, .. }, betting) = (self.positions[node], &self.rules.betting);
        betting.chip.amount(betting.pot + 2 * earlier + own + opposing)
    }

    /// From 0.
    pub(crate) fn street(&self, node: usize) -> usize {
        self.positions[node].street
    }

    /// What each player has behind at the start.
    pub(crate) fn stack(&self) -> f64 {
        self.rules.betting.chip.amount(self.rules.betting.stack)
    }

    /// The cards that are on the board from the start.
    pub(crate) fn first_cards(&self) -> &[Card] {
        &self.rules.first_cards
    }

    /// Those and the later ones.
    pub(crate) fn cards(&self, board: usize) -> Vec<Card> {
        let later = self.tree.cards(board).into_iter().map(|card| Card(card as u8));
        self.first_cards().iter().copied().chain(later).collect()
    }

    /// The spot that starts with these ranges at the first decision of a street.
    pub(crate) fn starting_at(&self, (node, board): (usize, usize), ranges: [Range; 2]) -> Spot {
        let betting = self.rules.betting.starting_at(self.positions[node]);
        Spot { board: self.cards(board), ranges, betting, ..self.spot }
    }

    /// The hands that a player can hold on a board, with their weights.
    pub(crate) fn hands(&self, board: usize, player: Player) -> impl Iterator<Item = (Hand, f64)> {
        let held = self.tree.boards[board].held[player].iter().map(|&hand| hand as usize);
        held.map(move |hand| (self.rules.hands[player][hand], self.rules.weights[player][hand]))
    }

    /// How likely each of player 1's hands is to be dealt.
    pub(crate) fn deal_chances(&self) -> Vec<f64> {
        self.tree.arrivals(Player::One, 0, &vec![1.0; self.rules.hands[1].len()])
    }

    /// Player 1's share if all cards were dealt with no betting.
    pub(crate) fn equity(&self) -> f64 {
        0.5 + 0.5 * self.edges(Player::One, 0, &vec![1.0; self.rules.hands[1].len()]).iter().sum::<f64>()
    }

    /// For each hand, the chance of the runouts that it wins against this reach, less that of those which it loses.
    pub(crate) fn edges(&self, player: Player, board: usize, opposing: &[f64]) -> Vec<f64> {
        let children = self.tree.boards[board].children.clone();
        if children.is_empty() {
            let wins = self.product(&self.tree.showdown(board), (player, board), opposing);
            return wins.into_iter().map(|wins| player.sign() * wins).collect();
        }
        let mut edges = vec![0.0; self.tree.boards[board].hands[player].len()];
        for child in children {
            let hands = &self.tree.boards[child].hands;
            let reach = Vec::from_iter(hands[player.opponent()].iter().map(|&hand| opposing[hand as usize]));
            let below = hands[player].iter().zip(self.edges(player, child, &reach));
            below.for_each(|(&hand, edge)| edges[hand as usize] += edge);
        }
        edges
    }

    fn product(&self, operator: &Operator, (player, board): (Player, usize), opposing: &[f64]) -> Vec<f64> {
        let mut products = vec![0.0; operator.hands(player)];
        operator.multiply_carefully(player, opposing, &mut products);
        let factor = self.tree.street_factors[self.tree.boards[board].street];
        products.into_iter().map(|product| factor * product).collect()
    }
}

/// From an [edge](Pot::edges) and its arrival. It is NaN where play all but never gets there.
pub(crate) fn equity(edge: f64, arrival: f64) -> f64 {
    (0.5 + 0.5 * given_arrival(edge, arrival)).clamp(0.0, 1.0)
}

/// A hand's equity, and the chips that its player has put in.
impl Annotator for Pot {
    fn annotate(&self, player: Player, beliefs: &Beliefs<'_>) -> Vec<[f64; 2]> {
        let Some((node, board, opposing)) = beliefs.public else { return Vec::new() };
        let edges = self.edges(player, board, opposing).into_iter().enumerate();
        let equities = edges.map(|(hand, edge)| equity(edge, beliefs.arrivals[hand]));
        equities.map(|equity| [equity, self.chips_in(node)[player]]).collect()
    }

    fn cause_of_side_payments(&self) -> &'static str {
        "the pot is raked"
    }
}
