//! Game and strategy files. `docs/formats.md` describes each format.

pub(crate) mod archive;
mod format;
mod gambit;
mod given;
mod holdem;
mod input;
mod liteefg;
mod named_files;
mod npy;
mod number;
mod options;
mod place;
mod saved_game;
mod strategy;
mod table;

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Write};
use std::path::Path;
use std::sync::Arc;

use archive::Archive;
use format::Format;
pub(crate) use gambit::efg_writer::EfgWriter;
pub(crate) use gambit::label_writer::Alphabet;
use gambit::{Lexer, efg, gbt, nfg};
use given::{GivenFile, Recording};
use holdem::Dialect;
pub(crate) use holdem::{SpotFile, locks_tell_suits_apart, range_text, read_boards};
pub use input::Encoding;
pub(crate) use input::read_text;
use input::{ARCHIVE_MAGIC, Input, TEXT_MEMORY_PER_BYTE, blame_guess, decode, warn_of_guess, with_plain_line_ends};
pub(crate) use named_files::NamedFiles;
pub use options::ReadOptions;
pub(crate) use place::fault;
pub(crate) use saved_game::{Recipe, read_game as read_saved_game, write_game as write_saved_game};
pub(crate) use strategy::{KEPT_STREETS, ONLY_EARLY_STREETS};
pub use strategy::{StrategyFile, StrategyFormat};
pub(crate) use table::guard::guard as guard_cell;
pub use table::{CellRange, DecimalMark, Delimiter, ListColumns, TableCells, TableLabels};

use crate::SequenceForm;
use crate::error::Result;
use crate::form::{Arrivals, Builder, GivenNumbers, MatrixGame, Origin};
use crate::message::{message, option};
use crate::output::write_whole;
use crate::tree::{Labels, Tee, Tree, TreeSink};

/// Memory per byte of a file that is read whole.
const NPY_MEMORY_PER_BYTE: f64 = 3.0;
const LITEEFG_MEMORY_PER_BYTE: f64 = 4.0;
/// How far into a file to look for the line that makes it a spot.
const LONGEST_SPOT: u64 = 1 << 20;

impl SequenceForm {
    /// Reads a game file: Gambit's `.efg`, `.nfg` or `.gbt`, LiteEFG's `.game`, a table as text or in a workbook, a
    /// NumPy `.npy` matrix, or a hold'em spot: ours, a Libratus endgame, or a config of PioSOLVER, TexasSolver or
    /// Desktop Postflop. Any may be gzipped. An `.npz` that the command has saved gives its game, with its locks.
    /// The content decides the format, not the extension.
    ///
    /// # Errors
    /// If the file cannot be read, is malformed or ambiguous, or holds a game that cannot be solved here.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Self::open_and_emit(path.as_ref(), options, None).map_err(|error| error.in_file(path.as_ref()))
    }

    /// Like [`open`](Self::open), from a stream. A file that a spot names is looked for in the working directory.
    ///
    /// # Errors
    /// As for `open`.
    pub fn read(reader: impl Read, options: &ReadOptions) -> Result<Self> {
        Self::read_and_emit(reader, &mut NamedFiles::default(), options, None)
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

    /// Opens a game, and also streams its tree into `copy`.
    pub(crate) fn open_and_emit(path: &Path, options: &ReadOptions, copy: Option<&mut dyn TreeSink>) -> Result<Self> {
        match open_save(path) {
            Some(mut archive) => read_saved_game(&mut archive, copy),
            None => Self::read_recorded(Recording::open(path)?, &mut NamedFiles::beside(path), options, copy),
        }
    }

    /// The same from a stream.
    pub(crate) fn read_and_emit(
        reader: impl Read,
        named: &mut NamedFiles,
        options: &ReadOptions,
        copy: Option<&mut dyn TreeSink>,
    ) -> Result<Self> {
        Self::read_recorded(Recording::of_stream(reader), named, options, copy)
    }

    fn read_recorded(
        mut reader: Recording<impl Read>,
        named: &mut NamedFiles,
        options: &ReadOptions,
        copy: Option<&mut dyn TreeSink>,
    ) -> Result<Self> {
        let mut game = Self::read_format(&mut reader, named, options, copy)?;
        // A spot has its rules, and a save has given the file that it holds.
        let content = reader.content.filter(|_| GivenFile::of(&game).is_none());
        if let (Some(content), Origin::Matrix | Origin::Entries) = (content, &game.origin) {
            game.source = Some(Arc::new(GivenFile { content, options: options.clone() }));
        }
        Ok(game)
    }

    fn read_format(
        reader: &mut dyn Read,
        named: &mut NamedFiles,
        options: &ReadOptions,
        copy: Option<&mut dyn TreeSink>,
    ) -> Result<Self> {
        let (format, input) = recognise(reader, options)?;
        let (mut warnings, mut guessed_encoding) = (Vec::new(), false);
        let finish = |matrix: MatrixGame, copy: Option<&mut dyn TreeSink>| {
            copy.map_or(Ok(()), |copy| matrix.emit(copy))?;
            matrix.into_form()
        };
        let applies = |name: &str| format == Format::Workbook || (format == Format::Table && name != "sheet");
        for (name, _) in options.for_tables().into_iter().filter(|(name, value)| value.is_some() && !applies(name)) {
            let kind = if name == "sheet" { "workbooks" } else { "tables" };
            warnings.push(message![option(name), " is for ", kind, ", and this game is not one"]);
        }
        let read = match format {
            Format::Npy => finish(npy::read(&input.into_bytes(NPY_MEMORY_PER_BYTE)?)?, copy),
            Format::Spot(dialect) => {
                let file = read_spot(dialect, input, named)?;
                warnings.extend(file.warnings);
                file.spot.build().and_then(|game| copy.map_or(Ok(()), |copy| game.emit(copy)).map(|()| game))
            }
            Format::Table => {
                let bytes = input.into_bytes(TEXT_MEMORY_PER_BYTE)?;
                guessed_encoding = std::str::from_utf8(&bytes).is_err();
                table::choice::read(&decode(&bytes), options, &mut warnings).and_then(|matrix| finish(matrix, copy))
            }
            Format::Workbook => {
                let bytes = input.into_bytes(1.0)?;
                match Archive::new(Cursor::new(&bytes)).ok().filter(saved_game::holds_strategies) {
                    Some(mut archive) if !named.is_inside_a_save => read_saved_game(&mut archive, copy),
                    _ => finish(table::workbook::read(&bytes, options, &mut warnings)?, copy),
                }
            }
            Format::Gbt => {
                let text = gbt::game_in(&decode(&input.into_bytes(TEXT_MEMORY_PER_BYTE)?))?;
                let (inner, input) = recognise(text.as_bytes(), &ReadOptions::default())?;
                let mut lexer = Lexer::new(input.into_reader());
                let game = if inner == Format::Nfg {
                    finish(nfg::read(&mut lexer)?, copy)
                } else {
                    read_tree(|sink| efg::read(&mut lexer, sink), copy)
                };
                game.map(|game| game.read_beside(text.len()))
            }
            Format::LiteEfg => {
                let bytes = input.into_bytes(LITEEFG_MEMORY_PER_BYTE)?;
                read_tree(|sink| liteefg::read(&with_plain_line_ends(&decode(&bytes)), sink, &mut warnings), copy)
            }
            Format::Efg | Format::Nfg => {
                let mut lexer = Lexer::new(input.into_reader());
                let read = match format {
                    Format::Efg => read_tree(|sink| efg::read(&mut lexer, sink), copy),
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

impl Tree for GivenFile {
    fn emit(&self, sink: &mut dyn TreeSink) -> Result<()> {
        SequenceForm::read_format(&mut &*self.content.read()?, &mut NamedFiles::default(), &self.options, Some(sink))
            .map(drop)
    }
}

impl GivenNumbers for GivenFile {
    fn text(&self) -> Result<Option<String>> {
        let content = self.content.read()?;
        let (format, input) = recognise(&*content, &self.options)?;
        let is_text = !matches!(format, Format::Npy | Format::Workbook);
        is_text.then(|| Ok(decode(&input.into_bytes(TEXT_MEMORY_PER_BYTE)?).into_owned())).transpose()
    }

    fn bytes(&self) -> usize {
        self.content.bytes()
    }
}

/// The arrays of a file, if it is an `.npz` of ours that can be read from its end.
pub(crate) fn open_save(path: &Path) -> Option<Archive<BufReader<File>>> {
    let (mut file, mut start) = (path.is_file().then(|| File::open(path))?.ok()?, [0; ARCHIVE_MAGIC.len()]);
    (file.read_exact(&mut start).is_ok() && start == *ARCHIVE_MAGIC).then_some(())?;
    Archive::new(BufReader::new(file)).ok().filter(saved_game::holds_strategies)
}

/// The spot in a file, read but not built, if that is what the file holds.
pub(crate) fn open_spot(path: &Path, options: &ReadOptions) -> Result<Option<SpotFile>> {
    let read = || spot_in(File::open(path)?, &mut NamedFiles::beside(path), options);
    read().map_err(|error| error.in_file(path))
}

/// The same from a stream.
pub(crate) fn spot_in(reader: impl Read, named: &mut NamedFiles, options: &ReadOptions) -> Result<Option<SpotFile>> {
    let (Format::Spot(dialect), input) = recognise(reader, options)? else { return Ok(None) };
    read_spot(dialect, input, named).map(Some)
}

/// Whether a file says that it is a spot, as no manifest or other text does.
pub(crate) fn holds_a_spot(path: &Path) -> bool {
    let read = || read_text(File::open(path)?.take(LONGEST_SPOT));
    path.is_file() && read().is_ok_and(|text| Dialect::declared_in(with_plain_line_ends(&text).trim_start()).is_some())
}

fn read_spot(dialect: Dialect, input: Input<'_>, named: &mut NamedFiles) -> Result<SpotFile> {
    dialect.read(&decode(&input.into_bytes(TEXT_MEMORY_PER_BYTE)?), named)
}

/// A stream's format, and its content: unzipped, and in UTF-8 if it is text.
fn recognise<'a>(reader: impl Read + 'a, options: &ReadOptions) -> Result<(Format, Input<'a>)> {
    let input = Input::unzipped(reader)?;
    if let Some(binary) = Format::of_binary(&input)? {
        return Ok((binary, input));
    }
    let text = input.decoded(options.encoding)?;
    Ok((Format::of_text(&text)?, text))
}

/// `read` streams a tree, and returns its labels and the memory that it held.
fn read_tree<L: Labels + Send + Sync + 'static>(
    read: impl FnOnce(&mut dyn TreeSink) -> Result<(L, usize)>,
    copy: Option<&mut dyn TreeSink>,
) -> Result<SequenceForm> {
    let (mut builder, mut arrivals) = (Builder::default(), Arrivals::default());
    let mut both = Tee(&mut builder, &mut arrivals);
    let (labels, scratch_bytes) = match copy {
        Some(copy) => read(&mut Tee(&mut both, copy))?,
        None => read(&mut both)?,
    };
    let mut game = builder.finish(Arc::new(labels), Origin::Entries)?.read_beside(scratch_bytes);
    game.arrivals = Some(Arc::new(arrivals));
    Ok(game)
}
