//! A list of boards: one on each line, and after it perhaps its weight.

use super::cards::{is_separator, read_board, take_card};
use crate::error::{Result, bail, quoted};
use crate::formats::input::with_plain_line_ends;
use crate::formats::place::Excerpt;
use crate::games::holdem::Card;

const HEADINGS: [&str; 2] = ["board", "flop"];

/// Each must have so many cards.
pub(crate) fn read_boards(text: &str, cards: usize) -> Result<Vec<(Vec<Card>, f64)>> {
    let (text, mut boards) = (with_plain_line_ends(text), Vec::new());
    for mut line in Excerpt::whole(text.trim_end_matches('\u{1a}')).lines() {
        let mut rest = line.take_while(|c| c != '#');
        rest.take_while(is_filler);
        let is_heading = boards.is_empty() && HEADINGS.iter().any(|name| rest.text.to_lowercase().starts_with(name));
        if rest.text.is_empty() || is_heading {
            continue;
        }
        let (written, mut weight) = rest.split_at(cards_at_the_start(rest.text));
        let board = read_board(if written.text.is_empty() { rest } else { written })?;
        if board.len() != cards {
            let found = board.len();
            return Err(written.fault(format_args!("this board has {found} cards, and the spot's has {cards}")));
        }
        weight.take_while(|c| is_filler(c) || c == ':');
        boards.push((board, read_weight(weight)?));
    }
    if boards.iter().all(|&(_, weight)| weight == 0.0) {
        bail!(Malformed, "no board with a weight is listed; write one on each line, such as Ks8d3c or Ks8d3c:0.5");
    }
    Ok(boards)
}

fn is_filler(c: char) -> bool {
    is_separator(c) || c == '"'
}

/// In bytes.
fn cards_at_the_start(text: &str) -> usize {
    let (mut rest, mut end) = (text, 0);
    while take_card(&mut rest).is_some() {
        end = text.len() - rest.len();
        rest = rest.trim_start_matches(is_separator);
    }
    end
}

fn read_weight(written: Excerpt<'_>) -> Result<f64> {
    match written.text.trim_end_matches(is_filler) {
        "" => Ok(1.0),
        text => text.parse().ok().filter(|weight| (0.0..1e100).contains(weight)).ok_or_else(|| {
            written.fault(format_args!("expected a card, or a weight such as 0.5, not {}", quoted(text)))
        }),
    }
}
