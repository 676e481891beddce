//! A spot's pot and stack, and its lines of betting, wherever they are written.

use crate::error::{Result, quoted};
use crate::formats::place::Excerpt;
use crate::games::holdem::{ANY_CARD, Betting, Card, Chip, RemovalFault};

/// A number, and where it is written.
#[derive(Clone, Copy)]
pub(super) struct Amount<'a> {
    pub name: &'a str,
    pub value: f64,
    pub written: Excerpt<'a>,
}

impl Amount<'_> {
    pub(super) fn must_be<T>(self, wanted: impl std::fmt::Display) -> Result<T> {
        Err(self.written.fault(format_args!("`{}` must be {wanted}, not {}", self.name, quoted(self.written.text))))
    }

    fn as_chip(self) -> Result<Chip> {
        let wanted = format_args!("above 0 and at most 1e12, with at most {} decimals", Chip::MOST_DECIMALS);
        Chip::new(self.value).map_or_else(|| self.must_be(wanted), Ok)
    }

    pub(super) fn in_chips(self, chip: Chip) -> Result<u64> {
        self.as_chip()?;
        let wanted = format_args!("a whole number of chips of {}, and at most 1e12 of them", chip.amount(1));
        chip.count(self.value).map_or_else(|| self.must_be(wanted), Ok)
    }
}

/// With no sizes yet.
pub(super) fn betting(board: &[Card], [pot, stack]: [Amount<'_>; 2], chip: Option<Amount<'_>>) -> Result<Betting> {
    pot.as_chip().and(stack.as_chip())?;
    let chip = chip.map_or(Ok(Chip::usual_for([pot.value, stack.value])), Amount::as_chip)?;
    Ok(Betting::new(chip, [pot.in_chips(chip)?, stack.in_chips(chip)?], 6 - board.len()))
}

/// Leaves out lines that commas or line ends part. `X-B50|C` is how Desktop Postflop writes `x b50 / c`.
pub(super) fn remove_lines(betting: &mut Betting, lines: Excerpt<'_>) -> Result<()> {
    let is_card = |c: char| c == '/' || c == '|';
    for mut rest in lines.words(|c| ",;\n".contains(c)) {
        let (mut words, mut names) = (Vec::new(), Vec::new());
        loop {
            rest.take_while(|c| c.is_whitespace() || c == '-');
            let card = rest.take_while(is_card);
            let is_action = card.text.is_empty();
            let word =
                if is_action { rest.take_while(|c| !(c.is_whitespace() || c == '-' || is_card(c))) } else { card };
            if word.text.is_empty() {
                break;
            }
            names.push(if is_action { word.text } else { ANY_CARD });
            words.push(word);
        }
        if !names.is_empty() {
            betting.remove(&names).map_err(|RemovalFault { word, cause }| words[word].fault(cause))?;
        }
    }
    Ok(())
}
