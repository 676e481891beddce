//! Strategies, and what they are worth.

mod behavioural;
mod evaluate;
mod tidy;

pub use behavioural::Strategy;
pub(crate) use evaluate::Worth;
pub use evaluate::{BestResponse, Evaluation};
pub(crate) use tidy::tidy;
