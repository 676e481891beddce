//! The sequence form: two treeplexes and the matrix G between them.
//!
//! Player 1 picks a plan x to minimise x'Gy, and player 2 a plan y to maximise it. So G holds player 1's losses.

mod blocks;
mod builder;
mod constant_sum;
mod constructors;
mod emit;
mod guarantee;
mod infoset_index;
mod loss_matrix;
mod matrix_game;
mod payoffs;
mod rounding;
mod scale;
mod sequence_form;
mod treeplex;

pub(crate) use builder::Builder;
pub(crate) use constant_sum::ConstantSum;
pub(crate) use loss_matrix::{Block, Entry, LossMatrix};
pub(crate) use matrix_game::{MatrixGame, MatrixLabels};
pub(crate) use scale::Scale;
pub use sequence_form::SequenceForm;
pub(crate) use sequence_form::{Origin, gap_of};
pub use treeplex::Treeplex;
pub(crate) use treeplex::{first_least, normalise};
