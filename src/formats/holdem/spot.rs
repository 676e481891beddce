//! A spot as TOML.

use std::io::Read;
use std::path::{Path, PathBuf};

use toml::de::DeTable;

use super::cards::read_board;
use super::keys::{Keys, Value};
use super::{endgame, range, sizes};
use crate::Player;
use crate::error::{ErrorKind, Result, bail, quoted};
use crate::formats::input::read_text;
use crate::formats::place::fault;
use crate::games::holdem::{Betting, Spot};
use crate::message::Message;

const VERSION: f64 = 1.0;
const KEYS: [&str; 11] =
    ["game", "version", "board", "pot", "stack", "oop", "ip", "sizes", "add-all-in", "force-all-in", "endgame"];
const RANGES: [&str; 2] = ["oop", "ip"];
/// A hundred times what an endgame file needs.
const MOST_ENDGAME_BYTES: u64 = 8 << 20;

/// Whether a text that starts like this is meant as a spot: it says so, or its first line gives any of a spot's keys.
pub(in crate::formats) fn is_spot(head: &str) -> bool {
    names_holdem(head) || assignments(head).next().flatten().is_some_and(|(key, _)| KEYS.contains(&key))
}

pub(in crate::formats) fn names_holdem(text: &str) -> bool {
    assignments(text).flatten().any(|(key, value)| key == "game" && value.starts_with("holdem"))
}

/// For each line that is not blank or a comment, its key and value without their quotes, if it has them.
fn assignments(text: &str) -> impl Iterator<Item = Option<(&str, &str)>> {
    let lines = text.lines().map(str::trim).filter(|line| !(line.is_empty() || line.starts_with('#')));
    let bare = |part| str::trim(part).trim_matches(['"', '\'']);
    lines.map(move |line| line.split_once('=').map(|(key, value)| (bare(key), bare(value))))
}

/// Also returns the endgame file that the spot names, if it does.
pub(super) fn read(text: &str, folder: &Path, warnings: &mut Vec<Message>) -> Result<(Spot, Option<PathBuf>)> {
    let top = DeTable::parse(text).map_err(|error| fault(text, error.span().unwrap_or_default(), error.message()))?;
    let keys = Keys::unchecked(text, top.get_ref());
    check_kind(keys)?;
    let keys = keys.allowing(&KEYS, &[])?;
    let path = keys.get("endgame").map(|name| name.text().map(|name| folder.join(name.text))).transpose()?;
    let mut spot = match keys.get("endgame").zip(path.as_deref()) {
        Some((name, path)) => from_endgame(keys, name, path)?,
        None => from_ranges(keys, warnings)?,
    };
    if path.is_none() || keys.get("sizes").is_some() {
        spot.betting.menus = sizes::read(keys.get("sizes"), 6 - spot.board.len(), &KEYS)?;
    }
    spot.betting.add_all_in = keys.get("add-all-in").map(Value::number).transpose()?;
    spot.betting.force_all_in = keys.get("force-all-in").map(Value::number).transpose()?;
    Ok((spot, path))
}

/// Comes first, since another game or version may have other keys.
fn check_kind(keys: Keys<'_>) -> Result<()> {
    let Some(game) = keys.get("game") else { bail!(Malformed, "a spot must have the line game = \"holdem\"") };
    if game.text()?.text != "holdem" {
        return Err(game
            .fault(format_args!("the only game that a spot can be is \"holdem\", not {}", quoted(game.text()?.text))));
    }
    match keys.get("version") {
        Some(version) if version.number()? != VERSION => Err(version.fault(format_args!(
            "the spot has version {}, and this treeplex reads version {VERSION}",
            version.number()?
        ))),
        _ => Ok(()),
    }
}

fn from_ranges(keys: Keys<'_>, warnings: &mut Vec<Message>) -> Result<Spot> {
    let required = |key: &'static str| {
        keys.get(key).ok_or_else(|| ErrorKind::Malformed.because(format_args!("the spot has no `{key}`")))
    };
    let board = read_board(required("board")?.text()?)?;
    let (pot, stack) = (required("pot")?.chips()?, required("stack")?.chips()?);
    let written = Player::try_both(|player| required(RANGES[player])?.text())?;
    Ok(Spot {
        board,
        ranges: Player::try_both(|player| range::read(written[player], warnings))?,
        range_places: written.map(|range| range.place()),
        betting: Betting { pot, stack, menus: Vec::new(), add_all_in: None, force_all_in: None },
    })
}

fn from_endgame(keys: Keys<'_>, name: Value<'_>, path: &Path) -> Result<Spot> {
    if let Some((key, value)) = ["board", "pot", "oop", "ip"].into_iter().find_map(|key| Some((key, keys.get(key)?))) {
        return Err(value.fault(format_args!("`{key}` comes from the endgame file, and cannot be given too")));
    }
    if !path.is_file() {
        return Err(name.fault(format_args!("there is no endgame file {}", quoted(&path.to_string_lossy()))));
    }
    let open = || endgame::read(&read_text(std::fs::File::open(path)?.take(MOST_ENDGAME_BYTES))?);
    let mut spot = open().map_err(|error| error.in_file(path))?;
    spot.range_places = [name.text()?.place(); 2];
    spot.betting.stack = keys.get("stack").map_or(Ok(spot.betting.stack), Value::chips)?;
    Ok(spot)
}
