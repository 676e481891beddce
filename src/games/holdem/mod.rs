//! No-limit hold'em from the flop, turn or river. `docs/holdem.md` states the rules.

mod betting;
mod boards;
mod cards;
mod chip;
mod kinds;
mod lines;
mod pot;
mod rake;
mod removal;
mod rounding;
mod rules;
mod sizes;
mod spot;
mod strength;
#[cfg(test)]
mod tests;

pub(crate) use betting::Betting;
pub(crate) use boards::{Texture, all_flops};
pub(crate) use cards::{Card, Cards, HANDS, Hand, RANKS, SUITS, Street};
pub(crate) use chip::Chip;
pub(crate) use kinds::{Kind, Kinds};
pub(crate) use lines::BettingTree;
pub(crate) use pot::{Pot, equity};
pub(crate) use rake::Rake;
pub(crate) use removal::{ANY_CARD, RemovalFault};
pub(crate) use sizes::{BetSize, Menu};
pub(crate) use spot::{Range, Spot, tells_suits_apart};
