//! One Newton step, with Mehrotra's predictor and corrector.

use super::factoring::{Caution, NewtonVectors, add_multiple};
use super::problem::Standing;
use super::system::System;
use super::{Analysis, Pace, Point, Problem};
use crate::Player;
use crate::error::Result;
use crate::form::gap_of;

/// A corrected step shorter than this share of the predicted one is tried without the correction.
const LEAST_CORRECTED_SHARE: f64 = 0.3;
/// A step shorter than the first of these is corrected so that it might go further by the second.
const SHORT_STEP: f64 = 0.9;
const EXTENSION: f64 = 0.3;
/// A correction is kept if it lengthens the step by this factor.
const WORTHWHILE_GAIN: f64 = 1.02;
/// A correction brings each product within these multiples of where it should be.
const PRODUCT_BAND: (f64, f64) = (0.3, 100.0);
/// The slack is held at this share of what the linear conditions are missed by.
const HELD_SHARE: f64 = 0.3;
/// Below this share of the payoffs in play, rounding decides the slack.
const SETTLED: f64 = 1e-17;

pub(crate) struct InteriorPoint {
    pub problem: Problem,
    system: System,
    largest_loss: f64,
    /// The corrections that together cost about half a step.
    affordable_corrections: usize,
    point: Point,
    standing: Standing,
}

/// A change to each player's plan and reduced costs.
struct NewtonDirection {
    plans: NewtonVectors,
    costs: NewtonVectors,
    /// The products of mass and reduced cost that it heads for.
    aims: NewtonVectors,
    /// How far each player's plan can go. The opponent's reduced costs depend on that plan, and go with it.
    lengths: [f64; 2],
}

impl NewtonDirection {
    fn length(&self) -> f64 {
        self.lengths[0] + self.lengths[1]
    }
}

impl InteriorPoint {
    /// The method is yet to be given a point to [`move_to`](Self::move_to).
    pub(crate) fn new(analysis: Analysis, threads: usize) -> Result<Self> {
        let affordable_corrections = (0.5 * analysis.step_work() / analysis.solve_work()) as usize;
        let (problem, system) = analysis.into_system(threads)?;
        let (point, standing) = Default::default();
        Ok(Self { affordable_corrections, largest_loss: problem.largest_loss(), problem, system, point, standing })
    }

    pub(crate) fn move_to(&mut self, point: Point) {
        (self.standing, self.point) = (self.problem.standing(&point.plans), point);
    }

    pub(crate) fn point(&self) -> &Point {
        &self.point
    }

    /// Each player's least loss against the other's plan.
    pub(crate) fn least_losses(&self) -> [f64; 2] {
        self.problem.least_losses(&self.standing)
    }

    /// The size of the losses that the plans meet, against which rounding is measured.
    pub(crate) fn size_in_play(&self) -> f64 {
        self.problem.scale.size_in_play(self.standing.exposure)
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
    pub(crate) fn step(&mut self, pace: Pace) -> Option<()> {
        Caution::RISING.into_iter().find_map(|caution| self.try_step(pace, caution))
    }

    fn try_step(&mut self, pace: Pace, caution: Caution) -> Option<()> {
        let pairs = |player: Player| self.plan(player).iter().zip(self.costs(player));
        let (slack, in_play) = (self.slack(), self.size_in_play());
        (slack > SETTLED * in_play).then_some(())?;
        let diagonals = Player::BOTH.map(|player| pairs(player).map(|(reach, cost)| cost / reach).collect());
        self.system.factor(&self.problem, &diagonals, self.largest_loss.clamp(1e-12 * in_play, in_play), caution)?;

        let right = self.infeasibility();
        let zeros = self.problem.sequence_counts().map(|count| vec![0.0; count]);
        let predictor = self.direction(&right, zeros, 1.0, System::solve_roughly)?;
        let centring = (self.slack_after(&predictor) / slack).max(0.0).powi(3).min(pace.max_centring);
        // A gap beyond the slack is what regularisation has left undone. Mending that takes room to move.
        let undone = gap_of(self.least_losses()) - slack;
        let aims = self.aims((centring * slack).max(slack.min(HELD_SHARE * undone)));
        let mut corrected = aims.clone();
        for player in Player::BOTH {
            let curvature = predictor.plans[player].iter().zip(&predictor.costs[player]).map(|(dz, ds)| dz * ds);
            corrected[player].iter_mut().zip(curvature).for_each(|(aim, curvature)| *aim -= curvature);
        }
        let solve = if slack > pace.refined_below * in_play { System::solve_roughly } else { System::solve };
        let mut direction = self.direction(&right, corrected, pace.step_share, solve)?;
        // Far from the path, the correction for curvature can do more harm than good.
        if direction.length() < LEAST_CORRECTED_SHARE * predictor.length() {
            let plain = self.direction(&right, aims.clone(), pace.step_share, solve)?;
            if plain.length() > 2.0 * direction.length() {
                direction = plain;
            }
        }
        for _ in 0..pace.corrections.min(self.affordable_corrections) {
            let Some(aims) = self.aims_for_a_longer_step(&direction, &aims) else { break };
            match self.direction(&right, aims, pace.step_share, solve) {
                Some(longer) if longer.length() > WORTHWHILE_GAIN * direction.length() => direction = longer,
                _ => break,
            }
        }
        direction.plans.iter().chain(&direction.costs).flatten().all(|change| change.abs() < 1e30).then_some(())?;
        self.advance(&direction);
        Some(())
    }

    /// Gondzio's correction: aims that mend the products which a longer step would leave far from their `goals`.
    fn aims_for_a_longer_step(&self, direction: &NewtonDirection, goals: &NewtonVectors) -> Option<NewtonVectors> {
        direction.lengths.iter().any(|&length| length < SHORT_STEP).then_some(())?;
        let lengths = direction.lengths.map(|length| (length + EXTENSION).min(1.0));
        let way = 0.5 * (lengths[0] + lengths[1]);
        Some(Player::BOTH.map(|player| {
            let now = self.plan(player).iter().zip(self.costs(player)).map(|(reach, cost)| reach * cost);
            let due = now.zip(&goals[player]).map(|(now, goal)| now + way * (goal - now));
            let products = self.products_after(direction, lengths, player).zip(due).zip(&direction.aims[player]);
            let mend = |((product, due), aim): ((f64, f64), &f64)| {
                let (lowest, highest) = (PRODUCT_BAND.0 * due, PRODUCT_BAND.1 * due);
                aim + (product.max(lowest).min(highest) - product).max(-highest)
            };
            products.map(mend).collect()
        }))
    }

    /// Plans are renormalised, so that rounding never leaves them off their constraints.
    fn advance(&mut self, direction: &NewtonDirection) {
        let lengths = direction.lengths;
        let Point { mut plans, mut costs } = std::mem::take(&mut self.point);
        for player in Player::BOTH {
            add_multiple(&mut plans[player], lengths[player], &direction.plans[player]);
            add_multiple(&mut costs[player], lengths[player.opponent()], &direction.costs[player]);
            plans[player] = self.problem.treeplexes[player].plan_from_weights(std::mem::take(&mut plans[player]));
        }
        self.move_to(Point { plans, costs });
    }

    /// Shares `slack` out halfway, in logarithms, between evenly and as it is now. Sequences differ in mass by many
    /// orders of magnitude, and levelling them all at once would allow only short steps.
    fn aims(&self, slack: f64) -> NewtonVectors {
        let root = |(reach, cost): (&f64, &f64)| (reach * cost).sqrt();
        let mut aims: NewtonVectors =
            Player::BOTH.map(|player| self.plan(player).iter().zip(self.costs(player)).map(root).collect());
        let scale = slack / aims.iter().flatten().sum::<f64>();
        aims.iter_mut().flatten().for_each(|aim| *aim *= scale);
        aims
    }

    /// What rounding has left of the conditions on the reduced costs, as a right-hand side of the system.
    fn infeasibility(&self) -> NewtonVectors {
        Player::BOTH.map(|player| {
            let (plan, costs, mut losses) =
                (self.plan(player), self.costs(player), self.standing.losses[player].clone());
            for h in self.problem.treeplexes[player].bottom_up() {
                // The infoset's value is read off its likeliest action, whose reduced cost is the most exact.
                let likeliest =
                    h.actions.clone().fold(h.actions.start, |best, i| if plan[i] > plan[best] { i } else { best });
                let value = losses[likeliest] - costs[likeliest];
                h.actions.for_each(|i| losses[i] = costs[i] + value - losses[i]);
                losses[h.parent] += value;
            }
            losses
        })
    }

    /// The Newton direction towards the point where each product of mass and reduced cost meets its aim.
    /// It goes `step_share` of the way to the boundary.
    fn direction(
        &self,
        infeasibility: &NewtonVectors,
        aims: NewtonVectors,
        step_share: f64,
        solve: fn(&System, &Problem, &NewtonVectors) -> Option<NewtonVectors>,
    ) -> Option<NewtonDirection> {
        let shortfalls: NewtonVectors = Player::BOTH.map(|player| {
            let sequences = aims[player].iter().zip(self.plan(player)).zip(self.costs(player));
            sequences.map(|((aim, reach), cost)| aim / reach - cost).collect()
        });
        let right = Player::BOTH.map(|player| {
            infeasibility[player].iter().zip(&shortfalls[player]).map(|(left, shortfall)| left + shortfall).collect()
        });
        let (plans, mut costs) = (solve(&self.system, &self.problem, &right)?, shortfalls);
        for player in Player::BOTH {
            let sequences = plans[player].iter().zip(self.plan(player)).zip(self.costs(player));
            costs[player]
                .iter_mut()
                .zip(sequences)
                .for_each(|(shortfall, ((change, reach), cost))| *shortfall -= cost / reach * change);
        }
        let lengths = Player::BOTH.map(|player| {
            let (plan, opponent) = (steepest_fall(self.plan(player), &plans[player]), player.opponent());
            (step_share / plan.max(steepest_fall(self.costs(opponent), &costs[opponent]))).min(1.0)
        });
        Some(NewtonDirection { plans, costs, aims, lengths })
    }

    fn products_after(
        &self,
        direction: &NewtonDirection,
        lengths: [f64; 2],
        player: Player,
    ) -> impl Iterator<Item = f64> {
        let plan = self.plan(player).iter().zip(&direction.plans[player]).map(move |(z, dz)| z + lengths[player] * dz);
        let costs = self.costs(player).iter().zip(&direction.costs[player]);
        plan.zip(costs).map(move |(reach, (s, ds))| reach * (s + lengths[player.opponent()] * ds))
    }

    fn slack_after(&self, direction: &NewtonDirection) -> f64 {
        Player::BOTH
            .into_iter()
            .map(|player| self.products_after(direction, direction.lengths, player).sum::<f64>())
            .sum()
    }
}

/// The largest share of any value that its change takes away.
fn steepest_fall(values: &[f64], changes: &[f64]) -> f64 {
    let pairs = values.iter().zip(changes);
    pairs.fold(0.0, |steepest, (value, change)| if -change > steepest * value { -change / value } else { steepest })
}
