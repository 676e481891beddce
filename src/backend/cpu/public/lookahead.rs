//! Brings what the next segment needs into the cache during a product, which otherwise leaves memory idle.
//!
//! A segment has about as many ends as rows. So a loop over ends and tiles has a round for each pack of a field.

use fearless_simd::Simd;

use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::Real;

const CACHE_LINE: usize = 64;
/// Once so much of a list has been read, the processor fetches the rest by itself.
const MOST_BYTES_AT_ONCE: usize = 4096;

/// An address that moves on through one field. It is never read, so it may go anywhere.
#[derive(Clone, Copy)]
pub(super) struct Lookahead {
    next: *const u8,
    stride: usize,
}

impl Lookahead {
    /// From where `packs` start, which may be the end of those that are at hand. `stride` is in bytes.
    #[inline(always)]
    pub(super) fn from<Pack>(packs: &[Pack], stride: usize) -> Self {
        Self { next: packs.as_ptr().cast(), stride }
    }

    /// Asks for the pack so far ahead, unless it shares a line with the one before.
    #[inline(always)]
    pub(super) fn fetch<T: Real, S: Simd>(&self, lanes: Lanes<T, S>, pack: usize) {
        let offset = pack * size_of::<T::Pack>();
        if offset.is_multiple_of(CACHE_LINE) {
            lanes.prefetch(self.next.wrapping_add(offset));
        }
    }

    #[inline(always)]
    pub(super) fn pass(&mut self, packs: usize) {
        self.next = self.next.wrapping_add(packs * self.stride);
    }
}

#[inline(always)]
pub(super) fn prefetch<T: Real, S: Simd, Item>(lanes: Lanes<T, S>, list: &[Item]) {
    let (start, bytes) = (list.as_ptr().cast::<u8>(), size_of_val(list).min(MOST_BYTES_AT_ONCE));
    for offset in (0..bytes + start.addr() % CACHE_LINE).step_by(CACHE_LINE) {
        lanes.prefetch(start.wrapping_add(offset));
    }
}
