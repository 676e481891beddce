//! Strategies, and what they are worth.

mod behavioural;
mod evaluate;
mod focus;
mod fractions;
mod listing;
mod probabilities;
mod tidy;
mod values;
mod walked;

pub use behavioural::Strategy;
pub(crate) use evaluate::Worth;
pub use evaluate::{BestResponse, Evaluation};
pub(crate) use focus::Focus;
pub(crate) use probabilities::Averages;
pub(crate) use tidy::tidy;
pub use values::{InfosetValues, Values};
