//! Memory that each thread uses over and over, so that it stays in that thread's cache.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};

use bytemuck::Pod;

use crate::backend::cpu::buffer::Buffer;
use crate::backend::cpu::real::Real;
use crate::backend::cpu::threads::Threading;

pub(super) struct Scratch<T: Real>(Vec<Shelf<T::Pack>>);

/// One thread's buffers. The one that came back last is lent first.
#[repr(align(128))]
struct Shelf<Pack>(Mutex<Vec<Buffer<Pack>>>);

/// It holds whatever was last written.
pub(super) struct Lent<'a, Pack> {
    shelf: &'a Shelf<Pack>,
    buffer: Buffer<Pack>,
    packs: usize,
}

impl<T: Real> Scratch<T> {
    pub(super) fn new(threading: Threading) -> Self {
        let threads = if threading == Threading::Pooled { rayon::current_num_threads() } else { 1 };
        Self((0..threads).map(|_| Shelf(Mutex::default())).collect())
    }

    pub(super) fn lend(&self, packs: usize) -> Lent<'_, T::Pack> {
        let shelf = if let [only] = &self.0[..] { only } else { &self.0[rayon::current_thread_index().unwrap_or(0)] };
        let mut buffer = shelf.buffers().pop().unwrap_or_default();
        if buffer.len() < packs {
            buffer = Buffer::zeroed(packs);
        }
        Lent { shelf, buffer, packs }
    }
}

impl<Pack> Shelf<Pack> {
    fn buffers(&self) -> MutexGuard<'_, Vec<Buffer<Pack>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<Pack> Drop for Lent<'_, Pack> {
    fn drop(&mut self) {
        self.shelf.buffers().push(std::mem::take(&mut self.buffer));
    }
}

impl<Pack: Pod> Deref for Lent<'_, Pack> {
    type Target = [Pack];

    fn deref(&self) -> &[Pack] {
        &self.buffer[..self.packs]
    }
}

impl<Pack: Pod> DerefMut for Lent<'_, Pack> {
    fn deref_mut(&mut self) -> &mut [Pack] {
        &mut self.buffer[..self.packs]
    }
}
