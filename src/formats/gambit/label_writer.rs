//! Labels as Gambit accepts them: with single spaces between words, and no two infosets of a player alike.

use std::fmt::Write;

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use crate::Player;

/// The characters that labels may have.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Alphabet {
    #[default]
    Unicode,
    /// All that Gambit 16.7 reads. Another character is written as its code point, such as `U+0416`.
    Ascii,
}

#[derive(Default)]
pub(super) struct LabelWriter {
    alphabet: Alphabet,
    /// The infoset that has each label, by the label's digest.
    owners: [HashMap<u64, u64>; 2],
    pub went_beyond_ascii: bool,
}

impl LabelWriter {
    pub(super) fn new(alphabet: Alphabet) -> Self {
        Self { alphabet, ..Self::default() }
    }

    /// A label that an earlier infoset of the player has is followed by this one's number.
    pub(super) fn infoset(&mut self, player: Player, id: u64, label: &str) -> String {
        let mut quoted = self.quoted(label);
        while quoted != "\"\"" && *self.owners[player].entry(xxh3_64(quoted.as_bytes())).or_insert(id) != id {
            quoted.insert_str(quoted.len() - 1, &format!(" ({id})"));
        }
        quoted
    }

    pub(super) fn quoted(&mut self, label: &str) -> String {
        let mut text = String::from('"');
        for word in label.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty()) {
            text.extend((text.len() > 1).then_some(' '));
            for c in word.chars() {
                match c {
                    '"' => push_quote(&mut text, "\\\""),
                    _ if c.is_ascii() || self.alphabet == Alphabet::Unicode => text.push(c),
                    _ => write!(text, "U+{:04X}", u32::from(c)).expect("a string takes any text"),
                }
            }
        }
        self.went_beyond_ascii |= !text.is_ascii();
        push_quote(&mut text, "\"");
        text
    }
}

/// Readers disagree on a backslash that stands before a quote, and Gambit cannot read its own, so they are kept apart.
fn push_quote(text: &mut String, quote: &str) {
    text.extend(text.ends_with('\\').then_some('_'));
    text.push_str(quote);
}
