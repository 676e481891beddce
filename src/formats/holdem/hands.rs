//! The names of hands, and of runs of them.

use super::cards::{take_card, take_rank};
use crate::error::{Result, quoted};
use crate::formats::place::Excerpt;
use crate::games::holdem::{Card, Hand, RANKS};

const ACE: u8 = RANKS.len() as u8 - 1;
/// Monker's names for any suit. Two of them stand for two suits.
const SUIT_VARIABLES: [char; 4] = ['w', 'x', 'y', 'z'];

/// Hands with the same two ranks.
#[derive(Clone, Copy)]
struct HandClass {
    high: u8,
    low: u8,
    suits: Suits,
}

#[derive(Clone, Copy, PartialEq)]
enum Suits {
    Any,
    Same,
    Different,
    /// Those of the higher card and of the lower.
    Exactly([u8; 2]),
}

/// `QQ`, `AKs`, `T8s+`, `KxQy`, `AhKh` or `random`.
pub(super) fn named(name: Excerpt<'_>) -> Result<Vec<Hand>> {
    if name.text.eq_ignore_ascii_case("random") {
        return Ok(Hand::all().collect());
    }
    let Some(lowest) = name.text.strip_suffix('+') else { return Ok(class(name, name.text)?.hands().collect()) };
    let lowest @ HandClass { high, low, .. } = class(name, lowest)?;
    let (high, low) = if high == low { (ACE, ACE) } else { (high, high - 1) };
    Ok(between(lowest, HandClass { high, low, ..lowest }))
}

/// Whether it is like `T9s+`, which some programs take for all higher connectors.
pub(super) fn is_connector_and_up(name: Excerpt<'_>) -> bool {
    let lowest = name.text.strip_suffix('+').and_then(class_of);
    lowest.is_some_and(|HandClass { high, low, .. }| high == low + 1 && high < ACE)
}

pub(super) fn is_name(text: &str) -> bool {
    class_of(text.strip_suffix('+').unwrap_or(text)).is_some() || text.eq_ignore_ascii_case("random")
}

pub(super) fn run(first: Excerpt<'_>, last: Excerpt<'_>) -> Result<Vec<Hand>> {
    let (a, b) = (class(first, first.text)?, class(last, last.text)?);
    let shares_its_top = a.high == b.high && a.low < a.high && b.low < b.high;
    if a.suits != b.suits || !(shares_its_top || a.high - a.low == b.high - b.low) {
        let shape = "its ends must share the higher card or the distance between the cards, and any suits, s or o";
        return Err(first.fault(format_args!("{}-{} is not a run: {shape}", first.text, last.text)));
    }
    Ok(if a.low < b.low { between(a, b) } else { between(b, a) })
}

/// The lower card rises from one class to the other, and the higher card with it if it has to.
fn between(lowest: HandClass, highest: HandClass) -> Vec<Hand> {
    let step = |step: u8| HandClass { high: highest.high.min(lowest.high + step), low: lowest.low + step, ..lowest };
    (0..=highest.low - lowest.low).flat_map(|steps| step(steps).hands()).collect()
}

impl HandClass {
    fn hands(self) -> impl Iterator<Item = Hand> {
        let suits = (0..4).flat_map(|a| (0..4).map(move |b| (a, b)));
        let fits = move |&(a, b): &(u8, u8)| match self.suits {
            Suits::Any => self.high != self.low || a < b,
            Suits::Same => a == b,
            Suits::Different => a != b,
            Suits::Exactly(suits) => [a, b] == suits,
        };
        suits.filter(fits).map(move |(a, b)| Hand::new(Card::new(self.high, a), Card::new(self.low, b)))
    }
}

/// `text` is all or part of `name`.
fn class(name: Excerpt<'_>, text: &str) -> Result<HandClass> {
    class_of(text).ok_or_else(|| match two_cards(text) {
        Some([card, _]) => name.fault(format_args!("the card {card} is repeated in {}", name.text)),
        None => name
            .fault(format_args!("unknown hand {}; hands look like QQ, AK, T8s+, A5s-A2s or AhKh", quoted(name.text))),
    })
}

fn two_cards(mut text: &str) -> Option<[Card; 2]> {
    Some([take_card(&mut text)?, take_card(&mut text)?]).filter(|_| text.is_empty())
}

fn class_of(mut text: &str) -> Option<HandClass> {
    if let Some([first, second]) = two_cards(text) {
        let [high, low] = Hand::new(first, second).as_written();
        let suits = Suits::Exactly([high.suit(), low.suit()]);
        return (first != second).then_some(HandClass { high: high.rank(), low: low.rank(), suits });
    }
    let mut take_rank_and_variable = || {
        let rank = take_rank(&mut text)?;
        let variable = text.chars().next().map(|c| c.to_ascii_lowercase()).filter(|c| SUIT_VARIABLES.contains(c));
        text = &text[variable.map_or(0, char::len_utf8)..];
        Some((rank, variable))
    };
    let ((a, of_a), (b, of_b)) = (take_rank_and_variable()?, take_rank_and_variable()?);
    let suits = match (of_a, of_b, text) {
        (None, None, "") => Suits::Any,
        (None, None, "s" | "S") if a != b => Suits::Same,
        (None, None, "o" | "O") if a != b => Suits::Different,
        (Some(one), Some(other), "") if one == other && a != b => Suits::Same,
        (Some(one), Some(other), "") if one != other && a != b => Suits::Different,
        (Some(one), Some(other), "") if one != other => Suits::Any,
        _ => return None,
    };
    Some(HandClass { high: a.max(b), low: a.min(b), suits })
}
