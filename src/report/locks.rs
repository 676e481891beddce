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
        let (free, played) = (game.unlocked(), Strategy::both_played_in(strategies, game)?);
        let now = free.evaluate(&played)?;
        let [(first_loss, first), (second_loss, second)] = Player::try_both(|player| {
            if game.has_constant_sum() {
                let loss = now.gains[player.opponent()];
                return Ok((loss, now.value - player.sign() * loss));
            }
            let response = free.best_response(&played[player])?;
            Ok::<_, crate::Error>((
                now.payoffs[player] - free.payoff_of(&played[player], &response.strategy),
                response.value,
            ))
        })?;
        Ok(Some(Self {
            infosets: game.treeplexes.each_ref().map(|own| own.locks().map_or(0, |locks| locks.infosets)),
            losses: [first_loss, second_loss],
            against_free_response: [first, second],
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
