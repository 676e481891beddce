//! Finds some place for a result that cannot go where it was meant to.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::ErrorKind::AlreadyExists;
use std::path::{Path, PathBuf};

use super::content::{Fill, pour};
use super::streams::is_stream;

const PREFIX: &str = "rescued-";

/// Writes `rescued-N-NAME` beside the path, or else in a new temporary folder, and returns where.
pub(super) fn rescue(path: &Path, fill: Fill<'_>) -> Option<PathBuf> {
    let beside = path.parent().filter(|_| !is_stream(path)).and_then(|folder| write_in(folder, path, fill));
    beside.or_else(|| {
        let mut folder = tempfile::Builder::new().prefix("treeplex-").tempdir().ok()?;
        write_in(folder.path(), path, fill).inspect(|_| folder.disable_cleanup(true))
    })
}

/// Whether a file has the name that `original` would be rescued under.
pub(crate) fn is_rescued(name: &str, original: &str) -> bool {
    name.starts_with(PREFIX) && name.ends_with(original)
}

/// Renaming or syncing may be what failed, so this does neither. The name is new, and there is no old file to harm.
fn write_in(folder: &Path, path: &Path, fill: Fill<'_>) -> Option<PathBuf> {
    let create = |number: u64| {
        let mut name = OsString::from(format!("{PREFIX}{number}-"));
        name.push(path.file_name().unwrap_or_default());
        (File::create_new(folder.join(&name)), folder.join(name))
    };
    let (file, place) =
        (1..).map(create).find(|(file, _)| !file.as_ref().is_err_and(|error| error.kind() == AlreadyExists))?;
    pour(file.ok()?, path, fill).inspect_err(|_| drop(fs::remove_file(&place))).ok().map(|()| place)
}
