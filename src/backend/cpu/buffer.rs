//! Zeroed memory for one of an engine's vectors.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use bytemuck::Pod;
use memmap2::MmapMut;

const MAPPED_BYTES: usize = 256 << 10;

/// A large one comes straight from the system: already zero, with no cost for what is never touched, and in huge
/// pages where it can be, which take far fewer faults to fill.
pub(super) enum Buffer<Pack> {
    Allocated(Vec<Pack>),
    Mapped(MmapMut),
    /// It is copied if it is written to while another has it too.
    Shared(Arc<Self>),
}

impl<Pack: Pod> Buffer<Pack> {
    pub(super) fn zeroed(packs: usize) -> Self {
        let bytes = packs * size_of::<Pack>();
        let Some(Ok(mapped)) = (bytes >= MAPPED_BYTES).then(|| MmapMut::map_anon(bytes)) else {
            return Self::Allocated(vec![Pack::zeroed(); packs]);
        };
        #[cfg(target_os = "linux")]
        drop(mapped.advise(memmap2::Advice::HugePage));
        Self::Mapped(mapped)
    }

    pub(super) fn share(&mut self) -> Arc<Self> {
        let shared = match std::mem::take(self) {
            Self::Shared(shared) => shared,
            own => Arc::new(own),
        };
        *self = Self::Shared(shared.clone());
        shared
    }

    #[cold]
    fn take_back(&mut self) {
        let shared = std::mem::take(self).share();
        *self = Arc::try_unwrap(shared).unwrap_or_else(|shared| {
            let mut copy = Self::zeroed(shared.len());
            copy.copy_from_slice(&shared);
            copy
        });
    }
}

impl<Pack: Pod> AsRef<[u8]> for Buffer<Pack> {
    fn as_ref(&self) -> &[u8] {
        bytemuck::cast_slice(self)
    }
}

impl<Pack> Default for Buffer<Pack> {
    fn default() -> Self {
        Self::Allocated(Vec::new())
    }
}

impl<Pack: Pod> Deref for Buffer<Pack> {
    type Target = [Pack];

    #[inline]
    fn deref(&self) -> &[Pack] {
        match self {
            Self::Allocated(packs) => packs,
            Self::Mapped(bytes) => bytemuck::cast_slice(bytes),
            Self::Shared(shared) => shared,
        }
    }
}

impl<Pack: Pod> DerefMut for Buffer<Pack> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Pack] {
        if let Self::Shared(_) = self {
            self.take_back();
        }
        match self {
            Self::Allocated(packs) => packs,
            Self::Mapped(bytes) => bytemuck::cast_slice_mut(bytes),
            Self::Shared(_) => unreachable!("it was taken back"),
        }
    }
}
