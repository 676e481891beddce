//! Each player's infosets, from the top down, as far as they fit.

use std::collections::{BTreeMap, VecDeque};

use serde_json::{Value, json};

use crate::strategy::Focus;
use crate::{Player, SequenceForm, Treeplex, Values};

const LONGEST_LABEL: usize = 300;
/// Of an infoset with more, the page has the most played.
const MOST_ACTIONS: usize = 1000;
/// The infosets that are kept above the one that was asked for.
const MOST_ANCESTORS: usize = 50;
/// For each action, to say which infosets below it are left out.
const OMISSION_BYTES: usize = 70;

pub(super) fn shortened(label: &str) -> String {
    label.char_indices().nth(LONGEST_LABEL).map_or_else(|| label.to_owned(), |(cut, _)| format!("{}…", &label[..cut]))
}

/// An infoset's actions from the most played down, and then from the best.
pub(super) fn by_support(values: &Values, player: Player, infoset: usize) -> Vec<usize> {
    let play = values.strategies[player].probabilities(infoset);
    let worth = |action: usize| values.get(player, infoset).and_then(|at| at.values).map_or(0.0, |all| all[action]);
    let mut actions: Vec<usize> = (0..play.len()).collect();
    actions.sort_by(|&a, &b| play[b].total_cmp(&play[a]).then_with(|| worth(b).total_cmp(&worth(a))));
    actions
}

pub(super) fn data(game: &SequenceForm, values: &Values, focus: Option<&Focus>, bytes: usize) -> Value {
    let start = focus.map(|focus| focus.infosets(game)).filter(|(_, infosets)| !infosets.is_empty());
    let start = start.map(|(player, infosets)| (player, infosets.start));
    let side = |player: Player| {
        let children = Children::new(game.treeplex(player));
        let side = PlayerView { game, values, player, children, held: BTreeMap::new(), room: bytes / 2 };
        side.fill(start.filter(|&(owner, _)| owner == player).map(|(_, infoset)| infoset))
    };
    json!({
        "sides": Player::BOTH.map(side),
        "start": start.map(|(player, infoset)| (player as usize, game.treeplex(player).parent(infoset), infoset)),
    })
}

/// The infosets in the order of their parents.
struct Children<'a>(&'a Treeplex, Vec<u32>);

impl<'a> Children<'a> {
    fn new(treeplex: &'a Treeplex) -> Self {
        let mut pairs: Vec<(u32, u32)> = treeplex.top_down().map(|h| (h.parent as u32, h.index as u32)).collect();
        pairs.sort_unstable();
        Self(treeplex, pairs.into_iter().map(|(_, infoset)| infoset).collect())
    }

    fn of(&self, sequence: usize) -> &[u32] {
        let first_of = |parent: usize| self.1.partition_point(|&infoset| self.0.parent(infoset as usize) < parent);
        &self.1[first_of(sequence)..first_of(sequence + 1)]
    }
}

struct PlayerView<'a> {
    game: &'a SequenceForm,
    values: &'a Values,
    player: Player,
    children: Children<'a>,
    held: BTreeMap<usize, Value>,
    room: usize,
}

impl PlayerView<'_> {
    /// After `start` come its later siblings, so that asking for the first infoset left out always leads on.
    fn fill(mut self, start: Option<usize>) -> Value {
        let treeplex = self.game.treeplex(self.player);
        if let Some(start) = start {
            let above = treeplex.moves_back_from(treeplex.parent(start)).map(|(infoset, _)| infoset);
            let _ = std::iter::once(start).chain(above.take(MOST_ANCESTORS)).all(|infoset| self.hold(infoset));
            let siblings = self.children.of(treeplex.parent(start)).iter().filter(|&&infoset| infoset as usize > start);
            let siblings = siblings.copied().collect();
            self.spread([start as u32].into());
            self.spread(siblings);
        }
        self.spread(self.children.of(0).iter().copied().collect());

        let sequences = self.held.keys().flat_map(|&infoset| self.shown_sequences(infoset));
        let omission = |sequence: usize| {
            let below = self.children.of(sequence);
            let is_missing = |&&infoset: &&u32| !self.held.contains_key(&(infoset as usize));
            let later = below.iter().filter(|&&infoset| start.is_some_and(|start| infoset as usize > start));
            let next = later.chain(below).find(is_missing)?;
            let id = self.game.infoset_id(self.player, *next as usize).to_string();
            Some(json!({ "parent": sequence, "count": below.iter().filter(is_missing).count(), "id": id }))
        };
        let omitted: Vec<Value> = std::iter::once(0).chain(sequences).filter_map(omission).collect();
        json!({ "omitted": omitted, "infosets": self.held.into_values().collect::<Vec<_>>() })
    }

    /// Holds these infosets and those below them, the nearest first.
    fn spread(&mut self, mut waiting: VecDeque<u32>) {
        while let Some(infoset) = waiting.pop_front().filter(|&infoset| self.hold(infoset as usize)) {
            let sequences = self.game.treeplex(self.player).actions(infoset as usize);
            waiting.extend(sequences.flat_map(|sequence| self.children.of(sequence)));
        }
    }

    fn shown_sequences(&self, infoset: usize) -> Vec<usize> {
        let mut actions = by_support(self.values, self.player, infoset);
        actions.truncate(MOST_ACTIONS);
        actions.sort_unstable();
        actions.iter().map(|action| self.game.treeplex(self.player).actions(infoset).start + action).collect()
    }

    /// Returns whether there was room.
    fn hold(&mut self, infoset: usize) -> bool {
        if self.held.contains_key(&infoset) {
            return true;
        }
        let Self { game, values, player, .. } = *self;
        let (treeplex, at) = (game.treeplex(player), values.get(player, infoset));
        let (sequences, shown) = (treeplex.actions(infoset), self.shown_sequences(infoset));
        let action = |&sequence: &usize| {
            let action = sequence - sequences.start;
            let label = game.action_label(player, infoset, action);
            json!({
                "sequence": sequence,
                "label": if label.is_empty() { format!("#{}", action + 1) } else { shortened(&label) },
                "probability": values.strategies[player].probabilities(infoset)[action],
                "value": at.and_then(|at| at.values).map(|values| values[action]),
            })
        };
        let entry = json!({
            "index": infoset,
            "id": game.infoset_id(player, infoset).to_string(),
            "label": shortened(&game.infoset_label(player, infoset)),
            "board": game.labels.board(player, infoset),
            "parent": treeplex.parent(infoset),
            "reach": at.map(|at| at.reach),
            "locked": treeplex.lock(infoset).is_some(),
            "actions": shown.iter().map(action).collect::<Vec<_>>(),
            "hidden": sequences.len() - shown.len(),
        });
        let text = entry.to_string();
        let bytes = text.len() + r"u003c".len() * text.matches('<').count() + OMISSION_BYTES * shown.len();
        self.room = self.room.saturating_sub(bytes);
        if self.room > 0 {
            self.held.insert(infoset, entry);
        }
        self.room > 0
    }
}
