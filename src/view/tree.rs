//! Each player's infosets, from the top down: as far as they fit in a file, or as a served page asks for them.

use std::collections::{BTreeMap, VecDeque};

use serde_json::{Value, json};

use crate::error::Result;
use crate::strategy::Focus;
use crate::study::Study;
use crate::{Player, SequenceForm, Values};

const LONGEST_LABEL: usize = 300;
/// Of an infoset with more, the page has the most played.
const MOST_ACTIONS: usize = 1000;
/// The infosets that are kept above the one that was asked for.
const MOST_ANCESTORS: usize = 50;
/// For each action, to say which infosets below it are left out.
const OMISSION_BYTES: usize = 90;
const SERVED_AT_ONCE: usize = 300;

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

/// A game's infosets with their values.
pub(super) struct Infosets {
    pub game: SequenceForm,
    pub values: Values,
    /// Where the page opens.
    start: Option<(Player, usize)>,
    /// In the order of their parents.
    by_parent: [Vec<u32>; 2],
}

impl Infosets {
    pub(super) fn new(study: &Study, line: Option<&str>) -> Result<Self> {
        let (game, strategies) = study.game().around(study.strategies()?, line)?;
        let start = line.map(|line| Focus::find(&game, line)).transpose()?.map(|focus| focus.infosets(&game));
        let by_parent = Player::BOTH.map(|player| {
            let mut pairs = Vec::from_iter(game.treeplex(player).top_down().map(|h| (h.parent as u32, h.index as u32)));
            pairs.sort_unstable();
            pairs.into_iter().map(|(_, infoset)| infoset).collect()
        });
        let start =
            start.filter(|(_, infosets)| !infosets.is_empty()).map(|(player, infosets)| (player, infosets.start));
        Ok(Self { values: game.values(&strategies)?, game, start, by_parent })
    }

    fn below(&self, player: Player, sequence: usize) -> &[u32] {
        let (all, treeplex) = (&self.by_parent[player], self.game.treeplex(player));
        let rest = &all[all.partition_point(|&infoset| treeplex.parent(infoset as usize) < sequence)..];
        &rest[..rest.partition_point(|&infoset| treeplex.parent(infoset as usize) == sequence)]
    }

    fn view(&self, player: Player, room: usize) -> PlayerView<'_> {
        PlayerView { all: self, game: &self.game, values: &self.values, player, held: BTreeMap::new(), room }
    }

    /// Those nearest to the start, in so many bytes.
    pub(super) fn nearest(&self, bytes: usize) -> Value {
        let start_of = |player: Player| self.start.filter(|&(owner, _)| owner == player).map(|(_, infoset)| infoset);
        let place = |(player, infoset)| (player as usize, self.game.treeplex(player).parent(infoset), infoset);
        json!({
            "sides": Player::BOTH.map(|player| self.view(player, bytes / 2).fill(start_of(player))),
            "start": self.start.map(place),
        })
    }

    /// Those below a sequence from the `first` on, and those on the way to it.
    pub(super) fn level(&self, player: Player, sequence: usize, first: usize) -> Value {
        let (mut view, below) = (self.view(player, usize::MAX), self.below(player, sequence));
        let (earlier, later) = below.split_at(below.partition_point(|&infoset| (infoset as usize) < first));
        let above = self.game.treeplex(player).moves_back_from(if below.is_empty() { 0 } else { sequence });
        let shown = later.iter().chain(earlier).take(SERVED_AT_ONCE).map(|&infoset| infoset as usize);
        above.take(MOST_ANCESTORS).map(|(infoset, _)| infoset).chain(shown).all(|infoset| view.hold(infoset));
        view.finish(Some(first))
    }

    /// The shortest labels that have all words of a query. The page then judges them, as it knows which letters are
    /// alike but for their accents.
    pub(super) fn search(&self, player: Player, query: &str) -> Value {
        let letters = |text: &str| Vec::from_iter(text.to_lowercase().chars().filter(|c| c.is_alphanumeric()));
        let words =
            Vec::from_iter(query.split(|c: char| !c.is_alphanumeric()).map(letters).filter(|word| !word.is_empty()));
        let may_match = |label: &str| {
            let (label, is_alike) = (letters(label), |(own, typed): (&char, &char)| own == typed || !own.is_ascii());
            words.iter().all(|word| label.windows(word.len()).any(|part| part.iter().zip(word).all(is_alike)))
        };
        let (game, count) = (&self.game, self.game.treeplex(player).infosets());
        let rank = |infoset: usize| {
            let label = game.infoset_label(player, infoset);
            let is_by_id = query.trim().parse() == Ok(game.infoset_id(player, infoset));
            // The one infoset of a matrix is searched by its actions.
            (is_by_id || count == 1 || may_match(&label)).then(|| (!is_by_id, label.len(), infoset))
        };
        let (mut found, mut view) = (Vec::from_iter((0..count).filter_map(rank)), self.view(player, usize::MAX));
        found.sort_unstable();
        found.iter().take(SERVED_AT_ONCE).all(|&(.., infoset)| view.hold(infoset));
        json!({ "side": view.finish(None), "isWhole": found.len() <= SERVED_AT_ONCE })
    }
}

struct PlayerView<'a> {
    all: &'a Infosets,
    game: &'a SequenceForm,
    values: &'a Values,
    player: Player,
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
            let siblings =
                self.all.below(self.player, treeplex.parent(start)).iter().filter(|&&infoset| infoset as usize > start);
            let siblings = siblings.copied().collect();
            self.spread([start as u32].into());
            self.spread(siblings);
        }
        self.spread(self.all.below(self.player, 0).iter().copied().collect());
        self.finish(start)
    }

    fn finish(self, start: Option<usize>) -> Value {
        let sequences = self.held.keys().flat_map(|&infoset| self.shown_sequences(infoset));
        let omission = |sequence: usize| {
            let below = self.all.below(self.player, sequence);
            let is_missing = |&&infoset: &&u32| !self.held.contains_key(&(infoset as usize));
            let later = below.iter().filter(|&&infoset| start.is_some_and(|start| infoset as usize > start));
            let next = later.chain(below).find(is_missing)?;
            let id = self.game.infoset_id(self.player, *next as usize).to_string();
            Some(
                json!({ "parent": sequence, "count": below.iter().filter(is_missing).count(), "id": id, "index": next }),
            )
        };
        let omitted: Vec<Value> = std::iter::once(0).chain(sequences).filter_map(omission).collect();
        json!({ "omitted": omitted, "infosets": self.held.into_values().collect::<Vec<_>>() })
    }

    /// Holds these infosets and those below them, the nearest first.
    fn spread(&mut self, mut waiting: VecDeque<u32>) {
        while let Some(infoset) = waiting.pop_front().filter(|&infoset| self.hold(infoset as usize)) {
            let sequences = self.game.treeplex(self.player).actions(infoset as usize);
            waiting.extend(sequences.flat_map(|sequence| self.all.below(self.player, sequence)));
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
