//! One player's infosets and sequences, and the locks and perturbations on them.

mod contraction;
mod decisions;
mod infosets;
mod locks;
mod perturbation;
mod perturbed;
mod simplex;

pub(crate) use contraction::Contraction;
pub(crate) use decisions::PublicDecision;
pub(super) use decisions::{Counts, PublicDecisions};
pub use infosets::Treeplex;
pub(super) use locks::Locks;
pub(crate) use locks::is_lock;
pub(crate) use perturbation::Perturbation;
pub(crate) use simplex::{entropy, first_least, normalise};
