//! The sequence form: two treeplexes and the matrix G between them.
//!
//! Player 1 picks a plan x to minimise x'Gy, and player 2 a plan y to maximise it. So G holds player 1's losses.

mod arrivals;
mod blocks;
mod builder;
mod constant_sum;
mod constructors;
mod contraction;
mod distribution;
mod emit;
mod guarantee;
mod infoset_index;
mod locking;
mod locks;
mod loss_matrix;
mod matchups;
mod matrix_game;
mod operator;
mod payoffs;
mod pot;
mod public_losses;
mod public_response;
mod public_rules;
mod public_tree;
mod public_values;
mod rounding;
mod scale;
mod sequence_form;
mod table_reading;
mod treeplex;

pub(crate) use arrivals::Arrivals;
pub(crate) use builder::Builder;
pub(crate) use constant_sum::ConstantSum;
pub(crate) use contraction::Contraction;
pub(crate) use distribution::{TOTAL_TOLERANCE, check_distribution, store_distribution};
pub(crate) use locking::Locking;
pub(crate) use locks::is_lock;
pub(crate) use loss_matrix::{Block, Entry, LossMatrix};
pub(crate) use matchups::{DECK, Holding, Matchups};
pub(crate) use matrix_game::{MatrixGame, MatrixLabels};
pub(crate) use operator::Operator;
pub(crate) use pot::Pot;
pub(crate) use public_response::Response;
pub(crate) use public_rules::{Line, LineFault, PublicRules, Situation, move_name};
pub(crate) use public_tree::{Board, PublicNode, PublicTree, Row, Step, Stop, Twin, Way};
pub(crate) use public_values::{Decision, ValueWalk};
pub(crate) use scale::Scale;
pub use sequence_form::SequenceForm;
pub(crate) use sequence_form::{Origin, gap_of};
pub(crate) use table_reading::TableReading;
pub use treeplex::Treeplex;
pub(crate) use treeplex::{first_least, normalise};
