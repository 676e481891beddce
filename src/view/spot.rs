//! A spot's situations as the page reads them, and as many of them as fit in one file.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use crate::Player;
use crate::error::Result;
use crate::form::{PublicState, PublicTree, Step};
use crate::games::holdem::Kind;
use crate::named::Named;
use crate::study::{HandAt, Part, Situation, Study};

/// What a node takes without its hands, each of its cards, and each of its numbers in base 64.
const NODE_BYTES: f64 = 500.0;
const CARD_BYTES: f64 = 12.0;
const NUMBER_BYTES: f64 = 16.0 / 3.0;
/// Those of each hand and of each card, besides the numbers for their actions.
const HAND_NUMBERS: usize = 6;
const CARD_NUMBERS: usize = 4;

/// With the nodes nearest to the line, as far as they fit in so many bytes.
pub(super) fn data(study: &Study, line: Option<&str>, bytes: usize) -> Result<Value> {
    let (choices, nodes) = (study.choices(line.unwrap_or_default())?, Mutex::new(BTreeMap::new()));
    let hold = |part: &Part, choices: &[usize], room: &mut f64| {
        part.show_all(&nearest(part, choices, room), &|situation| {
            let node = node(&situation);
            nodes.lock().unwrap_or_else(PoisonError::into_inner).insert(situation.moves.join("/"), node);
        });
    };
    let mut room = bytes as f64;
    if bytes > 0 {
        let (part, rest) = study.locate(choices.clone())?;
        hold(&part, &rest, &mut room);
        if rest.len() < choices.len() {
            hold(&study.first, &choices[..choices.len() - rest.len() - 1], &mut room);
        }
    }
    Ok(json!({
        "pot": study.first.pot().chips(),
        "board": Vec::from_iter(study.first.pot().first_cards().iter().map(ToString::to_string)),
        "start": study.first.moves(&choices),
        "kinds": Vec::from_iter(Kind::ALL.iter().map(|kind| json!({ "name": kind.name(), "made": kind.is_made() }))),
        "nodes": nodes.into_inner().unwrap_or_else(PoisonError::into_inner),
    }))
}

/// The way to some choices, then what lies below them, then the rest: street by street, and on each move by move.
fn nearest(part: &Part, choices: &[usize], room: &mut f64) -> BTreeSet<Vec<usize>> {
    let (tree, mut held) = (&*part.pot().tree, BTreeSet::new());
    let mut hold = |choices: &[usize], state: PublicState| {
        *room -= if held.contains(choices) { 0.0 } else { node_bytes(tree, state) };
        (*room > 0.0).then(|| held.insert(choices.to_vec())).is_some()
    };
    let state_after = |choices: &[usize]| choices.iter().fold(tree.start(), |at, &choice| tree.next_states(at)[choice]);
    (0..=choices.len()).rev().all(|moves| hold(&choices[..moves], state_after(&choices[..moves])));
    for top in [choices, &[]] {
        let mut waiting = BTreeMap::from([((0, 0, top.to_vec()), state_after(top))]);
        while let Some(((_, depth, choices), state)) =
            waiting.pop_first().filter(|((.., way), state)| hold(way, *state))
        {
            for (choice, next) in tree.next_states(state).into_iter().enumerate() {
                let street = tree.nodes[next.node].street;
                let depth = if street == tree.nodes[state.node].street { depth + 1 } else { 0 };
                waiting.extend(
                    (street < part.streets()).then(|| ((street, depth, [&choices[..], &[choice]].concat()), next)),
                );
            }
        }
    }
    held
}

fn node_bytes(tree: &PublicTree, state: PublicState) -> f64 {
    let (next, hands) = (tree.next_states(state), tree.boards[state.board].hands.each_ref().map(|own| own.len()));
    NODE_BYTES
        + match tree.nodes[state.node].step {
            Step::Decision { player, .. } => {
                NUMBER_BYTES * (HAND_NUMBERS * (hands[0] + hands[1]) + 2 * next.len() * hands[player]) as f64
            }
            Step::Deal { .. } => {
                next.len() as f64
                    * (CARD_BYTES + NUMBER_BYTES * (CARD_NUMBERS + tree.next_states(next[0]).len()) as f64)
            }
            Step::End { .. } => 0.0,
        }
}

pub(super) fn node(situation: &Situation) -> Value {
    let Situation { pot, player, actions, ranges, deck, solved_again, .. } = situation;
    let by_card = deck.iter().flat_map(|next| next.means.ev.iter().chain(&next.equity).chain(&next.means.frequencies));
    json!({
        "pot": pot,
        "player": player.map(|player| player as usize),
        "actions": actions,
        "ranges": player.map(|_| Player::BOTH.map(|side| range(&ranges[side]))),
        "cards": Vec::from_iter(deck.iter().map(|next| next.card.to_string())),
        "deck": packed(by_card.copied()),
        "solvedAgain": solved_again,
    })
}

fn range(hands: &[HandAt]) -> Value {
    let described = hands.iter().flat_map(|at| {
        let ([first, second], [a, b, c, d]) = (at.hand.as_written(), at.kinds.0.to_le_bytes());
        [first.0, second.0, at.is_locked.into(), a, b, c, d]
    });
    let numbers = |at: &'_ HandAt| [&[at.weight, at.reach, at.equity, at.ev][..], &at.play, &at.evs].concat();
    json!({ "hands": STANDARD.encode(Vec::from_iter(described)), "numbers": packed(hands.iter().flat_map(numbers)) })
}

/// As little-endian f32, in base 64.
fn packed(numbers: impl Iterator<Item = f64>) -> String {
    STANDARD.encode(numbers.flat_map(|number| (number as f32).to_le_bytes()).collect::<Vec<u8>>())
}
