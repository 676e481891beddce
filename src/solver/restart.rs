//! Restarts for regret matching, which turn its slow average into roughly linear convergence.
//!
//! The last iterate circles the equilibrium, and the average lies near the circle's centre. A restart moves play
//! there. Regrets keep their total at each infoset, since that total sets the size of the next steps.

use serde::{Deserialize, Serialize};

use crate::backend::{Engine, Field};
use crate::error::Result;
use crate::tuning::{OVERDUE_SHARE, RESTART_DECAY, YOUNG_ITERATIONS};
use crate::{Player, SequenceForm};

/// How `auto` iterates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Iterations {
    #[default]
    Restarted,
    /// Restarts have not paid in this game, and Newton's method is not there to make up for it.
    PlainDcfr,
}

impl Iterations {
    pub(super) fn other(self) -> Self {
        if self == Self::Restarted { Self::PlainDcfr } else { Self::Restarted }
    }
}

/// The last restart.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Restart {
    /// The iterate with which the average begins.
    pub iteration: u64,
    pub gap: f64,
}

impl Restart {
    pub(super) const NONE_YET: Self = Self { iteration: 1, gap: f64::MAX };

    /// Restarts from the better of the average and the last iterate, if it is time.
    pub(super) fn consider(
        &mut self,
        game: &SequenceForm,
        engine: &mut dyn Engine,
        iteration: u64,
        average_gap: f64,
        last_gap: f64,
    ) -> Result<()> {
        let gap = average_gap.min(last_gap);
        let overdue =
            iteration > YOUNG_ITERATIONS && (iteration - self.iteration) as f64 > OVERDUE_SHARE * iteration as f64;
        if gap < RESTART_DECAY * self.gap || overdue {
            self.restart_from(
                game,
                engine,
                if average_gap < last_gap { Field::Average } else { Field::Plan },
                iteration,
                gap,
            )?;
        }
        Ok(())
    }

    /// Goes back to uniform play with no regrets. What follows is then `dcfr`'s very run, only later.
    pub(super) fn start_afresh(&mut self, game: &SequenceForm, engine: &mut dyn Engine, iteration: u64) -> Result<()> {
        self.iteration = iteration;
        Player::BOTH.into_iter().try_for_each(|player| {
            let treeplex = game.treeplex(player);
            engine.write(player, Field::Memory, &vec![0.0; treeplex.sequences()])?;
            engine.write(player, Field::Behaviour, &treeplex.uniform())?;
            engine.write(player, Field::Plan, &treeplex.uniform_plan())?;
            engine.copy(player, Field::Plan, Field::Average)
        })
    }

    pub(super) fn restart_from(
        &mut self,
        game: &SequenceForm,
        engine: &mut dyn Engine,
        plans: Field,
        iteration: u64,
        gap: f64,
    ) -> Result<()> {
        *self = Self { iteration: iteration.max(1), gap };
        if plans != Field::Plan {
            engine.move_play(game, plans)?;
        }
        Player::BOTH.into_iter().try_for_each(|player| engine.copy(player, Field::Plan, Field::Average))
    }
}
