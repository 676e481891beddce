//! Games in which each player is dealt a hidden hand, and all that follows is public.
//!
//! A [`PublicGame`] gives the rules. Its [`Outline`] explores the moves, deals the boards, gives each an operator for
//! each way to end, and so becomes a [`PublicTree`] without visiting a single leaf.

mod boards;
mod bounds;
mod described;
mod endings;
mod export;
mod hands;
mod lines;
mod matchups;
mod moves;
mod operator;
mod orbits;
mod outline;
mod payout;
mod products;
mod renaming;
mod rules;
mod runouts;
mod symmetry;
mod tree;
mod walk;

pub(crate) use lines::{Line, LineFault, PublicState};
pub(crate) use matchups::{MOST_CARDS, MOST_HANDS, Matchups, RankedHand};
pub(crate) use operator::Operator;
pub(crate) use orbits::Canonical;
pub(crate) use outline::Outline;
pub(crate) use payout::EndPart;
pub(super) use products::LeafNumber;
pub(crate) use renaming::Symmetry;
pub use rules::{CardChance, PrivateHand, PublicGame, PublicNode};
pub(crate) use tree::{Board, PublicTree, Step};
