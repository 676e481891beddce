//! Games as trees: the traits that describe them, and the stream of nodes that every source of trees emits.

mod labels;
mod rules;
mod sink;
mod walk;

pub(crate) use labels::{Labels, Numbered, TextList};
pub(crate) use rules::NeverFails;
pub use rules::{FallibleGame, Game, Node};
pub(crate) use sink::{Tee, Tree, TreeSink, check_payoff, normalise_chance};
pub(crate) use walk::Walker;
