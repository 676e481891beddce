//! Ranges as poker programs write them.

use super::cards::{is_separator, take_card, take_rank};
use crate::error::{Result, quoted};
use crate::formats::place::Excerpt;
use crate::games::holdem::{Card, HANDS, Hand, RANKS, Range};
use crate::message::Message;

const ACE: u8 = RANKS.len() as u8 - 1;
const DASHES: [char; 3] = ['-', '\u{2013}', '\u{2014}'];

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
}

pub(super) fn read(mut rest: Excerpt<'_>, warnings: &mut Vec<Message>) -> Result<Range> {
    let mut reader = RangeReader { weights: vec![None; HANDS], open_bracket: None, renamed: None, connector: None };
    loop {
        rest.take_while(is_separator);
        match rest.text.chars().next() {
            Some('[') => reader.bracket(&mut rest)?,
            Some(_) => reader.item(&mut rest)?,
            None => break,
        }
    }
    if let Some((bracket, _)) = reader.open_bracket {
        return Err(bracket.fault("this weight in brackets is never closed, as in [50]AKs[/50]"));
    }
    let renamed = reader
        .renamed
        .map(|(item, hand)| item.fault(format_args!("{hand} is named twice with two weights; the last one counts")));
    let connector = reader.connector.map(|item| {
        let (written, alone) = (item.text, item.text.trim_end_matches('+'));
        item.fault(format_args!("{written} is read as {alone} alone, since only the lower card rises; write a run, such as T9s-AKs, for higher connectors"))
    });
    warnings.extend(renamed.into_iter().chain(connector).map(|doubt| doubt.message()));
    Ok(Box::new(std::array::from_fn(|hand| reader.weights[hand].unwrap_or(0.0))))
}

struct RangeReader<'a> {
    weights: Vec<Option<f64>>,
    open_bracket: Option<(Excerpt<'a>, f64)>,
    /// The first of each of the two things that programs disagree on.
    renamed: Option<(Excerpt<'a>, Hand)>,
    connector: Option<Excerpt<'a>>,
}

impl<'a> RangeReader<'a> {
    /// `[50]` or `[/50]`.
    fn bracket(&mut self, rest: &mut Excerpt<'a>) -> Result<()> {
        let bracket = *rest;
        rest.take_one_of(&['[']);
        let (closes, number) = (rest.take_one_of(&['/']).is_some(), rest.take_while(|c| c != ']'));
        if rest.take_one_of(&[']']).is_none() {
            return Err(bracket.fault("this [ has no ]"));
        }
        let weight = || weight(number, &number.text.trim().trim_end_matches('%').replace(',', "."), 100.0);
        self.open_bracket = match (self.open_bracket, closes) {
            (None, false) => Some((bracket, weight()?)),
            (Some((_, open)), true) if number.text.is_empty() || weight()? == open => None,
            (Some(_), _) => return Err(bracket.fault("the weight in brackets before this must be closed first")),
            (None, true) => return Err(bracket.fault("this closes a weight that was not opened")),
        };
        Ok(())
    }

    /// Some hands, and perhaps a weight.
    fn item(&mut self, rest: &mut Excerpt<'a>) -> Result<()> {
        let name = |rest: &mut Excerpt<'a>| {
            rest.take_while(|c| !(is_separator(c) || c == ':' || c == '[' || DASHES.contains(&c)))
        };
        let first = name(rest);
        if first.text.is_empty() {
            return Err(first.fault(format_args!("expected a hand, not {}", quoted(rest.text))));
        }
        let hands = if take_mark(rest, &DASHES) { run(first, name(rest))? } else { self.hands(first)? };
        let weight = match (take_mark(rest, &[':']), self.open_bracket) {
            (true, None) => weight_after_colon(rest)?,
            (true, Some(_)) => return Err(first.fault("this has a weight of its own, and one in brackets")),
            (false, bracket) => bracket.map_or(1.0, |(_, weight)| weight),
        };
        for hand in hands {
            if self.weights[hand.index()].replace(weight).is_some_and(|earlier| earlier != weight) {
                self.renamed.get_or_insert((first, hand));
            }
        }
        Ok(())
    }

    fn hands(&mut self, name: Excerpt<'a>) -> Result<Vec<Hand>> {
        if name.text.eq_ignore_ascii_case("random") {
            return Ok(Hand::all().collect());
        }
        let mut rest = name.text;
        if let (Some(first), Some(second), "") = (take_card(&mut rest), take_card(&mut rest), rest) {
            if first == second {
                return Err(name.fault(format_args!("the card {first} is repeated in {}", name.text)));
            }
            return Ok(vec![Hand::new(first, second)]);
        }
        let Some(lowest) = name.text.strip_suffix('+') else { return Ok(class(name, name.text)?.hands().collect()) };
        let lowest @ HandClass { high, low, .. } = class(name, lowest)?;
        if high == low + 1 && high < ACE {
            self.connector.get_or_insert(name);
        }
        let highest = if high == low {
            HandClass { high: ACE, low: ACE, ..lowest }
        } else {
            HandClass { low: high - 1, ..lowest }
        };
        Ok(between(lowest, highest))
    }
}

impl HandClass {
    fn hands(self) -> impl Iterator<Item = Hand> {
        let suits = (0..4).flat_map(|a| (0..4).map(move |b| (a, b)));
        let fits = move |&(a, b): &(u8, u8)| match self.suits {
            Suits::Any => self.high != self.low || a < b,
            Suits::Same => a == b,
            Suits::Different => a != b,
        };
        suits.filter(fits).map(move |(a, b)| Hand::new(Card::new(self.high, a), Card::new(self.low, b)))
    }
}

/// Takes a mark and the blanks around it, if it comes next.
fn take_mark(rest: &mut Excerpt<'_>, marks: &[char]) -> bool {
    let mut ahead = *rest;
    ahead.take_while(char::is_whitespace);
    let is_there = ahead.take_one_of(marks).is_some();
    if is_there {
        ahead.take_while(char::is_whitespace);
        *rest = ahead;
    }
    is_there
}

/// `text` is all or part of `name`.
fn class(name: Excerpt<'_>, mut text: &str) -> Result<HandClass> {
    let ranks = take_rank(&mut text).zip(take_rank(&mut text));
    let (a, b, suits) = match (ranks, text) {
        (Some((a, b)), "") => (a, b, Suits::Any),
        (Some((a, b)), "s" | "S") if a != b => (a, b, Suits::Same),
        (Some((a, b)), "o" | "O") if a != b => (a, b, Suits::Different),
        _ => {
            return Err(name.fault(format_args!(
                "unknown hand {}; hands look like QQ, AK, T8s+, A5s-A2s or AhKh",
                quoted(name.text)
            )));
        }
    };
    Ok(HandClass { high: a.max(b), low: a.min(b), suits })
}

fn run(first: Excerpt<'_>, last: Excerpt<'_>) -> Result<Vec<Hand>> {
    let (a, b) = (class(first, first.text)?, class(last, last.text)?);
    let shares_its_top = a.high == b.high && a.low < a.high && b.low < b.high;
    if a.suits != b.suits || !(shares_its_top || a.high - a.low == b.high - b.low) {
        let shape = "its ends must share the higher card or the distance between the cards, and any s or o";
        return Err(first.fault(format_args!("{}-{} is not a run: {shape}", first.text, last.text)));
    }
    Ok(if a.low < b.low { between(a, b) } else { between(b, a) })
}

/// The lower card rises from one class to the other, and the higher card with it if it has to.
fn between(lowest: HandClass, highest: HandClass) -> Vec<Hand> {
    let step = |step: u8| HandClass { high: highest.high.min(lowest.high + step), low: lowest.low + step, ..lowest };
    (0..=highest.low - lowest.low).flat_map(|steps| step(steps).hands()).collect()
}

fn weight_after_colon(rest: &mut Excerpt<'_>) -> Result<f64> {
    let number = rest.take_while(|c| !(is_separator(c) || c == '['));
    // The digits after a decimal comma could pass for a hand, as 75 does.
    let after_comma = rest.text.strip_prefix(',').and_then(|after| after.split(is_separator).next());
    if number.text == "0"
        && after_comma.is_some_and(|next| !next.is_empty() && next.bytes().all(|c| c.is_ascii_digit()))
    {
        return Err(number.fault("this may be a decimal comma; write a point, or a space after the comma"));
    }
    number
        .text
        .strip_suffix('%')
        .map_or_else(|| weight(number, number.text, 1.0), |percent| weight(number, percent, 100.0))
}

/// `digits` as a share of `whole`.
fn weight(written: Excerpt<'_>, digits: &str, whole: f64) -> Result<f64> {
    match digits.parse::<f64>() {
        Ok(weight) if (0.0..=whole).contains(&weight) => Ok(weight / whole),
        Ok(weight) if weight > whole => {
            Err(written.fault(format_args!("the weight {} is over {whole}", quoted(written.text))))
        }
        _ => Err(written.fault(format_args!("expected a weight from 0 to {whole}, not {}", quoted(written.text)))),
    }
}
