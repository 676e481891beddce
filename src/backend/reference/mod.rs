//! The reference back end: plain f64 that follows the paper, and the judge of the other two.
//!
//! Its vanilla steps also serve the other back ends, which then lend only their products.

mod dilated;
mod regret_matching;
#[cfg(test)]
mod tests;
mod vanilla_entropy;
mod vanilla_euclidean;

use super::{Engine, Field, Local, Products, Rule, Scheme, Step, Vanilla};
use crate::error::Result;
use crate::{Player, SequenceForm};

impl Products for &SequenceForm {
    fn losses(&mut self, player: Player, opponent_plan: &[f64]) -> Result<Vec<f64>> {
        Ok(SequenceForm::losses(self, player, opponent_plan))
    }
}

/// Takes a centre and losses times the step, and gives a point in the same terms as the centre.
type Prox<'a> = &'a dyn Fn(&[f64], Vec<f64>) -> Vec<f64>;

pub(super) struct ReferenceEngine<'g> {
    game: &'g SequenceForm,
    products: Box<dyn Products + 'g>,
    scheme: Scheme,
    weights: [Vec<f64>; 2],
    fields: [[Vec<f64>; Field::COUNT]; 2],
}

impl<'g> ReferenceEngine<'g> {
    pub(super) fn new(game: &'g SequenceForm, scheme: &Scheme, products: Box<dyn Products + 'g>) -> Self {
        let weights = scheme.weights.clone().unwrap_or_else(|| game.infoset_counts().map(|count| vec![1.0; count]));
        Self { game, products, scheme: scheme.clone(), weights, fields: Default::default() }
    }

    fn losses(&mut self, player: Player, plans: Field) -> Result<Vec<f64>> {
        self.products.losses(player, &self.fields[player.opponent()][plans as usize])
    }

    fn update(&mut self, player: Player, losses: Vec<f64>, step: &Step) {
        let (treeplex, weights) = (self.game.treeplex(player), &self.weights[player]);
        let [behaviour, plan, memory, average, anchor, _] = &mut self.fields[player];
        // Optimistic mirror descent: the latest losses move the centre, then predict the step from it.
        let mut descend = |prox: Prox<'_>| {
            let scaled = |eta: f64| losses.iter().map(|loss| eta * loss).collect();
            *memory = prox(memory, scaled(step.centre_eta[player]));
            prox(memory, scaled(step.eta))
        };
        let exp = |logs: Vec<f64>| logs.into_iter().map(f64::exp).collect();
        *behaviour = match self.scheme.rule {
            Rule::Local(Local::DilatedEntropy) => {
                exp(descend(&|centre, losses| dilated::entropy_prox(treeplex, weights, centre, losses)))
            }
            Rule::Local(Local::DilatedEuclidean) => {
                descend(&|centre, losses| dilated::euclidean_prox(treeplex, weights, centre, losses))
            }
            Rule::Vanilla(Vanilla::Entropy) => {
                let etas = [step.centre_eta[player], step.eta];
                treeplex.behaviour(exp(vanilla_entropy::move_and_step(treeplex, memory, &losses, etas)))
            }
            Rule::Vanilla(Vanilla::Euclidean) => {
                treeplex.behaviour(descend(&|centre, losses| vanilla_euclidean::prox(treeplex, centre, losses)))
            }
            Rule::Local(Local::RegretMatching) => {
                regret_matching::update(treeplex, step, behaviour, anchor, memory, losses)
            }
            Rule::InteriorPoint => unreachable!("the interior-point method has its own engine"),
        };
        *plan = treeplex.plan(behaviour.clone());
        for (average, reach) in average.iter_mut().zip(plan) {
            *average = (1.0 - step.average_share) * *average + step.average_share * *reach;
        }
    }
}

impl Engine for ReferenceEngine<'_> {
    fn advance(&mut self, steps: &[Step]) -> Result<()> {
        for step in steps {
            for &players in self.scheme.updates.turns() {
                let losses = players.iter().map(|&player| self.losses(player, Field::Plan));
                for (losses, &player) in losses.collect::<Result<Vec<_>>>()?.into_iter().zip(players) {
                    self.update(player, losses, step);
                }
            }
        }
        Ok(())
    }

    fn least_losses(&mut self, plans: Field) -> Result<[f64; 2]> {
        Player::try_both(|player| Ok(self.game.treeplex(player).minimise(&mut self.losses(player, plans)?)))
    }

    fn read(&mut self, player: Player, field: Field) -> Result<Vec<f64>> {
        Ok(self.fields[player][field as usize].clone())
    }

    fn write(&mut self, player: Player, field: Field, values: &[f64]) -> Result<()> {
        values.clone_into(&mut self.fields[player][field as usize]);
        Ok(())
    }
}

fn log_sum_exp(logs: &[f64]) -> f64 {
    let peak = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    peak + logs.iter().map(|log| (log - peak).exp()).sum::<f64>().ln()
}
