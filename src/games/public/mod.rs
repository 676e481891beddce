//! Games in which each player is dealt a hidden hand and every later move is public.
//!
//! Their sequence form is a [`PublicTree`](crate::form::PublicTree), which is built without visiting a single leaf.

mod boards;
mod described;
mod moves;
mod rules;

pub(super) use boards::{Dealt, table};
pub(super) use described::build;
pub(super) use moves::Moves;
pub(super) use rules::{PublicGame, Turn};
