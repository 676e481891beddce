//! The labels of a walked game. An infoset's label is its recall in words, so a file needs nothing else to name it.

use std::borrow::Cow;
use std::ops::Deref;
use std::sync::Arc;

use super::rules::{Recall, WalkedGame};
use super::sparse::{Elsewhere, SparseStrategy};
use crate::error::{Result, bail, quoted, suggestion};
use crate::tree::Labels;
use crate::{Player, Treeplex};

/// Strategy files give their play at unlisted infosets under this label.
pub(crate) const ELSEWHERE: &str = "elsewhere";

/// The part of the rules that needs no position.
pub(super) trait Naming: Send + Sync {
    fn actions(&self, recall: &Recall) -> Vec<String>;
    fn board(&self, recall: &Recall) -> Option<String>;
}

impl<G: WalkedGame> Naming for G {
    fn actions(&self, recall: &Recall) -> Vec<String> {
        WalkedGame::actions(self, recall)
    }

    fn board(&self, recall: &Recall) -> Option<String> {
        WalkedGame::board(self, recall)
    }
}

pub(super) struct Vocabulary {
    pub title: String,
    pub observations: [Vec<String>; 2],
    naming: Arc<dyn Naming>,
}

/// Some infosets that have positions.
pub(super) trait Recalls {
    fn treeplex(&self, player: Player) -> &Treeplex;

    /// The one that an infoset begins with.
    fn observation(&self, player: Player, infoset: usize) -> u32;

    fn recall(&self, player: Player, infoset: usize) -> Recall {
        Recall::at(player, self.treeplex(player), infoset, |infoset| self.observation(player, infoset))
    }

    fn infoset_after(&self, player: Player, sequence: usize, observation: u32) -> Option<usize>;

    /// Where each infoset of a sparse strategy is, if it is among these.
    fn positions_of(&self, player: Player, strategy: &SparseStrategy) -> Vec<Option<usize>> {
        let (listed, own) = (&strategy.trie.treeplex, self.treeplex(player));
        let mut sequences = vec![None; listed.sequences()];
        sequences[0] = Some(0);
        let positions = listed.top_down().map(|h| {
            let infoset = self.infoset_after(player, sequences[h.parent]?, strategy.trie.observations[h.index])?;
            (own.actions(infoset).len() == h.actions.len()).then_some(())?;
            h.actions.zip(own.actions(infoset)).for_each(|(listed, own)| sequences[listed] = Some(own));
            Some(infoset)
        });
        positions.collect()
    }
}

impl Recalls for [&SparseStrategy; 2] {
    fn treeplex(&self, player: Player) -> &Treeplex {
        &self[player].trie.treeplex
    }

    fn observation(&self, player: Player, infoset: usize) -> u32 {
        self[player].trie.observations[infoset]
    }

    fn infoset_after(&self, player: Player, sequence: usize, observation: u32) -> Option<usize> {
        self[player].trie.find(sequence, observation)
    }
}

pub(super) struct RecallLabels<Words, Infosets> {
    pub words: Words,
    pub infosets: Infosets,
}

impl Vocabulary {
    pub(super) fn new(game: Arc<impl WalkedGame>, title: &str) -> Self {
        let observations = Player::BOTH.map(|player| distinct_words(game.observations(player)));
        Self { title: title.to_owned(), observations, naming: game }
    }

    pub(super) fn actions(&self, recall: &Recall) -> Vec<String> {
        distinct_words(self.naming.actions(recall))
    }

    /// Rules that give too few words still get a label, which then reads back as an error.
    fn action(&self, recall: &Recall, action: usize) -> String {
        self.actions(recall).into_iter().nth(action).unwrap_or_else(|| format!("#{}", action + 1))
    }

    pub(super) fn label(&self, recall: &Recall) -> String {
        let (player, mut words) = (recall.player, Vec::new());
        let mut so_far = Recall { player, observations: Vec::new(), actions: Vec::new() };
        for (turn, &observation) in recall.observations.iter().enumerate() {
            so_far.observations.push(observation);
            words.push(self.observations[player][observation].clone());
            words.extend(recall.actions.get(turn).map(|&action| self.action(&so_far, action)));
            so_far.actions.extend(recall.actions.get(turn));
        }
        words.join(" ")
    }

    /// Adds the infoset with this label to a strategy, and those above it.
    pub(super) fn list(&self, player: Player, label: &str, strategy: &mut SparseStrategy) -> Result<()> {
        let position = |word: &str, kind: &str, known: &[String]| match known.iter().position(|own| own == word) {
            Some(position) => Ok(position),
            None => {
                let advice = suggestion(word, &Vec::from_iter(known.iter().map(String::as_str)));
                let (label, word) = (quoted(label), quoted(word));
                bail!(InvalidStrategy, "{player} has no infoset {label}, as {word} is no {kind} there; {advice}")
            }
        };
        let (mut words, mut turns) = (label.split_whitespace(), Vec::new());
        let mut recall = Recall { player, observations: Vec::new(), actions: Vec::new() };
        loop {
            let Some(word) = words.next() else {
                bail!(InvalidStrategy, "{player} has no infoset {}: a label ends in an observation", quoted(label));
            };
            recall.observations.push(position(word, "observation", &self.observations[player])?);
            let actions = self.actions(&recall);
            if actions.is_empty() {
                bail!(InvalidStrategy, "{player} has no infoset {}: play never gets there", quoted(label));
            }
            turns.push(actions.len());
            let Some(word) = words.next() else { break };
            recall.actions.push(position(word, "action", &actions)?);
        }
        let mut parent = 0;
        for (turn, actions) in turns.into_iter().enumerate() {
            let infoset = strategy.list(parent, recall.observations[turn] as u32, actions)?;
            parent = strategy.trie.treeplex.actions(infoset).start + recall.actions.get(turn).unwrap_or(&0);
        }
        Ok(())
    }
}

/// Joins each text into one word, and numbers those that could not be told apart.
fn distinct_words(texts: Vec<String>) -> Vec<String> {
    let join =
        |text: String| if text.contains(char::is_whitespace) { text.replace(char::is_whitespace, "_") } else { text };
    let mut words = Vec::from_iter(texts.into_iter().map(join));
    let mut sorted = Vec::from_iter(words.iter().map(String::as_str).chain(["", ELSEWHERE]));
    sorted.sort_unstable();
    if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
        words.iter_mut().zip(1..).for_each(|(word, number)| *word = format!("{word}#{number}"));
    }
    words
}

impl<Words: Deref<Target = Vocabulary>, Infosets: Recalls> Labels for RecallLabels<Words, Infosets> {
    fn title(&self) -> &str {
        &self.words.title
    }

    fn infoset(&self, player: Player, infoset: usize) -> Cow<'_, str> {
        self.words.label(&self.infosets.recall(player, infoset)).into()
    }

    fn action(&self, player: Player, infoset: usize, action: usize) -> Cow<'_, str> {
        self.words.action(&self.infosets.recall(player, infoset), action).into()
    }

    fn find(&self, player: Player, label: &str) -> Option<Vec<usize>> {
        let mut line = SparseStrategy::unlisted(Elsewhere::First);
        let found = self
            .words
            .list(player, label, &mut line)
            .ok()
            .and_then(|()| self.infosets.positions_of(player, &line).pop()?);
        Some(Vec::from_iter(found))
    }

    fn observation(&self, player: Player, infoset: usize) -> Option<u32> {
        Some(self.infosets.observation(player, infoset))
    }

    fn board(&self, player: Player, infoset: usize) -> Option<String> {
        self.words.naming.board(&self.infosets.recall(player, infoset))
    }
}
