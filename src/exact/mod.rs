//! Exact values. `docs/exact.md` explains the method.
//!
//! `rounding` turns a nearly optimal plan into fractions, by solving the equations that it nearly meets. That is only
//! a guess. The proof is a best response to each plan in exact arithmetic: if the two agree, that is the value.

mod elimination;
mod game;
mod numbers;
mod proof;
mod rounding;
mod walked;

pub use proof::ExactEvaluation;
pub(crate) use proof::{check_possible, find_equilibrium};
