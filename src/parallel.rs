//! Work on other threads. Closures go to rayon as trait objects, so that its machinery is compiled only once.

use rayon::ThreadPool;

type Closure<'a> = &'a mut (dyn FnMut() + Send);

/// A pool, if more than one thread is wanted and the system grants them.
pub(crate) fn thread_pool(threads: usize) -> Option<ThreadPool> {
    (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten()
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
