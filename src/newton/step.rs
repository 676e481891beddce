//! One Newton step, with Mehrotra's predictor and corrector.

use super::entropy::Curvature;
use super::factoring::{Caution, NewtonVectors, add_multiple};
use super::problem::Standing;
use super::refine::{Equations, TOLERANCE};
use super::system::System;
use super::trembles::{charged_to_parents, free_masses, positive_free_masses};
use super::{Analysis, Pace, Point, Problem};
use crate::Player;
use crate::error::Result;
use crate::form::gap_of;

/// How much of the way to the boundary a step goes.
const STEP_SHARE: f64 = 0.99;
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
/// Equations are not met any closer than to this share of them.
pub(super) const ROUNDING: f64 = 1e-13;

pub(crate) struct InteriorPoint {
    pub problem: Problem,
    system: System,
    largest_loss: f64,
    /// The corrections that together cost about half a step.
    affordable_corrections: usize,
    point: Point,
    /// What the barrier keeps positive: the point's plans, less their trembles.
    masses: NewtonVectors,
    standing: Standing,
}

/// A change to each player's plan and reduced costs.
struct NewtonDirection {
    plans: NewtonVectors,
    masses: NewtonVectors,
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
        let (point, masses, standing) = Default::default();
        Ok(Self {
            affordable_corrections,
            largest_loss: problem.largest_loss(),
            problem,
            system,
            point,
            masses,
            standing,
        })
    }

    pub(crate) fn move_to(&mut self, point: Point) {
        self.masses =
            Player::BOTH.map(|player| positive_free_masses(&self.problem.treeplexes[player], &point.plans[player]));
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

    fn masses(&self, player: Player) -> &[f64] {
        &self.masses[player]
    }

    fn costs(&self, player: Player) -> &[f64] {
        &self.point.costs[player]
    }

    /// The total of mass times reduced cost, which bounds the gap and which every sound step shrinks.
    pub(crate) fn slack(&self) -> f64 {
        let pairs = |player: Player| self.masses(player).iter().zip(self.costs(player));
        Player::BOTH.into_iter().flat_map(pairs).map(|(reach, cost)| reach * cost).sum()
    }

    /// Takes one step, or stays where rounding allows no further one.
    pub(crate) fn step(&mut self, pace: Pace) -> Option<()> {
        Caution::RISING.into_iter().find_map(|caution| self.try_step(pace, caution))
    }

    fn factor(&mut self, caution: Caution) -> Option<[Curvature; 2]> {
        let curvatures = Player::BOTH.map(|player| {
            let (plan, costs) = (self.masses(player), self.costs(player));
            let barrier = plan.iter().zip(costs).map(|(reach, cost)| cost / reach).collect();
            self.problem.temperatures[player].curvature(&self.problem.treeplexes[player], plan, barrier)
        });
        let size = self.largest_loss.clamp(1e-12 * self.size_in_play(), self.size_in_play());
        self.system.factor(&self.problem, &curvatures, size, caution).map(|()| curvatures)
    }

    fn try_step(&mut self, pace: Pace, caution: Caution) -> Option<()> {
        let (slack, in_play) = (self.slack(), self.size_in_play());
        // At a temperature the slack alone does not bound the gap.
        (slack > SETTLED * in_play || (self.problem.has_temperature() && slack > SETTLED * SETTLED)).then_some(())?;
        let curvatures = self.factor(caution)?;
        let equations = Equations::new(&self.problem, &self.point, &curvatures, slack.max(ROUNDING * in_play));
        // What rounding, regularisation and the entropy's bend have left of the conditions on the reduced costs.
        let mut unmet = self.problem.marginal_losses(&self.point.plans, &self.standing);
        for player in Player::BOTH {
            let costs = charged_to_parents(&self.problem.treeplexes[player], self.costs(player).to_vec());
            unmet[player].iter_mut().zip(costs).for_each(|(loss, cost)| *loss = cost - *loss);
        }
        let unmet = equations.reduced(unmet);
        // Near a good start, the factors are trusted until they leave more than the next point could bear.
        let trusts_factors = pace == Pace::Warm && equations.size(&unmet) < TOLERANCE * pace.most_centring();
        let solve = |right: &NewtonVectors| {
            if trusts_factors { self.system.solve(&self.problem, right) } else { equations.solve(&self.system, right) }
        };

        let zeros = self.problem.sequence_counts().map(|count| vec![0.0; count]);
        let predictor = self.direction(&unmet, zeros, 1.0, solve)?;
        let centring = (self.slack_after(&predictor) / slack).max(0.0).powi(3).min(pace.most_centring());
        // A gap beyond the slack is what regularisation has left undone. Mending that takes room to move.
        let undone = gap_of(self.least_losses()) - slack;
        let aims = self.aims((centring * slack).max(slack.min(HELD_SHARE * undone)));
        let mut corrected = aims.clone();
        for player in Player::BOTH {
            let curvature = predictor.masses[player].iter().zip(&predictor.costs[player]).map(|(dz, ds)| dz * ds);
            corrected[player].iter_mut().zip(curvature).for_each(|(aim, curvature)| *aim -= curvature);
        }
        let mut direction = self.direction(&unmet, corrected, STEP_SHARE, solve)?;
        // Far from the path, the correction for curvature can do more harm than good.
        if direction.length() < LEAST_CORRECTED_SHARE * predictor.length() {
            let plain = self.direction(&unmet, aims.clone(), STEP_SHARE, solve)?;
            if plain.length() > 2.0 * direction.length() {
                direction = plain;
            }
        }
        // A cold step is seldom short.
        let corrections = if pace == Pace::Cold { 0 } else { self.affordable_corrections };
        for _ in 0..corrections {
            let Some(aims) = self.aims_for_a_longer_step(&direction, &aims) else { break };
            match self.direction(&unmet, aims, STEP_SHARE, solve) {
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
            let now = self.masses(player).iter().zip(self.costs(player)).map(|(reach, cost)| reach * cost);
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
            Player::BOTH.map(|player| self.masses(player).iter().zip(self.costs(player)).map(root).collect());
        let scale = slack / aims.iter().flatten().sum::<f64>();
        aims.iter_mut().flatten().for_each(|aim| *aim *= scale);
        aims
    }

    /// The Newton direction towards the point where each product of mass and reduced cost meets its aim.
    /// It goes `step_share` of the way to the boundary.
    fn direction(
        &self,
        unmet: &NewtonVectors,
        aims: NewtonVectors,
        step_share: f64,
        solve: impl Fn(&NewtonVectors) -> Option<NewtonVectors>,
    ) -> Option<NewtonDirection> {
        let shortfalls: NewtonVectors = Player::BOTH.map(|player| {
            let sequences = aims[player].iter().zip(self.masses(player)).zip(self.costs(player));
            sequences.map(|((aim, reach), cost)| aim / reach - cost).collect()
        });
        let right = Player::BOTH.map(|player| {
            let mut right = charged_to_parents(&self.problem.treeplexes[player], shortfalls[player].clone());
            add_multiple(&mut right, 1.0, &unmet[player]);
            right
        });
        let (plans, mut costs) = (solve(&right)?, shortfalls);
        let masses = Player::BOTH.map(|player| free_masses(&self.problem.treeplexes[player], &plans[player]).to_vec());
        for player in Player::BOTH {
            let sequences = masses[player].iter().zip(self.masses(player)).zip(self.costs(player));
            costs[player]
                .iter_mut()
                .zip(sequences)
                .for_each(|(shortfall, ((change, reach), cost))| *shortfall -= cost / reach * change);
        }
        let lengths = Player::BOTH.map(|player| {
            let (plan, opponent) = (steepest_fall(self.masses(player), &masses[player]), player.opponent());
            (step_share / plan.max(steepest_fall(self.costs(opponent), &costs[opponent]))).min(1.0)
        });
        Some(NewtonDirection { plans, masses, costs, aims, lengths })
    }

    fn products_after(
        &self,
        direction: &NewtonDirection,
        lengths: [f64; 2],
        player: Player,
    ) -> impl Iterator<Item = f64> {
        let plan =
            self.masses(player).iter().zip(&direction.masses[player]).map(move |(z, dz)| z + lengths[player] * dz);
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
