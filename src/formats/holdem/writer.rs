//! Writes a spot as TOML that reads back as the same game.

use std::fmt::{self, Display};

use super::sizes::{PLAYERS, STREETS};
use super::spot::VERSION;
use crate::Player;
use crate::games::holdem::{BetSize, Betting, Card, Hand, RANKS, Range, Spot};

/// The items on each line of a long range.
const ITEMS_PER_LINE: usize = 10;

impl Display for Spot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let betting @ Betting { chip, .. } = &self.betting;
        writeln!(f, "game = \"holdem\"\nversion = {VERSION}\nboard = \"{}\"", joined(&self.board, " "))?;
        for (key, chips) in [("pot", betting.pot), ("stack", betting.stack), ("chip", 1)] {
            writeln!(f, "{key} = {}", chip.amount(chips))?;
        }
        for player in Player::BOTH {
            let lines = Vec::from_iter(items(&self.ranges[player]).chunks(ITEMS_PER_LINE).map(|line| line.join(", ")));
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

/// The highest ranks first. A class whose hands have one weight is one item.
fn items(range: &Range) -> Vec<String> {
    let ranks = (0..RANKS.len() as u8).rev().flat_map(|high| (0..=high).rev().map(move |low| [high, low]));
    let mut items = Vec::new();
    for ranks in ranks {
        let hands = Vec::from_iter(Hand::all().filter(|hand| hand.as_written().map(Card::rank) == ranks));
        let (suited, others) =
            hands.into_iter().partition::<Vec<_>, _>(|Hand([one, other])| one.suit() == other.suit());
        let name = String::from_iter(ranks.map(|rank| RANKS[usize::from(rank)]));
        let classes = if suited.is_empty() { vec![("", others)] } else { vec![("s", suited), ("o", others)] };
        for (suffix, hands) in classes {
            let weight = |hand: &Hand| range[hand.index()];
            if hands.iter().all(|hand| weight(hand) == weight(&hands[0])) {
                items.push((name.clone() + suffix, weight(&hands[0])));
            } else {
                items.extend(hands.iter().map(|hand| (hand.to_string(), weight(hand))));
            }
        }
    }
    let written = |(name, weight): (String, f64)| if weight == 1.0 { name } else { format!("{name}:{weight:?}") };
    items.into_iter().filter(|&(_, weight)| weight > 0.0).map(written).collect()
}
