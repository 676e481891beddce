//! Lock files: strategy files that list only some infosets, and a spot's lines as TOML.

use std::fmt::Display;
use std::io::Read;
use std::path::Path;

use foldhash::HashSet;

use super::listed::{FileListing, Records};
use super::origin::Origin;
use super::record::{InfosetRecord, StrategyCollector};
use super::{MEMORY_PER_BYTE, read_entries};
use crate::error::{Result, bail, quoted, suggestion};
use crate::form::{ELSEWHERE, Locking};
use crate::formats::holdem::{lists_locks, read_locks};
use crate::formats::input::{ARCHIVE_MAGIC, Input, decode};
use crate::message::Message;
use crate::{ReadOptions, SequenceForm};

impl SequenceForm {
    /// The game with the [locks](Self::locked) of a file: a strategy file that lists only the locked infosets, by id or
    /// by label, or for a spot a TOML file of lines, hands and frequencies. `docs/study.md` describes both.
    ///
    /// # Errors
    /// If it cannot be read, names no infoset or an unknown one, or holds something that is not a distribution.
    pub fn open_locks(&self, path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let read = || self.read_locks(std::fs::File::open(&path)?, options);
        read().map_err(|error| error.in_file(path.as_ref()))
    }

    /// Like [`open_locks`](Self::open_locks), from a stream.
    ///
    /// # Errors
    /// As for `open_locks`.
    pub fn read_locks(&self, reader: impl Read, options: &ReadOptions) -> Result<Self> {
        let input = Input::unzipped(reader)?;
        if input.starts_with(ARCHIVE_MAGIC) {
            self.check_stored("a lock on a whole strategy")?;
            let mut locking = Locking::new(self);
            let file = self.unlocked().read_strategy_file(input.into_reader(), options)?;
            for strategy in file.strategies.into_iter().flatten() {
                strategy.try_for_each(|infoset, play| locking.add(strategy.player(), infoset, play))?;
            }
            return Ok(locking.finish().warning_of_locks(file.warning));
        }
        let bytes = input.decoded(options.encoding)?.into_bytes(MEMORY_PER_BYTE)?;
        if lists_locks(&decode(&bytes)) {
            let mut locking = Locking::new(self);
            let warnings = read_locks(self, &decode(&bytes), &mut locking)?;
            return Ok(locking.finish().warning_of_locks(warnings.iter().map(Message::as_str)));
        }
        let origin = Origin::default();
        let records = &|collect: StrategyCollector<'_>| read_entries(self, &bytes, options, &origin, collect);
        let listing = FileListing::read(self, records)?;
        if listing.elsewhere != [None; 2] {
            bail!(
                InvalidStrategy,
                "locks fix only the infosets that they list; take `{ELSEWHERE}` out to leave the others free"
            );
        }
        let (game, warning) =
            origin.judge(self, listing.game.locked_by(&|collect| listing.infosets(records, collect)))?;
        Ok(game.warning_of_locks(warning))
    }

    fn warning_of_locks(mut self, warnings: impl IntoIterator<Item: Display>) -> Self {
        self.warnings.extend(warnings.into_iter().map(|warning| format!("in the locks, {warning}").into()));
        self
    }

    fn locked_by(&self, records: Records<'_>) -> Result<Self> {
        let (mut locking, mut given) = (Locking::new(self), HashSet::default());
        records(&mut |entry| {
            let infoset = entry.infoset(self)?;
            let name = || self.labels.describe(entry.player, infoset);
            // A lock that was meant for another game would otherwise pass, since it need not be whole.
            let stray =
                |label: &&str| !label.is_empty() && label.trim() != self.infoset_label(entry.player, infoset).trim();
            if let Some(label) = entry.label.filter(stray) {
                bail!(InvalidStrategy, "the id is that of {}, but the label is {}", name(), quoted(label));
            }
            if !given.insert((entry.player, infoset)) {
                bail!(InvalidStrategy, "{} is given twice", name());
            }
            locking.add(entry.player, infoset, &self.by_position(&entry, infoset)?)
        })?;
        if given.is_empty() {
            bail!(InvalidStrategy, "the file locks no infoset");
        }
        Ok(locking.finish())
    }

    /// An entry's probabilities in the game's order. Where it names its actions, those that it leaves out get none.
    fn by_position(&self, entry: &InfosetRecord<'_>, infoset: usize) -> Result<Vec<f64>> {
        let actions = 0..self.treeplex(entry.player).actions(infoset).len();
        let labels: Vec<_> = actions.map(|action| self.action_label(entry.player, infoset, action)).collect();
        let labels: Vec<&str> = labels.iter().map(|label| label.trim()).collect();
        let named = || entry.actions.iter().map(|action| action.trim());
        if named().all(str::is_empty) || named().eq(labels.iter().copied()) {
            return Ok(entry.probabilities.to_vec());
        }
        let name = || self.labels.describe(entry.player, infoset);
        if entry.actions.len() != entry.probabilities.len() {
            let (actions, probabilities) = (entry.actions.len(), entry.probabilities.len());
            bail!(InvalidStrategy, "the lock of {} has {actions} actions, but {probabilities} probabilities", name());
        }
        let mut play = vec![None; labels.len()];
        for (action, &probability) in named().zip(entry.probabilities) {
            let mut places = (0..labels.len()).filter(|&place| labels[place] == action);
            match (places.next(), places.next()) {
                (None, _) => bail!(
                    InvalidStrategy,
                    "{} has no action {}; {}",
                    name(),
                    quoted(action),
                    suggestion(action, &labels)
                ),
                (Some(place), None) if play[place].is_none() => play[place] = Some(probability),
                _ => bail!(
                    Ambiguous,
                    "the action {} comes twice at {}; list all actions in order",
                    quoted(action),
                    name()
                ),
            }
        }
        Ok(play.into_iter().map(Option::unwrap_or_default).collect())
    }
}
