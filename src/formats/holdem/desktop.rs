//! Desktop Postflop's configs, which are JSON.

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::amounts::remove_lines;
use super::config::{Config, Setting};
use super::rake::{self, RakeUnit};
use super::sizes::{PLAYERS, STREETS, Wager};
use crate::Player;
use crate::error::{Error, Result};
use crate::formats::place::{Excerpt, json_fault};
use crate::games::holdem::{Menu, Spot};

const SPOT_KEYS: [&str; 5] = ["board", "startingPot", "effectiveStack", "oopRange", "ipRange"];
const KIND: &str = "a Desktop Postflop config";

pub(super) fn is_config(head: &str) -> bool {
    let lower = head.to_lowercase();
    head.starts_with('{') && SPOT_KEYS[1..].iter().any(|key| lower.contains(&format!("\"{}\"", key.to_lowercase())))
}

/// An object's members in order, with any that are given twice.
struct Members<'a>(Vec<(&'a str, &'a RawValue)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

pub(super) fn read(text: &str, doubts: &mut Vec<Error>) -> Result<Spot> {
    let Members(top) = serde_json::from_str(text).map_err(|error| json_fault(&error, KIND))?;
    let mut members = Vec::new();
    for (name, written) in top {
        match serde_json::from_str(written.get()) {
            Ok(Members(inner)) if name.eq_ignore_ascii_case("config") => members.extend(inner),
            _ => members.push((name, written)),
        }
    }
    let values = Vec::from_iter(members.iter().map(|(_, written)| plain(written.get())));
    let mut config = Config::new("the Desktop Postflop config");
    for (&(name, written), value) in members.iter().zip(&values) {
        let start = written.get().as_ptr().addr() - text.as_ptr().addr();
        config.set(name, Setting { name, value: Excerpt::quoted(text, start..start + written.get().len(), value) })?;
    }

    let (mut spot, has_donks) = (config.spot(SPOT_KEYS, doubts)?, config.is_on("donkOption")?);
    let mut menu = |street: &str, player: Player| -> Result<Menu> {
        let mut list = |kind: &str, wager| config.sizes(&format!("{}{street}{kind}", PLAYERS[player]), wager, doubts);
        let (bets, raises, donks) = (list("Bet", Wager::Bet)?, list("Raise", Wager::Raise)?, list("Donk", Wager::Bet)?);
        Ok(Menu { bets, raises, donks: (has_donks && player == Player::One).then_some(donks) })
    };
    let menus = STREETS.into_iter().map(|street| Player::try_both(|player| menu(street, player)));
    let betting = &mut spot.betting;
    betting.menus = menus.collect::<Result<Vec<_>>>()?.split_off(STREETS.len() - betting.menus.len());
    let mut share =
        |key| config.number(key).map(|percent| percent.filter(|&percent| percent > 0.0).map(|percent| percent / 100.0));
    betting.add_all_in = share("addAllInThreshold")?;
    betting.force_all_in = share("forceAllInThreshold")?;
    betting.merge = share("mergingThreshold")?;
    config.take("removedLines").map_or(Ok(()), |lines| remove_lines(betting, lines.value))?;
    if let Some(percent) = config.amount("rakePercent")? {
        betting.rake = rake::of_setting(percent, RakeUnit::Percent, config.amount("rakeCap")?, doubts)?;
    }
    config.pass_over(&["rakeCap", "expectedBoardLength"]);
    config.name_the_rest(doubts);
    Ok(spot)
}

/// A value as a line of text would give it. A list, such as the board, has commas between its items.
fn plain(json: &str) -> String {
    if let Ok(items) = serde_json::from_str::<Vec<String>>(json) {
        return items.join(",");
    }
    serde_json::from_str::<Option<String>>(json).map_or_else(|_| json.to_owned(), Option::unwrap_or_default)
}
