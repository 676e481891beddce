//! One infoset as a text file gives it.

use crate::error::{Result, bail, quoted};
use crate::form::ELSEWHERE;
use crate::fraction::{self, Fraction};
use crate::{Player, SequenceForm};

pub(super) struct InfosetRecord<'a> {
    pub player: Player,
    pub id: Option<u64>,
    pub label: Option<&'a str>,
    /// Empty if the file does not name them.
    pub actions: &'a [&'a str],
    pub probabilities: &'a [f64],
    /// The same exactly, if they are all written as fractions or whole numbers in text. Otherwise empty.
    pub fractions: &'a [Fraction],
}

/// Takes a file's entries, one at a time.
pub(super) type StrategyCollector<'a> = &'a mut dyn FnMut(InfosetRecord<'_>) -> Result<()>;

impl<'a> InfosetRecord<'a> {
    /// How a player of a walked game plays at the infosets that are not listed, as a table's row says it.
    pub(super) fn elsewhere(player: Player, rule: &'a [&'a str; 1]) -> Self {
        Self { player, id: None, label: Some(ELSEWHERE), actions: rule, probabilities: &[1.0], fractions: &[] }
    }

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

/// The [fractions](InfosetRecord::fractions) of probabilities that are written so.
pub(super) fn fractions_in<'a>(texts: impl Iterator<Item = Option<&'a str>>) -> Vec<Fraction> {
    let exact = |text: Option<&str>| fraction::parse(text.filter(|text| !text.contains(['.', 'e', 'E']))?.trim());
    texts.map(exact).collect::<Option<_>>().unwrap_or_default()
}
