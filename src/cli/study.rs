//! The flags for locks, values and pages, which several commands share.

use std::path::{Path, PathBuf};

use super::arguments::GameArguments;
use super::console;
use crate::error::Result;
use crate::strategy::Focus;
use crate::view::Page;
use crate::{SequenceForm, Strategy};

#[derive(clap::Args)]
#[command(next_help_heading = "Study")]
pub(super) struct StudyArguments {
    /// Keep some infosets' play fixed: a strategy file that lists only those, or a spot's lines and hands as TOML
    #[arg(long, value_name = "STRATEGY")]
    pub lock: Option<PathBuf>,
    /// The decision that values are kept to and a page opens at: a spot's line such as "x b100 c / Qd", or another
    /// game's infoset, by its label or as PLAYER:ID
    #[arg(long, value_name = "LINE")]
    pub line: Option<String>,
}

impl StudyArguments {
    /// The game with its locks. A line is checked here, before any work.
    pub(super) fn load(&self, source: &GameArguments) -> Result<SequenceForm> {
        let mut game = source.load()?;
        if let Some(path) = &self.lock {
            let told = game.warnings.len();
            game = game.open_locks(path, &source.reading.strategy_options())?;
            game.warnings.iter().skip(told).for_each(|warning| console::tell("warning", warning));
        }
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

    /// A page with no trace. `file` is where the strategies are kept, if anywhere.
    pub(super) fn page(
        &self,
        source: &GameArguments,
        game: &SequenceForm,
        strategies: &[Strategy; 2],
        file: Option<&Path>,
    ) -> Result<Page> {
        let (reading, shown) = (source.reading.options(), |path: &Path| path.display().to_string());
        let flags = reading.for_tables().into_iter().chain([
            ("encoding", reading.encoding.map(|encoding| encoding.to_string())),
            ("lock", self.lock.as_deref().map(shown)),
        ]);
        let words =
            ["treeplex".to_owned(), "view".to_owned(), source.name(), file.map_or("STRATEGY".to_owned(), shown)];
        let command = words.into_iter().chain(flags.filter_map(|(name, value)| Some(format!("--{name}={}", value?))));
        let command = Vec::from_iter(command.map(|word| shell_word(&word))).join(" ") + " --line ";
        Page::new((source.name(), game), strategies, self.line.as_deref(), [command, " --output more.html".to_owned()])
    }
}

fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./:=,+%@".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
