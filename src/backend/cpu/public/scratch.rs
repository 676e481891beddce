//! Memory that each thread uses over and over, so that it stays in that thread's cache.

use std::sync::{Mutex, PoisonError};

use crate::backend::cpu::buffer::Buffer;
use crate::backend::cpu::real::Real;

/// The stacks that are not in use, each with the thread of the pool that had it last.
pub(super) struct Scratch<T: Real>(Mutex<Vec<(Option<usize>, Stack<T>)>>);

/// One thread's spare buffers, by purpose. The one that came back last is lent first, and holds whatever was last written.
pub(super) struct Stack<T: Real>([Vec<Buffer<T::Pack>>; 3]);

/// A buffer grows to the most that it was ever lent for, so those for unlike sizes are kept apart.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Rows,
    Sums,
    Product,
}

impl<T: Real> Default for Stack<T> {
    fn default() -> Self {
        Self(Default::default())
    }
}

impl<T: Real> Default for Scratch<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Real> Scratch<T> {
    pub(super) fn with_stack<R>(&self, work: impl FnOnce(&mut Stack<T>) -> R) -> R {
        let mut stack = self.take();
        let result = work(&mut stack);
        self.put_back(stack);
        result
    }

    /// Leaves a stack to whatever this thread takes up meanwhile, so that a thread never needs a second one.
    pub(super) fn without_stack(&self, stack: &mut Stack<T>, work: impl FnOnce()) {
        self.put_back(std::mem::take(stack));
        work();
        *stack = self.take();
    }

    fn take(&self) -> Stack<T> {
        let (thread, mut idle) = (rayon::current_thread_index(), self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let own = idle.iter().rposition(|(last, _)| *last == thread);
        own.map(|own| idle.swap_remove(own).1).unwrap_or_default()
    }

    fn put_back(&self, stack: Stack<T>) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push((rayon::current_thread_index(), stack));
    }
}

impl<T: Real> Stack<T> {
    #[inline(always)]
    pub(super) fn lend<R>(
        &mut self,
        purpose: Purpose,
        packs: usize,
        work: impl FnOnce(&mut [T::Pack], &mut Self) -> R,
    ) -> R {
        let mut buffer = self.0[purpose as usize].pop().unwrap_or_default();
        if buffer.len() < packs {
            buffer = Buffer::zeroed(packs);
        }
        let result = work(&mut buffer[..packs], self);
        self.0[purpose as usize].push(buffer);
        result
    }
}
