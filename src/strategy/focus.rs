//! The one decision that a person asks about.

use crate::error::{Result, bail, quoted};
use crate::form::{Line, LineFault};
use crate::message::option;
use crate::{Player, SequenceForm};

#[derive(Clone)]
pub(crate) enum Focus {
    /// In a spot: all hands at one public decision.
    Line(Line),
    Infoset(Player, usize),
}

impl Focus {
    /// From a spot's line, or another game's infoset as `PLAYER:ID` or as its label.
    pub(crate) fn find(game: &SequenceForm, text: &str) -> Result<Self> {
        if let Some((tree, rules)) = game.spot_tree() {
            return match tree.follow(rules, text).map(<[Line; 1]>::try_from) {
                Ok(Ok([line])) => Ok(Self::Line(line)),
                Ok(Err(_)) => bail!(InvalidOption, [option("line"), " must name each card"]),
                Err(LineFault { cause, .. }) => bail!(InvalidOption, [option("line"), ": ", cause]),
            };
        }
        let by_id = || {
            let (player, id) = text.split_once(':')?;
            let player = Player::from_number(player.trim().parse().ok()?)?;
            Some(Self::Infoset(player, game.infoset_by_id(player, id.trim().parse().ok()?)?))
        };
        if let Some(focus) = by_id() {
            return Ok(focus);
        }
        let of_player =
            |player| game.infosets_by_label(player, text).into_iter().map(move |at| Self::Infoset(player, at));
        match <[Self; 1]>::try_from(Player::BOTH.into_iter().flat_map(of_player).collect::<Vec<_>>()) {
            Ok([focus]) => Ok(focus),
            Err(found) => {
                let count =
                    if found.is_empty() { "no infoset".to_owned() } else { format!("{} infosets", found.len()) };
                bail!(
                    InvalidOption,
                    [option("line"), " ", quoted(text), " names ", count, "; give a player and an id, as in 2:1"]
                )
            }
        }
    }
}
