//! When a run writes its checkpoint, and what it does if that fails.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::progress::Ongoing;
use super::{Note, Options};
use crate::error::{ErrorKind, Result};
use crate::output::OnFailure;

const DEFAULT_INTERVAL: Duration = Duration::from_secs(60);

pub(super) struct Saving {
    path: Option<PathBuf>,
    interval: Duration,
    last_tried: Instant,
    /// A failure that goes on is noted only once.
    is_failing: bool,
}

impl Saving {
    pub(super) fn new(options: &Options) -> Self {
        let interval = options.checkpoint_interval.unwrap_or(DEFAULT_INTERVAL);
        Self { path: options.checkpoint.clone(), interval, last_tried: Instant::now(), is_failing: false }
    }

    pub(super) fn save_if_due(&mut self, run: &mut dyn Ongoing) -> Result<()> {
        if self.last_tried.elapsed() < self.interval {
            return Ok(());
        }
        let failure = self.save(run, OnFailure::GiveUp)?;
        let was_failing = std::mem::replace(&mut self.is_failing, failure.is_some());
        let note = |cause: String| Note::CheckpointFailed(cause + "; the run goes on, and will try again");
        run.notes().extend(failure.filter(|_| !was_failing).map(note));
        Ok(())
    }

    /// There will be no other try, so this one may end up under another name.
    pub(super) fn save_at_the_end(&mut self, run: &mut dyn Ongoing) -> Result<()> {
        let failure = self.save(run, OnFailure::Rescue)?;
        run.notes().extend(failure.map(Note::CheckpointFailed));
        Ok(())
    }

    /// Returns what is wrong with the file, if anything. Only a failure of the back end is an error.
    fn save(&mut self, run: &mut dyn Ongoing, on_failure: OnFailure) -> Result<Option<String>> {
        let saved = self.path.as_ref().map_or(Ok(()), |path| run.save(path, on_failure));
        self.last_tried = Instant::now();
        match saved {
            Err(error) if error.kind() == ErrorKind::Io => Ok(Some(error.to_string())),
            other => other.map(|()| None),
        }
    }
}
