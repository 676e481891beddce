//! Nash equilibria of two-player zero-sum extensive-form games.

mod error;
mod form;
mod formats;
mod game;
mod games;
mod layout;
mod limits;
mod named;
mod output;
mod player;
mod strategy;

pub use error::{Error, ErrorKind, Result};
pub use form::{SequenceForm, Treeplex};
pub use formats::{DecimalMark, Delimiter, Encoding, ReadOptions, StrategyFormat, TableLabels};
pub use game::{Game, Node};
pub use player::Player;
pub use strategy::{BestResponse, Evaluation, Strategy};
