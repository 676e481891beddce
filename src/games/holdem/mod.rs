//! No-limit hold'em from the flop, turn or river. `docs/holdem.md` states the rules.

mod betting;
mod cards;
mod operators;
mod rules;
mod spot;
mod strength;
mod suits;

pub(crate) use betting::{Amount, Betting, Menu};
pub(crate) use cards::{Card, HANDS, Hand, RANKS, SUITS};
pub(crate) use spot::{Range, Spot};
