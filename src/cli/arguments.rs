//! Arguments that several commands share.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::console;
use crate::error::{ErrorKind, Result, bail};
use crate::formats::{NamedFiles, SpotFile, open_save, open_spot, spot_in};
use crate::message::message;
use crate::named::Named;
use crate::solver::settings::SettingValue;
use crate::source::Source;
use crate::study::not_a_save;
use crate::{
    CellRange, DecimalMark, Delimiter, Encoding, ListColumns, ReadOptions, SequenceForm, TableCells, TableLabels,
    output,
};
use crate::{Player, Strategy};

/// A parser that knows its choices, for help and for completions.
pub(super) fn choice<T: Named + Send + Sync>() -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(T::ALL.iter().map(|choice| choice.name())).try_map(|name| crate::named::parse(&name))
}

/// Reads a count or a time as the settings do.
pub(super) fn value<T: SettingValue>(text: &str) -> Result<T> {
    T::read(text)
}

#[derive(clap::Args)]
pub(super) struct GameArguments {
    /// A file, a saved .npz, `-` for standard input, or a built-in such as leduc:ranks=5
    #[arg(value_hint = clap::ValueHint::FilePath)]
    pub game: OsString,
    #[command(flatten)]
    pub reading: ReadArguments,
}

impl GameArguments {
    pub(super) fn name(&self) -> String {
        self.game.to_string_lossy().into_owned()
    }

    pub(super) fn source(&self) -> Result<Source> {
        Source::find(&self.game, Path::new(""))
    }

    pub(super) fn load(&self) -> Result<SequenceForm> {
        let game = self.source()?.load(&self.reading.options())?;
        game.warnings.iter().for_each(|warning| console::tell("warning", warning));
        Ok(game)
    }

    /// Read, but not built.
    pub(super) fn spot(&self) -> Result<SpotFile> {
        read_spot(&self.game, &self.reading.options())
    }

    /// The file of strategies that is named, or else the save that stands for the game.
    pub(super) fn strategies_or_save<'a>(&'a self, named: Option<&'a Path>) -> Result<&'a Path> {
        let save = Some(self.game.as_ref()).filter(|path| open_save(path).is_some());
        named.or(save).ok_or_else(|| not_a_save(self.name()))
    }

    /// Reads a strategy file, which may be standard input, and warns if it was made for another game.
    pub(super) fn strategies(&self, game: &SequenceForm, path: &Path) -> Result<[Option<Strategy>; 2]> {
        let options = self.reading.strategy_options();
        let file = match is_standard_stream(path) {
            true => game.read_strategy_file(std::io::stdin().lock(), &options),
            false => game.open_strategy_file(path, &options),
        }?;
        file.warning.iter().for_each(|warning| console::tell("warning", &message![path.display(), ": ", warning]));
        Ok(file.strategies)
    }

    pub(super) fn both_strategies(&self, game: &SequenceForm, path: &Path) -> Result<[Strategy; 2]> {
        let mut found = self.strategies(game, path)?;
        let missing = |player: Player| ErrorKind::InvalidStrategy.because(format_args!("{player} has no strategy"));
        Player::try_both(|player| found[player].take().ok_or_else(|| missing(player).in_file(path)))
    }

    /// Refuses, before any work, an output that cannot be written or would replace an input or another output.
    pub(super) fn check_outputs(&self, inputs: &[Option<&PathBuf>], outputs: &[Option<&PathBuf>]) -> Result<()> {
        let source = self.source()?;
        let inputs = inputs.iter().flatten().map(|path| path.as_path()).chain(source.path());
        let mut taken: Vec<PathBuf> = inputs.map(resolve).collect();
        for path in outputs.iter().flatten().filter(|path| !is_standard_stream(path) && !output::is_stream(path)) {
            output::check_writable(path)?;
            if taken.contains(&resolve(path)) {
                bail!(InvalidOption, "{} is named twice, and writing it would replace the other file", path.display());
            }
            taken.push(resolve(path));
        }
        Ok(())
    }
}

pub(super) fn read_spot(name: &OsStr, options: &ReadOptions) -> Result<SpotFile> {
    let file = match Source::find(name, Path::new(""))? {
        Source::File(path) if open_save(&path).is_some() => {
            let game = SequenceForm::open(&path, options)?;
            game.spot().map(|pot| SpotFile::of(pot.spot.clone(), &game))
        }
        Source::File(path) => open_spot(&path, options)?,
        Source::StandardInput => spot_in(std::io::stdin().lock(), &mut NamedFiles::default(), options)?,
        Source::Builtin(_) => None,
    };
    file.ok_or_else(|| {
        ErrorKind::InvalidOption.because(format_args!("{} is no hold'em spot or config", name.display()))
    })
}

pub(super) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// One spelling of a path, even if the file is not there yet.
fn resolve(path: &Path) -> PathBuf {
    let by_folder = || Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(by_folder).unwrap_or_else(|| path.to_owned())
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Files that leave doubt")]
pub(super) struct ReadArguments {
    /// Where a payoff table has labels
    #[arg(long, value_parser = choice::<TableLabels>())]
    labels: Option<TableLabels>,
    /// Where a table has its payoffs, such as B2:D4; letters count cells, and numbers lines
    #[arg(long, value_name = "RANGE")]
    payoffs: Option<CellRange>,
    /// Whether a cell such as 6/4 or 3,7 is one number, or both players' payoffs
    #[arg(long, value_parser = choice::<TableCells>())]
    cells: Option<TableCells>,
    /// The columns of a list with a row for each pair, by their headings or their numbers from 1
    #[arg(long, value_name = "ROW,COLUMN,PAYOFF")]
    columns: Option<ListColumns>,
    /// Fill a square chart's empty cells so that each and its mirror image add up to this
    #[arg(long, value_name = "NUMBER", value_parser = value::<f64>, allow_negative_numbers = true)]
    total: Option<f64>,
    /// The payoff of a table's other empty cells
    #[arg(long, value_name = "PAYOFF", value_parser = value::<f64>, allow_negative_numbers = true)]
    empty: Option<f64>,
    /// A workbook's sheet, by its name or its number from 1
    #[arg(long, value_name = "SHEET")]
    sheet: Option<String>,
    /// What separates a table's cells
    #[arg(long, value_parser = choice::<Delimiter>())]
    delimiter: Option<Delimiter>,
    /// A table's decimal mark
    #[arg(long, value_parser = choice::<DecimalMark>())]
    decimal: Option<DecimalMark>,
    /// The encoding of text that is not UTF-8, such as windows-1251
    #[arg(long)]
    encoding: Option<Encoding>,
}

impl ReadArguments {
    pub(super) fn options(&self) -> ReadOptions {
        let Self { labels, payoffs, cells, columns, total, empty, sheet, delimiter, decimal, encoding } = self.clone();
        ReadOptions { encoding, delimiter, decimal, labels, payoffs, cells, columns, total, empty, sheet }
    }

    /// For a strategy file beside the game's: a table's layout is the game's own, but an encoding is the user's.
    pub(super) fn strategy_options(&self) -> ReadOptions {
        ReadOptions { encoding: self.encoding, ..ReadOptions::default() }
    }
}
