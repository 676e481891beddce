//! G = A'DB, for a walked game with far more leaves than sequences. `docs/large-games.md` has the method.
//!
//! A *position* is the part of a state that both players' moves depend on, such as the stones on a board. Given the
//! line of positions that play takes, each player's sequences are independent of the other's. So D has a payoff for
//! each line, and A and B list the sequences of each player that agree with it.
//!
//! Those lists repeat. Infosets with the same future form a [class](Classes), whose sequences are numbered copy by copy. Each
//! line is cut at a [`Junction`] into an opening and an ending, and only those are stored, not their pairs.

mod classes;
mod cutting;
mod graph;
mod junction;
mod lines;
mod matrix;
mod numbering;
mod walk;

pub(crate) use classes::Classes;
pub(crate) use graph::Watch;
pub(super) use graph::{StateGraph, Turn};
pub(crate) use junction::{HISTORY_ALIGNMENT, Junction, Stretch};
pub(crate) use matrix::Factors;
pub(super) use matrix::LeafWeight;
pub(super) use numbering::Numbering;
