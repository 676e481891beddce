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
mod matchups;
mod matrix_game;
mod operator;
mod payoffs;
mod public_losses;
mod public_response;
mod public_tree;
mod rounding;
mod scale;
mod sequence_form;
mod table_reading;
mod treeplex;

pub(crate) use builder::Builder;
pub(crate) use constant_sum::ConstantSum;
pub(crate) use loss_matrix::{Block, Entry, LossMatrix};
pub(crate) use matchups::{DECK, Holding, Matchups};
pub(crate) use matrix_game::{MatrixGame, MatrixLabels};
pub(crate) use operator::Operator;
pub(crate) use public_response::Response;
pub(crate) use public_tree::{Board, PublicNode, PublicTree, Row, Step, Stop, Twin, Way};
pub(crate) use scale::Scale;
pub use sequence_form::SequenceForm;
pub(crate) use sequence_form::{Origin, Pot, gap_of};
pub(crate) use table_reading::TableReading;
pub use treeplex::Treeplex;
pub(crate) use treeplex::{first_least, normalise};
