//! No-limit hold'em from the flop, turn or river. `docs/holdem.md` states the rules.

mod betting;
mod cards;
mod pot;
mod rules;
mod spot;
mod strength;

pub(crate) use betting::{Amount, Betting, Menu};
pub(crate) use cards::{Card, HANDS, Hand, RANKS, SUITS};
pub(crate) use pot::Pot;
pub(crate) use spot::{Range, Spot};
