//! Nash equilibria of two-player zero-sum extensive-form games, with a proven gap.
//!
//! ```
//! use treeplex::{Options, Player, SequenceForm};
//!
//! let game = SequenceForm::builtin("kuhn")?;
//! let mut options = Options::default();
//! options.gap = Some(1e-9);
//! let solution = treeplex::solve(&game, &options)?;
//!
//! assert!(solution.evaluation.gap <= 1e-9);
//! assert!((solution.evaluation.value + 1.0 / 18.0).abs() <= 1e-9);
//! println!("{}: {:?}", game.infoset_label(Player::Two, 0), solution.strategies[Player::Two].probabilities(0));
//! # Ok::<(), treeplex::Error>(())
//! ```
//!
//! A [`SequenceForm`] comes from a [built-in game](SequenceForm::builtin), a [file](SequenceForm::open), a
//! [matrix](SequenceForm::from_matrix), [two treeplexes](SequenceForm::from_treeplexes) or your own [`Game`]. A game
//! like poker, whose only secret is each player's hand, is far quicker to build and solve as a [`PublicGame`], and
//! one that is too large to store is a [`WalkedGame`].
//! [`solve`] takes it with [`Options`] and returns a [`Solution`]. [`SequenceForm::evaluate`] judges any
//! [`Strategy`], wherever it came from. [`SequenceForm::values`] says what each action is worth, and
//! [`SequenceForm::locked`] fixes some of the play and leaves the rest to be solved.
//!
//! To study an algorithm, step a [`Solver`]. To write one, take [products](SequenceForm::payoff_product) with the
//! payoffs and walk each player's [`Treeplex`], as `examples/magnetic_mirror_descent.rs` does.
//!
//! The *value* is player 1's expected payoff. The *gap* is the sum of what the two players would gain from best
//! responses. Both are in the game's units, and always computed in f64 from the very strategies returned.
//!
//! # Features
//! `gpu` (the wgpu back end) and `cli` (the command) are on by default, and a library user can leave out either.

#![warn(missing_docs)]
#![deny(unsafe_code)]
// Some internals serve only the command or the GPU. The default build checks that nothing is unused.
#![cfg_attr(not(all(feature = "cli", feature = "gpu")), allow(dead_code, unused_imports))]

mod backend;
#[cfg(feature = "cli")]
mod batch;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod bindings;
#[cfg(feature = "cli")]
mod cli;
mod error;
mod exact;
mod form;
mod formats;
mod fraction;
mod games;
mod layout;
mod limits;
mod lists;
mod message;
mod named;
mod newton;
mod output;
mod parallel;
mod player;
#[cfg(feature = "cli")]
mod plot;
mod ranks;
#[cfg(feature = "cli")]
mod report;
mod solver;
mod source;
mod strategy;
#[cfg(feature = "cli")]
mod study;
mod sum;
mod tree;
mod tuning;
#[cfg(feature = "cli")]
mod view;

// Unit tests share the integration tests' helpers, which name this crate.
#[cfg(test)]
extern crate self as treeplex;
#[cfg(test)]
#[path = "../tests/common/random_game.rs"]
mod random_game;
#[cfg(test)]
#[path = "../tests/common/random_spot.rs"]
mod random_spot;
#[cfg(all(test, feature = "gpu"))]
#[path = "../tests/common/gpu.rs"]
mod test_gpu;

pub use backend::{Adapter, AdapterKind, Backend, Precision, Regrets, Updates, adapters};
/// The `treeplex` command's entry points, which are not part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{run as run_command, run_with as run_command_with};
pub use error::{Error, ErrorKind, Result};
pub use exact::ExactEvaluation;
pub use form::{
    CardChance, PrivateHand, PublicGame, PublicNode, Recall, SequenceForm, Treeplex, WalkedGame, WalkedNode,
};
pub use formats::{
    CellRange, DecimalMark, Delimiter, Encoding, ListColumns, ReadOptions, StrategyFile, StrategyFormat, TableCells,
    TableLabels,
};
pub use fraction::Rational;
pub use games::BuiltinGame;
/// The version of `ndarray` whose matrices this crate takes.
pub use ndarray;
pub use player::Player;
pub use solver::{
    Algorithm, Discount, Exploitability, Iterate, Magnet, Note, Options, Progress, Proof, Selection, Solution, Solver,
    Status, StepSize, TracePoint, TraceSpacing, Weights, solve, solve_with,
};
pub use strategy::{BestResponse, Evaluation, InfosetValues, Strategy, Values};
pub use tree::{FallibleGame, Game, Node};
