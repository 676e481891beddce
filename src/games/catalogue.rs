//! The built-in games' names and parameters, and the text that picks one.

use std::fmt;

use crate::error::{Result, bail, quoted, suggestion};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Rps,
    Kuhn,
    Leduc,
    LiarsDice,
    Goofspiel,
    Pursuit,
}

#[derive(Debug)]
pub(crate) struct Listing {
    pub family: Family,
    pub name: &'static str,
    pub summary: &'static str,
    pub parameters: &'static [Parameter],
}

#[derive(Debug)]
pub(crate) struct Parameter {
    pub name: &'static str,
    pub default: Setting,
    least: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    Count(usize),
    Switch(bool),
}

const fn count(name: &'static str, default: usize, least: usize) -> Parameter {
    Parameter { name, default: Setting::Count(default), least }
}

pub(crate) const CATALOGUE: &[Listing] = &[
    Listing { family: Family::Rps, name: "rps", summary: "Rock-paper-scissors", parameters: &[] },
    Listing {
        family: Family::Kuhn,
        name: "kuhn",
        summary: "Kuhn poker: one card each, one bet",
        parameters: &[count("cards", 3, 2)],
    },
    Listing {
        family: Family::Leduc,
        name: "leduc",
        summary: "Leduc poker: two rounds of betting and a public card",
        parameters: &[count("ranks", 3, 1), count("suits", 2, 1), count("raises", 2, 0)],
    },
    Listing {
        family: Family::LiarsDice,
        name: "liars-dice",
        summary: "Liar's Dice, with the highest face wild",
        parameters: &[count("dice", 1, 1), count("sides", 6, 1)],
    },
    Listing {
        family: Family::Goofspiel,
        name: "goofspiel",
        summary: "Goofspiel, where players learn only who won each prize",
        parameters: &[count("cards", 4, 1)],
    },
    Listing {
        family: Family::Pursuit,
        name: "pursuit",
        summary: "Pursuit-evasion on a patrolled 3x3 grid",
        parameters: &[count("rounds", 4, 1), Parameter { name: "traces", default: Setting::Switch(false), least: 0 }],
    },
];

/// A built-in game with every parameter set, such as `leduc:ranks=5,suits=2,raises=2`.
#[derive(Clone, Debug)]
pub(crate) struct Spec {
    pub listing: &'static Listing,
    /// In the order of the listing's parameters.
    pub settings: Vec<Setting>,
}

impl Spec {
    pub(crate) fn defaults(listing: &'static Listing) -> Self {
        Self { listing, settings: listing.parameters.iter().map(|parameter| parameter.default).collect() }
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

    pub(crate) fn parse(text: &str) -> Result<Self> {
        let listing = Self::listing(text)?;
        let names: Vec<&str> = listing.parameters.iter().map(|parameter| parameter.name).collect();
        let mut spec = Self::defaults(listing);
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
            spec.settings[position] = listing.parameters[position].parse(value.trim())?;
        }
        Ok(spec)
    }
}

impl Parameter {
    fn parse(&self, value: &str) -> Result<Setting> {
        let Self { name, default, least } = self;
        match default {
            Setting::Switch(_) => match value.to_lowercase().parse() {
                Ok(switch) => Ok(Setting::Switch(switch)),
                Err(_) => bail!(UnknownGame, "{name} must be true or false, not {}", quoted(value)),
            },
            Setting::Count(_) => match value.parse() {
                Ok(count) if count >= *least => Ok(Setting::Count(count)),
                Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => Ok(Setting::Count(usize::MAX)),
                _ => bail!(UnknownGame, "{name} must be a whole number, {least} or more, not {}", quoted(value)),
            },
        }
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => count.fmt(f),
            Self::Switch(switch) => switch.fmt(f),
        }
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.listing.name)?;
        for (position, (parameter, setting)) in self.listing.parameters.iter().zip(&self.settings).enumerate() {
            write!(f, "{}{}={setting}", if position == 0 { ':' } else { ',' }, parameter.name)?;
        }
        Ok(())
    }
}
