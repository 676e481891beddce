//! Strategies, and what they are worth.

mod behavioural;
mod evaluate;
mod probabilities;
mod tidy;

pub use behavioural::Strategy;
pub(crate) use behavioural::{check_distribution, store_distribution};
pub(crate) use evaluate::Worth;
pub use evaluate::{BestResponse, Evaluation};
pub(crate) use tidy::tidy;
