//! The file that a game was read from. A proof in fractions reads it again, for its numbers as they were written,
//! and a save holds it.

use std::any::Any;
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::{Xxh3Default, xxh3_128};

use super::ReadOptions;
use crate::SequenceForm;
use crate::error::{Result, bail};

/// What is kept of a stream. More would show in the memory that a large game takes.
const MOST_KEPT_BYTES: usize = 16 << 20;
/// A longer file is opened again if it is needed, since copying it would slow every solve.
const MOST_COPIED_BYTES: u64 = 1 << 18;

/// A reader that takes note of what passes.
pub(super) struct Recording<R> {
    reader: R,
    /// Nothing, once a stream has grown too long.
    pub content: Option<GivenContent>,
}

pub(super) enum GivenContent {
    Kept(Vec<u8>),
    OnDisk { path: PathBuf, length: u64, digest: Box<Xxh3Default> },
}

pub(super) struct GivenFile {
    pub content: GivenContent,
    pub options: ReadOptions,
}

impl GivenFile {
    pub(super) fn of(game: &SequenceForm) -> Option<&Self> {
        (game.source.as_deref()? as &dyn Any).downcast_ref()
    }
}

impl<R> Recording<R> {
    pub(super) fn of_stream(reader: R) -> Self {
        Self { reader, content: Some(GivenContent::Kept(Vec::new())) }
    }
}

impl Recording<File> {
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let reader = File::open(path)?;
        if !reader.metadata().is_ok_and(|file| file.is_file() && file.len() > MOST_COPIED_BYTES) {
            return Ok(Self::of_stream(reader));
        }
        let on_disk = |path: PathBuf| GivenContent::OnDisk { path, length: 0, digest: Box::default() };
        Ok(Self { reader, content: path.canonicalize().ok().map(on_disk) })
    }
}

impl<R: Read> Read for Recording<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        match &mut self.content {
            Some(GivenContent::Kept(kept)) if kept.len() + count <= MOST_KEPT_BYTES => kept.extend(&buffer[..count]),
            Some(GivenContent::OnDisk { length, digest, .. }) => {
                *length += count as u64;
                digest.update(&buffer[..count]);
            }
            _ => self.content = None,
        }
        Ok(count)
    }
}

impl GivenContent {
    pub(super) fn read(&self) -> Result<Cow<'_, [u8]>> {
        match self {
            Self::Kept(kept) => Ok(kept.into()),
            Self::OnDisk { path, length, digest } => {
                let mut content = Vec::new();
                let read = File::open(path).and_then(|file| file.take(*length).read_to_end(&mut content));
                if read.is_err() || xxh3_128(&content) != digest.digest128() {
                    bail!(Ambiguous, "{} has changed or gone since the game was read from it", path.display());
                }
                Ok(content.into())
            }
        }
    }

    pub(super) fn len(&self) -> u64 {
        match self {
            Self::Kept(kept) => kept.len() as u64,
            Self::OnDisk { length, .. } => *length,
        }
    }

    /// What it holds in memory.
    pub(super) fn bytes(&self) -> usize {
        if let Self::Kept(kept) = self { kept.len() } else { 0 }
    }
}
