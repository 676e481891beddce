//! A primal-dual interior-point method on the sequence form. `docs/newton.md` derives its steps.
//!
//! A sequence's *reduced cost* is how much more it loses than its infoset's value. Plans are an equilibrium
//! when each sequence has either no mass or no reduced cost, and each Newton step shrinks all these products.

mod attempt;
mod branches;
mod compliance;
mod cooling;
mod dense;
mod entropy;
mod factoring;
mod fronts;
mod kernels;
mod pace;
mod panels;
mod path;
mod problem;
mod reduction;
mod refine;
mod room;
mod sparse;
mod start;
mod step;
mod supernode;
mod support;
mod system;
mod trembles;

pub(crate) use attempt::{Attempt, Terms};
pub(crate) use pace::Pace;
pub(crate) use panels::KERNEL_WORK;
pub(crate) use path::NOTHING_YET;
pub(crate) use problem::{MAX_NON_ZEROS, Problem};
pub(crate) use reduction::Reduction;
pub(crate) use room::Room;
pub(crate) use start::{Point, interior_start};
pub(crate) use step::InteriorPoint;
pub(crate) use support::Support;
pub(crate) use system::{Analysis, MAX_WORK};
