//! One Newton step, with Mehrotra's predictor and corrector.

use super::system::{System, add_multiple};
use super::{Analysis, Point};
use crate::error::Result;
use crate::{Player, SequenceForm};

/// How much of the way to the boundary a step goes.
const STEP_SHARE: f64 = 0.99;
/// The most of the slack that a step aims to keep.
const MAX_CENTRING: f64 = 0.25;
/// A corrected step shorter than this share of the predicted one is tried without the correction.
const LEAST_CORRECTED_SHARE: f64 = 0.3;
/// Below this slack, rounding decides the step.
const SETTLED: f64 = 1e-17;
/// A step uses the first of these that gives sound factors.
const REGULARISATIONS: [f64; 3] = [1e-8, 1e-6, 1e-4];

pub(crate) struct InteriorPoint {
    game: SequenceForm,
    system: System,
    pub point: Point,
}

/// A change to each player's plan and reduced costs.
struct Direction {
    plans: [Vec<f64>; 2],
    costs: [Vec<f64>; 2],
}

impl InteriorPoint {
    pub(crate) fn new(game: &SequenceForm, analysis: Analysis) -> Result<Self> {
        Ok(Self { game: game.clone(), system: System::new(game, analysis)?, point: Point::default() })
    }

    fn plan(&self, player: Player) -> &[f64] {
        &self.point.plans[player]
    }

    fn costs(&self, player: Player) -> &[f64] {
        &self.point.costs[player]
    }

    /// The total of mass times reduced cost, which bounds the gap and which every sound step shrinks.
    pub(crate) fn slack(&self) -> f64 {
        let pairs = |player: Player| self.plan(player).iter().zip(self.costs(player));
        Player::BOTH.into_iter().flat_map(pairs).map(|(reach, cost)| reach * cost).sum()
    }

    /// Takes one step, or stays where rounding allows no further one.
    pub(crate) fn step(&mut self) -> Option<()> {
        REGULARISATIONS.into_iter().find_map(|strength| self.try_step(strength))
    }

    fn try_step(&mut self, strength: f64) -> Option<()> {
        let pairs = |player: Player| self.plan(player).iter().zip(self.costs(player));
        let total = self.slack();
        (total > SETTLED).then_some(())?;
        let diagonals = Player::BOTH.map(|player| pairs(player).map(|(reach, cost)| cost / reach).collect());
        self.system.factor(&diagonals, strength)?;

        let right = self.infeasibility();
        let zeros = self.game.sequence_counts().map(|count| vec![0.0; count]);
        let predictor = self.direction(&right, &zeros, |system, right| Some(system.solve_roughly(right)))?;
        let predicted_lengths = self.step_lengths(&predictor, 1.0);
        let centring = (self.total_after(&predictor, predicted_lengths) / total).max(0.0).powi(3).min(MAX_CENTRING);
        let aims = self.aims(centring * total);
        let mut corrected = aims.clone();
        for player in Player::BOTH {
            let curvature = predictor.plans[player].iter().zip(&predictor.costs[player]).map(|(dz, ds)| dz * ds);
            corrected[player].iter_mut().zip(curvature).for_each(|(aim, curvature)| *aim -= curvature);
        }
        let mut direction = self.direction(&right, &corrected, System::solve)?;
        let mut lengths = self.step_lengths(&direction, STEP_SHARE);
        // Far from the path, the correction for curvature can do more harm than good.
        if lengths[0] + lengths[1] < LEAST_CORRECTED_SHARE * (predicted_lengths[0] + predicted_lengths[1]) {
            let plain = self.direction(&right, &aims, System::solve)?;
            let plain_lengths = self.step_lengths(&plain, STEP_SHARE);
            if plain_lengths[0] + plain_lengths[1] > 2.0 * (lengths[0] + lengths[1]) {
                (direction, lengths) = (plain, plain_lengths);
            }
        }
        direction.plans.iter().chain(&direction.costs).flatten().all(|change| change.abs() < 1e30).then_some(())?;
        for player in Player::BOTH {
            add_multiple(&mut self.point.plans[player], lengths[player], &direction.plans[player]);
            add_multiple(&mut self.point.costs[player], lengths[player.opponent()], &direction.costs[player]);
        }
        Some(())
    }

    /// Shares `slack` out halfway, in logarithms, between evenly and as it is now. Sequences differ in mass by many
    /// orders of magnitude, and levelling them all at once would allow only short steps.
    fn aims(&self, slack: f64) -> [Vec<f64>; 2] {
        let root = |(reach, cost): (&f64, &f64)| (reach * cost).sqrt();
        let mut aims: [Vec<f64>; 2] =
            Player::BOTH.map(|player| self.plan(player).iter().zip(self.costs(player)).map(root).collect());
        let scale = slack / aims.iter().flatten().sum::<f64>();
        aims.iter_mut().flatten().for_each(|aim| *aim *= scale);
        aims
    }

    /// What rounding has left of the linear conditions, as a right-hand side of the system.
    fn infeasibility(&self) -> Vec<f64> {
        let mut right = vec![0.0; self.system.size()];
        for player in Player::BOTH {
            let (treeplex, plan, costs) = (self.game.treeplex(player), self.plan(player), self.costs(player));
            let mut losses = self.game.losses(player, self.plan(player.opponent()));
            let (sequences, constraints) = right[self.system.start(player)..].split_at_mut(plan.len());
            constraints[0] = player.sign() * (plan[0] - 1.0);
            for h in treeplex.bottom_up() {
                // The infoset's value is read off its likeliest action, whose reduced cost is the most exact.
                let likeliest =
                    h.actions.clone().fold(h.actions.start, |best, i| if plan[i] > plan[best] { i } else { best });
                let value = losses[likeliest] - costs[likeliest];
                h.actions.clone().for_each(|i| sequences[i] = player.sign() * (costs[i] + value - losses[i]));
                constraints[1 + h.index] = player.sign() * (plan[h.actions].iter().sum::<f64>() - plan[h.parent]);
                losses[h.parent] += value;
            }
        }
        right
    }

    /// The Newton direction towards the point where each product of mass and reduced cost meets its aim.
    fn direction(
        &mut self,
        infeasibility: &[f64],
        aims: &[Vec<f64>; 2],
        solve: fn(&mut System, Vec<f64>) -> Option<Vec<f64>>,
    ) -> Option<Direction> {
        let mut right = infeasibility.to_vec();
        let shortfalls: [Vec<f64>; 2] = Player::BOTH.map(|player| {
            let sequences = aims[player].iter().zip(self.plan(player)).zip(self.costs(player));
            sequences.map(|((aim, reach), cost)| aim / reach - cost).collect()
        });
        for player in Player::BOTH {
            add_multiple(&mut right[self.system.start(player)..], player.sign(), &shortfalls[player]);
        }
        let solution = solve(&mut self.system, right)?;
        let plans = Player::BOTH.map(|player| solution[self.system.start(player)..][..aims[player].len()].to_vec());
        let mut costs = shortfalls;
        for player in Player::BOTH {
            let sequences = plans[player].iter().zip(self.plan(player)).zip(self.costs(player));
            costs[player]
                .iter_mut()
                .zip(sequences)
                .for_each(|(shortfall, ((change, reach), cost))| *shortfall -= cost / reach * change);
        }
        Some(Direction { plans, costs })
    }

    /// How far each player's plan can go. The opponent's reduced costs depend on that plan, and go with it.
    fn step_lengths(&self, direction: &Direction, share: f64) -> [f64; 2] {
        Player::BOTH.map(|player| {
            let plan = self.plan(player).iter().zip(&direction.plans[player]);
            let costs = self.costs(player.opponent()).iter().zip(&direction.costs[player.opponent()]);
            let steepest = plan.chain(costs).map(|(value, change)| -change / value).fold(0.0, f64::max);
            (share / steepest).min(1.0)
        })
    }

    fn total_after(&self, direction: &Direction, lengths: [f64; 2]) -> f64 {
        let total = |player: Player| -> f64 {
            let plan = self.plan(player).iter().zip(&direction.plans[player]).map(|(z, dz)| z + lengths[player] * dz);
            let costs = self.costs(player).iter().zip(&direction.costs[player]);
            plan.zip(costs).map(|(reach, (s, ds))| reach * (s + lengths[player.opponent()] * ds)).sum()
        };
        total(Player::One) + total(Player::Two)
    }
}
