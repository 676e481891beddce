//! Hold'em spots as TOML, their ranges and locks, and the Libratus endgame files. `docs/holdem.md` describes them.

mod cards;
mod endgame;
mod keys;
mod locks;
mod range;
mod sizes;
mod spot;

use std::path::{Path, PathBuf};

pub(super) use endgame::is_endgame;
pub(super) use locks::{lists_locks, read_locks};
pub(super) use spot::{is_spot, names_holdem};

use crate::error::Result;
use crate::games::holdem::Spot;
use crate::message::Message;

/// A spot as a file gives it.
pub(crate) struct SpotFile {
    pub spot: Spot,
    pub warnings: Vec<Message>,
    /// The endgame file that it takes its board, pot and ranges from.
    pub endgame: Option<PathBuf>,
}

/// Reads either kind of file. One that it names is looked for in `folder`.
pub(super) fn read(text: &str, folder: &Path) -> Result<SpotFile> {
    let (text, mut warnings) = (text.trim_end_matches('\u{1a}'), Vec::new());
    let (spot, endgame) =
        if is_endgame(text) { (endgame::read(text)?, None) } else { spot::read(text, folder, &mut warnings)? };
    Ok(SpotFile { spot, warnings, endgame })
}
