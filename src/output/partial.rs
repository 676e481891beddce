//! A file that is still being written, under a hidden name beside its destination.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::error::{ErrorKind, Result, bail};

const PREFIX: &str = ".treeplex-partial-";
/// The pauses before a rename is tried again. On Windows, a reader or a virus scanner can hold a file for a moment.
const PAUSES_IN_MILLISECONDS: [u64; 5] = [10, 40, 150, 400, 900];

/// What becomes of the file that a new one takes the name of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OldFile {
    Replace,
    /// It becomes `NAME.old-1`, or takes the next such name that is free.
    SetAside,
}

/// It is removed when it is dropped, unless it has been committed.
pub(super) struct Partial {
    pub file: File,
    path: PathBuf,
    target: PathBuf,
}

impl Partial {
    pub(super) fn beside(path: &Path) -> Result<Self> {
        if path.is_dir() || path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator) {
            bail!(Io, "cannot be written: it names a folder");
        }
        // A link keeps pointing at the file.
        let target = if path.is_symlink() { fs::canonicalize(path).ok() } else { None }.unwrap_or(path.to_owned());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let old_permissions = match fs::metadata(&target) {
            Ok(old) if old.permissions().readonly() => bail!(Io, "cannot be written: it is read-only"),
            Ok(old) => Some(old.permissions()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => bail!(Io, "cannot be written: {error}"),
        };
        let mut listed = in_progress();
        // `File::create_new` rather than the builder's own files, which only their owner may read.
        let (file, path) = tempfile::Builder::new()
            .prefix(PREFIX)
            .make_in(folder, |path| File::create_new(path))
            .and_then(|named| named.keep().map_err(|failure| failure.error))
            .map_err(|error| ErrorKind::Io.because(format_args!("cannot be written: {error}")))?;
        listed.push(path.clone());
        // Some file systems have no permissions to set.
        drop(old_permissions.map(|permissions| file.set_permissions(permissions)));
        Ok(Self { file, path, target })
    }

    /// Gives the file its name. Returns the old file's new one, if it was set aside.
    pub(super) fn commit(self, old: OldFile) -> Result<Option<PathBuf>> {
        self.file.sync_data().or_else(|error| if means_lost_data(&error) { Err(error) } else { Ok(()) })?;
        let aside = (old == OldFile::SetAside).then(|| free_name_after(&self.target));
        aside.iter().try_for_each(|aside| rename(&self.target, aside))?;
        if let Err(error) = rename(&self.path, &self.target) {
            drop(aside.map(|aside| fs::rename(aside, &self.target)));
            bail!(Io, "cannot be replaced: {error}");
        }
        Ok(aside)
    }
}

impl Drop for Partial {
    fn drop(&mut self) {
        drop(fs::remove_file(&self.path));
        in_progress().retain(|path| *path != self.path);
    }
}

fn in_progress() -> MutexGuard<'static, Vec<PathBuf>> {
    static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the process at once, and leaves no partly written file behind.
pub(crate) fn abandon_and_exit(status: i32) -> ! {
    let partials = in_progress();
    partials.iter().for_each(|path| drop(fs::remove_file(path)));
    std::process::exit(status)
}

/// Clears a folder of what a killed process was in the middle of writing.
pub(crate) fn remove_partial_files(folder: &Path) {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX))
        .for_each(|entry| drop(fs::remove_file(entry.path())));
}

/// A network file system reports a failed write only at the sync. Any other error is a mere refusal to sync.
fn means_lost_data(error: &io::Error) -> bool {
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, StaleNetworkFileHandle, StorageFull, TimedOut};
    const EIO: i32 = 5;
    matches!(error.kind(), StorageFull | QuotaExceeded | FileTooLarge | StaleNetworkFileHandle | TimedOut)
        || (cfg!(unix) && error.raw_os_error() == Some(EIO))
}

fn rename(from: &Path, to: &Path) -> io::Result<()> {
    let try_again = |last: io::Result<()>, pause: u64| {
        last.or_else(|_| {
            std::thread::sleep(Duration::from_millis(pause));
            fs::rename(from, to)
        })
    };
    PAUSES_IN_MILLISECONDS.into_iter().fold(fs::rename(from, to), try_again)
}

fn free_name_after(path: &Path) -> PathBuf {
    let mut names = (1_u64..).map(|number| path.with_added_extension(format!("old-{number}")));
    names.find(|name| name.symlink_metadata().is_err()).expect("the numbers never end")
}
