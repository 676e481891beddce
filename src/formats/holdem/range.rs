//! Ranges as poker programs write them: hands, each with at most one weight.

use super::cards::is_separator;
use super::hands;
use crate::error::{Error, Result, quoted};
use crate::formats::place::Excerpt;
use crate::games::holdem::{HANDS, Hand, Range};

const DASHES: [char; 3] = ['-', '\u{2013}', '\u{2014}'];
/// An exporter's rounding can lift a full weight to this.
const LARGEST_WEIGHT: f64 = 1.01;
const PER_CENT: f64 = 100.0;

pub(super) fn read(mut rest: Excerpt<'_>, doubts: &mut Vec<Error>) -> Result<Range> {
    let mut reader = RangeReader { weights: vec![None; HANDS], ..RangeReader::default() };
    loop {
        rest.take_while(is_separator);
        match rest.text.chars().next() {
            Some('[') => reader.bracket(&mut rest)?,
            Some('{' | '}') => reader.brace(&mut rest)?,
            Some(_) if reader.take_leading_weight(&mut rest)? => {}
            Some(_) => reader.item(&mut rest)?,
            None => break,
        }
    }
    if let Some((bracket, _)) = reader.open_bracket {
        return Err(bracket.fault("this weight in brackets is never closed, as in [50]AKs[/50]"));
    } else if let Some(brace) = reader.open_brace {
        return Err(brace.fault("this { has no }"));
    }
    doubts.extend(reader.doubts());
    Ok(Box::new(std::array::from_fn(|hand| reader.weights[hand].unwrap_or(0.0))))
}

#[derive(Default)]
struct RangeReader<'a> {
    weights: Vec<Option<f64>>,
    open_bracket: Option<(Excerpt<'a>, f64)>,
    open_brace: Option<Excerpt<'a>>,
    /// Power-Equilab's weight, which holds until the next.
    leading_weight: Option<f64>,
    /// The first of each of the two things that programs disagree on.
    renamed: Option<(Excerpt<'a>, Hand)>,
    connector: Option<Excerpt<'a>>,
    /// The largest of the weights that are in per cent without saying so.
    largest_percent: Option<(Excerpt<'a>, f64)>,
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
        self.open_bracket = match (self.open_bracket, closes) {
            (None, false) => Some((bracket, self.percent(number)?)),
            (Some((_, open)), true) if number.text.is_empty() || weight(number, PER_CENT)? == open => None,
            (Some(_), _) => return Err(bracket.fault("the weight in brackets before this must be closed first")),
            (None, true) => return Err(bracket.fault("this closes a weight that was not opened")),
        };
        Ok(())
    }

    /// Power-Equilab's files have one pair around each range.
    fn brace(&mut self, rest: &mut Excerpt<'a>) -> Result<()> {
        let (brace, is_first) = (*rest, self.open_brace.is_none() && self.weights.iter().all(Option::is_none));
        self.open_brace = match rest.take_one_of(&['{', '}']) {
            Some('{') if is_first => Some(brace),
            Some('}') if self.open_brace.is_some() && rest.text.chars().all(is_separator) => None,
            _ => return Err(brace.fault("braces go around one whole range, and a file must have no other")),
        };
        Ok(())
    }

    /// The `50:` of `50:86s`, if that comes next. In `86:0.5` the number is a hand.
    fn take_leading_weight(&mut self, rest: &mut Excerpt<'a>) -> Result<bool> {
        let mut ahead = *rest;
        let number = take_name(&mut ahead);
        let is_number = number.text.trim_end_matches('%').parse::<f64>().is_ok() && take_mark(&mut ahead, &[':']);
        let next = take_name(&mut { ahead }).text;
        if !(is_number && hands::is_name(next)) {
            return Ok(false);
        }
        let could_be_turned = hands::is_name(number.text) && next.parse::<f64>().is_ok();
        if could_be_turned && self.leading_weight.is_none() && self.open_brace.is_none() {
            let (first, advice) = (number.text, "either number could be the weight");
            return Err(number.fault(format_args!("{advice}; write {first}:{next}% or {next}:{first}%")));
        }
        (self.leading_weight, *rest) = (Some(self.percent(number)?), ahead);
        Ok(true)
    }

    /// Some hands, and perhaps a weight.
    fn item(&mut self, rest: &mut Excerpt<'a>) -> Result<()> {
        let first = take_name(rest);
        if first.text.is_empty() {
            return Err(first.fault(format_args!("expected a hand, not {}", quoted(rest.text))));
        }
        let hands = if take_mark(rest, &DASHES) { hands::run(first, take_name(rest)) } else { hands::named(first) }?;
        self.connector = self.connector.or(Some(first).filter(|&name| hands::is_connector_and_up(name)));
        let weights = [self.own_weight(rest)?, self.open_bracket.map(|(_, weight)| weight), self.leading_weight];
        let weight = match weights {
            [Some(_), Some(_), _] => return Err(first.fault("this has a weight of its own, and one in brackets")),
            [Some(_), _, Some(_)] | [_, Some(_), Some(_)] => {
                return Err(first.fault("this has a weight of its own, and one from before a colon"));
            }
            _ => weights.into_iter().flatten().next().unwrap_or(1.0),
        };
        for hand in hands {
            if self.weights[hand.index()].replace(weight).is_some_and(|earlier| earlier != weight) {
                self.renamed.get_or_insert((first, hand));
            }
        }
        Ok(())
    }

    /// `:0.5`, `:50%`, or Monker's `@50` and its line of `weight;EV`.
    fn own_weight(&mut self, rest: &mut Excerpt<'a>) -> Result<Option<f64>> {
        if take_mark(rest, &[':']) {
            return weight(take_number(rest)?, 1.0).map(Some);
        } else if take_mark(rest, &['@']) {
            return self.percent(take_number(rest)?).map(Some);
        }
        let mut ahead = *rest;
        let starts_a_line = ahead.take_while(char::is_whitespace).text.contains(['\n', '\r']);
        let mut line = ahead.take_while(|c| c != '\n' && c != '\r');
        let number = line.take_while(|c| c != ';');
        let is_number = |text: &str| text.trim().replace(',', ".").parse::<f64>().is_ok();
        // No hand begins with a 0, or with a 1 that is not a ten.
        let is_weight = number.text.starts_with(['0', '1']) && !number.text.starts_with("10") && is_number(number.text);
        if !(starts_a_line && is_weight && line.text.strip_prefix(';').is_none_or(is_number)) {
            return Ok(None);
        }
        *rest = ahead;
        weight(number, 1.0).map(Some)
    }

    fn percent(&mut self, written: Excerpt<'a>) -> Result<f64> {
        let weight = weight(written, PER_CENT)?;
        if !written.text.ends_with('%') && self.largest_percent.is_none_or(|(_, largest)| weight > largest) {
            self.largest_percent = Some((written, weight));
        }
        Ok(weight)
    }

    fn doubts(&self) -> impl Iterator<Item = Error> {
        let renamed = self.renamed.map(|(item, hand)| {
            item.fault(format_args!("{hand} is named twice with two weights; the last one counts"))
        });
        let connector = self.connector.map(|item| {
            let (written, alone) = (item.text, item.text.trim_end_matches('+'));
            let advice = "write a run, such as T9s-AKs, for higher connectors";
            item.fault(format_args!("{written} is read as {alone} alone, since only the lower card rises; {advice}"))
        });
        let shares = self.largest_percent.filter(|&(_, weight)| weight > 0.0 && weight < 1.0 / PER_CENT);
        let shares = shares.map(|(written, weight)| {
            let (text, other) = (written.text.trim(), (weight * PER_CENT * PER_CENT) as f32);
            written.fault(format_args!("this weight is in per cent; write {text}% if that is meant, or {other}%"))
        });
        [renamed, connector, shares].into_iter().flatten()
    }
}

fn take_name<'a>(rest: &mut Excerpt<'a>) -> Excerpt<'a> {
    rest.take_while(|c| !(is_separator(c) || ":@[{}".contains(c) || DASHES.contains(&c)))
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

fn take_number<'a>(rest: &mut Excerpt<'a>) -> Result<Excerpt<'a>> {
    let number = rest.take_while(|c| !(is_separator(c) || "[}".contains(c)));
    // The digits after a decimal comma could pass for a hand, as 75 does.
    let after_comma = rest.text.strip_prefix(',').and_then(|after| after.split(is_separator).next());
    if number.text == "0"
        && after_comma.is_some_and(|next| !next.is_empty() && next.bytes().all(|c| c.is_ascii_digit()))
    {
        return Err(number.fault("this may be a decimal comma; write a point, or a space after the comma"));
    }
    Ok(number)
}

/// A number as a share of `whole`, or of 100 if it has a per cent sign.
fn weight(written: Excerpt<'_>, whole: f64) -> Result<f64> {
    let text = written.text.trim();
    let (digits, whole) = text.strip_suffix('%').map_or((text, whole), |digits| (digits, PER_CENT));
    match digits.replace(',', ".").parse::<f64>() {
        Ok(weight) if (0.0..=LARGEST_WEIGHT * whole).contains(&weight) => Ok((weight / whole).min(1.0)),
        Ok(weight) if weight > whole => {
            Err(written.fault(format_args!("the weight {} is over {whole}", quoted(written.text))))
        }
        _ => Err(written.fault(format_args!("expected a weight from 0 to {whole}, not {}", quoted(written.text)))),
    }
}
