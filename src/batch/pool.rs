//! The built games that parallel jobs share.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::jobs::{Found, JobList, content};
use crate::error::{Result, bail};
use crate::formats::open_spot;
use crate::output::extension;
use crate::solver::usual_peak;
use crate::source::Source;
use crate::{ReadOptions, SequenceForm};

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

    /// For a job that will not take its game after all.
    pub(super) fn forgo(&self, game: usize) {
        let mut slot = self.slots[game].lock().unwrap_or_else(PoisonError::into_inner);
        slot.jobs_left -= 1;
        slot.built = slot.built.take().filter(|_| slot.jobs_left > 0);
    }

    fn build(&self, game: usize) -> Result<Arc<SequenceForm>> {
        let (source, planned) = match self.list.games[game].found.clone()? {
            (Found::Board(template, board), _) => return template.build(&board).map(Arc::new),
            (Found::Source(source), planned) => (source, planned),
        };
        let (mut built, lock) = (source.load(&self.list.reading)?, self.list.games[game].lock.as_ref());
        if let Some(lock) = lock {
            built = built.open_locks(
                &lock.path,
                &ReadOptions { encoding: self.list.reading.encoding, ..ReadOptions::default() },
            )?;
        }
        if content(&source, lock, &self.list.reading)? != planned {
            let or_lock = lock.map(|lock| format!(" or {}", lock.name)).unwrap_or_default();
            bail!(Io, "{}{or_lock} changed while the batch was running; run it again", self.list.games[game].name);
        }
        Ok(Arc::new(built))
    }

    /// The memory that it takes to build this game, judged without doing so.
    pub(super) fn bytes(&self, game: usize) -> f64 {
        match &self.list.games[game].found {
            Ok((Found::Board(template, board), _)) => template.on(board).size().map_or(0.0, usual_peak),
            Ok((Found::Source(Source::Builtin(builtin)), _)) => builtin.size().ok().flatten().map_or(0.0, usual_peak),
            Ok((Found::Source(Source::File(path)), _)) if let Ok(Some(file)) = open_spot(path, &self.list.reading) => {
                file.spot.size().map_or(0.0, usual_peak)
            }
            Ok((Found::Source(Source::File(path)), _)) => {
                let factor = if ["gz", "xlsx", "ods"].contains(&&*extension(path)) {
                    BYTES_PER_ZIPPED_BYTE
                } else {
                    BYTES_PER_FILE_BYTE
                };
                path.metadata().map_or(0.0, |file| factor * file.len() as f64)
            }
            _ => 0.0,
        }
    }
}
