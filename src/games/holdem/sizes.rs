//! The sizes that a player can choose from, and the amounts that they come to.

use std::fmt;

use super::chip::Chip;

/// The size of a bet or a raise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BetSize {
    /// Of the pot after a call, on top of the call.
    Percent(f64),
    /// A multiple of the opponent's total.
    Times(f64),
    /// A multiple of the call, on top of the player's own total.
    Calls(f64),
    /// In the spot's units, on top of the call.
    Fixed(f64),
    /// The share of the pot that is all-in after so many equal rounds, or else by the river.
    Geometric { rounds: Option<u8>, most_percent: Option<f64> },
    /// It is not offered where it would add more than `most_percent` of the pot.
    AllIn { most_percent: Option<f64> },
}

/// One player's sizes on one street.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Menu {
    pub bets: Vec<BetSize>,
    pub raises: Vec<BetSize>,
    /// Replaces player 1's bets if they ended the last street by calling.
    pub donks: Option<Vec<BetSize>>,
}

/// All that a size depends on. Amounts are totals on the street, in chips.
#[derive(Clone, Copy)]
pub(super) struct Stakes {
    pub chip: Chip,
    pub own: f64,
    pub opposing: f64,
    pub all_in: f64,
    /// After a call.
    pub pot: f64,
    /// This one included.
    pub streets_left: usize,
    pub raises: usize,
}

impl BetSize {
    pub(crate) const ALL_IN: Self = Self::AllIn { most_percent: None };

    /// Before it is rounded. A raise is a legal one, and nothing is more than all-in.
    pub(super) fn total(self, stakes: Stakes) -> Option<f64> {
        let Stakes { chip, own, opposing, all_in, pot, streets_left, raises } = stakes;
        let of_pot = |percent: Option<f64>| percent.map_or(f64::INFINITY, |percent| percent * pot / 100.0);
        let total = match self {
            Self::Percent(percent) => opposing + of_pot(Some(percent)),
            Self::Times(multiple) => multiple * opposing,
            Self::Calls(multiple) => own + multiple * (opposing - own),
            Self::Fixed(amount) => opposing + chip.in_chips(amount),
            Self::Geometric { rounds, most_percent } => {
                let rounds = rounds.map_or(streets_left, usize::from).saturating_sub(raises).max(1);
                opposing + (geometric_share((all_in - opposing) / pot, rounds) * pot).min(of_pot(most_percent))
            }
            Self::AllIn { most_percent } => (all_in - opposing <= of_pot(most_percent)).then_some(all_in)?,
        };
        Some(total.max(2.0 * opposing - own).min(all_in))
    }

    /// The raises on a street after which more of them no longer change it.
    pub(super) fn telling_raises(self, streets_left: usize) -> usize {
        match self {
            Self::Geometric { rounds, .. } => rounds.map_or(streets_left, usize::from) - 1,
            _ => 0,
        }
    }
}

/// The share of the pot that uses up a stack of so many pots in so many equal rounds.
fn geometric_share(pots: f64, rounds: usize) -> f64 {
    ((1.0 + 2.0 * pots).powf(1.0 / rounds as f64) - 1.0) / 2.0
}

/// As a spot's file has it.
impl fmt::Display for BetSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let limit = |percent: Option<f64>| percent.map(|percent| format!("{percent}%")).unwrap_or_default();
        match *self {
            Self::Percent(percent) => write!(f, "{percent}%"),
            Self::Times(multiple) => write!(f, "{multiple}x"),
            Self::Calls(multiple) => write!(f, "{multiple}xc"),
            Self::Fixed(amount) => write!(f, "{amount}c"),
            Self::Geometric { rounds: Some(rounds), most_percent } => write!(f, "{rounds}e{}", limit(most_percent)),
            Self::Geometric { rounds: None, most_percent } => write!(f, "e{}", limit(most_percent)),
            Self::AllIn { most_percent } => write!(f, "a{}", limit(most_percent)),
        }
    }
}
