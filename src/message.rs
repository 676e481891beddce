//! Text for people that names options without deciding how they are written.
//!
//! The library calls an option by its field's name. The command writes the same message with its flags.

use std::fmt::Display;
use std::ops::Range;

/// An option that a message names, perhaps with a value for it.
#[derive(Clone, Debug)]
pub(crate) struct Mention {
    /// A field of `Options` or `ReadOptions`.
    pub name: &'static str,
    pub value: Option<String>,
}

/// A way to write options.
pub(crate) type Spelling = fn(&Mention) -> String;

#[derive(Clone, Debug, Default)]
pub(crate) struct Message {
    /// In the library's spelling.
    text: String,
    mentions: Vec<(Range<usize>, Mention)>,
}

/// Joins text and options into one [`Message`].
macro_rules! message {
    ($($part:expr),+ $(,)?) => { $crate::message::Message::default()$(.then($part))+ };
}
pub(crate) use message;

pub(crate) fn option(name: &'static str) -> Message {
    Message::of(format!("`{name}`"), Mention { name, value: None })
}

pub(crate) fn option_set_to(name: &'static str, value: impl Display) -> Message {
    Message::of(format!("`{name} = {value}`"), Mention { name, value: Some(value.to_string()) })
}

impl Message {
    fn of(text: String, mention: Mention) -> Self {
        Self { mentions: vec![(0..text.len(), mention)], text }
    }

    pub(crate) fn then(mut self, next: impl Into<Self>) -> Self {
        let (next, start) = (next.into(), self.text.len());
        let moved = |(place, mention): (Range<usize>, Mention)| (start + place.start..start + place.end, mention);
        self.mentions.extend(next.mentions.into_iter().map(moved));
        self.text.push_str(&next.text);
        self
    }

    /// The text in the library's spelling.
    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }

    pub(crate) fn spelled(&self, spelling: Spelling) -> String {
        let mut text = self.text.clone();
        for (place, mention) in self.mentions.iter().rev() {
            text.replace_range(place.clone(), &spelling(mention));
        }
        text
    }

    pub(crate) fn options(&self) -> impl Iterator<Item = &'static str> {
        self.mentions.iter().map(|(_, mention)| mention.name)
    }
}

impl<T: Display> From<T> for Message {
    fn from(text: T) -> Self {
        Self { text: text.to_string(), mentions: Vec::new() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_options_are_respelled_and_not_text_that_looks_like_them() {
        let text = message!["`eta` is a label; give ", option("eta"), " or ", option_set_to("backend", "cpu")];
        assert_eq!(text.as_str(), "`eta` is a label; give `eta` or `backend = cpu`");
        assert_eq!(text.spelled(|mention| mention.name.to_uppercase()), "`eta` is a label; give ETA or BACKEND");
    }
}
