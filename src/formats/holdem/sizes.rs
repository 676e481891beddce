//! Lists of sizes, and the `sizes` tables of a spot.

use super::cards::is_separator;
use super::keys::{Keys, Value};
use crate::Player;
use crate::error::{Error, Result, quoted};
use crate::formats::place::Excerpt;
use crate::games::holdem::{BetSize, Menu};

pub(super) const STREETS: [&str; 3] = ["flop", "turn", "river"];
pub(super) const PLAYERS: [&str; 2] = ["oop", "ip"];
const LISTS: [&str; 3] = ["bet", "raise", "donk"];
const MOST_SIZES: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wager {
    Bet,
    Raise,
}

/// The menus of the last `streets` streets. `top_level` are the keys of the spot itself.
pub(super) fn read(
    sizes: Option<Value<'_>>,
    streets: usize,
    top_level: &[&str],
    doubts: &mut Vec<Error>,
) -> Result<Vec<[Menu; 2]>> {
    let Some(sizes) = sizes else {
        let menu = Menu { bets: vec![BetSize::Percent(66.0)], raises: vec![BetSize::Times(3.0)], donks: None };
        return Ok(vec![[menu.clone(), menu]; streets]);
    };
    let all = sizes.table()?.allowing(&[&LISTS[..], &STREETS, &PLAYERS].concat(), top_level)?;
    let menus_of = |street: &'static str| {
        let on_street = inner(Some(all), street, &[&LISTS[..], &PLAYERS].concat(), top_level)?;
        Player::try_both(|player| {
            let own = |keys| {
                inner(keys, PLAYERS[player], if player == Player::One { &LISTS } else { &LISTS[..2] }, top_level)
            };
            let tables = [own(on_street)?, on_street, own(Some(all))?, Some(all)];
            // Lists that lose to an earlier one are read too, so that no fault is hidden.
            let mut first = |name: &'static str, wager: Wager| -> Result<Option<Vec<BetSize>>> {
                let written = tables.iter().flatten().filter_map(|keys| keys.get(name));
                let lists = written.map(|value| list(&value.items()?, wager, doubts));
                Ok(lists.collect::<Result<Vec<_>>>()?.into_iter().next())
            };
            Ok(Menu {
                bets: first("bet", Wager::Bet)?.unwrap_or_default(),
                raises: first("raise", Wager::Raise)?.unwrap_or_default(),
                donks: first("donk", Wager::Bet)?.filter(|_| player == Player::One),
            })
        })
    };
    Ok(STREETS.into_iter().map(menus_of).collect::<Result<Vec<_>>>()?.split_off(STREETS.len() - streets))
}

fn inner<'a>(outer: Option<Keys<'a>>, name: &'a str, known: &[&str], top_level: &[&str]) -> Result<Option<Keys<'a>>> {
    outer.and_then(|keys| keys.get(name)).map(|value| value.table()?.allowing(known, top_level)).transpose()
}

pub(super) fn list(items: &[Excerpt<'_>], wager: Wager, doubts: &mut Vec<Error>) -> Result<Vec<BetSize>> {
    let mut sizes = Vec::new();
    for word in items.iter().flat_map(|item| item.words(is_separator)) {
        let Some(size) = size(&word.text.to_ascii_lowercase()) else {
            let examples = "sizes look like 60%, 2.5x, 130c, a, e, 2e or 3e200%";
            return Err(word.fault(format_args!("unknown size {}; {examples}", quoted(word.text))));
        };
        if matches!(size, BetSize::Times(_) | BetSize::Calls(_)) && wager != Wager::Raise {
            let cause = format_args!("{} multiplies the opponent's bet, so it can only be a raise", word.text);
            return Err(word.fault(cause));
        } else if sizes.len() == MOST_SIZES {
            return Err(word.fault(format_args!("a list has at most {MOST_SIZES} sizes")));
        }
        doubts.extend(other_meaning(word.text, size, wager).map(|cause| word.fault(cause)));
        sizes.push(size);
    }
    Ok(sizes)
}

fn size(text: &str) -> Option<BetSize> {
    let positive = |digits: &str| digits.parse::<f64>().ok().filter(|number| *number > 0.0 && number.is_finite());
    let limit = |text: &str| match text {
        "" => Some(None),
        _ => positive(text.strip_suffix('%').unwrap_or(text)).map(Some),
    };
    if let Some(rest) = ["allin", "all-in", "a"].into_iter().find_map(|name| text.strip_prefix(name)) {
        // `a300` is the label of an all-in of 300 chips.
        return limit(rest)
            .filter(|limit| limit.is_none() || rest.ends_with('%'))
            .map(|most_percent| BetSize::AllIn { most_percent });
    }
    // `1e2` is 100, and nobody means a power of ten by `2e75`.
    if let Some((rounds, rest)) = text.split_once('e')
        && let Some(most_percent) = limit(rest)
        && (rounds.is_empty() || most_percent.is_none_or(|most| most >= 10.0))
    {
        let rounds = if rounds.is_empty() { None } else { Some(rounds.parse().ok().filter(|&rounds| rounds > 0)?) };
        return Some(BetSize::Geometric { rounds, most_percent });
    }
    let (digits, unit) = text.split_at(text.trim_end_matches(['%', 'x', 'c']).len());
    positive(digits).and_then(|number| match unit {
        "%" | "" => Some(BetSize::Percent(number)),
        "x" => Some(BetSize::Times(number)),
        "xc" => Some(BetSize::Calls(number)),
        "c" => Some(BetSize::Fixed(number)),
        _ => None,
    })
}

/// For a size that nobody would choose, but that is a usual one in another unit.
fn other_meaning(text: &str, size: BetSize, wager: Wager) -> Option<String> {
    let is_bare = !text.ends_with('%');
    let (reading, other) = match (size, wager) {
        (BetSize::Percent(times), Wager::Raise) if is_bare && (2.0..10.0).contains(&times) => {
            (format!("{size} of the pot"), format!("{times}x for a multiple of the opponent's bet"))
        }
        (BetSize::Percent(pots), _) if is_bare && pots < 5.0 => {
            (format!("{size} of the pot"), format!("{}% for {pots} times the pot", (100.0 * pots) as f32))
        }
        (BetSize::Times(pots), _) if pots <= 1.0 => {
            let least = "2x for the least raise";
            return Some(format!(
                "{text} is no raise; write {least}, or {}% for {pots} times the pot",
                (100.0 * pots) as f32
            ));
        }
        (BetSize::Times(percent), _) if percent >= 30.0 => {
            return Some(format!(
                "{text} is read as {percent} times the bet; write a for all-in, or {percent}% of the pot"
            ));
        }
        _ => return None,
    };
    Some(format!("{text} is read as {reading}; write {size} if that is meant, or {other}"))
}
