//! The arguments for solutions, locks, values and pages, which several commands share.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::arguments::GameArguments;
use super::console;
use crate::error::Result;
use crate::strategy::Focus;
use crate::study::Study;
use crate::view::Page;
use crate::{SequenceForm, Strategy};

#[derive(clap::Args)]
#[command(next_help_heading = "Study")]
pub(super) struct StudyArguments {
    /// Keep some infosets' play fixed: a strategy file that lists only those, or a spot's lines and hands as TOML
    #[arg(long, value_name = "STRATEGY")]
    pub lock: Option<PathBuf>,
    /// The decision that is shown, that values are kept to, or that a page opens at: a spot's line such as "x b100 c / Qd", or another
    /// game's infoset, by its label or as PLAYER:ID
    #[arg(long, value_name = "LINE")]
    pub line: Option<String>,
}

impl StudyArguments {
    fn load_locked(&self, source: &GameArguments) -> Result<SequenceForm> {
        let mut game = source.load()?;
        if let Some(path) = &self.lock {
            let told = game.warnings.len();
            game = game.open_locks(path, &source.reading.strategy_options())?;
            game.warnings.iter().skip(told).for_each(|warning| console::tell("warning", warning));
        }
        Ok(game)
    }

    /// The game with its locks. A line is checked here, before any work.
    pub(super) fn load(&self, source: &GameArguments) -> Result<SequenceForm> {
        let game = self.load_locked(source)?;
        // In a walked game an id is a position among the strategies' infosets, which are not known yet.
        let is_checked = |line: &&String| !game.is_walked() || !line.contains(':');
        self.line.as_ref().filter(is_checked).map(|line| Focus::find(&game.with_line(Some(line)), line)).transpose()?;
        Ok(game)
    }

    /// Refuses values or a page that would not fit in memory. Those of a public tree are written a part at a time.
    pub(super) fn check_fits(
        &self,
        game: &SequenceForm,
        values: Option<&PathBuf>,
        page: Option<&PathBuf>,
    ) -> Result<()> {
        let is_whole =
            (values.is_some() && game.payoffs.public_tree().is_none()) || (page.is_some() && game.pot().is_none());
        if is_whole { game.check_values_fit() } else { Ok(()) }
    }

    pub(super) fn write_values(&self, path: &Path, game: &SequenceForm, strategies: &[Strategy; 2]) -> Result<()> {
        match &self.line {
            Some(line) => game.deliver_values(path, &game.values_at(strategies, line)?),
            None => game.deliver_all_values(path, strategies),
        }
    }

    pub(super) fn page(&self, source: &GameArguments, study: Arc<Study>, files: Files<'_>) -> Page {
        let shown = |path: &Path| path.display().to_string();
        let flags =
            source.reading.options().given().into_iter().chain(self.lock.as_deref().map(|lock| ("lock", shown(lock))));
        let flags = flags.map(|(name, value)| format!("--{name}={value}"));
        let words = match files {
            Files::Save(path) => vec![shown(path)],
            Files::Given => [source.name()].into_iter().chain(flags).collect(),
            Files::Beside(path) => {
                [source.name(), path.map_or("STRATEGY".to_owned(), shown)].into_iter().chain(flags).collect()
            }
        };
        let words = Vec::from_iter(words.iter().map(|word| shell_word(word))).join(" ");
        Page { study, line: self.line.clone(), command: [format!("treeplex view {words} --line "), String::new()] }
    }
}

/// Where a solution is kept.
#[derive(Clone, Copy)]
pub(super) enum Files<'a> {
    /// In a save that has been written.
    Save(&'a Path),
    /// In the save that was named as the game.
    Given,
    /// Beside its game, if anywhere.
    Beside(Option<&'a Path>),
}

/// A save, or a game and its strategies.
#[derive(clap::Args)]
pub(super) struct SolutionArguments {
    #[command(flatten)]
    pub study: StudyArguments,
    #[command(flatten)]
    pub game: GameArguments,
    /// A file with both players' strategies: JSON, CSV or .npz. A saved .npz needs no game before it
    #[arg(help_heading = None)]
    pub strategy: Option<PathBuf>,
}

impl SolutionArguments {
    pub(super) fn open(&self) -> Result<Study> {
        let (name, lock) = (self.game.name(), self.study.lock.as_ref());
        match &self.strategy {
            None if lock.is_none() => Study::open(self.game.game.as_ref()),
            path => {
                let game = self.study.load_locked(&self.game)?;
                let path = self.game.strategies_or_save(path.as_deref())?;
                Study::new(&name, &game, &self.game.both_strategies(&game, path)?)
            }
        }
    }

    pub(super) fn files(&self) -> Files<'_> {
        self.strategy.as_deref().map_or(Files::Given, |path| Files::Beside(Some(path)))
    }
}

pub(super) fn warn_if_solved_again(study: &Study, line: &str) -> Result<()> {
    if study.has_ranges_solved_again(line)? {
        console::tell(
            "note",
            &"this street was not saved, so it was solved again; the gap is not proven for it".into(),
        );
    }
    Ok(())
}

fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./:=,+%@".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
