//! The JSON strategy file.

use std::borrow::Cow;
use std::io::Write;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::origin::{GAME, Origin, describe};
use super::record::{InfosetRecord, StrategyCollector, fractions_in, infoset_name};
use super::{VERSION, check_version};
use crate::error::{Error, Result, bail, quoted};
use crate::form::ELSEWHERE;
use crate::formats::number;
use crate::formats::place::{json_fault, line_and_column};
use crate::{Player, SequenceForm, Strategy};

const FORMAT: &str = "treeplex-strategy";

/// Read first and alone, since another version may have another shape.
#[derive(Deserialize)]
struct Envelope {
    format: Option<String>,
    version: Option<Whole>,
    /// Other programs' files may have anything here.
    #[serde(default)]
    game: serde_json::Value,
}

#[derive(Deserialize)]
struct File<'a> {
    #[serde(borrow)]
    players: Vec<Option<PlayerEntry<'a>>>,
}

#[derive(Deserialize)]
struct PlayerEntry<'a> {
    name: Option<String>,
    elsewhere: Option<String>,
    /// Left as text, which tells where each is.
    #[serde(default, borrow)]
    infosets: Vec<&'a RawValue>,
}

#[derive(Deserialize)]
struct InfosetEntry {
    id: Option<Whole>,
    /// Files with ids may have anything here.
    #[serde(default)]
    label: serde_json::Value,
    #[serde(default)]
    actions: Vec<String>,
    probabilities: Vec<serde_json::Value>,
}

/// A whole number, which some programs write as `1.0` or `"1"`.
#[derive(Deserialize)]
#[serde(try_from = "serde_json::Value")]
struct Whole(u64);

impl TryFrom<serde_json::Value> for Whole {
    type Error = &'static str;

    fn try_from(value: serde_json::Value) -> Result<Self, Self::Error> {
        let respelled =
            || as_number(&value).filter(|whole| whole.fract() == 0.0 && *whole >= 0.0).map(|whole| whole as u64);
        value.as_u64().or_else(respelled).map(Self).ok_or("expected a whole number")
    }
}

fn as_number(value: &serde_json::Value) -> Option<f64> {
    value.as_f64().or_else(|| number::parse(value.as_str()?.trim()))
}

#[derive(Serialize)]
struct WrittenInfoset<'a> {
    id: u64,
    label: Cow<'a, str>,
    actions: Vec<Cow<'a, str>>,
    probabilities: WrittenPlay<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum WrittenPlay<'a> {
    Numbers(&'a [f64]),
    Fractions(Vec<String>),
}

pub(super) fn read(game: &SequenceForm, text: &str, origin: &Origin, collect: StrategyCollector<'_>) -> Result<()> {
    let text = text.trim_end_matches('\u{1a}');
    let Envelope { format, version, game: description } = serde_json::from_str(text).map_err(malformed)?;
    if let Some(other) = format.filter(|format| format != FORMAT) {
        bail!(Malformed, "the file's format is {}, not {FORMAT:?}", quoted(&other));
    }
    check_version(version.map_or(VERSION, |version| version.0))?;
    origin.note(description.as_str().unwrap_or_default());
    let File { players } = serde_json::from_str(text).map_err(malformed)?;
    for (player, entry) in Player::BOTH.into_iter().zip(seat(game, players)?) {
        if let Some(rule) =
            entry.as_ref().and_then(|entry| entry.elsewhere.as_deref()).filter(|_| game.walked_rules().is_some())
        {
            collect(InfosetRecord::elsewhere(player, &[rule]))?;
        }
        for written in entry.iter().flat_map(|entry| &entry.infosets).map(|written| written.get()) {
            read_infoset(player, written, collect).map_err(|error| {
                let (line, column) = line_and_column(text, written.as_ptr().addr() - text.as_ptr().addr());
                error.at(line, column)
            })?;
        }
    }
    Ok(())
}

fn read_infoset(player: Player, text: &str, collect: StrategyCollector<'_>) -> Result<()> {
    let InfosetEntry { id, label, actions, probabilities } =
        serde_json::from_str(text).map_err(|error| malformed(error).unplaced())?;
    let (id, label) = (id.map(|id| id.0), label.as_str());
    let fractions = &fractions_in(probabilities.iter().map(serde_json::Value::as_str));
    let Some(probabilities) = probabilities.iter().map(as_number).collect::<Option<Vec<f64>>>() else {
        bail!(InvalidStrategy, "{} has a probability that is not a number", infoset_name(player, id, label));
    };
    let actions: Vec<&str> = actions.iter().map(String::as_str).collect();
    collect(InfosetRecord { player, id, label, actions: &actions, probabilities: &probabilities, fractions })
}

/// Entries go by position, unless their names are the game's own and say otherwise.
fn seat<'a>(game: &SequenceForm, players: Vec<Option<PlayerEntry<'a>>>) -> Result<[Option<PlayerEntry<'a>>; 2]> {
    let named = |entry: &Option<PlayerEntry<'_>>| {
        let name = entry.as_ref()?.name.as_deref()?;
        let mut matching = Player::BOTH.into_iter().filter(|&player| game.player_name(player) == name);
        matching.next().filter(|_| matching.next().is_none())
    };
    let names: Vec<Option<Player>> = players.iter().map(named).collect();
    let mut players = players.into_iter();
    let [first, second] = [players.next().flatten(), players.next().flatten()];
    match names[..] {
        [Some(Player::Two)] | [Some(Player::Two), Some(Player::One) | None] | [None, Some(Player::One)] => {
            Ok([second, first])
        }
        [Some(one), Some(other)] if one == other => bail!(InvalidStrategy, "both entries have the name of {one}"),
        [Some(Player::One)] | [_, _] => Ok([first, second]),
        [None] => bail!(Ambiguous, "the file has one player, whose name is not in the game; put null for the other"),
        _ => bail!(InvalidStrategy, "the file has {} players, not 2", names.len()),
    }
}

fn malformed(error: serde_json::Error) -> Error {
    json_fault(&error, "a strategy file")
}

pub(super) fn write(game: &SequenceForm, strategies: [Option<&Strategy>; 2], out: &mut dyn Write) -> Result<()> {
    let description = describe(game);
    write!(out, "{{\"format\": \"{FORMAT}\", \"version\": {VERSION}, \"{GAME}\": \"{description}\", \"players\": [")?;
    for (player, separator) in Player::BOTH.into_iter().zip(["", ","]) {
        let Some(strategy) = strategies[player] else {
            write!(out, "{separator}\n  null")?;
            continue;
        };
        let name = serde_json::Value::from(game.player_name(player));
        let elsewhere =
            strategy.elsewhere_in_text().map(|rule| format!(" \"{ELSEWHERE}\": \"{rule}\",")).unwrap_or_default();
        write!(out, "{separator}\n  {{\"name\": {name},{elsewhere} \"infosets\": [")?;
        strategy.try_for_each(|infoset, probabilities| {
            let entry = WrittenInfoset {
                id: game.infoset_id(player, infoset),
                label: game.infoset_label(player, infoset),
                actions: (0..probabilities.len()).map(|action| game.action_label(player, infoset, action)).collect(),
                probabilities: match strategy.fractions(infoset) {
                    Some(fractions) => WrittenPlay::Fractions(fractions.iter().map(ToString::to_string).collect()),
                    None => WrittenPlay::Numbers(probabilities),
                },
            };
            out.write_all(if infoset == 0 { b"\n    " } else { b",\n    " })?;
            Ok(serde_json::to_writer(&mut *out, &entry).map_err(std::io::Error::from)?)
        })?;
        write!(out, "\n  ]}}")?;
    }
    Ok(writeln!(out, "\n]}}")?)
}
