//! The back ends, which run iterations behind one trait, [`Engine`].

mod adapter;
mod cpu;
mod engine;
mod fields;
#[cfg_attr(not(feature = "gpu"), path = "no_gpu.rs")]
pub(crate) mod gpu;
mod placement;
mod precision;
mod reference;
mod rule;
#[cfg(test)]
mod tests;

pub use adapter::{Adapter, AdapterKind};
pub(crate) use engine::{Engine, EngineSpec, Products, Traffic};
pub(crate) use fields::{Field, Fields};
pub use placement::Backend;
pub(crate) use placement::Placement;
pub use precision::Precision;
use reference::ReferenceEngine;
pub use rule::Updates;
pub(crate) use rule::{Coefficients, LocalRule, Rule, VanillaRule};

/// The GPU adapters, the most promising first. [`Backend::Gpu`] takes the first. Without the `gpu` feature there
/// are none.
pub fn adapters() -> Vec<Adapter> {
    gpu::adapters()
}
