//! Lets copies of one batch take turns at a folder.
//!
//! The system frees a lock when its process dies. A file system may have no locks, and then every claim succeeds.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

const LOCK_FILE: &str = ".lock";
/// Between two tries at a folder that is taken.
pub(super) const PAUSE: Duration = Duration::from_millis(20);

/// While it lives, no other process writes in the folder.
pub(super) struct Claim(Option<(File, PathBuf)>);

impl Claim {
    /// Nothing, if another process has the folder.
    pub(super) fn try_new(folder: &Path) -> Option<Self> {
        let path = folder.join(LOCK_FILE);
        let Ok(file) = File::options().append(true).create(true).open(&path) else { return Some(Self(None)) };
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => None,
            Ok(()) if was_removed(&file, &path) => None,
            Ok(()) | Err(TryLockError::Error(_)) => Some(Self(Some((file, path)))),
        }
    }

    pub(super) fn wait_for(folder: &Path) -> Self {
        loop {
            match Self::try_new(folder) {
                Some(claim) => return claim,
                None => std::thread::sleep(PAUSE),
            }
        }
    }
}

/// Whether the last holder removed the file between its opening and its locking here.
#[cfg(unix)]
fn was_removed(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    file.metadata().is_ok_and(|own| !path.metadata().is_ok_and(|named| named.ino() == own.ino()))
}

#[cfg(not(unix))]
fn was_removed(_: &File, _: &Path) -> bool {
    false
}

impl Drop for Claim {
    fn drop(&mut self) {
        // Elsewhere the file stays, since its removal could not be noticed.
        self.0.iter().filter(|_| cfg!(unix)).for_each(|(_, path)| drop(std::fs::remove_file(path)));
    }
}
