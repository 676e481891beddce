//! A primal-dual interior-point method on the sequence form. `docs/newton.md` derives its steps.
//!
//! A sequence's *reduced cost* is how much more it loses than its infoset's value. Plans are an equilibrium
//! when each sequence has either no mass or no reduced cost, and each Newton step shrinks all these products.

mod analysis;
mod start;
mod step;
mod system;

pub(crate) use analysis::Analysis;
pub(crate) use start::{Point, interior_start};
pub(crate) use step::InteriorPoint;
