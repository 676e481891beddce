//! The hands of a lock: a range, kinds of hand such as `top pair`, or a list of both.

use super::keys::Value;
use super::range;
use crate::error::{Result, suggestion};
use crate::formats::place::Excerpt;
use crate::games::holdem::{Card, HANDS, Hand, Kind, Kinds, Range};
use crate::named::Named;

const OTHER_NAMES: [(&str, Kind); 4] = [
    ("oesd", Kind::OpenEnded),
    ("open-ended straight draw", Kind::OpenEnded),
    ("middle pair", Kind::SecondPair),
    ("four of a kind", Kind::Quads),
];

pub(super) struct NamedHands {
    pub range: Range,
    kinds: Kinds,
}

impl NamedHands {
    pub(super) fn read(value: Value<'_>) -> Result<Self> {
        let written = value.list().into_iter().map(Value::text).collect::<Result<Vec<_>>>()?;
        let mut named = Self { range: Box::new([0.0; HANDS]), kinds: Kinds::default() };
        for text in written {
            let items = Vec::from_iter(text.words(|c| ",;\n".contains(c)).map(Excerpt::trimmed));
            // A range's brackets and braces reach across its commas.
            let has_words = items.iter().any(|item| is_wordy(item.text));
            if has_words { items } else { vec![text] }.into_iter().try_for_each(|item| named.add(item))?;
        }
        if named.range.iter().any(|&weight| weight != 0.0 && weight != 1.0) {
            return Err(value.fault("a hand is locked or not, so it takes no weight; mix its actions in `play`"));
        }
        Ok(named)
    }

    fn add(&mut self, item: Excerpt<'_>) -> Result<()> {
        if !is_wordy(item.text) {
            let hands = self.range.iter_mut().zip(*range::read(item, &mut Vec::new())?);
            hands.filter(|&(_, weight)| weight > 0.0).for_each(|(own, weight)| *own = weight);
            return Ok(());
        }
        let name = item.text.trim_end_matches('+');
        let kinds: Kinds = match kind_named(name) {
            Some(kind) if name == item.text => [kind].into_iter().collect(),
            Some(kind) if kind.is_made() => Kind::ALL.iter().copied().filter(|&other| other <= kind).collect(),
            Some(kind) => return Err(item.fault(format_args!("a + means `or better`, and {kind} is no made hand"))),
            None => {
                let hint = suggestion(name, &Vec::from_iter(Kind::ALL.iter().map(|kind| kind.name())));
                return Err(item.fault(format_args!("this is neither a range nor a kind of hand; {hint}")));
            }
        };
        self.kinds = self.kinds.iter().chain(kinds.iter()).collect();
        Ok(())
    }

    pub(super) fn names_a_kind(&self) -> bool {
        self.kinds != Kinds::default()
    }

    pub(super) fn has(&self, hand: Hand, board: &[Card]) -> bool {
        self.range[hand.index()] > 0.0 || (self.names_a_kind() && Kinds::of(hand, board).overlaps(self.kinds))
    }
}

/// Whether it is meant as a kind: it has only words, and is no range.
fn is_wordy(text: &str) -> bool {
    text.chars().all(|c| c.is_alphabetic() || " -_+".contains(c))
        && text.contains(|c: char| c.is_alphabetic() && !"akqjtshdcoxy".contains(c.to_ascii_lowercase()))
        && range::read(Excerpt::whole(text), &mut Vec::new()).is_err()
}

/// In the singular or the plural, and whatever parts its words.
fn kind_named(text: &str) -> Option<Kind> {
    let letters = |text: &str| String::from_iter(text.chars().filter(|c| c.is_alphabetic())).to_lowercase();
    let mut names = Kind::ALL.iter().map(|&kind| (kind.name(), kind)).chain(OTHER_NAMES);
    let is_named = |name: &str| ["", "s", "es"].iter().any(|plural| letters(name) + plural == letters(text));
    names.find(|&(name, _)| is_named(name)).map(|(_, kind)| kind)
}
