//! Shares work between threads. Each number is computed the same way by whichever thread gets it.

use crate::SequenceForm;
use crate::limits::thread_pool;

/// A game whose iteration takes less work than this runs on one thread.
const LEAST_THREADED_WORK: usize = 1 << 22;
/// The same where threads share subtrees, and so need not meet after each level.
const LEAST_THREADED_PUBLIC_WORK: usize = 1 << 21;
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

    /// Does two things that together take this much work, side by side if that pays.
    #[inline(always)]
    pub(super) fn join<A: Send, B: Send>(
        self,
        work: usize,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if self == Self::Single || work < LEAST_SHARED_WORK { (first(), second()) } else { rayon::join(first, second) }
    }
}

fn divide<W: Share>(share: W, task: &(impl Fn(W) + Sync)) {
    if share.work() < LEAST_SHARED_WORK {
        return task(share);
    }
    match share.halve() {
        Ok((first, second)) => drop(rayon::join(|| divide(first, task), || divide(second, task))),
        Err(whole) => task(whole),
    }
}

/// The threads of one engine.
pub(super) struct Workers(Option<rayon::ThreadPool>);

impl Workers {
    /// Up to `threads`, as far as the game can keep them busy and the system grants them.
    pub(super) fn new(game: &SequenceForm, threads: usize) -> Self {
        let least = if game.matrix.public_tree.is_some() { LEAST_THREADED_PUBLIC_WORK } else { LEAST_THREADED_WORK };
        Self(thread_pool(threads.min(2 * game.work() / least)))
    }

    pub(super) fn enter<R: Send>(&self, work: impl FnOnce(Threading) -> R + Send) -> R {
        match &self.0 {
            Some(pool) => pool.install(|| work(Threading::Pooled)),
            None => work(Threading::Single),
        }
    }
}
