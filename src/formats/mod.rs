//! Game and strategy files. `docs/formats.md` describes each format.

mod gambit;
mod holdem;
mod input;
mod npy;
mod number;
mod place;
mod strategy;
mod table;

use std::io::{Read, Write};
use std::path::Path;
use std::sync::Arc;

pub(crate) use gambit::efg_writer::EfgWriter;
pub(crate) use gambit::label_writer::Alphabet;
use gambit::{Lexer, efg, nfg};
use holdem::SpotFile;
pub use input::Encoding;
pub(crate) use input::read_text;
use input::{Input, TEXT_MEMORY_PER_BYTE, blame_guess, decode, warn_of_guess};
pub(crate) use place::fault;
pub use strategy::StrategyFormat;
pub(crate) use table::guard::guard as guard_cell;
pub use table::{DecimalMark, Delimiter, TableLabels};

use crate::SequenceForm;
use crate::error::{Result, bail};
use crate::form::{Builder, MatrixGame, Origin};
use crate::message::{message, option};
use crate::output::write_whole;
use crate::tree::{Tee, Tree, TreeSink};

/// Memory per byte of a file that is read whole.
const NPY_MEMORY_PER_BYTE: f64 = 3.0;
/// How far into a file to look for the line that makes it a spot.
const LONGEST_SPOT: u64 = 1 << 20;

/// Settles what a file leaves open. Whatever is `None` is found from the content.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The encoding of text that has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// A table's delimiter.
    pub delimiter: Option<Delimiter>,
    /// A table's decimal mark.
    pub decimal: Option<DecimalMark>,
    /// Where a payoff table has labels.
    pub labels: Option<TableLabels>,
}

impl SequenceForm {
    /// Reads a game file: Gambit `.efg` or `.nfg`, a CSV or TSV table, a NumPy `.npy` matrix, a hold'em spot or a
    /// Libratus endgame, gzipped or not. The content decides the format, not the extension.
    ///
    /// # Errors
    /// If the file cannot be read, is malformed or ambiguous, or holds a game that cannot be solved here.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let read = || Self::read_and_emit(std::fs::File::open(&path)?, folder_of(path.as_ref()), options, None);
        read().map_err(|error| error.in_file(path.as_ref()))
    }

    /// Like [`open`](Self::open), from a stream. A file that a spot names is looked for in the working directory.
    ///
    /// # Errors
    /// As for `open`.
    pub fn read(reader: impl Read, options: &ReadOptions) -> Result<Self> {
        Self::read_and_emit(reader, Path::new(""), options, None)
    }

    /// Writes the game as a Gambit `.efg` file, whole or not at all. A name that ends in `.gz` compresses it.
    ///
    /// A built-in game, a matrix or a [`Game`](crate::Game) is written as its own tree. No tree is kept of a game
    /// that was given as treeplexes or read from `.efg`, so it gets another tree with the same sequence form,
    /// infoset numbers and labels. Labels lose the stray spaces that Gambit refuses.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save_efg(&self, path: impl AsRef<Path>) -> Result<()> {
        write_whole(path.as_ref(), |out| self.write_efg(out))
    }

    /// Like [`save_efg`](Self::save_efg), to a stream.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_efg(&self, mut out: impl Write) -> Result<()> {
        self.emit(&mut EfgWriter::new(&mut out, Alphabet::Unicode))
    }

    /// Reads a game, and also streams its tree into `copy`. A file that it names is looked for in `folder`.
    pub(crate) fn read_and_emit(
        reader: impl Read,
        folder: &Path,
        options: &ReadOptions,
        copy: Option<&mut dyn TreeSink>,
    ) -> Result<Self> {
        let input = Input::open(reader, options.encoding)?;
        let (mut warnings, mut guessed_encoding) = (Vec::new(), false);
        let finish = |matrix: MatrixGame, copy: Option<&mut dyn TreeSink>| {
            copy.map_or(Ok(()), |copy| matrix.emit(copy))?;
            matrix.into_form()
        };
        let format = Format::of(&input)?;
        if format != Format::Table
            && (options.delimiter.is_some() || options.decimal.is_some() || options.labels.is_some())
        {
            let unused = message![option("delimiter"), ", ", option("decimal"), " and ", option("labels")];
            warnings.push(unused.then(" are for tables, and this game is not one"));
        }
        let read = match format {
            Format::Npy => finish(npy::read(&input.into_bytes(NPY_MEMORY_PER_BYTE)?)?, copy),
            Format::Spot => {
                let file = read_spot(input, folder)?;
                warnings.extend(file.warnings);
                file.spot.build().and_then(|game| copy.map_or(Ok(()), |copy| game.emit(copy)).map(|()| game))
            }
            Format::Table => {
                let bytes = input.into_bytes(TEXT_MEMORY_PER_BYTE)?;
                guessed_encoding = std::str::from_utf8(&bytes).is_err();
                table::matrix::read(&decode(&bytes), options, &mut warnings)
                    .and_then(|matrix| finish(matrix.read_beside(4 * bytes.len()), copy))
            }
            Format::Efg | Format::Nfg => {
                let mut lexer = Lexer::new(input.into_reader());
                let read = match format {
                    Format::Efg => read_tree(&mut lexer, copy),
                    _ => nfg::read(&mut lexer).and_then(|matrix| finish(matrix, copy)),
                };
                guessed_encoding = lexer.guessed_encoding;
                read
            }
        };
        let mut game = if guessed_encoding { read.map_err(blame_guess) } else { read }?;
        warnings.extend(guessed_encoding.then(warn_of_guess));
        game.warnings = warnings;
        Ok(game)
    }
}

/// The spot in a file, read but not built, if that is what the file holds.
pub(crate) fn open_spot(path: &Path, options: &ReadOptions) -> Result<Option<SpotFile>> {
    let read = || {
        let input = Input::open(std::fs::File::open(path)?, options.encoding)?;
        (Format::of(&input)? == Format::Spot).then(|| read_spot(input, folder_of(path))).transpose()
    };
    read().map_err(|error| error.in_file(path))
}

/// Whether a file says that it is a spot or an endgame, as no manifest or other text does.
pub(crate) fn holds_a_spot(path: &Path) -> bool {
    let says_so = |text: String| holdem::is_endgame(&text) || holdem::names_holdem(&text);
    let read = || read_text(std::fs::File::open(path)?.take(LONGEST_SPOT));
    path.is_file() && read().is_ok_and(says_so)
}

/// Where the files that this one names are looked for.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

fn read_spot(input: Input<'_>, folder: &Path) -> Result<SpotFile> {
    holdem::read(&decode(&input.into_bytes(TEXT_MEMORY_PER_BYTE)?), folder)
}

fn read_tree(lexer: &mut Lexer<'_>, copy: Option<&mut dyn TreeSink>) -> Result<SequenceForm> {
    let mut builder = Builder::default();
    let (labels, scratch_bytes) = match copy {
        Some(copy) => efg::read(lexer, &mut Tee(&mut builder, copy))?,
        None => efg::read(lexer, &mut builder)?,
    };
    let mut game = builder.finish(Arc::new(labels), Origin::Entries)?;
    game.building_bytes += scratch_bytes as f64;
    Ok(game)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Efg,
    Nfg,
    Npy,
    /// A hold'em spot, or a Libratus endgame.
    Spot,
    Table,
}

impl Format {
    fn of(input: &Input<'_>) -> Result<Self> {
        if input.is_npy() {
            return Ok(Self::Npy);
        }
        let head = decode(input.head());
        let mut words = head.split(char::is_whitespace).filter(|word| !word.is_empty());
        let (keyword, versioned) = (words.next().unwrap_or_default(), words.next().is_none_or(number::is_digits));
        Ok(match keyword.to_ascii_uppercase().as_str() {
            "EFG" if versioned => Self::Efg,
            "NFG" if versioned => Self::Nfg,
            _ if keyword.starts_with("{\"") || keyword == "{" => {
                bail!(Malformed, "this is JSON, perhaps a strategy, not a game")
            }
            _ if holdem::is_endgame(&head) || holdem::is_spot(&head) => Self::Spot,
            _ => Self::Table,
        })
    }
}
