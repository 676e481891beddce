//! Writes a spot as TOML that reads back as the same game.

use std::fmt::{self, Display};

use super::sizes::{PLAYERS, STREETS};
use super::spot::VERSION;
use crate::Player;
use crate::games::holdem::{BetSize, Betting, Card, Cards, Hand, RANKS, Rake, Range, Spot};

/// The items on each line of a long range.
const ITEMS_PER_LINE: usize = 10;
/// The digits of the largest weight in a range to paste.
const PASTED_DIGITS: usize = 6;

impl Display for Spot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let betting @ Betting { chip, .. } = &self.betting;
        writeln!(f, "game = \"holdem\"\nversion = {VERSION}\nboard = \"{}\"", joined(&self.board, " "))?;
        for (key, chips) in [("pot", betting.pot), ("stack", betting.stack), ("chip", 1)] {
            writeln!(f, "{key} = {}", chip.amount(chips))?;
        }
        if let Some(Rake { percent, cap }) = betting.rake {
            writeln!(f, "rake = \"{percent}%\"")?;
            cap.map_or(Ok(()), |cap| writeln!(f, "rake-cap = {cap:?}"))?;
        }
        for player in Player::BOTH {
            let items = items(&self.ranges[player], Cards::default(), |weight| format!("{weight:?}"));
            let lines = Vec::from_iter(items.chunks(ITEMS_PER_LINE).map(|line| line.join(", ")));
            match &lines[..] {
                [] | [_] => writeln!(f, "{} = \"{}\"", PLAYERS[player], lines.concat()),
                _ => writeln!(f, "{} = \"\"\"\n{}\"\"\"", PLAYERS[player], lines.join(",\n")),
            }?;
        }
        write_limits(f, betting)?;
        let streets = STREETS[STREETS.len() - betting.menus.len()..].iter().zip(&betting.menus);
        for (index, (street, menus)) in streets.enumerate() {
            for (player, menu) in PLAYERS.iter().zip(menus) {
                let list = |sizes: &[BetSize]| joined(sizes, ", ");
                writeln!(f, "\n[sizes.{street}.{player}]")?;
                writeln!(f, "bet = \"{}\"\nraise = \"{}\"", list(&menu.bets), list(&menu.raises))?;
                let mut donks = menu.donks.iter().filter(|_| index > 0);
                donks.try_for_each(|donks| writeln!(f, "donk = \"{}\"", list(donks)))?;
            }
        }
        Ok(())
    }
}

fn write_limits(f: &mut fmt::Formatter<'_>, betting: &Betting) -> fmt::Result {
    let ratios = [
        ("add-all-in", betting.add_all_in),
        ("force-all-in", betting.force_all_in),
        ("all-in-at", betting.all_in_at),
        ("merge", betting.merge),
    ];
    for (key, ratio) in ratios {
        ratio.map_or(Ok(()), |ratio| writeln!(f, "{key} = \"{ratio}x\""))?;
    }
    betting.max_raises.map_or(Ok(()), |most| writeln!(f, "max-raises = {most}"))?;
    match &betting.removed_lines()[..] {
        [] => Ok(()),
        lines => writeln!(f, "remove = [\n  \"{}\",\n]", lines.join("\",\n  \"")),
    }
}

fn joined(items: &[impl Display], separator: &str) -> String {
    Vec::from_iter(items.iter().map(ToString::to_string)).join(separator)
}

/// A range on a board as other programs read it, with no spaces and no exponents.
pub(crate) fn range_text(range: &Range, board: Cards) -> String {
    let largest = range.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let decimals = PASTED_DIGITS + (-largest.log10()).floor() as usize;
    let rounded = Box::new(range.map(|weight| format!("{weight:.decimals$}").parse().unwrap_or(weight)));
    items(&rounded, board, |weight| weight.to_string()).join(",")
}

/// The highest ranks first. A class is one item if those of its hands that the board leaves have one weight.
fn items(range: &Range, board: Cards, number: fn(f64) -> String) -> Vec<String> {
    let ranks = (0..RANKS.len() as u8).rev().flat_map(|high| (0..=high).rev().map(move |low| [high, low]));
    let mut items = Vec::new();
    for ranks in ranks {
        let hands = Vec::from_iter(Hand::all().filter(|hand| hand.as_written().map(Card::rank) == ranks));
        let (suited, others) =
            hands.into_iter().partition::<Vec<_>, _>(|Hand([one, other])| one.suit() == other.suit());
        let name = String::from_iter(ranks.map(|rank| RANKS[usize::from(rank)]));
        let classes = if suited.is_empty() { vec![("", others)] } else { vec![("s", suited), ("o", others)] };
        for (suffix, mut hands) in classes {
            let weight = |hand: &Hand| range[hand.index()];
            hands.retain(|hand| !board.overlaps(hand.cards()));
            if hands.iter().all(|hand| weight(hand) == weight(&hands[0])) {
                items.extend(hands.first().map(|hand| (name.clone() + suffix, weight(hand))));
            } else {
                items.extend(hands.iter().map(|hand| (hand.to_string(), weight(hand))));
            }
        }
    }
    let written =
        |(name, weight): (String, f64)| if weight == 1.0 { name } else { format!("{name}:{}", number(weight)) };
    items.into_iter().filter(|&(_, weight)| weight > 0.0).map(written).collect()
}
