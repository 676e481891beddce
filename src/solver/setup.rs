//! What an algorithm needs from a game before its first iteration: weights, a step size and a starting state.

use super::magnet::Strength;
use super::memory::whole_problem;
use super::newton_engine::NewtonEngine;
use super::{Schedule, StepSize, Weights, warm_start};
use crate::backend::{Engine, EngineSpec, Field, LocalRule, Placement, Rule, VanillaRule, Weighting, weighting};
use crate::error::{Result, bail};
use crate::form::{Contraction, Perturbation, Symmetry};
use crate::message::option_set_to;
use crate::newton::{Pace, interior_start};
use crate::{Player, SequenceForm, Strategy, Treeplex, Updates};

/// Weights and steps stay within this factor of the losses, or f32 would overflow.
const MAX_SPREAD: f64 = 1e20;
/// The entropy of a zero is infinite, so a start gives every action at least this.
const LEAST_ENTROPIC_START: f64 = 1e-12;

pub(crate) struct Setup {
    /// Newton steps need none.
    spec: Option<EngineSpec>,
    /// The first weight at each infoset, unless all are 1.
    weights: Option<[Vec<f64>; 2]>,
    pub(super) strength: Strength,
    /// The first step size, on G as it is stored.
    pub eta: f64,
    /// The step at which no loss moves any infoset by more than 1.
    pub natural_eta: f64,
    /// A step in the game's units times this is the step on G.
    pub eta_unit: f64,
}

impl Setup {
    pub(crate) fn new(game: &SequenceForm, schedule: &Schedule, symmetry: Symmetry) -> Result<Self> {
        let weights = match schedule.weights {
            None | Some(Weights::Unit) => None,
            Some(Weights::Theory) => Some(Player::try_both(|player| theory_weights(game.treeplex(player)))?),
            Some(Weights::Scaled) => Some(Player::BOTH.map(|player| scaled_weights(game, player, 1.0))),
            Some(Weights::Adaptive) => {
                Some(Player::BOTH.map(|player| scaled_weights(game, player, weighting::FIRST_SHARE)))
            }
        };
        let strength = match (schedule.temperature, schedule.magnet) {
            (None, Some(_)) => Strength::Usual,
            (temperature, _) => Strength::Temperature(temperature.unwrap_or(0.0) / game.scale.unit),
        };
        let least_weight = weights.iter().flatten().flatten().copied().reduce(f64::min).unwrap_or(1.0);
        let spec = schedule.rule.map(|rule| EngineSpec {
            rule,
            updates: schedule.updates,
            mode: schedule.mode,
            fields: schedule.fields(),
            weighting: if schedule.weights == Some(Weights::Adaptive) { Weighting::Adaptive } else { Weighting::Fixed },
            symmetry,
            regrets: schedule.regrets,
        });
        let Some(step_size) = schedule.eta else {
            // Adaptive weights leave the step at 1.
            let eta = if weights.is_some() { 1.0 } else { 0.0 };
            return Ok(Self { spec, weights, strength, eta, natural_eta: eta, eta_unit: 1.0 });
        };

        // Scaled weights have the units of G, so their step is a pure number.
        let largest_loss = game.payoffs.largest_loss(&game.perturbed(Perturbation::None).treeplexes);
        let largest_loss = Some(largest_loss).filter(|&bound| bound > 1.0 / MAX_SPREAD).unwrap_or(1.0);
        let (natural_eta, eta_unit) = match schedule.weights {
            Some(Weights::Scaled) => (1.0, 1.0),
            _ if schedule.magnet.is_some() && schedule.updates == Updates::Simultaneous => {
                (strength.safe_eta(largest_loss).min(1.0 / largest_loss), game.scale.unit)
            }
            _ => (least_weight / largest_loss, game.scale.unit),
        };
        let eta = match step_size {
            StepSize::Auto => 0.5 * natural_eta,
            StepSize::Theory if schedule.magnet.is_some() => strength.safe_eta(largest_loss),
            StepSize::Theory if schedule.weights == Some(Weights::Scaled) => 1.0 / (8.0 * game.size().sequences),
            StepSize::Theory => 1.0 / (8.0 * game.size().sequences * largest_loss),
            StepSize::Fixed(eta) if eta * eta_unit > MAX_SPREAD * least_weight => {
                let advice = format!("try a smaller step, such as {:.2e}", natural_eta / eta_unit);
                bail!(
                    InvalidOption,
                    [option_set_to("eta", format_args!("{eta:e}")), " would diverge and overflow; ", advice]
                )
            }
            StepSize::Fixed(eta) => eta * eta_unit,
        };
        Ok(Self { spec, weights, strength, eta, natural_eta, eta_unit })
    }

    /// An engine whose fields, but for the weights, may be yet to be written.
    pub(super) fn engine(&self, game: &SequenceForm, placement: &Placement) -> Result<Box<dyn Engine>> {
        let Some(spec) = &self.spec else { return Ok(Box::new(NewtonEngine::new(game, placement.threads)?)) };
        let mut engine = placement.engine(game, spec)?;
        for (player, weights) in Player::BOTH.into_iter().zip(self.weights.iter().flatten()) {
            engine.write(player, Field::Weight, &game.treeplex(player).by_sequence(weights))?;
        }
        Ok(engine)
    }

    /// Writes every field of a run that starts from `init`, or from uniform play.
    pub(crate) fn start(
        &self,
        game: &SequenceForm,
        schedule: &Schedule,
        engine: &mut dyn Engine,
        init: Option<&[Strategy; 2]>,
    ) -> Result<()> {
        if init.is_none() && engine.starts_uniform() {
            return Ok(());
        }
        let behaviour_of = |player: Player| match init {
            Some(strategies) => game.treeplex(player).free_play(strategies[player].behaviour().to_vec()),
            None => game.treeplex(player).uniform(),
        };
        let Some(spec) = &self.spec else {
            let parts = Player::try_both(|player| Contraction::new(game.treeplex(player)))?;
            let plans = Player::BOTH.map(|player| {
                parts[player].free.plan(parts[player].pick(&game.treeplex(player).with_trembles(behaviour_of(player))))
            });
            let point = interior_start(&whole_problem(game)?, plans, Pace::Cold);
            return Player::BOTH.into_iter().try_for_each(|player| {
                engine.write(player, Field::Plan, &parts[player].spread(&point.plans[player]))?;
                engine.write(player, Field::Memory, &parts[player].spread(&point.costs[player]))?;
                engine.copy(player, Field::Plan, Field::Best)
            });
        };
        let warm = init.filter(|_| matches!(spec.rule, Rule::Local(LocalRule::RegretMatching)));
        let mut regrets = warm.map(|start| warm_start::regrets(game, schedule, start));
        for player in Player::BOTH {
            let (treeplex, mut behaviour) = (game.treeplex(player), behaviour_of(player));
            match spec.rule {
                Rule::Local(LocalRule::DilatedEntropy) | Rule::Vanilla(VanillaRule::Entropy) => {
                    behaviour =
                        treeplex.normalised(behaviour.into_iter().map(|p| p.max(LEAST_ENTROPIC_START)).collect());
                }
                Rule::Local(LocalRule::DilatedEuclidean | LocalRule::RegretMatching)
                | Rule::Vanilla(VanillaRule::Euclidean) => {}
            }
            let plan = treeplex.plan(treeplex.with_trembles(behaviour.clone()));
            for &field in
                spec.fields.iter().filter(|field| !matches!(field, Field::Memory | Field::Magnet | Field::Weight))
            {
                engine.write(
                    player,
                    field,
                    if matches!(field, Field::Behaviour | Field::Anchor) { &behaviour } else { &plan },
                )?;
            }
            // A centre is a point of the game without its locked moves, whose zeros would have no logarithm.
            treeplex.locked_infosets().for_each(|(h, _)| behaviour[h.actions].fill(1.0));
            let logs = |behaviour: Vec<f64>| -> Vec<f64> { behaviour.into_iter().map(f64::ln).collect() };
            let memory = match spec.rule {
                Rule::Local(LocalRule::DilatedEuclidean) => behaviour,
                Rule::Local(LocalRule::DilatedEntropy) => logs(behaviour),
                Rule::Vanilla(VanillaRule::Euclidean) => treeplex.plan(behaviour),
                // Summed, as the plan itself underflows in a deep game.
                Rule::Vanilla(VanillaRule::Entropy) => treeplex.top_down().fold(logs(behaviour), |mut logs, h| {
                    h.actions.for_each(|i| logs[i] += logs[h.parent]);
                    logs
                }),
                Rule::Local(LocalRule::RegretMatching) => regrets
                    .as_mut()
                    .map_or_else(|| vec![0.0; plan.len()], |regrets| std::mem::take(&mut regrets[player])),
            };
            for &field in spec.fields.iter().filter(|field| matches!(field, Field::Memory | Field::Magnet)) {
                engine.write(player, field, &memory)?;
            }
        }
        Ok(())
    }
}

/// From the bottom up, an infoset's weight is `weigh` of its actions' largest load, and adds to its parent's.
fn accumulate(treeplex: &Treeplex, mut loads: Vec<f64>, weigh: fn(f64) -> f64) -> Vec<f64> {
    let mut weights = vec![0.0; treeplex.infosets()];
    for h in treeplex.bottom_up() {
        weights[h.index] = weigh(loads[h.actions].iter().copied().fold(0.0, f64::max));
        loads[h.parent] += weights[h.index];
    }
    weights
}

pub(crate) fn theory_weights(treeplex: &Treeplex) -> Result<Vec<f64>> {
    let weights = accumulate(treeplex, vec![0.0; treeplex.sequences()], |below| 2.0 + 2.0 * below);
    if weights.iter().any(|&weight| weight > MAX_SPREAD) {
        let weights = option_set_to("weights", Weights::Theory);
        bail!(InvalidOption, [weights, " doubles with each level, and this game is ", treeplex.depth(), " deep"]);
    }
    Ok(weights)
}

fn scaled_weights(game: &SequenceForm, player: Player, share: f64) -> Vec<f64> {
    let opponent = game.treeplex(player.opponent());
    let roots: Vec<f64> = opponent.uniform_plan().into_iter().map(f64::sqrt).collect();
    let weights = accumulate(game.treeplex(player), game.exposures(player, &roots), |load| load);
    let largest = weights.iter().copied().reduce(f64::max).filter(|&largest| largest > 0.0).unwrap_or(1.0);
    weights
        .into_iter()
        .map(|weight| share * if weight > 0.0 { weight.max(1e-12 * largest).max(1e-18) } else { largest })
        .collect()
}
