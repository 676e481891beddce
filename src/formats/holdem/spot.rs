//! A spot as TOML.

use toml::de::DeTable;

use super::cards::read_board;
use super::keys::{Keys, Value};
use super::{amounts, endgame, rake, range, sizes};
use crate::Player;
use crate::error::{Error, ErrorKind, Result, bail, quoted};
use crate::formats::NamedFiles;
use crate::formats::input::read_text;
use crate::formats::place::{Excerpt, fault};
use crate::games::holdem::{Range, Spot};

pub(super) const VERSION: f64 = 1.0;
#[rustfmt::skip]
const KEYS: [&str; 18] = [
    "game", "version", "board", "pot", "stack", "chip", "oop", "ip", "endgame", "rake", "rake-cap",
    "sizes", "add-all-in", "force-all-in", "all-in-at", "merge", "max-raises", "remove",
];
const RANGES: [&str; 2] = ["oop", "ip"];
/// A hundred times what an endgame or a range needs.
const MOST_NAMED_BYTES: u64 = 8 << 20;

pub(super) fn begins_with_a_key(head: &str) -> bool {
    assignments(head).next().flatten().is_some_and(|(key, _)| KEYS.iter().any(|own| own.eq_ignore_ascii_case(key)))
}

pub(super) fn names_holdem(text: &str) -> bool {
    let is = |word: &str, name: &str| word.get(..name.len()).is_some_and(|word| word.eq_ignore_ascii_case(name));
    assignments(text).flatten().any(|(key, value)| key.eq_ignore_ascii_case("game") && is(value, "holdem"))
}

/// For each line that is not blank or a comment, its key and value without their quotes, if it has them.
fn assignments(text: &str) -> impl Iterator<Item = Option<(&str, &str)>> {
    let lines = text.lines().map(str::trim).filter(|line| !(line.is_empty() || line.starts_with('#')));
    let bare = |part| str::trim(part).trim_matches(['"', '\'']);
    lines.map(move |line| line.split_once('=').map(|(key, value)| (bare(key), bare(value))))
}

pub(super) fn read(text: &str, named: &mut NamedFiles, doubts: &mut Vec<Error>) -> Result<Spot> {
    let top = DeTable::parse(text).map_err(|error| fault(text, error.span().unwrap_or_default(), error.message()))?;
    let keys = Keys::unchecked(text, top.get_ref());
    check_kind(keys)?;
    let keys = keys.allowing(&KEYS, &[])?;
    let mut spot = match keys.get("endgame") {
        Some(name) => from_endgame(keys, name, named)?,
        None => from_ranges(keys, named, doubts)?,
    };
    let betting = &mut spot.betting;
    if keys.get("endgame").is_none() || keys.get("sizes").is_some() {
        betting.menus = sizes::read(keys.get("sizes"), betting.menus.len(), &KEYS, doubts)?;
    }
    betting.rake = rake::read(keys, doubts)?;
    let mut ratio = |key, doubtful| keys.get(key).map(|value| value.ratio(doubtful, doubts)).transpose();
    betting.add_all_in = ratio("add-all-in", 20.0)?;
    betting.force_all_in = ratio("force-all-in", 5.0)?;
    betting.all_in_at = ratio("all-in-at", 2.0)?;
    betting.merge = ratio("merge", 2.0)?;
    betting.max_raises = keys.get("max-raises").map(Value::count).transpose()?;
    // Lines name amounts, so they come after all that decides those.
    for lines in keys.get("remove").map(Value::list).unwrap_or_default() {
        amounts::remove_lines(betting, lines.text()?)?;
    }
    Ok(spot)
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

fn from_ranges(keys: Keys<'_>, named: &mut NamedFiles, doubts: &mut Vec<Error>) -> Result<Spot> {
    let required = |key: &'static str| {
        keys.get(key).ok_or_else(|| ErrorKind::Malformed.because(format_args!("the spot has no `{key}`")))
    };
    let board = read_board(required("board")?.text()?)?;
    let chip = keys.get("chip").map(Value::amount).transpose()?;
    let betting = amounts::betting(&board, [required("pot")?.amount()?, required("stack")?.amount()?], chip)?;
    let written = Player::try_both(|player| required(RANGES[player])?.text())?;
    Ok(Spot {
        board,
        ranges: Player::try_both(|player| range_or_file(written[player], named, doubts))?,
        range_places: written.map(|range| range.place()),
        betting,
    })
}

/// What reads as a range is one, whatever files there are.
fn range_or_file(written: Excerpt<'_>, named: &mut NamedFiles, doubts: &mut Vec<Error>) -> Result<Range> {
    let not_a_range = match range::read(written, doubts) {
        Ok(range) => return Ok(range),
        Err(error) => error,
    };
    let (path, mut own_doubts) = (named.path(written.text), Vec::new());
    let range = read_named(written, named, |text| range::read(Excerpt::whole(text), &mut own_doubts))?;
    doubts.extend(own_doubts.into_iter().map(|doubt| doubt.in_file(&path)));
    let extension = written.text.rsplit_once('.').map(|(_, extension)| extension);
    let is_a_name = extension.is_some_and(|end| !end.is_empty() && end.bytes().all(|c| c.is_ascii_alphabetic()));
    range.ok_or_else(|| match is_a_name {
        true => written.fault(format_args!("there is no range file {}", quoted(&path.to_string_lossy()))),
        false => not_a_range,
    })
}

fn from_endgame(keys: Keys<'_>, name: Value<'_>, named: &mut NamedFiles) -> Result<Spot> {
    let mut fixed = ["board", "pot", "chip", "oop", "ip"].into_iter();
    if let Some((key, value)) = fixed.find_map(|key| Some((key, keys.get(key)?))) {
        return Err(value.fault(format_args!("`{key}` comes from the endgame file, and cannot be given too")));
    }
    let Some(mut spot) = read_named(name.text()?, named, endgame::read)? else {
        let path = named.path(name.text()?.text);
        return Err(name.fault(format_args!("there is no endgame file {}", quoted(&path.to_string_lossy()))));
    };
    spot.range_places = [name.text()?.place(); 2];
    if let Some(stack) = keys.get("stack") {
        spot.betting.stack = stack.amount()?.in_chips(spot.betting.chip)?;
    }
    Ok(spot)
}

/// Nothing, if there is no such file.
fn read_named<T>(name: Excerpt<'_>, named: &mut NamedFiles, read: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
    let path = named.path(name.text);
    let found = || match named.read(name.text, MOST_NAMED_BYTES + 1)? {
        Some(content) if content.len() as u64 > MOST_NAMED_BYTES => {
            bail!(TooLarge, "a file that a spot names has at most {MOST_NAMED_BYTES} bytes")
        }
        content => content.map(|content| read(read_text(content)?.trim_end_matches('\u{1a}'))).transpose(),
    };
    found().map_err(|error: Error| error.in_file(&path))
}
