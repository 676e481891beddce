//! Games that are too large to store. Their rules are walked, and only where some strategy leads.
//!
//! A [`WalkedGame`] gives the rules. A [`SparseStrategy`] lists a few infosets, `search` finds the best response to
//! one in the whole game, and a [`Restriction`] is the part of the game that can be stored and solved.

mod census;
mod expectation;
mod factoring;
mod game;
mod guard;
mod lookup;
mod playouts;
mod pool;
mod restriction;
mod rules;
mod search;
mod selections;
mod sparse;
mod states;
mod stream;
mod trie;
mod walks;
mod weight;
mod words;

pub(crate) use game::{Walked, WalkedResponse};
pub(crate) use guard::Allowance;
pub(crate) use pool::ActionPool;
pub(crate) use restriction::Restriction;
pub use rules::{Recall, WalkedGame, WalkedNode};
pub(crate) use search::Choice;
pub(crate) use sparse::{Elsewhere, SparseStrategy};
pub(crate) use words::ELSEWHERE;
