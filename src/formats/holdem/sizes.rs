//! The `sizes` tables of a spot.

use super::cards::is_separator;
use super::keys::{Keys, Value};
use crate::Player;
use crate::error::{Result, quoted};
use crate::formats::place::Excerpt;
use crate::games::holdem::{Amount, Menu};

const STREETS: [&str; 3] = ["flop", "turn", "river"];
const PLAYERS: [&str; 2] = ["oop", "ip"];
const LISTS: [&str; 3] = ["bet", "raise", "donk"];
const MOST_SIZES: usize = 64;

/// The menus of the last `streets` streets. `top_level` are the keys of the spot itself.
pub(super) fn read(sizes: Option<Value<'_>>, streets: usize, top_level: &[&str]) -> Result<Vec<[Menu; 2]>> {
    let Some(sizes) = sizes else {
        let menu = Menu { bets: vec![Amount::Percent(66.0)], raises: vec![Amount::Times(3.0)], donks: None };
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
            let first = |name: &'static str| -> Result<Option<Vec<Amount>>> {
                let lists = tables.iter().flatten().filter_map(|keys| keys.get(name)).map(|value| list(name, value));
                Ok(lists.collect::<Result<Vec<_>>>()?.into_iter().next())
            };
            Ok(Menu {
                bets: first("bet")?.unwrap_or_default(),
                raises: first("raise")?.unwrap_or_default(),
                donks: first("donk")?,
            })
        })
    };
    Ok(STREETS.into_iter().map(menus_of).collect::<Result<Vec<_>>>()?.split_off(STREETS.len() - streets))
}

fn inner<'a>(outer: Option<Keys<'a>>, name: &'a str, known: &[&str], top_level: &[&str]) -> Result<Option<Keys<'a>>> {
    outer.and_then(|keys| keys.get(name)).map(|value| value.table()?.allowing(known, top_level)).transpose()
}

fn list(name: &str, value: Value<'_>) -> Result<Vec<Amount>> {
    let mut amounts = Vec::new();
    for word in value.items()?.into_iter().flat_map(|item| item.words(is_separator)) {
        amounts.push(match amount(word)? {
            Amount::Times(_) if name != "raise" => {
                return Err(
                    word.fault(format_args!("{} multiplies the opponent's bet, so it can only be a raise", word.text))
                );
            }
            _ if amounts.len() == MOST_SIZES => {
                return Err(word.fault(format_args!("a list has at most {MOST_SIZES} sizes")));
            }
            amount => amount,
        });
    }
    Ok(amounts)
}

fn amount(word: Excerpt<'_>) -> Result<Amount> {
    let text = word.text.to_ascii_lowercase();
    let (digits, unit) = text.split_at(text.trim_end_matches(['%', 'x', 'c']).len());
    let number = digits.parse::<f64>().ok().filter(|number| *number > 0.0 && number.is_finite());
    Ok(match (&*text, number, unit) {
        ("a" | "allin" | "all-in", ..) => Amount::AllIn,
        ("e", ..) => Amount::Geometric,
        (_, Some(percent), "%" | "") => Amount::Percent(percent),
        (_, Some(multiple), "x") => Amount::Times(multiple),
        (_, Some(chips), "c") => Amount::Chips(chips),
        _ => {
            return Err(
                word.fault(format_args!("unknown size {}; sizes look like 60%, 2.5x, 130c, a or e", quoted(word.text)))
            );
        }
    })
}
