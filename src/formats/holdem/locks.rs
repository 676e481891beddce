//! A spot's locks as TOML: each has a line, some hands and the frequencies of their actions.

use toml::de::DeTable;

use super::cards::take_card;
use super::keys::{Keys, Value};
use super::kinds::NamedHands;
use crate::SequenceForm;
use crate::error::{Error, ErrorKind, Result, bail, quoted};
use crate::form::{Line, LineFault, Locking, TOTAL_TOLERANCE};
use crate::formats::place::fault;
use crate::games::holdem::{Pot, tells_suits_apart};
use crate::message::Message;

const VERSION: f64 = 1.0;
const TOP_KEYS: [&str; 2] = ["version", "lock"];
const KEYS: [&str; 3] = ["line", "hands", "play"];

/// Whether a text is meant as such a file, even if it lacks its heading.
pub(in crate::formats) fn lists_locks(text: &str) -> bool {
    let names_a_lock = |line: &str| match line.split_once('=') {
        Some((key, _)) => KEYS.contains(&key.trim()) || TOP_KEYS.contains(&key.trim()),
        None => line.starts_with('[') && line.trim_start_matches(['[', ' ']).starts_with("lock"),
    };
    text.lines().map(str::trim).find(|line| !(line.is_empty() || line.starts_with('#'))).is_some_and(names_a_lock)
}

/// A later lock replaces an earlier one for the hands that they share. Returns warnings.
pub(in crate::formats) fn read_locks(
    game: &SequenceForm,
    text: &str,
    locking: &mut Locking<'_>,
) -> Result<Vec<Message>> {
    let Some(spot) = game.spot() else {
        bail!(InvalidStrategy, "only a hold'em spot has locks by line; list this game's infosets as JSON or CSV")
    };
    let text = text.trim_end_matches('\u{1a}');
    let top = DeTable::parse(text).map_err(|error| fault(text, error.span().unwrap_or_default(), error.message()))?;
    let keys = Keys::unchecked(text, top.get_ref());
    if let Some(stray) = KEYS.iter().find_map(|key| keys.get(key)) {
        return Err(stray.fault("each lock must begin with a line [[lock]]"));
    }
    let keys = keys.allowing(&TOP_KEYS, &[])?;
    if let Some(version) = keys.get("version")
        && version.number()? != VERSION
    {
        return Err(version.fault(format_args!("this treeplex reads lock files of version {VERSION}")));
    }
    let locks = keys.get("lock").map(Value::list).unwrap_or_default();
    if locks.is_empty() {
        bail!(InvalidStrategy, "the file has no [[lock]]");
    }
    locks.into_iter().filter_map(|lock| add(game, spot, lock, locking).transpose()).collect()
}

/// Whether a file of locks might treat two boards differently that differ only in the names of their suits.
pub(crate) fn locks_tell_suits_apart(text: &str) -> bool {
    let names_suits = |lock: Value<'_>| -> Option<bool> {
        let keys = lock.table().ok()?;
        let hands = keys.get("hands").and_then(|hands| NamedHands::read(hands).ok());
        let mut words = keys.get("line")?.text().ok()?.text.split(|c: char| !c.is_alphanumeric());
        Some(
            hands.is_some_and(|hands| tells_suits_apart(&hands.range))
                || words.any(|mut word| take_card(&mut word).is_some()),
        )
    };
    let Ok(top) = DeTable::parse(text) else { return !lists_locks(text) };
    let locks = Keys::unchecked(text, top.get_ref()).get("lock").map(Value::list).unwrap_or_default();
    locks.into_iter().any(|lock| names_suits(lock) == Some(true))
}

fn add(game: &SequenceForm, spot: &Pot, lock: Value<'_>, locking: &mut Locking<'_>) -> Result<Option<Message>> {
    let keys = lock.table()?.allowing(&KEYS, &TOP_KEYS)?;
    let (Some(line), Some(play)) = (keys.get("line"), keys.get("play")) else {
        return Err(lock.fault("a lock needs a `line`, which is \"\" at the start, and a `play` such as { x = 1 }"));
    };
    let line = line.text()?;
    let at_fault = |LineFault { byte, cause }| unfit(line.split_at(byte).1.fault(cause));
    let lines = spot.tree.follow(line.text).map_err(at_fault)?;
    let actions = spot.tree.next_states(lines[0].end).len();
    let play =
        frequencies(play, &Vec::from_iter((0..actions).map(|action| spot.tree.move_name(lines[0].end, action))))?;
    let hands = keys.get("hands").map(NamedHands::read).transpose()?;
    let mut locked = 0;
    for line @ &Line { player, end, .. } in &lines {
        let first = game.treeplex(player).public_decisions()[line.decision()].first_infoset;
        let board = spot.cards(end.board);
        let is_named = |hand| hands.as_ref().is_none_or(|hands| hands.has(hand, &board));
        for (_, infoset) in spot.hands(end.board, player).zip(first..).filter(|&((hand, _), _)| is_named(hand)) {
            locking.add(player, infoset, &play)?;
            locked += 1;
        }
    }
    let (place, name) = (keys.get("hands").unwrap_or(lock), game.player_name(lines[0].player));
    let idle = || unfit(place.fault(format_args!("{name} is to act there, and can hold none of these hands")));
    match locked {
        // Locks by kind serve many boards, and some of those leave a range without that kind.
        0 if hands.is_some_and(|hands| hands.names_a_kind()) => Ok(Some(idle().message())),
        0 => Err(idle()),
        _ => Ok(None),
    }
}

/// Actions that are left out get none.
fn frequencies(play: Value<'_>, actions: &[String]) -> Result<Vec<f64>> {
    let mut frequencies = vec![0.0; actions.len()];
    for (name, value) in play.table()?.entries() {
        let Some(action) = actions.iter().position(|action| action.eq_ignore_ascii_case(name)) else {
            let cause = format_args!("{} is no action there; the actions are {}", quoted(name), actions.join(", "));
            return Err(unfit(value.fault(cause)));
        };
        let percent = value.text().ok().and_then(|text| text.text.strip_suffix('%')?.trim().parse::<f64>().ok());
        frequencies[action] +=
            percent.filter(|&percent| percent >= 0.0).map_or_else(|| value.number(), |p| Ok(p / 100.0))?;
    }
    let total: f64 = frequencies.iter().sum();
    if (total - 1.0).abs() > TOTAL_TOLERANCE {
        return Err(unfit(play.fault(format_args!("the frequencies total {}, not 1", total as f32))));
    }
    Ok(frequencies)
}

/// For a lock that is well written, but does not fit the spot.
fn unfit(error: Error) -> Error {
    let cause = error.cause().clone();
    error.recast(ErrorKind::InvalidStrategy, cause)
}
