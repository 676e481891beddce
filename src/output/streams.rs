//! Destinations that must be written in place, since a rename would replace them or cut off what they hold.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use crate::error::Result;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stream {
    /// Under any name, even that of the file that they are redirected to.
    Output,
    Errors,
    /// A pipe, a device, or another descriptor that the shell has opened.
    Other,
}

pub(crate) fn is_stream(path: &Path) -> bool {
    Stream::at(path).is_some()
}

pub(crate) fn is_standard_output(path: &Path) -> bool {
    Stream::at(path) == Some(Stream::Output)
}

impl Stream {
    pub(super) fn at(path: &Path) -> Option<Self> {
        let found = fs::metadata(path).ok().filter(|found| !found.is_dir())?;
        // Every terminal or null device is the same file, so it takes a name to tell them apart.
        let is_descriptor = names_a_descriptor(path);
        let standard = standard_stream(&found).filter(|_| is_descriptor || found.is_file());
        standard.or((is_descriptor || !found.is_file()).then_some(Self::Other))
    }

    pub(super) fn open(self, path: &Path) -> Result<Box<dyn Write>> {
        Ok(match self {
            Self::Output => Box::new(io::stdout()),
            Self::Errors => Box::new(io::stderr()),
            Self::Other => Box::new(File::options().append(true).open(path)?),
        })
    }
}

/// Whether a path is `/dev/fd/N`, or a link to that as `/dev/stdout` is.
fn names_a_descriptor(path: &Path) -> bool {
    const MOST_LINKS: usize = 8;
    let Ok(descriptors) = fs::canonicalize("/dev/fd") else { return false };
    let follow = |link: &std::path::PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let mut names = std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS);
    names.any(|name| name.parent().and_then(|folder| folder.canonicalize().ok()).as_ref() == Some(&descriptors))
}

#[cfg(unix)]
fn standard_stream(found: &fs::Metadata) -> Option<Stream> {
    use std::os::fd::{AsFd, BorrowedFd};
    use std::os::unix::fs::MetadataExt;

    let is_open_as = |descriptor: BorrowedFd<'_>| {
        let open = descriptor.try_clone_to_owned().and_then(|copy| File::from(copy).metadata());
        open.is_ok_and(|open| (open.dev(), open.ino()) == (found.dev(), found.ino()))
    };
    let output = is_open_as(io::stdout().as_fd()).then_some(Stream::Output);
    output.or_else(|| is_open_as(io::stderr().as_fd()).then_some(Stream::Errors))
}

#[cfg(not(unix))]
fn standard_stream(_found: &fs::Metadata) -> Option<Stream> {
    None
}
