//! Lets the main loop run `interior-point` like any other algorithm, with a Newton step for an iteration.

use super::memory::whole_problem;
use crate::backend::{Coefficients, Engine, Field};
use crate::error::Result;
use crate::newton::{Analysis, InteriorPoint, Pace, Point};
use crate::{Player, SequenceForm};

/// Its memory is the reduced costs.
pub(super) struct NewtonEngine {
    game: SequenceForm,
    newton: InteriorPoint,
    point: Point,
    best: [Vec<f64>; 2],
}

impl NewtonEngine {
    pub(super) fn new(game: &SequenceForm, threads: usize) -> Result<Self> {
        let newton = InteriorPoint::new(Analysis::new(whole_problem(game)?)?, threads)?;
        Ok(Self { game: game.clone(), newton, point: Point::default(), best: Default::default() })
    }

    fn field(&mut self, field: Field) -> &mut [Vec<f64>; 2] {
        match field {
            Field::Plan => &mut self.point.plans,
            Field::Memory => &mut self.point.costs,
            Field::Best => &mut self.best,
            Field::Behaviour | Field::Average | Field::Anchor => unreachable!("its schedule has no {field:?}"),
        }
    }
}

impl Engine for NewtonEngine {
    fn advance(&mut self, iterations: &[Coefficients]) -> Result<()> {
        self.newton.move_to(std::mem::take(&mut self.point));
        iterations.iter().try_for_each(|_| self.newton.step(Pace::COLD));
        self.point = self.newton.point().clone();
        Ok(())
    }

    /// The iterate meets the constraints only up to rounding, so it is renormalised first.
    fn least_losses(&mut self, plans: Field) -> Result<[f64; 2]> {
        let plans = self.field(plans).clone();
        Ok(self.game.least_losses(&self.game.plans_from_weights(plans)))
    }

    fn read(&mut self, player: Player, field: Field) -> Result<Vec<f64>> {
        Ok(self.field(field)[player].clone())
    }

    fn write(&mut self, player: Player, field: Field, values: &[f64]) -> Result<()> {
        values.clone_into(&mut self.field(field)[player]);
        Ok(())
    }
}
