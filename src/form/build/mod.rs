//! The ways to make a sequence form: from a stream of tree nodes, a matrix, treeplexes and payoffs, or public rules.

mod constant_sum;
mod constructors;
mod from_tree;
mod matrix_game;

pub(crate) use constant_sum::ConstantSum;
pub(crate) use from_tree::Builder;
pub(super) use matrix_game::emit_matrix;
pub(crate) use matrix_game::{MatrixGame, MatrixLabels};
