//! A spot's decisions, the nearest first, as far as they fit.

use std::collections::BTreeSet;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use crate::error::Result;
use crate::form::{Behaviour, PublicState, PublicTree, Step};
use crate::games::holdem::{Card, Pot};
use crate::strategy::Focus;
use crate::{Player, SequenceForm, Strategy, Values};

/// What a node takes without its hands, each of its moves, and each of its numbers in base 64.
const NODE_BYTES: usize = 220;
const MOVE_BYTES: usize = 28;
const NUMBER_BYTES: f64 = 16.0 / 3.0;

struct PageNode {
    state: PublicState,
    children: Vec<Option<usize>>,
    has_hands: bool,
}

/// The part of the public tree that the page holds. The root comes first.
struct Selection<'a> {
    tree: &'a PublicTree,
    nodes: Vec<PageNode>,
    room: usize,
}

pub(super) fn data(
    game: &SequenceForm,
    strategies: &[Strategy; 2],
    focus: Option<&Focus>,
    bytes: usize,
) -> Result<Value> {
    let Some(pot @ Pot { tree, .. }) = game.spot() else { return Ok(Value::Null) };
    let choices = &match focus {
        Some(Focus::Line(line)) => line.choices.clone(),
        Some(&Focus::Infoset(player, infoset)) => {
            tree.choices_to(player, game.treeplex(player).decision_and_hand(infoset).0)
        }
        None => Vec::new(),
    };
    let mut selection = Selection { tree, nodes: Vec::new(), room: bytes };
    let mut way = vec![selection.add(tree.start())];
    choices.iter().for_each(|&choice| way.push(selection.child(way[way.len() - 1], choice)));
    way.iter().rev().for_each(|&node| selection.give_hands(node));
    selection.spread(way[way.len() - 1]);
    selection.spread(0);

    let held = selection.nodes.iter().filter(|node| node.has_hands);
    let held: BTreeSet<_> = held.filter_map(|node| decision_at(tree, node.state)).collect();
    let mut wanted = [Vec::new(), Vec::new()];
    for (player, decision) in held {
        wanted[player].push(game.treeplex(player).public_decisions()[decision].infoset_range());
    }
    let values = game.values_of(strategies, wanted)?;
    let nodes: Vec<Value> = selection.nodes.iter().map(|node| describe(game, pot, &values, node)).collect();
    let board = Vec::from_iter(pot.first_cards().iter().map(Card::to_string));
    Ok(json!({ "pot": pot.chips(), "board": board, "start": choices, "nodes": nodes }))
}

fn decision_at(tree: &PublicTree, state: PublicState) -> Option<(Player, usize)> {
    let Step::Decision { player, .. } = tree.nodes[state.node].step else { return None };
    Some((player, state.decisions[player]))
}

impl Selection<'_> {
    fn add(&mut self, state: PublicState) -> usize {
        let children = vec![None; self.tree.next_states(state).len()];
        self.room = self.room.saturating_sub(NODE_BYTES + MOVE_BYTES * children.len());
        self.nodes.push(PageNode { state, children, has_hands: false });
        self.nodes.len() - 1
    }

    fn child(&mut self, parent: usize, choice: usize) -> usize {
        let known = self.nodes[parent].children[choice];
        let child = known.unwrap_or_else(|| self.add(self.tree.next_states(self.nodes[parent].state)[choice]));
        *self.nodes[parent].children[choice].insert(child)
    }

    fn give_hands(&mut self, node: usize) {
        let PageNode { state, ref children, ref mut has_hands } = self.nodes[node];
        if let (Some((player, _)), false) = (decision_at(self.tree, state), *has_hands) {
            let numbers = self.tree.boards[state.board].hands[player].len() * (4 + 2 * children.len());
            self.room = self.room.saturating_sub((NUMBER_BYTES * numbers as f64) as usize);
            *has_hands = self.room > 0;
        }
    }

    /// Takes in what lies below a node: street by street, and on each street move by move.
    fn spread(&mut self, top: usize) {
        let (mut waiting, mut next) = (BTreeSet::new(), Some((top, 0)));
        while let Some((node, depth)) = next.filter(|_| self.room > 0) {
            self.give_hands(node);
            for (choice, after) in self.tree.next_states(self.nodes[node].state).into_iter().enumerate() {
                let (here, there) = (&self.tree.nodes[self.nodes[node].state.node], &self.tree.nodes[after.node]);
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

fn describe(game: &SequenceForm, pot: &Pot, values: &Values, node: &PageNode) -> Value {
    let PageNode { state, ref children, .. } = *node;
    let decision = decision_at(&pot.tree, state);
    let held = decision.filter(|_| node.has_hands);
    json!({
        "player": decision.map(|(player, _)| player as usize),
        "chips": pot.chips_in(state.node),
        "moves": (0..children.len()).map(|choice| pot.tree.move_name(state, choice)).collect::<Vec<_>>(),
        "children": children,
        "hands": held.and_then(|decision| hands(game, values, state, decision)),
    })
}

fn hands(game: &SequenceForm, values: &Values, state: PublicState, (player, index): (Player, usize)) -> Option<Value> {
    let (pot, treeplex, mut play) = (game.spot()?, game.treeplex(player), Vec::new());
    let decision = treeplex.public_decisions()[index];
    let (range, first) = (values.range_of(player, decision.first_infoset)?, decision.first_sequence);
    values.strategies[player].append_to(&mut play, first..first + range.values.len(), decision.actions as usize);
    let cards = pot.hands(state.board, player).zip(decision.infoset_range()).flat_map(|((hand, _), infoset)| {
        let [first, second] = hand.as_written();
        [first.0, second.0, treeplex.lock(infoset).is_some().into()]
    });
    let shares = pot.hands(state.board, player).zip(&range.own_reach).map(|((_, weight), reach)| weight * reach);
    let chips_in = pot.chips_in(state.node)[player];
    Some(json!({
        "cards": STANDARD.encode(cards.collect::<Vec<u8>>()),
        "shares": packed(shares),
        "reach": packed(range.reach.iter().copied()),
        "equities": packed(range.annotations.iter().map(|&[equity, _]| equity)),
        "play": packed(play.into_iter()),
        "evs": packed(range.values.iter().map(|value| value + chips_in)),
    }))
}

/// As little-endian f32, in base 64.
fn packed(numbers: impl Iterator<Item = f64>) -> String {
    STANDARD.encode(numbers.flat_map(|number| (number as f32).to_le_bytes()).collect::<Vec<u8>>())
}
