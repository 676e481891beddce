//! No-limit hold'em from the flop, turn or river. `docs/holdem.md` states the rules.

mod betting;
mod cards;
mod chip;
mod pot;
mod removal;
mod rounding;
mod rules;
mod sizes;
mod spot;
mod strength;

pub(crate) use betting::Betting;
pub(crate) use cards::{Card, HANDS, Hand, RANKS, SUITS};
pub(crate) use chip::Chip;
pub(crate) use pot::Pot;
pub(crate) use removal::{ANY_CARD, RemovalFault};
pub(crate) use sizes::{BetSize, Menu};
pub(crate) use spot::{Range, Spot};
