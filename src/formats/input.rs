//! Undoes what stands between a file and its content: gzip and text encodings.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};
use std::str::FromStr;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, ErrorKind, Result, bail, quoted};
use crate::limits::check_memory;
use crate::message::{Message, message, option};
use crate::output::GZIP_MAGIC;

/// How much of a file is looked at to tell its format.
const HEAD_BYTES: u64 = 1 << 14;
/// How much is read between two looks at the memory.
const STEP_BYTES: usize = 1 << 24;
const GZIP_LAYERS: usize = 2;
pub(super) const ARCHIVE_MAGIC: &[u8; 4] = b"PK\x03\x04";
/// Memory per byte of a text that is read whole.
pub(super) const TEXT_MEMORY_PER_BYTE: f64 = 12.0;

/// The warning for text that was not UTF-8.
pub(super) fn warn_of_guess() -> Message {
    let guess = "the file is not UTF-8, so its labels were read as Windows-1252";
    message![guess, "; if they look wrong, give ", option("encoding")]
}

/// A text encoding, parsed from a name such as `"windows-1251"` or `"shift_jis"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match encoding_rs::Encoding::for_label_no_replacement(name.as_bytes()) {
            Some(encoding) => Ok(Self(encoding)),
            None => bail!(InvalidOption, "no encoding is called {}; try utf-8, utf-16 or windows-1252", quoted(name)),
        }
    }
}

impl std::fmt::Display for Encoding {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0.name())
    }
}

/// A stream whose first bytes can be seen before it is read.
pub(super) struct Input<'a> {
    head: Vec<u8>,
    rest: Box<dyn Read + 'a>,
}

impl<'a> Input<'a> {
    pub(super) fn unzipped(reader: impl Read + 'a) -> Result<Self> {
        let mut input = Self::peek(reader)?;
        for _ in 0..GZIP_LAYERS {
            if input.head.starts_with(GZIP_MAGIC) {
                input = Self::peek(Unzipped(flate2::read::MultiGzDecoder::new(input.into_reader())))?;
            }
        }
        Ok(input)
    }

    /// Converts text whose encoding is given or marked to UTF-8.
    pub(super) fn decoded(self, encoding: Option<Encoding>) -> Result<Self> {
        if self.head.starts_with(b"\xff\xfe\0\0") || self.head.starts_with(b"\0\0\xfe\xff") {
            bail!(Malformed, "the file is in UTF-32; save it as UTF-8 or UTF-16");
        }
        let encoding = encoding.map(|given| given.0).or_else(|| unmarked_utf16(&self.head));
        let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
        decoder.encoding(encoding).bom_override(true).strip_bom(true).utf8_passthru(true);
        Self::peek(decoder.build(self.into_reader()))
    }

    fn peek(mut reader: impl Read + 'a) -> Result<Self> {
        let mut head = Vec::new();
        reader.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        Ok(Self { head, rest: Box::new(reader) })
    }

    pub(super) fn starts_with(&self, magic: &[u8]) -> bool {
        self.head.starts_with(magic)
    }

    /// The first bytes after any blank space.
    pub(super) fn head(&self) -> &[u8] {
        self.head.trim_ascii_start()
    }

    pub(super) fn into_reader(self) -> Box<dyn Read + 'a> {
        Box::new(Cursor::new(self.head).chain(self.rest))
    }

    /// The whole content, unless `memory_per_byte` times its size is more than the machine has.
    pub(super) fn into_bytes(self, memory_per_byte: f64) -> Result<Vec<u8>> {
        let Self { head: mut bytes, mut rest } = self;
        // A vector that grows in small steps may be copied at each.
        bytes.reserve(if bytes.len() < HEAD_BYTES as usize { 0 } else { STEP_BYTES });
        while rest.by_ref().take(STEP_BYTES as u64).read_to_end(&mut bytes)? > 0 {
            check_memory(memory_per_byte * bytes.len() as f64)?;
        }
        Ok(bytes)
    }
}

/// A small text file, however it was saved.
pub(crate) fn read_text(reader: impl Read) -> Result<String> {
    Ok(decode(&Input::unzipped(reader)?.decoded(None)?.into_bytes(TEXT_MEMORY_PER_BYTE)?).into_owned())
}

/// UTF-16 without a byte-order mark shows in the zero half of each ASCII character.
fn unmarked_utf16(head: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let zeros = |parity: usize| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let many = head.len() / 8;
    match (zeros(0) > many, zeros(1) > many) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

/// Reads bytes as UTF-8, and any that are not as the commonest legacy code page. Valid UTF-8 is borrowed.
#[inline]
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes).map_or_else(|_| mended(bytes).into(), Cow::Borrowed)
}

#[cold]
fn mended(bytes: &[u8]) -> String {
    let mend = |chunk: std::str::Utf8Chunk<'_>| {
        [chunk.valid(), &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0].concat()
    };
    bytes.utf8_chunks().map(mend).collect()
}

pub(super) fn with_plain_line_ends(text: &str) -> Cow<'_, str> {
    let text = text.trim_end_matches('\u{1a}');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}

/// Some code pages hide a backslash or a delimiter inside a character, so a guess may be what broke the file.
pub(super) fn blame_guess(error: Error) -> Error {
    match error.kind() {
        ErrorKind::Malformed => {
            error.with_hint(message!["the file is not UTF-8, so ", option("encoding"), " may be needed"])
        }
        _ => error,
    }
}

/// Reports a damaged archive as malformed input, not as a failure of the disk.
struct Unzipped<R>(R);

impl<R: Read> Read for Unzipped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
        self.0.read(buffer).map_err(|error| match error.kind() {
            InvalidData | InvalidInput | UnexpectedEof => {
                io::Error::other(ErrorKind::Malformed.because(format_args!("the gzip data is damaged: {error}")))
            }
            _ => error,
        })
    }
}
