//! The game that a run really solves: the given one, or that with a temperature or with trembles.

use super::{Algorithm, Magnet, Options, Proof, Solution};
use crate::error::{Result, bail};
use crate::form::Perturbation;
use crate::message::{Message, message, option, option_set_to};
use crate::{Player, SequenceForm};

/// A temperature stays within this factor of the payoffs. Beyond it, either would be lost in the other's rounding.
const WIDEST_TEMPERATURE: f64 = 1e15;
/// The temperature at which an equilibrium is [selected](super::selecting), as a share of the payoffs' range. Rounding
/// still leaves ties to the entropy at a tenth of it, but not at a hundredth.
const SELECTING_TEMPERATURE: f64 = 1e-9;

impl Options {
    /// A temperature or a tremble of 0 is none, so that a sweep can begin there.
    pub(crate) fn has_temperature(&self) -> bool {
        self.temperature.is_some_and(|temperature| temperature > 0.0)
    }

    pub(super) fn has_tremble(&self) -> bool {
        self.tremble.is_some_and(|tremble| tremble > 0.0)
    }

    /// The temperature of the game that is solved. That of a moving magnet is only its strength.
    pub(super) fn regularisation(&self) -> Option<f64> {
        self.temperature.filter(|_| self.has_temperature() && self.magnet != Some(Magnet::Moving))
    }

    /// Whether any equilibrium of the game as it is given will do.
    pub(super) fn is_plain(&self) -> bool {
        self.regularisation().is_none() && !self.has_tremble() && self.select.is_none()
    }

    pub(crate) fn takes_only_newton_steps(&self) -> bool {
        self.algorithm == Algorithm::InteriorPoint || self.select.is_some()
    }

    /// Refuses what cannot be asked for together, or of this algorithm.
    pub(crate) fn check_equilibrium(&self) -> Result<()> {
        use Algorithm::{Auto, Domwu, InteriorPoint, Mmd, Vogda, Vomwu};
        let wishes = [
            ("temperature", self.regularisation().is_some()),
            ("tremble", self.has_tremble()),
            ("select", self.select.is_some()),
            ("exact", self.exact == Proof::Exact),
        ];
        let mut wished = wishes.into_iter().filter(|&(_, is_wished)| is_wished).map(|(name, _)| option(name));
        if let Some((first, second)) = wished.next().zip(wished.next()) {
            bail!(InvalidOption, [first, " and ", second, " ask for different equilibria; give one of them"]);
        }
        let refuse = |name: &'static str, cause: &str, others: &str| -> Message {
            let algorithm = option_set_to("algorithm", self.algorithm);
            message![option(name), " does not apply to ", algorithm, ", which ", cause, "; use ", others]
        };
        let refusal = match self.algorithm {
            Mmd if self.magnet == Some(Magnet::Fixed) && !self.has_temperature() => {
                message![option_set_to("magnet", Magnet::Fixed), " needs a ", option("temperature"), " above 0"]
            }
            other if self.has_temperature() && !matches!(other, Auto | Domwu | Mmd | InteriorPoint) => {
                refuse("temperature", "has no dilated entropy", "auto, domwu, mmd or interior-point")
            }
            Vogda | Vomwu if self.has_tremble() => refuse("tremble", "projects onto whole plans", "dogda or domwu"),
            other if self.select.is_some() && !matches!(other, Auto | InteriorPoint) => {
                refuse("select", "takes no Newton steps", "auto")
            }
            _ => return Ok(()),
        };
        bail!(InvalidOption, [refusal])
    }
}

/// The game must not be walked.
pub(super) fn posed(game: &SequenceForm, options: &Options) -> Result<SequenceForm> {
    if options.select.is_some() {
        game.check_constant_sum(message![option("select"), " takes Newton steps, so it"])?;
    } else if options.algorithm == Algorithm::InteriorPoint {
        game.check_constant_sum(message![option_set_to("algorithm", options.algorithm), " takes Newton steps, so it"])?;
    }
    if let Some(temperature) = options.temperature.filter(|_| options.has_temperature())
        && !(WIDEST_TEMPERATURE.recip()..=WIDEST_TEMPERATURE).contains(&(temperature / game.scale.unit))
    {
        let given = option_set_to("temperature", format_args!("{temperature:e}"));
        bail!(InvalidOption, [given, " is too far from the size of the payoffs for f64 to hold both"]);
    }
    let temperature = options.select.map(|_| selecting_temperature(game)).or(options.regularisation());
    Ok(game.perturbed(match (temperature, options.tremble.filter(|_| options.has_tremble())) {
        (Some(temperature), _) => Perturbation::Temperature(temperature / game.scale.unit),
        (None, Some(tremble)) => check_room_for(tremble, game).map(|()| Perturbation::Tremble(tremble))?,
        (None, None) => Perturbation::None,
    }))
}

/// In the game's units.
pub(super) fn selecting_temperature(game: &SequenceForm) -> f64 {
    SELECTING_TEMPERATURE * Some(game.scale.range_in_play(None)).filter(|&range| range > 0.0).unwrap_or(game.scale.unit)
}

fn check_room_for(tremble: f64, game: &SequenceForm) -> Result<()> {
    let widest = Player::BOTH.into_iter().flat_map(|player| {
        let treeplex = game.treeplex(player);
        let free = treeplex.top_down().filter(|h| treeplex.locks_within(&h.actions).is_none());
        free.min_by_key(|h| std::cmp::Reverse(h.actions.len())).map(|h| (h.actions.len(), player, h.index))
    });
    match widest.min_by_key(|&(actions, ..)| std::cmp::Reverse(actions)) {
        Some((actions, player, infoset)) if actions as f64 * tremble > 1.0 => {
            let cause = format!(
                "{} has {actions} actions, so it can be at most 1/{actions}",
                game.labels.describe(player, infoset)
            );
            bail!(InvalidOption, [option_set_to("tremble", tremble), " is too large: ", cause])
        }
        _ => Ok(()),
    }
}

/// Adds what the strategies of a perturbed game are worth in the given one.
pub(super) fn add_plain_evaluation(solution: &mut Solution, [given, posed]: [&SequenceForm; 2], threads: usize) {
    let plain = given.evaluate_own(&solution.strategies, threads);
    if posed.perturbation().temperature() > 0.0 && given.has_constant_sum() {
        let regularised = std::mem::replace(&mut solution.evaluation.value_bounds, plain.value_bounds);
        solution.regularised_value_bounds = Some(regularised);
    }
    solution.plain = Some(plain);
}
