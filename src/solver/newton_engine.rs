//! Lets the main loop run `interior-point` like any other algorithm, with a Newton step for an iteration.

use super::memory::whole_problem;
use crate::backend::{Coefficients, Engine, Field};
use crate::error::Result;
use crate::form::Contraction;
use crate::newton::{Analysis, InteriorPoint, Pace, Point};
use crate::{Player, SequenceForm};

/// Its memory is the reduced costs. It holds only the free sequences, so a plan that is read has yet to be normalised.
pub(super) struct NewtonEngine {
    game: SequenceForm,
    contractions: [Contraction; 2],
    newton: InteriorPoint,
    point: Point,
    best: [Vec<f64>; 2],
}

impl NewtonEngine {
    pub(super) fn new(game: &SequenceForm, threads: usize) -> Result<Self> {
        let newton = InteriorPoint::new(Analysis::new(whole_problem(game)?)?, threads)?;
        let contractions = Player::try_both(|player| Contraction::new(game.treeplex(player)))?;
        Ok(Self { game: game.clone(), contractions, newton, point: Point::default(), best: Default::default() })
    }

    fn field(&mut self, field: Field) -> &mut [Vec<f64>; 2] {
        match field {
            Field::Plan => &mut self.point.plans,
            Field::Memory => &mut self.point.costs,
            Field::Best => &mut self.best,
            Field::Behaviour | Field::Average | Field::Anchor | Field::Magnet | Field::Weight => {
                unreachable!("its schedule has no {field:?}")
            }
        }
    }
}

impl Engine for NewtonEngine {
    fn advance(&mut self, iterations: &[Coefficients]) -> Result<()> {
        self.newton.move_to(std::mem::take(&mut self.point));
        iterations.iter().try_for_each(|_| self.newton.step(Pace::Cold));
        self.point = self.newton.point().clone();
        Ok(())
    }

    /// The iterate meets the constraints only up to rounding, so it is renormalised first.
    fn least_losses(&mut self, plans: Field) -> Result<[f64; 2]> {
        let plans = Player::try_both(|player| self.read(player, plans))?;
        Ok(self.game.least_losses(&self.game.plans_from_weights(plans)))
    }

    fn plans_at_no_temperature(&mut self, gap: f64, must_stop: &dyn Fn() -> bool) -> Option<[Vec<f64>; 2]> {
        self.newton.move_to(self.point.clone());
        let plans = self.newton.plans_at_no_temperature(gap, must_stop);
        Some(Player::BOTH.map(|player| self.contractions[player].spread(&plans[player])))
    }

    fn read(&mut self, player: Player, field: Field) -> Result<Vec<f64>> {
        let free = self.field(field)[player].clone();
        Ok(self.contractions[player].spread(&free))
    }

    fn write(&mut self, player: Player, field: Field, values: &[f64]) -> Result<()> {
        self.field(field)[player] = self.contractions[player].pick(values);
        Ok(())
    }
}
