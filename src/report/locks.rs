//! What locked strategies lose once the opponent is free of any lock.

use serde::Serialize;

use super::text;
use crate::error::Result;
use crate::{Player, SequenceForm, Strategy};

/// Pairs go by the player whose strategy is judged.
#[derive(Serialize)]
pub(crate) struct LockReport {
    infosets: [usize; 2],
    /// How much less than now each strategy gets against a free opponent's best response.
    losses: [f64; 2],
    /// Player 1's payoff then.
    against_free_response: [f64; 2],
}

impl LockReport {
    /// Nothing, if the game has no locks.
    pub(crate) fn new(game: &SequenceForm, strategies: &[Strategy; 2]) -> Result<Option<Self>> {
        if !game.has_locks() {
            return Ok(None);
        }
        let free = game.unlocked().evaluate(&Strategy::both_played_in(strategies, game)?)?;
        let losses = Player::BOTH.map(|player| free.gains[player.opponent()]);
        Ok(Some(Self {
            infosets: game.treeplexes.each_ref().map(|own| own.locks().map_or(0, |locks| locks.infosets)),
            losses,
            against_free_response: Player::BOTH.map(|player| free.value - player.sign() * losses[player]),
        }))
    }

    pub(crate) fn text(&self) -> String {
        let [one, two] = self.infosets;
        let exposure = |player: Player| {
            let (loss, value) = (text::gap(self.losses[player]), text::payoff(self.against_free_response[player]));
            format!("{player}'s strategy loses {loss} to a free best response, which leaves {value} to player 1")
        };
        text::facts([
            ("locked", format!("{one} + {two} infosets; the value, the gap and the bounds are the locked game's")),
            ("if freed", exposure(Player::One)),
            ("", exposure(Player::Two)),
        ])
    }
}
