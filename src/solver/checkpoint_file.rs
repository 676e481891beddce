//! The frame of a checkpoint: a version, a JSON header, a body and a checksum. `docs/batches.md` describes its layout.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use xxhash_rust::xxh3::Xxh3Default;

use crate::error::{Error, ErrorKind, Result, bail};
use crate::message::option;
use crate::output::{GZIP_MAGIC, OldFile, OnFailure, is_stream, write_file};

const MAGIC: &[u8; 20] = b"treeplex-checkpoint\n";
const VERSION: u32 = 1;
const CHECKSUM_BYTES: usize = 16;
/// Only the header of a walked game's checkpoint has this key.
const WALKED_KEY: &str = "walked_game";

pub(super) trait Heading: Serialize + DeserializeOwned {
    const IS_WALKED: bool;
}

/// A checkpoint whose checksum matches.
pub(super) struct Opened<H> {
    pub header: H,
    pub body: Box<dyn BufRead>,
    pub body_bytes: u64,
}

/// Appends bytes to a body.
pub(super) type Put<'a> = &'a mut dyn FnMut(&[u8]) -> io::Result<()>;

/// Returns where the file that was there has been moved, if it was a checkpoint that `is_earlier` does not accept.
pub(super) fn save<H: Heading>(
    (path, on_failure): (&Path, OnFailure),
    header: &H,
    is_earlier: impl FnOnce(H) -> bool,
    mut body: impl FnMut(Put<'_>) -> Result<()>,
) -> Result<Option<PathBuf>> {
    let is_worth_keeping =
        start_of(path).is_some_and(|mut old| !read_header(&mut old).is_ok_and(|old| is_earlier(old.0)));
    let old = if is_worth_keeping { OldFile::SetAside } else { OldFile::Replace };
    let header = serde_json::to_vec(header).map_err(io::Error::from)?;
    write_file(path, old, on_failure, &mut |out: &mut dyn Write| {
        let mut digest = Xxh3Default::new();
        let mut put = |bytes: &[u8]| {
            digest.update(bytes);
            out.write_all(bytes)
        };
        put(&[MAGIC.as_slice(), &VERSION.to_le_bytes(), &(header.len() as u64).to_le_bytes(), &header].concat())?;
        body(&mut put)?;
        Ok(out.write_all(&digest.digest128().to_le_bytes())?)
    })
}

pub(super) fn open<H: Heading>(path: &Path) -> Result<Opened<H>> {
    let file = File::open(path)?;
    let mut start = content(&file)?;
    check_magic(&mut start).and_then(|()| check_version(&mut start))?;
    let length = checked_length(content(&file)?)?;
    let mut body = content(&file)?;
    let (header, header_end) = check_magic(&mut body).and_then(|()| read_header(&mut body))?;
    Ok(Opened { header, body, body_bytes: length.checked_sub(header_end).ok_or_else(misfit)? })
}

/// The header, if it can be read. Opening the file says why not.
pub(super) fn peek<H: Heading>(path: &Path) -> Option<H> {
    Some(read_header(&mut start_of(path)?).ok()?.0)
}

/// Refuses a checkpoint that was made with other locks. Each is a digest of them, if there are any.
pub(super) fn check_locks(stored: Option<u64>, given: Option<u64>) -> Result<()> {
    if stored != given {
        let locks = if stored.is_none() { "no" } else { given.map_or("its", |_| "other") };
        bail!(InvalidCheckpoint, "the checkpoint was made with {locks} locks, and needs the same to resume");
    }
    Ok(())
}

/// The same for starting strategies, which need not be given again.
pub(super) fn check_init(stored: Option<u64>, given: Option<u64>) -> Result<()> {
    if given.is_some() && stored != given {
        bail!(InvalidCheckpoint, ["the checkpoint was made with other settings: it has another ", option("init")]);
    }
    Ok(())
}

/// What follows the magic, if the file is a checkpoint.
fn start_of(path: &Path) -> Option<Box<dyn BufRead>> {
    let mut start = (!is_stream(path)).then(|| content(&File::open(path).ok()?).ok())??;
    check_magic(&mut start).ok().map(|()| start)
}

/// The file from its start, unzipped if it was given a name that ends in `.gz`.
fn content(mut file: &File) -> Result<Box<dyn BufRead>> {
    file.rewind()?;
    let mut raw = BufReader::new(file.try_clone()?);
    let is_zipped = raw.fill_buf()?.starts_with(GZIP_MAGIC);
    Ok(if is_zipped { Box::new(BufReader::new(flate2::bufread::GzDecoder::new(raw))) } else { Box::new(raw) })
}

fn check_magic(content: &mut impl Read) -> Result<()> {
    if take(content).ok().as_ref() != Some(MAGIC) {
        bail!(InvalidCheckpoint, "this is not a treeplex checkpoint");
    }
    Ok(())
}

fn check_version(content: &mut impl Read) -> Result<()> {
    match u32::from_le_bytes(take(content)?) {
        VERSION => Ok(()),
        other => {
            bail!(InvalidCheckpoint, "the checkpoint has version {other}, and this treeplex reads version {VERSION}")
        }
    }
}

/// The header that follows the magic, and where it ends.
fn read_header<H: Heading>(content: &mut Box<dyn BufRead>) -> Result<(H, u64)> {
    check_version(content)?;
    let (length, mut text) = (u64::from_le_bytes(take(content)?), Vec::new());
    content.take(length).read_to_end(&mut text).map_err(damaged)?;
    if serde_json::from_slice::<Value>(&text).map_err(damaged)?.get(WALKED_KEY).is_some() != H::IS_WALKED {
        return Err(another_game());
    }
    let end = length.saturating_add((MAGIC.len() + size_of_val(&VERSION) + size_of_val(&length)) as u64);
    Ok((serde_json::from_slice(&text).map_err(damaged)?, end))
}

/// The length of all that comes before the checksum, if that matches.
fn checked_length(mut content: impl Read) -> Result<u64> {
    let (mut digest, mut length, mut undigested) = (Xxh3Default::new(), 0, Vec::new());
    while content.by_ref().take(1 << 16).read_to_end(&mut undigested).map_err(damaged)? > 0 {
        let body = undigested.len().saturating_sub(CHECKSUM_BYTES);
        digest.update(undigested.drain(..body).as_slice());
        length += body as u64;
    }
    if undigested != digest.digest128().to_le_bytes() {
        return Err(damaged("its checksum does not match"));
    }
    Ok(length)
}

pub(super) fn take<const N: usize>(reader: &mut impl Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    reader.read_exact(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    ErrorKind::InvalidCheckpoint.because(format_args!("the checkpoint is truncated or damaged: {cause}"))
}

pub(super) fn misfit() -> Error {
    damaged("its parts do not fit together")
}

pub(super) fn another_game() -> Error {
    ErrorKind::InvalidCheckpoint.because("the checkpoint belongs to another game")
}
