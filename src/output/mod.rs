//! Files that are written whole or not at all.

mod content;
mod partial;
mod rescue;
mod streams;

use std::io::Write;
use std::path::{Path, PathBuf};

use content::{Fill, pour};
pub(crate) use content::{GZIP_MAGIC, extension};
use partial::Partial;
pub(crate) use partial::{OldFile, abandon_and_exit, remove_partial_files};
pub(crate) use rescue::is_rescued;
use streams::Stream;
pub(crate) use streams::{is_standard_output, is_stream};

use crate::error::{ErrorKind, Result};

/// What becomes of content that cannot be put where it belongs. Either way, that is an error.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OnFailure {
    GiveUp,
    /// It goes wherever it can, and the error says where.
    Rescue,
}

/// Writes beside `path`, then renames, so that a failure or a kill leaves the old file as it was.
/// A name that ends in `.gz` gets compressed content.
pub(crate) fn write_whole(path: &Path, mut fill: impl FnMut(&mut dyn Write) -> Result<()>) -> Result<()> {
    write_file(path, OldFile::Replace, OnFailure::GiveUp, &mut fill).map(drop)
}

/// Like [`write_whole`], for the result of work that must not be lost. `fill` may be called again.
pub(crate) fn deliver(path: &Path, mut fill: impl FnMut(&mut dyn Write) -> Result<()>) -> Result<()> {
    write_file(path, OldFile::Replace, OnFailure::Rescue, &mut fill).map(drop)
}

/// Returns the old file's new name, if it was set aside.
pub(crate) fn write_file(path: &Path, old: OldFile, on_failure: OnFailure, fill: Fill<'_>) -> Result<Option<PathBuf>> {
    let written = match Stream::at(path) {
        Some(stream) => stream.open(path).and_then(|out| pour(out, path, fill)).map(|()| None),
        None => {
            Partial::beside(path).and_then(|partial| pour(&partial.file, path, fill).and_then(|()| partial.commit(old)))
        }
    };
    written.map_err(|error| match (on_failure, error.kind()) {
        (OnFailure::Rescue, ErrorKind::Io) => error.in_file(path).with_hint(match rescue::rescue(path, fill) {
            Some(place) => format!("it is kept as {} instead", place.display()),
            None => "nor could it be kept beside that, or in the temporary folder".to_owned(),
        }),
        _ => error.in_file(path),
    })
}

/// Finds out now, rather than after a long solve, whether `path` can be written.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    if !is_stream(path) {
        Partial::beside(path).map_err(|error| error.in_file(path))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept.txt");
        fs::write(&path, "old").unwrap();
        let error = write_whole(&path, |out| {
            out.write_all(&[b'x'; 200_000])?;
            Err(std::io::Error::from(std::io::ErrorKind::StorageFull).into())
        })
        .unwrap_err();
        assert!(error.to_string().contains("kept.txt"), "{error}");
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
