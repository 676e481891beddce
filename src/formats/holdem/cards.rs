//! Ranks, suits and boards, in any case, with `10` for `T` and symbols for suits.

use crate::error::{Result, quoted};
use crate::formats::place::Excerpt;
use crate::games::holdem::{Card, RANKS, SUITS};

const SUIT_SYMBOLS: [[char; 2]; 4] =
    [['\u{2660}', '\u{2664}'], ['\u{2665}', '\u{2661}'], ['\u{2666}', '\u{2662}'], ['\u{2663}', '\u{2667}']];

pub(super) fn is_separator(c: char) -> bool {
    c.is_whitespace() || c == ',' || c == ';'
}

pub(super) fn take_rank(text: &mut &str) -> Option<u8> {
    let (name, bytes) = if text.starts_with("10") { ('T', 2) } else { (text.chars().next()?.to_ascii_uppercase(), 1) };
    let rank = RANKS.iter().position(|&rank| rank == name)?;
    *text = &text[bytes..];
    Some(rank as u8)
}

pub(super) fn take_card(text: &mut &str) -> Option<Card> {
    let mut rest = *text;
    let (rank, name) = (take_rank(&mut rest)?, rest.chars().next()?);
    let suit = (0..4).find(|&suit| SUITS[suit] == name.to_ascii_lowercase() || SUIT_SYMBOLS[suit].contains(&name))?;
    // A symbol may come with a mark that asks for its emoji.
    *text = rest[name.len_utf8()..].trim_start_matches('\u{fe0f}');
    Some(Card::new(rank, suit as u8))
}

pub(super) fn read_board(written: Excerpt<'_>) -> Result<Vec<Card>> {
    let mut board = Vec::new();
    for mut word in written.words(is_separator) {
        while !word.text.is_empty() {
            let mut rest = word.text;
            let Some(card) = take_card(&mut rest) else {
                return Err(word.fault(format_args!("{} is not a card, such as Ah or Tc", quoted(word.text))));
            };
            if board.contains(&card) {
                return Err(word.fault(format_args!("the card {card} is repeated on the board")));
            }
            board.push(card);
            word = word.split_at(word.text.len() - rest.len()).1;
        }
    }
    match board.len() {
        3..=5 => Ok(board),
        cards => Err(written.fault(format_args!("a board has 3, 4 or 5 cards, not {cards}"))),
    }
}
