//! From a logit equilibrium at a low temperature to a nearby equilibrium of the plain game.
//!
//! The entropy's gradient turns into reduced costs, which leaves a feasible point of the plain game. Its curvature
//! stays, and keeps the steps from sliding along the set of equilibria.

use super::step::ROUNDING;
use super::{InteriorPoint, Pace};
use crate::Player;
use crate::form::gap_of;
use crate::tuning::COLD_STEPS;

/// Among ties, a slack that is only small beside the payoffs still competes with the entropy. These steps shrink it.
const POLISHING_STEPS: usize = 2;

impl InteriorPoint {
    /// The best plans that it meets until their plain gap is down to `gap`. The method is left as it was.
    pub(crate) fn plans_at_no_temperature(&mut self, gap: f64, must_stop: &dyn Fn() -> bool) -> [Vec<f64>; 2] {
        let (start, first_gap) = (self.point().clone(), gap_of(self.least_losses()));
        (0..POLISHING_STEPS).take_while(|_| !must_stop()).try_for_each(|_| self.step(Pace::Cold));
        let is_sound = gap_of(self.least_losses()) <= first_gap.max(ROUNDING * self.size_in_play());
        let mut point = if is_sound { self.point() } else { &start }.clone();
        for player in Player::BOTH {
            let mut gradient = vec![0.0; point.costs[player].len()];
            let (treeplex, plan) = (&self.problem.treeplexes[player], &point.plans[player]);
            self.problem.temperatures[player].add_gradient(treeplex, plan, &mut gradient);
            point.costs[player].iter_mut().zip(gradient).for_each(|(cost, slope)| *cost -= slope.min(0.0));
        }

        let paid = self.problem.temperatures.each_mut().map(|own| std::mem::take(&mut own.paid));
        self.move_to(point);
        let (mut least_gap, mut best) = (gap_of(self.least_losses()), self.point().plans.clone());
        for _ in 0..COLD_STEPS as usize {
            if least_gap <= gap || must_stop() || self.step(Pace::Straight).is_none() {
                break;
            }
            if gap_of(self.least_losses()) < least_gap {
                (least_gap, best) = (gap_of(self.least_losses()), self.point().plans.clone());
            }
        }
        self.problem.temperatures.iter_mut().zip(paid).for_each(|(own, paid)| own.paid = paid);
        self.move_to(start);
        best
    }
}
