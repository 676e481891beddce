//! Tells a file's format from its first bytes, and refuses by name those that are not read.

use super::holdem::Dialect;
use super::input::{ARCHIVE_MAGIC, Input, decode, with_plain_line_ends};
use super::{gambit, liteefg, number};
use crate::error::{Result, bail};

const OFFICE_MAGIC: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";
const AS_A_MATRIX: &str = "save the matrix as CSV or .npy";
const UNPACK: &str = "unpack it first, or use gzip";

/// How a format begins, its name, and what to do about it.
const FOREIGN_BINARIES: [(&[u8], &str, &str); 21] = [
    (b"%PDF-", "a PDF document", "copy the table into a text file"),
    (b"\x89PNG", "a PNG picture", "type the table into a text file"),
    (b"\xff\xd8\xff", "a JPEG picture", "type the table into a text file"),
    (b"MATLAB 5.0 MAT", "a MATLAB .mat file", "save the matrix with writematrix"),
    (b"MATLAB 7.3 MAT", "a MATLAB .mat file", "save the matrix with writematrix"),
    (b"\x89HDF", "an HDF5 file", AS_A_MATRIX),
    (b"PAR1\x15", "a Parquet file", AS_A_MATRIX),
    (b"ARROW1", "an Arrow or Feather file", AS_A_MATRIX),
    (b"SQLite format 3", "an SQLite database", AS_A_MATRIX),
    (b"\x80\x02", "a Python pickle", AS_A_MATRIX),
    (b"\x80\x03", "a Python pickle", AS_A_MATRIX),
    (b"\x80\x04", "a Python pickle", AS_A_MATRIX),
    (b"\x80\x05", "a Python pickle", AS_A_MATRIX),
    (b"X\n\0\0\0", "an R data file", "save the matrix with write.csv"),
    (b"RDX3\n", "an R data file", "save the matrix with write.csv"),
    (b"\x28\xb5\x2f\xfd", "a Zstandard archive", UNPACK),
    (b"\xfd7zXZ", "an xz archive", UNPACK),
    (b"BZh9", "a bzip2 archive", UNPACK),
    (b"7z\xbc\xaf", "a 7-Zip archive", UNPACK),
    (b"Rar!", "a RAR archive", UNPACK),
    (b"treeplex-checkpoint", "a treeplex checkpoint", "name its game, and give it as the checkpoint to resume"),
];
/// The same for text, by how any of its first lines begins, in lower case.
const FOREIGN_TEXTS: [(&str, &str, &str); 13] = [
    ("#agg", "an action-graph game (.agg)", "save it from Gambit as .nfg"),
    ("#bagg", "a Bayesian action-graph game (.bagg)", "save it from Gambit as .nfg"),
    ("gamedef", "an ACPC game definition", "describe a hold'em spot in TOML"),
    ("%%matrixmarket", "a Matrix Market file", AS_A_MATRIX),
    ("@relation", "an ARFF file", AS_A_MATRIX),
    ("\\begin{", "LaTeX", "part the cells with commas"),
    ("{\\rtf", "an RTF document", "save it as plain text"),
    ("<!doctype html", "an HTML page", "paste its table into a spreadsheet"),
    ("<html", "an HTML page", "paste its table into a spreadsheet"),
    ("<table", "an HTML table", "paste it into a spreadsheet"),
    ("<?xml", "XML, and no Gambit workbook", AS_A_MATRIX),
    ("version https://git-lfs", "a Git LFS pointer", "fetch the file with git lfs pull"),
    ("player,id,label,position,", "a strategy table", "name its game first"),
];
const FIRST_LINES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Efg,
    Nfg,
    /// Gambit's `.gbt`, which wraps one of those.
    Gbt,
    LiteEfg,
    Npy,
    /// A hold'em spot.
    Spot(Dialect),
    Table,
    Workbook,
}

impl Format {
    /// The format, if it is not one of text.
    pub(super) fn of_binary(input: &Input<'_>) -> Result<Option<Self>> {
        if let Some((_, name, advice)) = FOREIGN_BINARIES.iter().find(|(magic, ..)| input.starts_with(magic)) {
            bail!(Malformed, "this is {name}, which treeplex does not read as a game; {advice}");
        }
        let is_workbook = input.starts_with(ARCHIVE_MAGIC) || input.starts_with(OFFICE_MAGIC);
        Ok(if input.starts_with(b"\x93NUMPY") { Some(Self::Npy) } else { is_workbook.then_some(Self::Workbook) })
    }

    pub(super) fn of_text(input: &Input<'_>) -> Result<Self> {
        let head = decode(input.head());
        let head = with_plain_line_ends(&head);
        let mut words = head.split(char::is_whitespace).filter(|word| !word.is_empty());
        let (keyword, versioned) = (words.next().unwrap_or_default(), words.next().is_none_or(number::is_digits));
        let is_json = head
            .trim_start_matches(['[', ' ', '\r', '\n'])
            .strip_prefix('{')
            .is_some_and(|rest| rest.trim_start().starts_with(['"', '}']));
        Ok(match keyword.to_ascii_uppercase().as_str() {
            "EFG" if versioned => Self::Efg,
            "NFG" if versioned => Self::Nfg,
            _ if let Some(dialect) = Dialect::of(&head) => Self::Spot(dialect),
            _ if is_json => bail!(Malformed, "this is JSON, perhaps a strategy, not a game"),
            _ if gambit::gbt::is_workbook(&head) => Self::Gbt,
            _ if liteefg::is_game(&head) => Self::LiteEfg,
            _ => {
                let lines: Vec<String> =
                    head.lines().take(FIRST_LINES).map(|line| line.trim().to_lowercase()).collect();
                let begins = |start: &str| {
                    lines.iter().any(|line| {
                        line.strip_prefix(start).is_some_and(|rest| {
                            !rest.starts_with(char::is_alphabetic) || !start.ends_with(char::is_alphabetic)
                        })
                    })
                };
                match FOREIGN_TEXTS.iter().find(|(start, ..)| begins(start)) {
                    Some((_, name, advice)) => {
                        bail!(Malformed, "this is {name}, which treeplex does not read as a game; {advice}")
                    }
                    None => Self::Table,
                }
            }
        })
    }
}
