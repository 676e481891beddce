//! What goes into a file: buffered, and compressed if its name says so.

use std::io::{BufWriter, Write};
use std::path::Path;

use crate::error::Result;

pub(crate) const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];

/// Writes a file's content.
pub(super) type Fill<'a> = &'a mut dyn FnMut(&mut dyn Write) -> Result<()>;

/// The extension in lower case, or nothing.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(super) fn pour(out: impl Write, name: &Path, fill: Fill<'_>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    if extension(name) == "gz" {
        let mut encoder = BufWriter::new(flate2::write::GzEncoder::new(&mut out, flate2::Compression::default()));
        fill(&mut encoder)?;
        encoder.into_inner().map_err(|failure| failure.into_error())?.finish()?;
    } else {
        fill(&mut out)?;
    }
    Ok(out.flush()?)
}
