//! One player's infosets and sequences, and the locks on them.

mod contraction;
mod infosets;
mod locks;

pub(crate) use contraction::Contraction;
pub(super) use infosets::PublicDecision;
pub use infosets::Treeplex;
pub(crate) use infosets::{first_least, normalise};
pub(super) use locks::Locks;
pub(crate) use locks::is_lock;
