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
mod shared_average;
mod sketch;
mod spread;
mod stored;
#[cfg(test)]
mod tests;
pub(crate) mod weighting;

pub use adapter::{Adapter, AdapterKind};
pub(crate) use cpu::{cpu_field_bytes, products as cpu_products};
pub(crate) use engine::{Engine, EngineSpec, GPU_BATCH_SLOTS, GpuBytes, KernelProfile, Mode, Products, Traffic};
pub(crate) use fields::{Field, Fields};
pub use placement::Backend;
pub(crate) use placement::{Placement, Processor, auto_looks_for_a_gpu, auto_takes_a_gpu, device_bytes};
pub(crate) use precision::HALF_EPSILON;
pub use precision::{Precision, Regrets};
use reference::ReferenceEngine;
pub(crate) use reference::{dilated_entropy, dilated_euclidean};
pub use rule::Updates;
pub(crate) use rule::{Coefficients, LocalRule, Rule, VanillaRule};
#[cfg(any(test, feature = "mpi"))]
pub(crate) use spread::follow;
pub(crate) use weighting::Weighting;

/// The GPU adapters, the most promising first. [`Backend::Gpu`] takes the first, unless
/// [`Options::device`](crate::Options::device) names another. Without the `gpu` feature there
/// are none.
pub fn adapters() -> Vec<Adapter> {
    gpu::adapters()
}
