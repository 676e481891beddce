//! The endgame files of Libratus (Brown and Sandholm), with the game that is usually played on them.

use super::cards::read_board;
use crate::Player;
use crate::error::{Result, bail, quoted};
use crate::formats::place::Excerpt;
use crate::games::holdem::{BetSize, Betting, Chip, HANDS, Menu, Range, Spot};

const KEYS: [&str; 4] = ["-round", "-board", "-pot", "-reach"];
const STARTING_STACK: u64 = 20_000;
/// A reach is a product of probabilities, which rounding can lift over 1.
const LARGEST_REACH: f64 = 1.0 + 1e-6;

pub(super) fn is_endgame(text: &str) -> bool {
    text.split_whitespace().next().is_some_and(|word| KEYS.contains(&word))
}

/// A key, and the words up to the next.
#[derive(Clone)]
struct EndgameLine<'a> {
    key: Excerpt<'a>,
    values: Vec<Excerpt<'a>>,
}

pub(super) fn read(text: &str) -> Result<Spot> {
    let [round, board, pot, reach] = entries(text)?;
    let cards = read_board(board.only_value()?)?;
    let (round, street) = (round.only_value()?, cards.len() - 1);
    if round.text.parse() != Ok(street) {
        let cause = format_args!("a board of {} cards is round {street}, not {}", cards.len(), quoted(round.text));
        return Err(round.fault(cause));
    }
    let pot = pot.only_value()?;
    let chips = pot.text.parse::<f64>().ok().filter(|chips| chips.fract() == 0.0).map(|chips| chips as u64);
    let Some(chips) = chips.filter(|chips| (1..2 * STARTING_STACK).contains(chips)) else {
        let limit = 2 * STARTING_STACK - 1;
        return Err(
            pot.fault(format_args!("the pot must be a whole number from 1 to {limit}, not {}", quoted(pot.text)))
        );
    };
    if reach.values.len() != 2 * HANDS {
        return Err(reach.key.fault(format_args!(
            "-reach needs {} numbers, and has {}",
            2 * HANDS,
            reach.values.len()
        )));
    }
    let words = |player: Player| &reach.values[player as usize * HANDS..][..HANDS];
    let (pot_sized, half, all_in) = (BetSize::Percent(100.0), BetSize::Percent(50.0), BetSize::ALL_IN);
    let menu = Menu { bets: vec![half, pot_sized, all_in], raises: vec![pot_sized, all_in], donks: None };
    let mut betting = Betting::new(Chip::WHOLE, [chips, STARTING_STACK - chips / 2], 6 - cards.len());
    betting.menus.fill([menu.clone(), menu]);
    Ok(Spot {
        ranges: Player::try_both(|player| range(words(player)))?,
        range_places: Player::BOTH.map(|player| words(player)[0].place()),
        betting,
        board: cards,
    })
}

/// In the order of [`KEYS`].
fn entries(text: &str) -> Result<[EndgameLine<'_>; 4]> {
    let (mut entries, mut current) = ([const { None }; 4], None);
    for word in Excerpt::whole(text).words(char::is_whitespace) {
        let is_key = word.text.strip_prefix('-').is_some_and(|name| name.starts_with(char::is_alphabetic));
        match (KEYS.iter().position(|&key| key == word.text), current.and_then(|key: usize| entries[key].as_mut())) {
            (None, Some(EndgameLine { values, .. })) if !is_key => values.push(word),
            (None, _) => {
                return Err(word.fault(format_args!(
                    "unknown key {}; an endgame has {}",
                    quoted(word.text),
                    KEYS.join(", ")
                )));
            }
            (Some(key), _) => {
                if entries[key].replace(EndgameLine { key: word, values: Vec::new() }).is_some() {
                    return Err(word.fault(format_args!("{} is given twice", word.text)));
                }
                current = Some(key);
            }
        }
    }
    if let Some(missing) = entries.iter().position(Option::is_none) {
        bail!(Malformed, "the endgame has no {} line", KEYS[missing]);
    }
    Ok(entries.map(|entry| entry.expect("none is missing")))
}

impl<'a> EndgameLine<'a> {
    fn only_value(&self) -> Result<Excerpt<'a>> {
        match self.values[..] {
            [value] => Ok(value),
            _ => Err(self.key.fault(format_args!("{} needs one value, and has {}", self.key.text, self.values.len()))),
        }
    }
}

fn range(words: &[Excerpt<'_>]) -> Result<Range> {
    let mut range = Box::new([0.0; HANDS]);
    for (weight, word) in range.iter_mut().zip(words) {
        let number = word.text.parse().ok().filter(|number| (0.0..=LARGEST_REACH).contains(number));
        *weight = number
            .ok_or_else(|| word.fault(format_args!("expected a weight from 0 to 1, not {}", quoted(word.text))))?;
    }
    Ok(range)
}
