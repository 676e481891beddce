//! The one decision that a person asks about.

use std::ops::Range;

use crate::error::{Result, bail, quoted};
use crate::form::{Line, LineFault};
use crate::message::option;
use crate::{Player, SequenceForm};

#[derive(Clone)]
pub(crate) enum Focus {
    /// All hands at one public decision.
    Line(Line),
    Infoset(Player, usize),
}

impl Focus {
    /// From an infoset, as `PLAYER:ID` or by its label, or from a line of public moves.
    pub(crate) fn find(game: &SequenceForm, text: &str) -> Result<Self> {
        let by_id = || {
            let (player, id) = text.split_once(':')?;
            let player = Player::from_number(player.trim().parse().ok()?)?;
            Some(vec![Self::Infoset(player, game.infoset_by_id(player, id.trim().parse().ok()?)?)])
        };
        let labelled =
            |player| game.infosets_by_label(player, text).into_iter().map(move |at| Self::Infoset(player, at));
        let found = by_id().unwrap_or_else(|| Player::BOTH.into_iter().flat_map(labelled).collect());
        let count = match (&found[..], game.payoffs.public_tree().map(|tree| tree.follow(text))) {
            ([focus], _) => return Ok(focus.clone()),
            ([], Some(Ok(lines))) => match <[Line; 1]>::try_from(lines) {
                Ok([line]) => return Ok(Self::Line(line)),
                Err(_) => bail!(InvalidOption, [option("line"), " must name each card"]),
            },
            ([], Some(Err(LineFault { cause, .. }))) if !text.contains(':') => {
                bail!(InvalidOption, [option("line"), ": ", cause])
            }
            ([], _) => "no infoset".to_owned(),
            _ => format!("{} infosets", found.len()),
        };
        bail!(
            InvalidOption,
            [option("line"), " ", quoted(text), " names ", count, "; give a player and an id, as in 2:1"]
        )
    }

    /// Whose decision it is, and its infosets.
    pub(crate) fn infosets(&self, game: &SequenceForm) -> (Player, Range<usize>) {
        match *self {
            Self::Line(ref line) => {
                (line.player, game.treeplex(line.player).public_decisions()[line.decision()].infoset_range())
            }
            Self::Infoset(player, infoset) => (player, infoset..infoset + 1),
        }
    }
}
