//! What parallel jobs share: built games, and the machine's memory.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::jobs::{JobList, content};
use crate::SequenceForm;
use crate::error::{Result, bail};
use crate::formats::open_spot;
use crate::limits::Size;
use crate::output::extension;
use crate::source::Source;

/// Memory to allow for each byte of a game file that has not been read yet, plain or compressed.
const BYTES_PER_FILE_BYTE: f64 = 20.0;
const BYTES_PER_ZIPPED_BYTE: f64 = 400.0;

/// Builds each game once, and frees it after its last job.
pub(super) struct SharedGames<'a> {
    list: &'a JobList,
    slots: Vec<Mutex<Slot>>,
}

#[derive(Default)]
struct Slot {
    jobs_left: usize,
    built: Option<Result<Arc<SequenceForm>>>,
}

impl<'a> SharedGames<'a> {
    /// `wanted` names a game once for each job that will take it.
    pub(super) fn new(list: &'a JobList, wanted: impl Iterator<Item = usize>) -> Self {
        let mut slots: Vec<Slot> = list.games.iter().map(|_| Slot::default()).collect();
        wanted.for_each(|game| slots[game].jobs_left += 1);
        Self { list, slots: slots.into_iter().map(Mutex::new).collect() }
    }

    /// The game, and the time that this call spent building it.
    pub(super) fn take(&self, game: usize) -> Result<(Arc<SequenceForm>, Duration)> {
        let mut slot = self.slots[game].lock().unwrap_or_else(PoisonError::into_inner);
        let start = Instant::now();
        let built = slot.built.take().unwrap_or_else(|| self.build(game));
        slot.jobs_left -= 1;
        slot.built = (slot.jobs_left > 0).then(|| built.clone());
        Ok((built?, start.elapsed()))
    }

    fn build(&self, game: usize) -> Result<Arc<SequenceForm>> {
        let (source, planned) = self.list.games[game].found.clone()?;
        let built = source.load(&self.list.reading)?;
        if content(&source, &self.list.reading)? != planned {
            bail!(Io, "{} changed while the batch was running; run it again", self.list.games[game].name);
        }
        Ok(Arc::new(built))
    }

    /// The memory that one job on this game needs, judged without building it.
    pub(super) fn bytes(&self, game: usize) -> f64 {
        match &self.list.games[game].found {
            Ok((Source::Builtin(builtin), _)) => builtin.memory_estimate().map_or(0.0, |bytes| bytes as f64),
            Ok((Source::File(path), _)) if let Ok(Some(file)) = open_spot(path, &self.list.reading) => {
                file.spot.size().map_or(0.0, Size::bytes)
            }
            Ok((Source::File(path), _)) => {
                let factor = if extension(path) == "gz" { BYTES_PER_ZIPPED_BYTE } else { BYTES_PER_FILE_BYTE };
                path.metadata().map_or(0.0, |file| factor * file.len() as f64)
            }
            _ => 0.0,
        }
    }
}

/// Lets jobs start only while their needs fit together. One that needs everything runs alone.
pub(super) struct MemoryBudget {
    total: u64,
    free: Mutex<u64>,
    freed: Condvar,
}

impl MemoryBudget {
    pub(super) fn new(bytes: f64) -> Self {
        Self { total: bytes as u64, free: Mutex::new(bytes as u64), freed: Condvar::new() }
    }

    pub(super) fn within<T>(&self, bytes: f64, work: impl FnOnce() -> T) -> T {
        let bytes = (bytes as u64).min(self.total);
        let free = self.free.lock().unwrap_or_else(PoisonError::into_inner);
        *self.freed.wait_while(free, |free| *free < bytes).unwrap_or_else(PoisonError::into_inner) -= bytes;
        let result = work();
        *self.free.lock().unwrap_or_else(PoisonError::into_inner) += bytes;
        self.freed.notify_all();
        result
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

    use super::*;

    #[test]
    fn jobs_never_hold_more_than_the_budget_and_an_oversized_one_still_runs() {
        let (budget, held, done) = (MemoryBudget::new(100.0), AtomicU64::new(0), AtomicU64::new(0));
        std::thread::scope(|scope| {
            for need in [60_u64, 60, 30, 500, 45, 45, 10] {
                let (budget, held, done, counted) = (&budget, &held, &done, need.min(100));
                scope.spawn(move || {
                    budget.within(need as f64, || {
                        let together = held.fetch_add(counted, SeqCst) + counted;
                        std::thread::sleep(Duration::from_millis(5));
                        held.fetch_sub(counted, SeqCst);
                        done.fetch_add(u64::from(together <= 100), SeqCst);
                    });
                });
            }
        });
        assert_eq!(done.into_inner(), 7);
    }
}
