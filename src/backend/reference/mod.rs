//! The reference back end: plain f64 that follows the paper, and the judge of the other two.
//!
//! Equations and lemmas are numbered as in Lee, Kroer and Luo (2021). Their equation (2) is optimistic mirror descent
//! on z = (x, y), with the losses F(z) = (Gy, -G'x) and a regulariser's Bregman divergence D:
//!
//! ```text
//! z_t     = argmin eta <z, F(z_(t-1))> + D(z, c_t)
//! c_(t+1) = argmin eta <z, F(z_t)>     + D(z, c_t)
//! ```
//!
//! We call c, their z-hat, the *centre*, and either minimisation a *prox step*. Each regulariser has a file with its
//! prox step. The two vanilla ones also serve the other back ends, which then lend only their products.
//!
//! A locked infoset has no regulariser. It passes up its lock's expected loss, and plays its lock. One that
//! trembles does the same with its trembles, and runs the rule on the share that they leave.

pub(crate) mod dilated_entropy;
pub(crate) mod dilated_euclidean;
mod log_sum_exp;
mod regret_matching;
#[cfg(test)]
mod tests;
mod vanilla_entropy;
mod vanilla_euclidean;

use super::weighting::{Weighting, adapted};
use super::{Coefficients, Engine, EngineSpec, Field, Fields, GpuBytes, LocalRule, Mode, Products, Rule, VanillaRule};
use crate::error::Result;
use crate::form::{Contraction, Perturbation};
use crate::{Player, SequenceForm, Treeplex};

impl Products for SequenceForm {
    fn losses(&mut self, player: Player, opponent_plan: &[f64]) -> Result<Vec<f64>> {
        Ok(SequenceForm::losses(self, player, opponent_plan))
    }
}

/// Takes a centre, losses times a step and that step, and gives a point in the same terms as the centre.
type Prox<'a> = &'a dyn Fn(&[f64], Vec<f64>, f64) -> Vec<f64>;

pub(super) struct ReferenceEngine {
    game: SequenceForm,
    products: Box<dyn Products>,
    spec: EngineSpec,
    fields: [Fields<Vec<f64>>; 2],
    /// For a vanilla rule, and a player with locks: the treeplex that it projects onto, and the locked shares.
    contractions: [Option<(Contraction, Vec<f64>)>; 2],
}

impl ReferenceEngine {
    pub(super) fn new(game: &SequenceForm, spec: &EngineSpec, products: Box<dyn Products>) -> Result<Self> {
        let contractions = Player::try_both(|player| {
            let treeplex = game.treeplex(player);
            let is_needed = matches!(spec.rule, Rule::Vanilla(_)) && treeplex.locks().is_some();
            is_needed.then(|| Contraction::new(treeplex).map(|part| (part, treeplex.locked_shares()))).transpose()
        })?;
        // Gaps at a temperature are the solver's to find.
        let game = if game.perturbation().temperature() > 0.0 { &game.perturbed(Perturbation::None) } else { game };
        Ok(Self { game: game.clone(), products, spec: spec.clone(), fields: Default::default(), contractions })
    }

    fn losses(&mut self, player: Player, plans: Field) -> Result<Vec<f64>> {
        self.products.losses(player, &self.fields[player.opponent()][plans])
    }

    fn update(&mut self, player: Player, losses: Vec<f64>, coefficients: &Coefficients) {
        let treeplex = self.game.treeplex(player);
        let Fields { behaviour, plan, memory, average, anchor, magnet, weight, .. } = &mut self.fields[player];
        let etas = [coefficients.centre_eta[player], coefficients.eta];
        let before = (self.spec.weighting == Weighting::Adaptive).then(|| [behaviour.clone(), memory.clone()]);
        *behaviour = match (self.spec.rule, &self.contractions[player]) {
            (Rule::Local(LocalRule::DilatedEntropy), _) => {
                exp(descend(memory, &losses, etas, &|centre, losses, eta| {
                    dilated_entropy::prox(treeplex, weight, (eta * coefficients.temperature, magnet), centre, losses)
                }))
            }
            (Rule::Local(LocalRule::DilatedEuclidean), _) => descend(memory, &losses, etas, &|centre, losses, _| {
                dilated_euclidean::prox(treeplex, weight, centre, losses)
            }),
            (Rule::Local(LocalRule::RegretMatching), _) => {
                regret_matching::update(treeplex, coefficients, behaviour, anchor, memory, losses)
            }
            (Rule::Vanilla(rule), None) => treeplex.behaviour(vanilla_plan(rule, treeplex, memory, &losses, etas)),
            (Rule::Vanilla(rule), Some((part, shares))) => {
                let mut centre = part.pick(memory);
                let plan = vanilla_plan(rule, &part.free, &mut centre, &part.losses(&losses, shares), etas);
                *memory = part.spread(&centre);
                treeplex.behaviour(part.spread(&plan))
            }
        };
        if let Some([iterate, centre]) = before {
            let distances = match self.spec.rule {
                Rule::Local(LocalRule::DilatedEntropy) => dilated_entropy::distances,
                _ => dilated_euclidean::distances,
            };
            for h in treeplex.top_down() {
                let of_action = |i: usize| distances(memory[i], iterate[i], centre[i]);
                let [error, moved] = [0, 1].map(|part| h.actions.clone().map(|i| of_action(i)[part]).sum());
                weight[h.actions].iter_mut().for_each(|weight| *weight = adapted(*weight, error, moved));
            }
        }
        treeplex.impose_locks(behaviour);
        *plan = treeplex.plan(treeplex.with_trembles(behaviour.clone()));
        for (average, reach) in average.iter_mut().zip(plan) {
            *average = (1.0 - coefficients.average_share) * *average + coefficients.average_share * *reach;
        }
    }
}

/// Equation (2), second half first: the losses of the last iterate move the centre, and then serve as the prediction
/// for the step from the new centre to the next iterate.
fn descend(centre: &mut Vec<f64>, losses: &[f64], [centre_eta, eta]: [f64; 2], prox: Prox<'_>) -> Vec<f64> {
    let scaled = |eta: f64| losses.iter().map(|loss| eta * loss).collect();
    *centre = prox(centre, scaled(centre_eta), centre_eta);
    prox(centre, scaled(eta), eta)
}

fn vanilla_plan(
    rule: VanillaRule,
    treeplex: &Treeplex,
    centre: &mut Vec<f64>,
    losses: &[f64],
    etas: [f64; 2],
) -> Vec<f64> {
    match rule {
        VanillaRule::Entropy => exp(vanilla_entropy::move_and_step(treeplex, centre, losses, etas)),
        VanillaRule::Euclidean => {
            descend(centre, losses, etas, &|centre, losses, _| vanilla_euclidean::prox(treeplex, centre, losses))
        }
    }
}

fn exp(logs: Vec<f64>) -> Vec<f64> {
    logs.into_iter().map(f64::exp).collect()
}

impl Engine for ReferenceEngine {
    fn advance(&mut self, iterations: &[Coefficients]) -> Result<()> {
        for coefficients in iterations {
            for &players in self.spec.updates.turns() {
                let losses = players.iter().map(|&player| self.losses(player, Field::Plan));
                for (losses, &player) in losses.collect::<Result<Vec<_>>>()?.into_iter().zip(players) {
                    self.update(player, losses, coefficients);
                }
            }
        }
        Ok(())
    }

    fn least_losses(&mut self, plans: Field) -> Result<[f64; 2]> {
        Player::try_both(|player| {
            let mut losses = self.losses(player, plans)?;
            Ok(self.game.treeplex(player).minimise(&mut losses))
        })
    }

    fn release(&mut self) {
        self.products.release();
    }

    fn gpu_bytes(&self) -> GpuBytes {
        self.products.gpu_bytes()
    }

    fn read(&mut self, player: Player, field: Field) -> Result<Vec<f64>> {
        Ok(self.fields[player][field].clone())
    }

    fn write(&mut self, player: Player, field: Field, values: &[f64]) -> Result<()> {
        let (fields, treeplex) = (&mut self.fields[player], self.game.treeplex(player));
        values.clone_into(&mut fields[field]);
        if field == Field::Memory && self.spec.mode == Mode::Lean {
            fields.behaviour = treeplex.normalised(fields.memory.clone());
            fields.plan = treeplex.plan(treeplex.with_trembles(fields.behaviour.clone()));
        }
        Ok(())
    }
}
