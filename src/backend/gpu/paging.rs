//! How one long array is split over buffers, each no larger than a shader can bind.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Paging {
    pub pages: usize,
    /// A full page has 2^shift elements.
    pub shift: u32,
}

impl Paging {
    pub(super) fn new(limits: &wgpu::Limits, elements: usize, element_bytes: usize) -> Self {
        let page_bytes = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
        let shift = (page_bytes / element_bytes as u64).ilog2().min(31);
        Self { pages: elements.div_ceil(1 << shift), shift }
    }
}
