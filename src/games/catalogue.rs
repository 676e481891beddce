//! The built-in games' names and parameters, and the text that picks one.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, bail, quoted, suggestion};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GameKind {
    Rps,
    Kuhn,
    Leduc,
    RhodeIsland,
    LiarsDice,
    Goofspiel,
    Pursuit,
    PhantomTicTacToe,
    DarkHex,
    Battleship,
}

#[derive(Debug)]
pub(crate) struct Listing {
    pub kind: GameKind,
    pub name: &'static str,
    pub summary: &'static str,
    pub parameters: &'static [Parameter],
}

#[derive(Debug)]
pub(crate) struct Parameter {
    pub name: &'static str,
    pub default: Argument,
    least: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Argument {
    Count(usize),
    Switch(bool),
}

const fn count(name: &'static str, default: usize, least: usize) -> Parameter {
    Parameter { name, default: Argument::Count(default), least }
}

const fn switch(name: &'static str) -> Parameter {
    Parameter { name, default: Argument::Switch(false), least: 0 }
}

const CATALOGUE: &[Listing] = &[
    Listing { kind: GameKind::Rps, name: "rps", summary: "Rock-paper-scissors", parameters: &[] },
    Listing {
        kind: GameKind::Kuhn,
        name: "kuhn",
        summary: "Kuhn poker: one card each, one bet",
        parameters: &[count("cards", 3, 2)],
    },
    Listing {
        kind: GameKind::Leduc,
        name: "leduc",
        summary: "Leduc poker: two rounds of betting and a public card",
        parameters: &[count("ranks", 3, 1), count("suits", 2, 1), count("raises", 2, 0)],
    },
    Listing {
        kind: GameKind::RhodeIsland,
        name: "rhode-island",
        summary: "Rhode Island hold'em: three rounds of betting and two public cards",
        parameters: &[count("ranks", 13, 1), count("suits", 4, 1)],
    },
    Listing {
        kind: GameKind::LiarsDice,
        name: "liars-dice",
        summary: "Liar's Dice, with the highest face wild",
        parameters: &[count("dice", 1, 1), count("sides", 6, 1)],
    },
    Listing {
        kind: GameKind::Goofspiel,
        name: "goofspiel",
        summary: "Goofspiel, where players learn only who won each prize",
        parameters: &[count("cards", 4, 1)],
    },
    Listing {
        kind: GameKind::Pursuit,
        name: "pursuit",
        summary: "Pursuit-evasion on a patrolled 3x3 grid",
        parameters: &[count("rounds", 4, 1), switch("traces")],
    },
    Listing {
        kind: GameKind::PhantomTicTacToe,
        name: "phantom-ttt",
        summary: "Phantom Tic-Tac-Toe, where neither player sees the other's stones",
        parameters: &[switch("abrupt")],
    },
    Listing {
        kind: GameKind::DarkHex,
        name: "dark-hex",
        summary: "Dark Hex, where neither player sees the other's stones",
        parameters: &[count("rows", 3, 1), count("columns", 3, 1), switch("abrupt")],
    },
    Listing {
        kind: GameKind::Battleship,
        name: "battleship",
        summary: "Battleship, with one ship each",
        parameters: &[count("width", 3, 1), count("height", 2, 1), count("ship", 2, 1), count("shots", 3, 1)],
    },
];

/// A built-in game with every parameter set, such as `leduc:ranks=5,suits=2,raises=2`. It is parsed from such
/// text, and displayed as it.
#[derive(Clone, Debug)]
pub struct BuiltinGame {
    pub(super) listing: &'static Listing,
    /// In the order of the listing's parameters.
    pub(super) arguments: Vec<Argument>,
}

impl BuiltinGame {
    /// Every built-in game, with its default parameters.
    pub fn all() -> impl Iterator<Item = Self> {
        CATALOGUE.iter().map(Self::defaults)
    }

    /// The name alone, such as `leduc`.
    pub fn name(&self) -> &'static str {
        self.listing.name
    }

    /// One line about the game.
    pub fn summary(&self) -> &'static str {
        self.listing.summary
    }

    /// Each parameter's name and value.
    pub(crate) fn arguments(&self) -> impl Iterator<Item = (&'static str, Argument)> {
        self.listing.parameters.iter().map(|parameter| parameter.name).zip(self.arguments.iter().copied())
    }

    fn defaults(listing: &'static Listing) -> Self {
        Self { listing, arguments: listing.parameters.iter().map(|parameter| parameter.default).collect() }
    }

    /// The listing that `text` names, whatever its parameters.
    pub(crate) fn listing(text: &str) -> Result<&'static Listing> {
        let name = text.split(':').next().unwrap_or_default().trim();
        match CATALOGUE.iter().find(|listing| listing.name.eq_ignore_ascii_case(name)) {
            Some(listing) => Ok(listing),
            None => {
                let names: Vec<&str> = CATALOGUE.iter().map(|listing| listing.name).collect();
                bail!(UnknownGame, "no built-in game is called {}; {}", quoted(name), suggestion(name, &names))
            }
        }
    }
}

impl FromStr for BuiltinGame {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let listing = Self::listing(text)?;
        let names: Vec<&str> = listing.parameters.iter().map(|parameter| parameter.name).collect();
        let mut builtin = Self::defaults(listing);
        let mut given = Vec::new();
        let assignments = text.split_once(':').map_or("", |(_, rest)| rest);
        for assignment in assignments.split(',').filter(|assignment| !assignment.trim().is_empty()) {
            let (name, value) = assignment.split_once('=').unwrap_or((assignment, ""));
            let name = name.trim();
            let Some(position) = names.iter().position(|known| known.eq_ignore_ascii_case(name)) else {
                bail!(UnknownGame, "{} has no parameter {}; {}", listing.name, quoted(name), suggestion(name, &names));
            };
            if given.contains(&position) {
                bail!(UnknownGame, "the parameter {name} is given twice");
            }
            given.push(position);
            builtin.arguments[position] = listing.parameters[position].parse(value.trim())?;
        }
        Ok(builtin)
    }
}

impl Parameter {
    fn parse(&self, value: &str) -> Result<Argument> {
        let Self { name, default, least } = self;
        match default {
            Argument::Switch(_) => match value.to_lowercase().parse() {
                Ok(switch) => Ok(Argument::Switch(switch)),
                Err(_) => bail!(UnknownGame, "{name} must be true or false, not {}", quoted(value)),
            },
            Argument::Count(_) => match value.parse() {
                Ok(count) if count >= *least => Ok(Argument::Count(count)),
                Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => Ok(Argument::Count(usize::MAX)),
                _ => bail!(UnknownGame, "{name} must be a whole number, {least} or more, not {}", quoted(value)),
            },
        }
    }
}

impl fmt::Display for Argument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => count.fmt(f),
            Self::Switch(switch) => switch.fmt(f),
        }
    }
}

impl fmt::Display for BuiltinGame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.listing.name)?;
        for (position, (name, argument)) in self.arguments().enumerate() {
            write!(f, "{}{name}={argument}", if position == 0 { ':' } else { ',' })?;
        }
        Ok(())
    }
}
