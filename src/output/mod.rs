//! Files that are written whole or not at all.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use crate::error::{Error, ErrorKind, Result, bail};

/// How the name of a file that is still being written begins.
pub(crate) const PARTIAL_PREFIX: &str = ".treeplex-partial-";

/// Writes beside `path`, then renames, so that a failure or a kill leaves the old file as it was.
/// A name that ends in `.gz` gets compressed content.
pub(crate) fn write_whole(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let write = || {
        let fill = |out: &mut dyn Write| if extension(path) == "gz" { compress(out, fill) } else { fill(out) };
        if is_stream(path) {
            return write_buffered(&File::options().write(true).open(path)?, fill);
        }
        let target = follow_links(path);
        let partial = create_beside(&target)?;
        let _listed = InProgress::list(partial.path());
        write_buffered(partial.as_file(), fill)?;
        partial.as_file().sync_data()?;
        partial.persist(&target).map_err(|failure| failure.error)?;
        Ok(())
    };
    write().map_err(|error: Error| error.in_file(path))
}

/// Finds out now, rather than after a long solve, whether `path` can be written.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    if !is_stream(path) {
        create_beside(&follow_links(path)).map_err(|error| error.in_file(path))?;
    }
    Ok(())
}

/// Ends the process at once, and leaves no partly written file behind.
pub(crate) fn abandon_and_exit(status: i32) -> ! {
    let partials = InProgress::all();
    partials.iter().for_each(|path| drop(fs::remove_file(path)));
    std::process::exit(status)
}

/// A file that is being written, for as long as this lives.
struct InProgress(PathBuf);

impl InProgress {
    fn all() -> MutexGuard<'static, Vec<PathBuf>> {
        static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
        PATHS.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn list(path: &Path) -> Self {
        Self::all().push(path.to_owned());
        Self(path.to_owned())
    }
}

impl Drop for InProgress {
    fn drop(&mut self) {
        Self::all().retain(|path| *path != self.0);
    }
}

/// The extension in lower case, or nothing.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn write_buffered(file: &File, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut writer = BufWriter::with_capacity(1 << 16, file);
    fill(&mut writer)?;
    Ok(writer.flush()?)
}

fn compress(out: &mut dyn Write, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut encoder = BufWriter::new(flate2::write::GzEncoder::new(out, flate2::Compression::default()));
    fill(&mut encoder)?;
    encoder.into_inner().map_err(|failure| failure.into_error())?.finish()?;
    Ok(())
}

/// A pipe or a device must be written in place: a rename would replace it.
pub(crate) fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

fn follow_links(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

fn create_beside(target: &Path) -> Result<NamedTempFile> {
    if target.is_dir() || target.file_name().is_none() || target.to_string_lossy().ends_with(std::path::is_separator) {
        bail!(Io, "cannot be written: it names a folder");
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let old_permissions = match fs::metadata(target) {
        Ok(old) if old.permissions().readonly() => bail!(Io, "cannot be written: it is read-only"),
        Ok(old) => Some(old.permissions()),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => None,
        Err(error) => bail!(Io, "cannot be written: {error}"),
    };
    // `File::create_new` rather than the builder's own files, which only their owner may read.
    let partial = tempfile::Builder::new()
        .prefix(PARTIAL_PREFIX)
        .make_in(folder, |path| File::create_new(path))
        .map_err(|error| ErrorKind::Io.because(format_args!("cannot be written: {error}")))?;
    if let Some(permissions) = old_permissions {
        partial.as_file().set_permissions(permissions)?;
    }
    Ok(partial)
}

#[cfg(test)]
mod tests {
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
