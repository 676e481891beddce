//! A spot's decisions, the nearest first, as far as they fit.

use std::collections::BTreeSet;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use crate::error::Result;
use crate::form::{PublicRules, PublicTree, Situation, Step, move_name};
use crate::games::holdem::{Card, Hand};
use crate::strategy::Focus;
use crate::{Player, SequenceForm, Strategy, Values};

/// What a node takes without its hands, each of its moves, and each of its numbers in base 64.
const NODE_BYTES: usize = 220;
const MOVE_BYTES: usize = 28;
const NUMBER_BYTES: f64 = 16.0 / 3.0;

struct Node {
    situation: Situation,
    children: Vec<Option<usize>>,
    has_hands: bool,
}

/// The part of the public tree that the page holds. The root comes first.
struct Selection<'a> {
    tree: &'a PublicTree,
    nodes: Vec<Node>,
    room: usize,
}

pub(super) fn data(
    game: &SequenceForm,
    strategies: &[Strategy; 2],
    focus: Option<&Focus>,
    bytes: usize,
) -> Result<Value> {
    let Some(((tree, rules), pot)) = game.spot_tree().zip(game.pot) else { return Ok(Value::Null) };
    let choices = if let Some(Focus::Line(line)) = focus { &line.choices[..] } else { &[] };
    let mut selection = Selection { tree, nodes: Vec::new(), room: bytes };
    let mut way = vec![selection.add(tree.start())];
    choices.iter().for_each(|&choice| way.push(selection.child(way[way.len() - 1], choice)));
    way.iter().rev().for_each(|&node| selection.give_hands(node));
    selection.spread(way[way.len() - 1]);
    selection.spread(0);

    let held = selection.nodes.iter().filter(|node| node.has_hands);
    let held: BTreeSet<_> = held.filter_map(|node| decision_at(tree, node.situation)).collect();
    let values = game.values_where(strategies, &|player, decision| held.contains(&(player, decision)))?;
    let nodes: Vec<Value> = selection.nodes.iter().map(|node| describe(game, (tree, rules), &values, node)).collect();
    Ok(json!({ "pot": pot.chips, "board": rules.first_cards(), "start": choices, "nodes": nodes }))
}

fn decision_at(tree: &PublicTree, situation: Situation) -> Option<(Player, usize)> {
    let Step::Decision { player, .. } = tree.nodes[situation.node].step else { return None };
    Some((player, situation.decisions[player]))
}

impl Selection<'_> {
    fn add(&mut self, situation: Situation) -> usize {
        let children = vec![None; self.tree.next_situations(situation).len()];
        self.room = self.room.saturating_sub(NODE_BYTES + MOVE_BYTES * children.len());
        self.nodes.push(Node { situation, children, has_hands: false });
        self.nodes.len() - 1
    }

    fn child(&mut self, parent: usize, choice: usize) -> usize {
        let known = self.nodes[parent].children[choice];
        let child = known.unwrap_or_else(|| self.add(self.tree.next_situations(self.nodes[parent].situation)[choice]));
        *self.nodes[parent].children[choice].insert(child)
    }

    fn give_hands(&mut self, node: usize) {
        let Node { situation, ref children, ref mut has_hands } = self.nodes[node];
        if let (Some((player, _)), false) = (decision_at(self.tree, situation), *has_hands) {
            let numbers = self.tree.boards[situation.board].hands[player].len() * (4 + 2 * children.len());
            self.room = self.room.saturating_sub((NUMBER_BYTES * numbers as f64) as usize);
            *has_hands = self.room > 0;
        }
    }

    /// Takes in what lies below a node: street by street, and on each street move by move.
    fn spread(&mut self, top: usize) {
        let (mut waiting, mut next) = (BTreeSet::new(), Some((top, 0)));
        while let Some((node, depth)) = next.filter(|_| self.room > 0) {
            self.give_hands(node);
            for (choice, after) in self.tree.next_situations(self.nodes[node].situation).into_iter().enumerate() {
                let (here, there) = (&self.tree.nodes[self.nodes[node].situation.node], &self.tree.nodes[after.node]);
                let depth = if there.street == here.street { depth + 1 } else { 0 };
                // An end or a deal costs little, and without it the page could not say what an action leads to.
                if decision_at(self.tree, after).is_none() {
                    self.child(node, choice);
                }
                waiting.insert((there.street, depth, node, choice));
            }
            next = waiting.pop_first().map(|(_, depth, parent, choice)| (self.child(parent, choice), depth));
        }
    }
}

fn describe(
    game: &SequenceForm,
    (tree, rules): (&PublicTree, &dyn PublicRules),
    values: &Values,
    node: &Node,
) -> Value {
    let Node { situation, ref children, .. } = *node;
    let decision = decision_at(tree, situation);
    let held = decision.filter(|_| node.has_hands);
    json!({
        "player": decision.map(|(player, _)| player as usize),
        "chips": rules.chips_in(situation.node),
        "moves": (0..children.len()).map(|choice| move_name(rules, situation, choice)).collect::<Vec<_>>(),
        "children": children,
        "hands": held.and_then(|decision| hands(game, values, situation.board, decision)),
    })
}

fn hands(game: &SequenceForm, values: &Values, board: usize, (player, decision): (Player, usize)) -> Option<Value> {
    let (treeplex, mut play) = (game.treeplex(player), Vec::new());
    let run = treeplex.runs()[decision];
    let stretch = values.stretch_of(player, run.first_infoset as usize)?;
    let first = run.first_sequence as usize;
    values.strategies[player].append_to(&mut play, first..first + stretch.values.len(), run.actions as usize);
    let holdings = game.holdings(board, player).iter().zip(stretch.infosets.clone());
    let cards = holdings.flat_map(|(holding, infoset)| {
        let [first, second] = Hand(holding.cards.map(Card)).as_written();
        [first.0, second.0, treeplex.lock(infoset).is_some().into()]
    });
    let chips_in = stretch.chips_in.unwrap_or_default();
    Some(json!({
        "cards": STANDARD.encode(cards.collect::<Vec<u8>>()),
        "shares": packed(stretch.range_shares.iter().copied()),
        "reach": packed(stretch.reach.iter().copied()),
        "equities": packed(stretch.equities.iter().copied()),
        "play": packed(play.into_iter()),
        "evs": packed(stretch.values.iter().map(|value| value + chips_in)),
    }))
}

/// As little-endian f32, in base 64.
fn packed(numbers: impl Iterator<Item = f64>) -> String {
    STANDARD.encode(numbers.flat_map(|number| (number as f32).to_le_bytes()).collect::<Vec<u8>>())
}
