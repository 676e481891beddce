//! Strategy files of a walked game. Their labels say which infosets they list, so they are read twice.

use super::record::{InfosetRecord, StrategyCollector};
use crate::error::{Result, bail, quoted};
use crate::form::{ELSEWHERE, Elsewhere, SparseStrategy};
use crate::{Player, SequenceForm};

/// A walked game with the infosets of a file.
pub(super) struct FileListing {
    pub game: SequenceForm,
    /// What the file says of each player's other infosets.
    pub elsewhere: [Option<Elsewhere>; 2],
}

/// Hands on a file's infosets.
pub(super) type Records<'a> = &'a dyn Fn(StrategyCollector<'_>) -> Result<()>;

impl FileListing {
    /// The infosets come after those that the game lists already. Any other game is returned as it is.
    pub(super) fn read(game: &SequenceForm, records: Records<'_>) -> Result<Self> {
        let Some(walked) = game.walked() else { return Ok(Self { game: game.clone(), elsewhere: [None; 2] }) };
        let (mut listed, mut elsewhere) =
            (walked.listed.each_ref().map(|listed| SparseStrategy::clone(listed)), [None; 2]);
        records(&mut |InfosetRecord { player, label, actions, .. }| match (label, actions) {
            (Some(ELSEWHERE), &[rule]) if let (Ok(rule), None) = (rule.parse(), elsewhere[player]) => {
                elsewhere[player] = Some(rule);
                Ok(())
            }
            (Some(ELSEWHERE), _) => {
                let given = quoted(&actions.join(", "));
                bail!(
                    InvalidStrategy,
                    "{player} must have one rule for `{ELSEWHERE}`, which is first or uniform, not {given}"
                )
            }
            (Some(label), _) => walked.list(player, label, &mut listed[player]),
            (None, _) => {
                bail!(InvalidStrategy, "an infoset of this game is named by its label, and one of {player}'s has none")
            }
        })?;
        for (listed, rule) in listed.iter_mut().zip(elsewhere) {
            listed.elsewhere = rule.unwrap_or(listed.elsewhere);
        }
        Ok(Self { game: game.with_listed(listed.map(Into::into)), elsewhere })
    }

    /// Reads the file again, for its infosets alone. Their numbers only count them, so they go by their labels.
    pub(super) fn infosets(&self, records: Records<'_>, collect: StrategyCollector<'_>) -> Result<()> {
        records(&mut |record| match record.label {
            _ if !self.game.is_walked() => collect(record),
            Some(ELSEWHERE) => Ok(()),
            _ => collect(InfosetRecord { id: None, ..record }),
        })
    }

    /// Whether the file has a strategy for the player, as far as the listing tells.
    pub(super) fn has_strategy(&self, player: Player) -> Result<bool> {
        if self.game.is_walked() && self.elsewhere[player].is_none() && self.game.treeplex(player).infosets() > 0 {
            bail!(Ambiguous, "the file does not say how {player} plays `{ELSEWHERE}`; that is first or uniform");
        }
        Ok(!self.game.is_walked() || self.elsewhere[player].is_some())
    }
}
