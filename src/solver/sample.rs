//! A short run whose result depends smoothly on rounding, so that back ends can be compared on any game.

use super::{Options, Run};
use crate::backend::{Field, LocalRule, Rule};
use crate::error::Result;
use crate::{Player, SequenceForm, Strategy};

pub(crate) struct Sample {
    /// Both players' iterates, then their averages if there are any.
    plans: Vec<f64>,
    /// As the back end computes it, as a share of the payoff range. Any side payments are left in it.
    gap: f64,
}

impl Sample {
    /// Options that start from an irregular interior point, which breaks the game's symmetries.
    pub(crate) fn options(game: &SequenceForm) -> Options {
        let irregular = |player: Player| {
            let weight =
                |sequence: usize| 0.5 + ((2 * sequence + player.number()) as f64 * std::f64::consts::SQRT_2).fract();
            Strategy::from_weights(game, player, (0..game.treeplex(player).sequences()).map(weight).collect())
        };
        Options { init: Some(Player::BOTH.map(irregular)), ..Options::default() }
    }

    pub(crate) fn take(mut run: Run, iterations: u64) -> Result<Self> {
        // With no regret at all, rounding alone would pick the next strategy. Some regret to start with prevents it.
        let has_regrets = match run.schedule.rule {
            Some(Rule::Local(LocalRule::RegretMatching)) => true,
            Some(Rule::Local(LocalRule::DilatedEntropy | LocalRule::DilatedEuclidean) | Rule::Vanilla(_)) | None => {
                false
            }
        };
        if has_regrets {
            let size = run.game.payoffs.largest_cell().max(1e-12);
            for player in Player::BOTH {
                let regrets: Vec<f64> = run.engine.read(player, Field::Behaviour)?.iter().map(|p| size * p).collect();
                run.engine.write(player, Field::Memory, &regrets)?;
            }
        }
        run.iterate_to(iterations)?;
        let mut plans = Vec::new();
        for field in std::iter::once(Field::Plan)
            .chain(run.schedule.fields().into_iter().filter(|&field| field == Field::Average))
        {
            plans.extend(Player::try_both(|player| run.engine.read(player, field))?.concat());
        }
        let (gap, scale) = (-run.engine.least_losses(run.schedule.outcome())?.iter().sum::<f64>(), run.game.scale);
        Ok(Self { plans, gap: if scale.range > 0.0 { gap * (scale.unit / scale.range) } else { gap } })
    }

    /// The largest difference in any plan, and the difference in the gap. A NaN counts as the worst.
    pub(crate) fn deviations(&self, expected: &Self) -> [f64; 2] {
        let distance = |a: f64, b: f64| (a - b).abs().min(f64::MAX);
        [
            self.plans.iter().zip(&expected.plans).map(|(&a, &b)| distance(a, b)).fold(0.0, f64::max),
            distance(self.gap, expected.gap),
        ]
    }
}
