//! A public tree together with its rules, which give its labels and its full tree of deals.

use std::borrow::Cow;
use std::sync::Arc;

use ndarray::Array2;

use super::boards::{Dealt, chance_of};
use super::moves::Moves;
use super::rules::{PublicGame, Turn};
use crate::error::{Result, bail};
use crate::form::{PublicRules, PublicTree, Scale, Step, Treeplex};
use crate::tree::{Labels, Tree, TreeSink};
use crate::{Player, SequenceForm};

struct Described<G: PublicGame> {
    game: G,
    title: String,
    tree: Arc<PublicTree>,
    treeplexes: [Arc<Treeplex>; 2],
    /// By node.
    states: Vec<G::State>,
    /// By board.
    cards: Vec<G::Board>,
    held: Vec<[Arc<[u32]>; 2]>,
}

/// The boards must have their operators. `payoffs` are the extremes of all ends, and `chance` gives the factor that
/// the operators of a street leave out.
pub(crate) fn build<G: PublicGame>(
    game: G,
    title: &str,
    Moves { mut nodes, states, .. }: Moves<G::State>,
    Dealt { boards, cards, held }: Dealt<G::Board>,
    mut payoffs: Vec<f64>,
    chance: impl Fn(usize) -> f64,
) -> SequenceForm {
    // With zero in their span the scale has no offset of its own, and can be applied to the stakes alone.
    payoffs.push(0.0);
    payoffs.sort_unstable_by_key(|payoff| payoff.to_bits());
    payoffs.dedup();
    let scale = Scale::of(&payoffs);
    for node in &mut nodes {
        if let Step::End { stake, .. } = &mut node.step {
            *stake = scale.loss(*stake) * chance(node.street);
        }
    }
    let tree = Arc::new(PublicTree { nodes, boards });
    let (treeplexes, scale) = (tree.treeplexes().map(Arc::new), scale.raised_by(game.total() / 2.0));
    let described = Described {
        game,
        title: title.to_owned(),
        tree: tree.clone(),
        treeplexes: treeplexes.clone(),
        states,
        cards,
        held,
    };
    let total = described.game.total();
    let mut form = SequenceForm::of_public_tree(tree, treeplexes, scale, Arc::new(described));
    form.total = total;
    form
}

/// A node that is yet to be streamed, and each player's public decisions before it.
struct Pending {
    node: usize,
    board: usize,
    decisions: [usize; 2],
}

impl<G: PublicGame> Described<G> {
    fn emit_deal(&self, hands: [usize; 2], sink: &mut dyn TreeSink) -> Result<()> {
        let (game, nodes) = (&self.game, &self.tree.nodes);
        let mut pending = vec![Pending { node: self.tree.root(), board: 0, decisions: [0, 0] }];
        while let Some(Pending { node, board, mut decisions }) = pending.pop() {
            let first_child = pending.len();
            match (&nodes[node].step, game.turn(self.states[node])) {
                (&Step::Decision { player, ref children }, _) => {
                    let first = self.treeplexes[player].runs()[decisions[player]].first_infoset as usize;
                    let place = self.held[board][player].partition_point(|&hand| (hand as usize) < hands[player]);
                    sink.decision(player, first + place, children.len(), self)?;
                    decisions[player] += 1;
                    for &node in children {
                        pending.push(Pending { node, board, decisions });
                        decisions = Player::BOTH.map(|player| decisions[player] + nodes[node].decisions[player]);
                    }
                }
                (&Step::Reveal { child: node, .. }, _) => {
                    let mut chances = Vec::new();
                    for board in self.tree.boards[board].children.clone() {
                        let chance = game.reveal_chance(self.cards[board], hands);
                        if chance > 0.0 {
                            chances.push(chance);
                            pending.push(Pending { node, board, decisions });
                        }
                        decisions = Player::BOTH.map(|player| decisions[player] + nodes[node].decisions[player]);
                    }
                    sink.chance(&chances, &|card| game.reveal_label(self.cards[pending[first_child + card].board]))?;
                }
                (_, Turn::End { ending, stake }) => {
                    let (payoff, half) = (stake * game.payoff(self.cards[board], ending, hands), game.total() / 2.0);
                    sink.leaf([half + payoff, half - payoff], &String::new)?;
                }
                (Step::End { .. }, _) => unreachable!("a node is what its state says"),
            }
            pending[first_child..].reverse();
        }
        Ok(())
    }
}

impl<G: PublicGame> Tree for Described<G> {
    /// Streams the full tree: a deal, then a copy of the public tree for each pair of hands.
    fn emit(&self, sink: &mut dyn TreeSink) -> Result<()> {
        let (game, leaves) = (&self.game, self.tree.cells());
        if leaves > G::MOST_LEAVES {
            let (leaves, most) = (leaves as f64, G::MOST_LEAVES as f64);
            bail!(
                TooLarge,
                "written out deal by deal, the game has about {leaves:.1e} leaves; the limit is {most:.0e}"
            );
        }
        let pairs =
            (0..game.hands(Player::One)).flat_map(|one| (0..game.hands(Player::Two)).map(move |two| [one, two]));
        let deals: Vec<[usize; 2]> = pairs.filter(|&hands| game.deal_chance(hands) > 0.0).collect();
        let chances: Vec<f64> = deals.iter().map(|&hands| game.deal_chance(hands)).collect();
        sink.begin(self)?;
        sink.chance(&chances, &|deal| {
            Player::BOTH.map(|player| game.hand_label(player, deals[deal][player])).join(" v ")
        })?;
        deals.iter().try_for_each(|&hands| self.emit_deal(hands, sink))
    }
}

impl<G: PublicGame> Labels for Described<G> {
    fn title(&self) -> &str {
        &self.title
    }

    fn player(&self, player: Player) -> &str {
        self.game.player_name(player)
    }

    fn infoset(&self, player: Player, infoset: usize) -> Cow<'_, str> {
        let ((decision, place), mut moves) = (self.treeplexes[player].decision_and_hand(infoset), Vec::new());
        let (_, board) = self.tree.trace(player, decision, |node, board, choice| {
            moves.push(self.move_label(node, board, choice));
        });
        let hand = self.game.hand_label(player, self.held[board][player][place] as usize);
        if moves.is_empty() { hand.into() } else { format!("{hand}: {}", moves.join(" ")).into() }
    }

    fn action(&self, player: Player, infoset: usize, action: usize) -> Cow<'_, str> {
        let (node, _) = self.tree.trace(player, self.treeplexes[player].decision_and_hand(infoset).0, |_, _, _| {});
        self.game.action_label(self.states[node], action).into()
    }
}

impl<G: PublicGame> PublicRules for Described<G> {
    fn move_label(&self, node: usize, board: usize, choice: usize) -> String {
        match self.tree.nodes[node].step {
            Step::Reveal { .. } => self.game.reveal_label(self.cards[self.tree.boards[board].children.start + choice]),
            _ => self.game.action_label(self.states[node], choice),
        }
    }

    fn chances(&self, board: usize) -> Array2<f64> {
        let [rows, columns] = &self.held[board];
        Array2::from_shape_fn((rows.len(), columns.len()), |(row, column)| {
            chance_of(
                &self.game,
                (&self.tree.boards, &self.cards),
                board,
                [rows[row] as usize, columns[column] as usize],
            )
        })
    }

    fn first_cards(&self) -> Vec<String> {
        self.game.first_cards()
    }

    fn chips_in(&self, node: usize) -> [f64; 2] {
        self.game.chips_in(self.states[node])
    }
}
