//! The GPU back end: WGSL through wgpu. State stays on the device, and a gap check reads back six numbers.

mod arena;
mod cost;
mod device;
mod directory;
mod engine;
mod frame;
mod image;
mod indexed;
mod paging;
mod program;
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

pub(crate) use device::{Device, adapters, how_to_get_an_adapter};
pub(super) use engine::GpuEngine;
