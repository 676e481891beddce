//! Work on other threads. Closures go to rayon as trait objects, so that its machinery is compiled only once.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::ThreadPool;

/// As much as a main thread has. A thread that waits for another takes up other work on top of its own.
const STACK_BYTES: usize = 8 << 20;

type Closure<'a> = &'a mut (dyn FnMut() + Send);

/// A pool, if more than one thread is wanted and the system grants them.
pub(crate) fn thread_pool(threads: usize) -> Option<ThreadPool> {
    (threads > 1)
        .then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build().ok())
        .flatten()
}

/// Runs `work` in the pool.
pub(crate) fn install<R: Send>(pool: &ThreadPool, work: impl FnOnce() -> R + Send) -> R {
    as_job(work, |job| pool.install(job))
}

/// Runs two things, side by side if a thread of the current pool is free.
pub(crate) fn join<A: Send, B: Send>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B + Send) -> (A, B) {
    let mut first_result = None;
    let second_result = as_job(second, |second| {
        first_result = Some(as_job(first, |first| {
            rayon::join(first, second);
        }));
    });
    (first_result.expect("the job has run"), second_result)
}

fn as_job<R: Send>(work: impl FnOnce() -> R + Send, run: impl FnOnce(Closure<'_>)) -> R {
    let (mut work, mut result) = (Some(work), None);
    run(&mut || result = work.take().map(|work| work()));
    result.expect("the job has run")
}

/// Maps each item, on the threads of the current pool if there are to be several.
pub(crate) fn map<T: Sync, R: Send>(threads: usize, items: &[T], work: &(dyn Fn(&T) -> R + Sync)) -> Vec<R> {
    if threads == 1 || items.len() <= 1 {
        return items.iter().map(work).collect();
    }
    let (first, second) = items.split_at(items.len() / 2);
    let (mut results, more) = join(|| map(threads, first, work), || map(threads, second, work));
    results.extend(more);
    results
}

/// Like [`map`], on threads of its own. While it waits it takes up no other work, so its caller may hold a lock.
pub(crate) fn map_apart<T: Sync, R: Send + Sync>(
    threads: usize,
    items: &[T],
    work: &(dyn Fn(&T) -> R + Sync),
) -> Vec<R> {
    let (next, results) = (AtomicUsize::new(0), Vec::from_iter(items.iter().map(|_| OnceLock::new())));
    let take_items = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices
            .take_while(|&index| index < items.len())
            .for_each(|index| drop(results[index].set(work(&items[index]))));
    };
    std::thread::scope(|scope| {
        // A thread that the system refuses leaves more for the others.
        (1..threads.min(items.len())).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, take_items)));
        take_items();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}
