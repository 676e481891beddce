//! Strategy files, as JSON, as CSV or as NumPy arrays.

mod assembly;
mod csv;
mod json;
mod listed;
mod locks;
mod npz;
mod origin;
mod record;
mod values;

use std::io::{BufReader, Read, Write};
use std::path::Path;

use assembly::Assembly;
use listed::FileListing;
pub(crate) use npz::{KEPT_STREETS, ONLY_EARLY_STREETS};
use origin::Origin;
use record::StrategyCollector;

use super::archive::ArchiveWriter;
use super::input::{ARCHIVE_MAGIC, Input, blame_guess, decode};
use crate::error::{Result, bail};
use crate::output::{deliver, extension, write_whole};
use crate::{Player, ReadOptions, SequenceForm, Strategy};

/// The version that is written, and the latest that is read.
const VERSION: u64 = 1;
const MEMORY_PER_BYTE: f64 = 6.0;
const SPOOLED_BYTES: usize = 16 << 20;

/// How strategies are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StrategyFormat {
    /// One object, with a line for each infoset.
    Json,
    /// A row for each action.
    Csv,
    /// Like CSV, with tabs.
    Tsv,
    /// NumPy arrays in a zip archive: no labels, and 4 or 8 bytes for each action.
    Npz,
}

impl StrategyFormat {
    pub(crate) fn named_by(path: &Path) -> Self {
        let inner = if extension(path) == "gz" { path.with_extension("") } else { path.to_owned() };
        match extension(&inner).as_str() {
            "csv" => Self::Csv,
            "tsv" => Self::Tsv,
            "npz" => Self::Npz,
            _ => Self::Json,
        }
    }
}

/// What a strategy file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StrategyFile {
    /// A player that the file leaves out entirely is `None`.
    pub strategies: [Option<Strategy>; 2],
    /// Says what differs, if the file fits this game but was made for another.
    pub warning: Option<String>,
}

impl SequenceForm {
    /// Reads a strategy file: JSON, CSV or `.npz`.
    ///
    /// # Errors
    /// If it cannot be read, misses an infoset, or holds something that is not a distribution.
    pub fn open_strategy_file(&self, path: impl AsRef<Path>, options: &ReadOptions) -> Result<StrategyFile> {
        let read = || {
            let (mut file, mut start) = (std::fs::File::open(&path)?, Vec::new());
            Read::take(&mut file, ARCHIVE_MAGIC.len() as u64).read_to_end(&mut start)?;
            if start == ARCHIVE_MAGIC && file.metadata()?.is_file() {
                return self.judged(|origin| npz::read(self, BufReader::new(file), origin));
            }
            self.read_strategy_file(start.chain(file), options)
        };
        read().map_err(|error| error.in_file(path.as_ref()))
    }

    /// The strategies of [`open_strategy_file`](Self::open_strategy_file), whichever game they were made for.
    ///
    /// # Errors
    /// As for `open_strategy_file`.
    pub fn open_strategies(&self, path: impl AsRef<Path>, options: &ReadOptions) -> Result<[Option<Strategy>; 2]> {
        Ok(self.open_strategy_file(path, options)?.strategies)
    }

    /// Like [`open_strategies`](Self::open_strategies), from a stream.
    ///
    /// # Errors
    /// As for `open_strategies`.
    pub fn read_strategies(&self, reader: impl Read, options: &ReadOptions) -> Result<[Option<Strategy>; 2]> {
        Ok(self.read_strategy_file(reader, options)?.strategies)
    }

    pub(crate) fn read_strategy_file(&self, reader: impl Read, options: &ReadOptions) -> Result<StrategyFile> {
        let input = Input::unzipped(reader)?;
        if input.starts_with(ARCHIVE_MAGIC) {
            // An archive is read from its end, and may be too large to hold beside the strategies.
            let mut spooled = tempfile::spooled_tempfile(SPOOLED_BYTES);
            std::io::copy(&mut input.into_reader(), &mut spooled)?;
            return self.judged(|origin| npz::read(self, BufReader::new(spooled), origin));
        }
        let bytes = input.decoded(options.encoding)?.into_bytes(MEMORY_PER_BYTE)?;
        self.judged(|origin| {
            let records = &|collect: StrategyCollector<'_>| read_entries(self, &bytes, options, origin, collect);
            let listing = FileListing::read(&self.unlisted(), records)?;
            let mut assemblies = Player::BOTH.map(|player| Some(Assembly::new(&listing.game, player)));
            listing.infosets(records, &mut |entry| {
                origin.check_labels(self, &entry);
                assemblies[entry.player].as_mut().map_or(Ok(()), |own| own.add(&entry))
            })?;
            Player::try_both(|player| match assemblies[player].take() {
                Some(assembly) if listing.has_strategy(player)? => assembly.finish(),
                _ => Ok(None),
            })
        })
    }

    fn judged(&self, read: impl FnOnce(&Origin) -> Result<[Option<Strategy>; 2]>) -> Result<StrategyFile> {
        let origin = Origin::default();
        let (strategies, warning) = origin.judge(self, read(&origin))?;
        if strategies.iter().all(Option::is_none) {
            bail!(InvalidStrategy, "the file holds no strategy");
        }
        Ok(StrategyFile { strategies, warning })
    }

    /// Writes one or both players' strategies, whole or not at all: as CSV, TSV or `.npz` if the extension says
    /// so, and otherwise as JSON. A further `.gz` compresses the file.
    ///
    /// # Errors
    /// If the file cannot be written, or the strategies are not for this game.
    pub fn save_strategies(&self, path: impl AsRef<Path>, strategies: &[Strategy]) -> Result<()> {
        let format = StrategyFormat::named_by(path.as_ref());
        write_whole(path.as_ref(), |out| self.write_strategies(out, strategies, format))
    }

    /// Like [`save_strategies`](Self::save_strategies), for a caller that cannot try again.
    pub(crate) fn deliver_strategies(&self, path: &Path, strategies: &[Strategy]) -> Result<()> {
        deliver(path, |out| self.write_strategies(out, strategies, StrategyFormat::named_by(path)))
    }

    /// Streams one or both players' strategies, an infoset at a time.
    ///
    /// # Errors
    /// If writing fails, or the strategies are not for this game.
    pub fn write_strategies(&self, mut out: impl Write, strategies: &[Strategy], format: StrategyFormat) -> Result<()> {
        let (game, played) = self.as_written(strategies)?;
        let by_player = played.each_ref().map(Option::as_ref);
        match format {
            StrategyFormat::Json => json::write(&game, by_player, &mut out),
            StrategyFormat::Csv => csv::write(&game, by_player, b',', &mut out),
            StrategyFormat::Tsv => csv::write(&game, by_player, b'\t', &mut out),
            StrategyFormat::Npz => {
                let mut archive = ArchiveWriter::new(&mut out);
                npz::write(&game, by_player, &mut archive).and_then(|()| archive.finish())
            }
        }
    }

    /// The arrays of an `.npz`, to which others may be added.
    pub(crate) fn archive_strategies(&self, archive: &mut ArchiveWriter<'_>, strategies: &[Strategy]) -> Result<()> {
        let (game, played) = self.as_written(strategies)?;
        npz::write(&game, played.each_ref().map(Option::as_ref), archive)
    }

    /// The game with the strategies' infosets, and each player's strategy as it plays it.
    fn as_written(&self, strategies: &[Strategy]) -> Result<(Self, [Option<Strategy>; 2])> {
        let (game, mut played) = (self.with_infosets_of(strategies)?, [None, None]);
        for strategy in strategies {
            // The game lists its locks too.
            let own = match game.walked_rules() {
                Some(_) => strategy.played_in(if game.is_walked() { self } else { &game })?,
                None => strategy.clone(),
            };
            if played[strategy.player()].replace(own).is_some() {
                bail!(InvalidStrategy, "{} has two strategies", strategy.player());
            }
        }
        Ok((game, played))
    }
}

/// Hands on each infoset of a JSON file or a table.
fn read_entries(
    game: &SequenceForm,
    bytes: &[u8],
    options: &ReadOptions,
    origin: &Origin,
    collect: StrategyCollector<'_>,
) -> Result<()> {
    let text = decode(bytes);
    let is_json = text.trim_start().starts_with(['{', '[']);
    let read =
        if is_json { json::read(game, &text, origin, collect) } else { csv::read(&text, options, origin, collect) };
    if std::str::from_utf8(bytes).is_ok() { read } else { read.map_err(blame_guess) }
}

fn check_version(version: u64) -> Result<()> {
    if version != VERSION {
        bail!(Malformed, "the strategy file has version {version}, and this treeplex reads version {VERSION}");
    }
    Ok(())
}
