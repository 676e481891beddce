//! Shares work between threads. Each number is computed the same way by whichever thread gets it.

use crate::parallel::{install, join, thread_pool};

/// Work, in the units of [`Share::work`], that is not worth waking another thread for.
const LEAST_SHARED_WORK: usize = 1 << 17;

/// A stretch of work together with the memory that it writes.
pub(super) trait Share: Sized + Send {
    /// Roughly, multiplications.
    fn work(&self) -> usize;
    /// Two independent halves, or itself if it cannot be cut.
    fn halve(self) -> Result<(Self, Self), Self>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Threading {
    Single,
    /// Running inside a thread pool.
    Pooled,
}

impl Threading {
    #[inline(always)]
    pub(super) fn run<W: Share>(self, share: W, task: &(impl Fn(W) + Sync)) {
        if self == Self::Single { task(share) } else { divide(share, task) }
    }

    /// Whether two things that together take this much work are worth doing side by side.
    #[inline(always)]
    pub(super) fn shares(self, work: usize) -> bool {
        self == Self::Pooled && work >= LEAST_SHARED_WORK
    }

    /// Does two things that together take this much work, side by side if that pays.
    #[inline(always)]
    pub(super) fn join<A: Send, B: Send>(
        self,
        work: usize,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if self.shares(work) { join(first, second) } else { (first(), second()) }
    }
}

fn divide<W: Share>(share: W, task: &(impl Fn(W) + Sync)) {
    if share.work() < LEAST_SHARED_WORK {
        return task(share);
    }
    match share.halve() {
        Ok((first, second)) => drop(join(|| divide(first, task), || divide(second, task))),
        Err(whole) => task(whole),
    }
}

/// The threads of one engine.
pub(super) struct Workers(Option<rayon::ThreadPool>);

impl Workers {
    /// Up to `threads`, as far as the system grants them: two from the `least` work on, and more in proportion.
    pub(super) fn new(work: usize, least: usize, threads: usize) -> Self {
        Self(thread_pool(threads.min(2 * work / least)))
    }

    pub(super) fn count(&self) -> usize {
        self.0.as_ref().map_or(1, rayon::ThreadPool::current_num_threads)
    }

    pub(super) fn enter<R: Send>(&self, work: impl FnOnce(Threading) -> R + Send) -> R {
        match &self.0 {
            Some(pool) => install(pool, || work(Threading::Pooled)),
            None => work(Threading::Single),
        }
    }
}
