//! One infoset as a text file gives it.

use crate::error::{Result, bail, quoted};
use crate::{Player, SequenceForm};

pub(super) struct InfosetRecord<'a> {
    pub player: Player,
    pub id: Option<u64>,
    pub label: Option<&'a str>,
    /// Empty if the file does not name them.
    pub actions: &'a [&'a str],
    pub probabilities: &'a [f64],
}

/// Takes a file's entries, one at a time.
pub(super) type StrategyCollector<'a> = &'a mut dyn FnMut(InfosetRecord<'_>) -> Result<()>;

impl InfosetRecord<'_> {
    /// By its id, or else by its label.
    pub(super) fn infoset(&self, game: &SequenceForm) -> Result<usize> {
        let player = self.player;
        let label = match (self.id, self.label) {
            (Some(id), _) => return infoset_with_id(game, player, id),
            (None, Some(label)) => label,
            (None, None) => bail!(Malformed, "one of {player}'s infosets has neither an id nor a label"),
        };
        match game.infosets_by_label(player, label)[..] {
            [infoset] => Ok(infoset),
            [] => bail!(InvalidStrategy, "{player} has no infoset with the label {}", quoted(label)),
            [first, second, ..] => {
                let [first, second] = [first, second].map(|infoset| game.infoset_id(player, infoset));
                bail!(
                    Ambiguous,
                    "{player}'s infosets {first} and {second} both have the label {}; give an id",
                    quoted(label)
                )
            }
        }
    }
}

pub(super) fn infoset_with_id(game: &SequenceForm, player: Player, id: u64) -> Result<usize> {
    let Some(infoset) = game.infoset_by_id(player, id) else { bail!(InvalidStrategy, "{player} has no infoset {id}") };
    Ok(infoset)
}

/// An infoset as a message names it before it has been found.
pub(super) fn infoset_name(player: Player, id: Option<u64>, label: Option<&str>) -> String {
    format!("{player}'s infoset {}", id.map_or_else(|| quoted(label.unwrap_or_default()), |id| id.to_string()))
}
