//! Names, kept apart from the numbers so that a large game need not store them.

use std::borrow::Cow;

use crate::Player;
use crate::error::quoted;

/// The names of a game's parts. Infosets and actions are given by position.
pub(crate) trait Labels {
    fn title(&self) -> &str {
        ""
    }

    fn player(&self, player: Player) -> &str {
        ["Player 1", "Player 2"][player]
    }

    /// The infoset's number in files.
    fn id(&self, _player: Player, infoset: usize) -> u64 {
        infoset as u64 + 1
    }

    fn infoset(&self, _player: Player, _infoset: usize) -> Cow<'_, str> {
        "".into()
    }

    fn action(&self, _player: Player, _infoset: usize, action: usize) -> Cow<'_, str> {
        (action + 1).to_string().into()
    }

    /// The infosets with a label, if they can be found without making all labels.
    fn find(&self, _player: Player, _label: &str) -> Option<Vec<usize>> {
        None
    }

    /// The observation that an infoset begins with, if the game has walked rules.
    fn observation(&self, _player: Player, _infoset: usize) -> Option<u32> {
        None
    }

    /// The board as the player knows it, as [`WalkedGame::board`](crate::WalkedGame::board) draws it.
    fn board(&self, _player: Player, _infoset: usize) -> Option<String> {
        None
    }

    /// The memory that the labels take, where they are not made on demand.
    fn stored_bytes(&self) -> usize {
        0
    }

    /// The infoset as a message names it.
    fn describe(&self, player: Player, infoset: usize) -> String {
        let id = self.id(player, infoset);
        match &*self.infoset(player, infoset) {
            "" => format!("{player}'s infoset {id}"),
            label => format!("{player}'s infoset {id} ({})", quoted(label)),
        }
    }
}

/// Numbers everything from 1.
pub(crate) struct Numbered;

impl Labels for Numbered {}

/// Many short strings in one allocation.
#[derive(Clone, Debug, Default)]
pub(crate) struct TextList {
    text: String,
    ends: Vec<usize>,
}

impl<'a> FromIterator<&'a str> for TextList {
    fn from_iter<I: IntoIterator<Item = &'a str>>(items: I) -> Self {
        let mut list = Self::default();
        items.into_iter().for_each(|item| list.push(item));
        list
    }
}

impl TextList {
    pub(crate) fn push(&mut self, item: &str) {
        self.text.push_str(item);
        self.ends.push(self.text.len());
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.text[start..self.ends[index]]
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&*self.ends)
    }
}
