//! Keeps a small workbook from unpacking into a huge one.

use std::io::{self, BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::error::{Error, ErrorKind, Result, bail};
use crate::limits::{check_memory, show_bytes};

/// A workbook may unpack to so many times its size, or to so many bytes if that is more. Real ones stay under 50 times.
const MOST_GROWTH: f64 = 200.0;
const ALWAYS_ALLOWED: f64 = 128e6;
/// What a cell takes while it is read, apart from its text.
pub(super) const CELL_BYTES: f64 = 64.0;

/// The bytes that a workbook may still unpack to.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub limit: f64,
    pub used: f64,
}

impl Allowance {
    pub(super) fn for_file(bytes: &[u8]) -> Self {
        Self { limit: ALWAYS_ALLOWED.max(MOST_GROWTH * bytes.len() as f64), used: 0.0 }
    }

    pub(super) fn spend(&mut self, bytes: f64) -> Result<()> {
        self.used += bytes;
        if self.used > self.limit { Err(self.exceeded()) } else { check_memory(self.used) }
    }

    pub(super) fn exceeded(self) -> Error {
        let limit = show_bytes(self.limit);
        ErrorKind::TooLarge.because(format_args!(
            "the workbook unpacks to more than {limit}, the limit for its size; save the table as CSV"
        ))
    }
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    ErrorKind::Malformed.because(format_args!("the workbook is damaged: {cause}"))
}

/// Checks the sizes that an archive states, and then that they are true.
pub(super) fn check_archive(archive: &mut ZipArchive<Cursor<&[u8]>>, mut allowance: Allowance) -> Result<()> {
    for index in 0..archive.len() {
        allowance.spend(archive.by_index_raw(index).map_err(damaged)?.size() as f64)?;
    }
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let stated = part.size();
        if io::copy(&mut part.take(stated + 1), &mut io::sink()).map_err(damaged)? > stated {
            bail!(Malformed, "the workbook is damaged: a part is larger than it says");
        }
    }
    Ok(())
}

/// OpenDocument can repeat a cell or a row a million times with one attribute, and the library expands them all.
pub(super) fn check_repeats(content: impl Read, mut allowance: Allowance) -> Result<()> {
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(content)), Vec::new());
    reader.config_mut().expand_empty_elements = true;
    let count = |element: &BytesStart<'_>, name: &str| {
        element
            .try_get_attribute(name)
            .ok()
            .flatten()
            .map_or(1.0, |count| count.value.parse::<u64>().map_or(f64::from(u32::MAX), |count| count as f64))
    };
    // Where the row and the cell at hand end, how often they repeat, and the box around the sheet's cells so far.
    let (mut bottom, mut right, mut rows, mut columns, mut used) = (0.0, 0.0, 1.0, 1.0, [0.0_f64; 2]);
    loop {
        buffer.clear();
        let text = match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Eof => return Ok(()),
            Event::Text(text) => text.trim().len() as f64,
            Event::Start(element) => match element.name().0 {
                "table:table" => {
                    (bottom, used) = (0.0, [0.0; 2]);
                    continue;
                }
                "table:table-row" => {
                    rows = count(&element, "table:number-rows-repeated");
                    (bottom, right) = (bottom + rows, 0.0);
                    continue;
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    columns = count(&element, "table:number-columns-repeated");
                    right += columns;
                    let attributes = element.attributes_raw();
                    if attributes.contains("value") || attributes.contains("formula") {
                        attributes.len() as f64 / 4.0
                    } else {
                        0.0
                    }
                }
                "text:s" => count(&element, "text:c"),
                _ => continue,
            },
            _ => continue,
        };
        if text > 0.0 {
            let grown = [used[0].max(bottom), used[1].max(right)];
            allowance.spend(CELL_BYTES * (grown[0] * grown[1] - used[0] * used[1]) + text * rows * columns)?;
            used = grown;
        }
    }
}
