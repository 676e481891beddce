//! Hold'em spots as TOML and as other programs' configs, with their ranges and locks. `docs/holdem.md` describes them.

mod amounts;
mod boards;
mod cards;
mod config;
mod desktop;
mod endgame;
mod hands;
mod keys;
mod kinds;
mod locks;
mod pio;
mod rake;
mod range;
mod sizes;
mod spot;
mod texas;
mod writer;

use std::path::PathBuf;

pub(crate) use boards::read_boards;
pub(crate) use locks::locks_tell_suits_apart;
pub(super) use locks::{lists_locks, read_locks};
pub(crate) use writer::range_text;

use super::input::with_plain_line_ends;
use super::named_files::NamedFiles;
use crate::SequenceForm;
use crate::error::Result;
use crate::games::holdem::Spot;
use crate::message::Message;

/// A spot as a file gives it.
pub(crate) struct SpotFile {
    pub spot: Spot,
    pub warnings: Vec<Message>,
    /// The other files that it takes its endgame or its ranges from.
    pub named_files: Vec<PathBuf>,
}

impl SpotFile {
    /// For a spot that comes from a game, and not from a file.
    pub(crate) fn of(spot: Spot, game: &SequenceForm) -> Self {
        let lack = game.has_locks().then(|| "the solution has locks, which are left out here".into());
        Self { spot, warnings: Vec::from_iter(lack), named_files: Vec::new() }
    }
}

/// Whose way of writing a spot a text follows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Own,
    Endgame,
    Pio,
    Texas,
    Desktop,
}

impl Dialect {
    /// For a text that is surely a spot, going by how it begins.
    pub(super) fn declared_in(head: &str) -> Option<Self> {
        Some(match head {
            _ if endgame::is_endgame(head) => Self::Endgame,
            _ if spot::names_holdem(head) => Self::Own,
            _ if desktop::is_config(head) => Self::Desktop,
            _ if pio::is_config(head) => Self::Pio,
            _ if texas::is_config(head) => Self::Texas,
            _ => return None,
        })
    }

    /// Also for one that only looks like ours, as a batch's manifest can.
    pub(super) fn of(head: &str) -> Option<Self> {
        Self::declared_in(head).or(spot::begins_with_a_key(head).then_some(Self::Own))
    }

    pub(super) fn read(self, text: &str, named: &mut NamedFiles) -> Result<SpotFile> {
        let (text, mut doubts) = (with_plain_line_ends(text), Vec::new());
        let spot = match self {
            Self::Own => spot::read(&text, named, &mut doubts),
            Self::Endgame => endgame::read(&text),
            Self::Pio => pio::read(&text, &mut doubts),
            Self::Texas => texas::read(&text, &mut doubts),
            Self::Desktop => desktop::read(&text, &mut doubts),
        }?;
        let mut warnings = Vec::from_iter(doubts.iter().map(|doubt| doubt.message()));
        warnings.extend(spot.betting.rounding_doubts().into_iter().map(Message::from));
        // A list that serves several streets is read for each.
        let mut seen = std::collections::HashSet::new();
        warnings.retain(|warning| seen.insert(warning.as_str().to_owned()));
        Ok(SpotFile { spot, warnings, named_files: named.paths() })
    }
}
