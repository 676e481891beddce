//! A primal-dual interior-point method on the sequence form. `docs/newton.md` derives its steps.
//!
//! A sequence's *reduced cost* is how much more it loses than its infoset's value. Plans are an equilibrium
//! when each sequence has either no mass or no reduced cost, and each Newton step shrinks all these products.

mod attempt;
mod compliance;
mod dense;
mod factoring;
mod fronts;
mod kernels;
mod pace;
mod panels;
mod path;
mod problem;
mod reduction;
mod room;
mod sparse;
mod start;
mod step;
mod support;
mod system;

pub(crate) use attempt::{Attempt, Means};
pub(crate) use pace::Pace;
pub(crate) use path::NOTHING_YET;
pub(crate) use problem::Problem;
pub(crate) use reduction::Reduction;
pub(crate) use room::Room;
pub(crate) use start::{Point, interior_start};
pub(crate) use step::InteriorPoint;
pub(crate) use support::Support;
pub(crate) use system::Analysis;
