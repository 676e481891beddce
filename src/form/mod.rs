//! The sequence form: two treeplexes and the matrix G between them.
//!
//! Player 1 picks a plan x to minimise x'Gy, and player 2 a plan y to maximise it. So G holds player 1's losses.
//!
//! G is `stored` cell by cell, given by a `public` tree or `factored`, and only `payoffs` asks which. All kinds pass
//! their losses up through `response`, which gives every gap, bound and action value. A `walked` game has no G until it
//! is factored, and searches its rules for a best response instead.

mod build;
mod certificate;
mod dense;
mod distribution;
mod emit;
mod factored;
mod game;
mod infoset_index;
mod listing;
mod locking;
mod payoff_matrix;
mod payoffs;
mod public;
mod response;
mod scale;
mod stored;
mod symmetries;
mod table_reading;
mod treeplex;
mod walked;

pub(crate) use build::{Builder, ConstantSum, MatrixGame, MatrixLabels};
pub(crate) use distribution::{TOTAL_TOLERANCE, check_distribution, store_distribution};
pub(crate) use factored::{Classes, Factors, HISTORY_ALIGNMENT, Junction, Stretch};
pub use game::SequenceForm;
pub(crate) use game::{Annotator, GivenNumbers, Origin, gap_of};
pub(crate) use listing::treeplex_with_locks;
pub(crate) use locking::Locking;
pub(crate) use payoffs::Payoffs;
pub(crate) use public::{
    Board, Canonical, EndPart, Line, LineFault, MOST_CARDS, MOST_HANDS, Matchups, Operator, Outline, PublicState,
    PublicTree, RankedHand, Step, Symmetry,
};
pub use public::{CardChance, PrivateHand, PublicGame, PublicNode};
pub(crate) use response::{
    Behaviour, Beliefs, Delegate, Detail, Errand, Listener, Response, Solved, Subtree, given_arrival,
};
pub(crate) use scale::Scale;
pub(crate) use stored::{Arrivals, Block, StoredMatrix};
pub(crate) use table_reading::TableReading;
pub use treeplex::Treeplex;
pub(crate) use treeplex::{Contraction, Perturbation, PublicDecision, entropy, first_least, is_lock, normalise};
pub(crate) use walked::{
    ActionPool, Allowance, Choice, ELSEWHERE, Elsewhere, Restriction, SparseStrategy, Walked, WalkedResponse,
};
pub use walked::{Recall, WalkedGame, WalkedNode};
