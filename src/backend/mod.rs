//! The back ends, which run iterations behind one trait, [`Engine`].

mod cpu;
mod engine;
#[cfg_attr(not(feature = "gpu"), path = "no_gpu.rs")]
pub(crate) mod gpu;
mod interior_point;
mod placement;
mod reference;
#[cfg(test)]
mod tests;

pub(crate) use engine::{Engine, Field, Local, Products, Rule, Scheme, Step, Traffic, Vanilla};
pub(crate) use interior_point::{Analysis, InteriorPoint, start_near};
pub(crate) use placement::{AdapterInfo, AdapterKind, Placement};
pub use placement::{Backend, Precision};
use reference::ReferenceEngine;
