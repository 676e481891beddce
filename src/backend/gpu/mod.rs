//! The GPU back end: WGSL through wgpu. State stays on the device, and a gap check reads back six numbers.

mod adapters;
mod arena;
mod batches;
mod cost;
mod device;
mod directory;
mod engine;
mod factored;
mod image;
mod indexed;
mod kernels;
mod paging;
mod presence;
mod program;
mod records;
mod row_passes;
mod row_products;
mod runner;
mod shaders;
mod sketching;
mod stages;
mod storage;
mod tasks;
#[cfg(test)]
mod tests;
mod visibility;

pub(crate) use adapters::{adapters, doubt_of_the_adapters, how_to_get_an_adapter};
pub(crate) use device::Device;
pub(super) use engine::GpuEngine;
pub(crate) use presence::may_have_a_discrete_card;
