//! What a run does where its options are silent: its mode, schedule, target and precision.
//!
//! All of it follows from a [`Case`], which has the game's size and scale but not the game. `docs/auto.md` has the
//! reasons for each number.

use super::checkpoint::{Footing, footing_of};
use super::posing::selecting_temperature;
use super::{Algorithm, Iterate, Options, Proof, Schedule};
use crate::backend::{Mode, Rule};
use crate::error::{Result, bail};
use crate::form::Scale;
use crate::limits::{Size, Supply, machine_memory};
use crate::message::{message, option, option_set_to};
use crate::{Backend, Precision, Regrets, SequenceForm};

/// Beyond so many sequences, a game with a target of its own is large: the CFR family runs lean in it, and answers in
/// f32 are not tidied.
const MOST_TIDIED_SEQUENCES: f64 = 65_536.0;

/// The default target, as a share of the range of the payoffs that matter: in play, and if memory is short.
const DEFAULT_GAP: f64 = 1e-6;
const DEFAULT_GAP_IF_SHORT: f64 = 1e-5;
/// The same before a proof in fractions, which must tell what is zero from what is small.
const GAP_BEFORE_PROOF: f64 = 1e-13;
/// The default target as a share of a temperature, which leaves probabilities some five digits; and the least share of
/// the range that it comes to.
const GAP_PER_TEMPERATURE: f64 = 1e-9;
const LEAST_DEFAULT_GAP: f64 = 1e-12;
/// With trembles the default target is at most this share of what one of them can cost.
const GAP_PER_TREMBLE: f64 = 1e-4;
/// The regularised gap from which an equilibrium is selected, as a share of the temperature. It bounds the divergence
/// from the logit equilibrium.
const GAP_BEFORE_SELECTION: f64 = 1e-5;
/// The share of the payoff range below which f32 cannot be relied on to go.
const F32_REACH: f64 = 2e-6;

/// All that a [`Policy`] depends on, besides the algorithm and the device.
#[derive(Clone, Copy)]
pub(super) struct Case {
    size: Size,
    scale: Scale,
    request: Stop,
    /// See [`f32_reach`].
    f32_reach: f64,
    has_constant_sum: bool,
    precision: Option<Precision>,
    regrets: Option<Regrets>,
    /// The bytes that the process may use.
    memory: f64,
    /// A resumed run keeps the mode of its checkpoint, whatever this machine has.
    resumed: Option<Footing>,
}

/// The way to stop that the options give.
#[derive(Clone, Copy)]
enum Stop {
    Gap(f64),
    /// Only time or iterations.
    Budget,
    Nothing,
}

#[derive(Clone, Copy)]
pub(super) struct Policy {
    pub schedule: Schedule,
    pub goal: Goal,
    /// The one that the run starts in.
    pub precision: Precision,
    pub supply: Supply,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Goal {
    None,
    /// In the game's units.
    Gap(f64),
    /// The default, which depends on the payoffs that the strategies meet.
    InPlay(Scale),
}

impl Case {
    pub(super) fn new(game: &SequenceForm, options: &Options) -> Result<Self> {
        let request = match (options.gap, options.exploitability) {
            _ if options.select.is_some() => Stop::Gap(GAP_BEFORE_SELECTION * selecting_temperature(game)),
            (Some(gap), _) => Stop::Gap(gap),
            (None, Some(exploitability)) => Stop::Gap(exploitability.gap_in(game)?),
            _ if options.exact == Proof::Exact => Stop::Gap(GAP_BEFORE_PROOF * game.scale.range_in_play(None)),
            _ if options.time_limit.is_some() || options.iterations.is_some() => Stop::Budget,
            _ => perturbed_target(game, options).map_or(Stop::Nothing, Stop::Gap),
        };
        Ok(Self {
            size: game.size(),
            scale: game.scale,
            request,
            f32_reach: f32_reach(game),
            has_constant_sum: game.has_constant_sum(),
            precision: options.precision,
            regrets: options.regrets,
            memory: memory_for(game.size()),
            resumed: options.resume.as_deref().and_then(footing_of),
        })
    }

    /// `asked` is the schedule that the options alone give, and `backend` is where the run is placed.
    pub(super) fn policy(&self, asked: Schedule, backend: Backend) -> Policy {
        let supply = self.resumed.map_or(supply(self.size, self.memory), |resumed| resumed.supply);
        // With no Newton steps to come, a small gap needs the restarts of a full run.
        let needs_restarts = !self.has_constant_sum && matches!(self.request, Stop::Gap(gap) if gap < self.f32_reach);
        let mode = match self.resumed {
            None if asked.algorithm == Algorithm::Auto && self.size.own_target.is_some() && !needs_restarts => {
                Mode::Lean
            }
            None if self.regrets == Some(Regrets::Half) => Mode::Lean,
            resumed => resumed.and_then(|resumed| resumed.mode).unwrap_or(mode(self.size, supply)),
        };
        let mut schedule = match (mode, asked.algorithm, asked.iterate) {
            _ if !asked.matches_regrets() => asked,
            (Mode::Lean, Algorithm::Auto, _) => asked.as_lean_auto(),
            (Mode::Lean, _, Some(Iterate::Average)) if !asked.predicts() => asked.lean(),
            _ => asked,
        };
        if schedule.is_lean()
            && self.size.has_rows()
            && backend == Backend::Cpu
            && self.precision != Some(Precision::F64)
        {
            let needed = if self.size.lean_peak() > self.memory { Regrets::Half } else { Regrets::Full };
            schedule.regrets = match self.resumed {
                Some(resumed) if needed == Regrets::Full => self.regrets.unwrap_or(resumed.regrets),
                _ => self.regrets.unwrap_or(needed),
            };
        }
        let goal = match (self.request, self.size.own_target, supply) {
            (Stop::Gap(gap), ..) | (Stop::Nothing, Some(gap), _) => Goal::Gap(gap),
            (Stop::Budget, ..) => Goal::None,
            (Stop::Nothing, None, Supply::Ample) => Goal::InPlay(self.scale),
            // The payoffs in play take two plans in f64 to find.
            (Stop::Nothing, None, Supply::Short) => Goal::Gap(DEFAULT_GAP_IF_SHORT * self.scale.range_in_play(None)),
        };
        let is_loose = goal.gap(None).is_none_or(|gap| gap >= self.f32_reach);
        let lacks_room_for_f64 = schedule.is_lean() && self.size.lean_peak_in_f64() > self.memory;
        let starts_in_f32 = match backend {
            Backend::Gpu => true,
            Backend::Reference => false,
            _ if schedule.regrets == Regrets::Half => true,
            _ if !matches!(schedule.rule, Some(Rule::Local(_))) => false,
            _ => (is_loose && (self.size.own_target.is_some() || supply == Supply::Short)) || lacks_room_for_f64,
        };
        let precision = self.precision.unwrap_or(if starts_in_f32 { Precision::F32 } else { Precision::F64 });
        Policy { schedule, goal, precision, supply }
    }

    /// That of a run with no other choice to make: the double oracle, or a selection.
    pub(super) fn plain_goal(&self) -> Goal {
        match self.request {
            Stop::Gap(gap) => Goal::Gap(gap),
            Stop::Budget => Goal::None,
            Stop::Nothing => Goal::Gap(DEFAULT_GAP * self.scale.range),
        }
    }
}

/// The default target, where the usual one would not show what a temperature or a tremble does. A large game keeps a
/// target of its own, since it could reach no other.
fn perturbed_target(game: &SequenceForm, options: &Options) -> Option<f64> {
    let (size, range) = (game.size(), game.scale.range_in_play(None));
    let gap = match options.regularisation() {
        _ if mode(size, Supply::Ample) == Mode::Lean => None,
        Some(temperature) => Some(GAP_PER_TEMPERATURE * temperature),
        None => (options.tremble.filter(|_| options.has_tremble()).map(|tremble| GAP_PER_TREMBLE * tremble * range))
            .filter(|&gap| gap < size.own_target.unwrap_or(DEFAULT_GAP * range)),
    };
    gap.map(|gap| gap.max(LEAST_DEFAULT_GAP * range))
}

/// Refuses what a walked game cannot be solved with, before any time goes into its factors.
pub(super) fn check_walked(game: &SequenceForm, options: &Options) -> Result<()> {
    let walks = options.algorithm == Algorithm::Auto && options.is_plain();
    let auto = option_set_to("algorithm", Algorithm::Auto);
    let (refused, remedy) = match (options.asked_backend(), options.precision) {
        _ if !game.is_walked() => return Ok(()),
        _ if options.select.is_some() => (option("select"), message!["a low ", option("temperature"), " comes near"]),
        _ if options.algorithm == Algorithm::InteriorPoint => {
            (option_set_to("algorithm", options.algorithm), message![auto, " takes Newton steps on parts of it"])
        }
        _ if options.exact == Proof::Exact && !walks => {
            (message![option("exact"), " with this algorithm"], message![auto, " can prove its value"])
        }
        (backend @ (Backend::Reference | Backend::Gpu), _) if walks => {
            (message![auto, " with ", option_set_to("backend", backend)], message!["name a first-order algorithm"])
        }
        (_, Some(Precision::F32)) if walks => (message![auto, " in f32"], message!["name a first-order algorithm"]),
        _ => return Ok(()),
    };
    bail!(TooLarge, [refused, " needs the game in memory, and this one is too large to store; ", remedy])
}

impl Goal {
    /// The gap to reach in the game's units, for plans with this exposure if it is known.
    pub(super) fn gap(self, exposure: Option<f64>) -> Option<f64> {
        match self {
            Self::None => None,
            Self::Gap(gap) => Some(gap),
            Self::InPlay(scale) => Some(DEFAULT_GAP * scale.range_in_play(exposure)),
        }
    }
}

/// The mode that decides the memory of a run with the default options on this machine.
pub(super) fn usual_mode(size: Size) -> Mode {
    mode(size, supply(size, memory_for(size)))
}

fn mode(size: Size, supply: Supply) -> Mode {
    let is_large = size.own_target.is_some() && size.sequences > MOST_TIDIED_SEQUENCES;
    if is_large || supply == Supply::Short { Mode::Lean } else { Mode::Full }
}

/// Whether a run's average goes into its answer as it is, in f32.
pub(super) fn answers_compactly(size: Size, schedule: &Schedule, precision: Precision) -> bool {
    // Rounding would take some probabilities below a tremble.
    schedule.is_lean() && !schedule.has_tremble && precision == Precision::F32 && size.sequences > MOST_TIDIED_SEQUENCES
}

fn supply(size: Size, memory: f64) -> Supply {
    if size.full_peak() > memory { Supply::Short } else { Supply::Ample }
}

/// A small game is spared the question to the operating system.
fn memory_for(size: Size) -> f64 {
    if size.is_small() { f64::INFINITY } else { machine_memory() }
}

/// `target` is in the game's units. A run with none wants the best that it can get.
pub(super) fn wants_more_than_f32(game: &SequenceForm, target: Option<f64>) -> bool {
    target.is_none_or(|target| target < f32_reach(game))
}

/// The gap, in the game's units, below which f32 cannot be relied on to go.
fn f32_reach(game: &SequenceForm) -> f64 {
    F32_REACH * game.scale.range * game.payoffs.cancellation()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Algorithm::{Auto, Dcfr, Domwu, InteriorPoint, RestartedDcfr};
    use crate::Backend::{Cpu, Gpu, Reference};
    use crate::Precision::{F32, F64};
    use crate::backend::Field;
    use crate::backend::Mode::{Full, Lean};
    use crate::limits::Footprint;

    #[test]
    fn the_policy_of_each_case() {
        use Stop::{Budget, Gap, Nothing};
        let (scale, own) = (Scale::of(&[-50.0, 0.0, 50.0]), Some(0.2));
        let in_play = Goal::InPlay(scale);
        #[rustfmt::skip]
        let cases = [
            // sequences, own target, request, GB, algorithm, device => mode, goal, precision
            ((1e3, None, Nothing,    8.0, Auto,          Cpu),       (Full, in_play,         F64)),
            ((1e3, None, Nothing,    8.0, Auto,          Gpu),       (Full, in_play,         F32)),
            ((1e3, None, Gap(0.1),   8.0, Auto,          Cpu),       (Full, Goal::Gap(0.1),  F64)),
            ((1e8, None, Nothing,    8.0, Auto,          Cpu),       (Full, in_play,         F64)),
            ((1e8, None, Nothing,    6.0, Auto,          Cpu),       (Lean, Goal::Gap(1e-3), F32)),
            ((1e8, None, Budget,     6.0, Dcfr,          Cpu),       (Lean, Goal::None,      F32)),
            ((1e8, None, Gap(1e-9),  6.0, Auto,          Cpu),       (Lean, Goal::Gap(1e-9), F64)),
            ((1e8, None, Gap(1e-9),  2.0, Auto,          Cpu),       (Lean, Goal::Gap(1e-9), F32)),
            ((1e8, own,  Nothing,    0.9, Auto,          Cpu),       (Lean, Goal::Gap(0.2),  F32)),
            ((1e8, own,  Nothing,    0.7, Auto,          Cpu),       (Lean, Goal::Gap(0.2),  F32)),
            ((1e8, None, Budget,     6.0, Domwu,         Cpu),       (Full, Goal::None,      F32)),
            ((1e3, own,  Nothing,    8.0, Auto,          Cpu),       (Lean, Goal::Gap(0.2),  F32)),
            ((1e3, own,  Nothing,    8.0, Auto,          Reference), (Lean, Goal::Gap(0.2),  F64)),
            ((1e3, own,  Nothing,    8.0, InteriorPoint, Cpu),       (Full, Goal::Gap(0.2),  F64)),
            ((1e3, own,  Gap(1e-9),  8.0, Auto,          Cpu),       (Lean, Goal::Gap(1e-9), F64)),
            ((1e3, own,  Nothing,    8.0, Dcfr,          Cpu),       (Full, Goal::Gap(0.2),  F32)),
            ((1e5, own,  Nothing,    8.0, Auto,          Cpu),       (Lean, Goal::Gap(0.2),  F32)),
            ((1e5, own,  Nothing,    8.0, Auto,          Gpu),       (Lean, Goal::Gap(0.2),  F32)),
            ((1e5, own,  Budget,     8.0, Dcfr,          Cpu),       (Lean, Goal::None,      F32)),
            ((1e5, own,  Nothing,    8.0, RestartedDcfr, Cpu),       (Full, Goal::Gap(0.2),  F32)),
            ((1e5, own,  Gap(1e-9),  8.0, Auto,          Cpu),       (Lean, Goal::Gap(1e-9), F64)),
        ];
        for (row, ((sequences, own_target, request, gigabytes, algorithm, backend), expected)) in
            cases.into_iter().enumerate()
        {
            let size = Size { sequences, own_target, footprint: Footprint::Tables, ..Size::default() };
            let f32_reach = F32_REACH * scale.range;
            let case = Case {
                size,
                scale,
                request,
                f32_reach,
                has_constant_sum: true,
                precision: None,
                regrets: None,
                memory: 1e9 * gigabytes,
                resumed: None,
            };
            let asked = Schedule::new(&Options { algorithm, ..Options::default() }).unwrap();
            let Policy { schedule, goal, precision, .. } = case.policy(asked, backend);
            assert_eq!((schedule.mode, goal, precision), expected, "row {row}");
            assert_eq!(schedule.fields() == [Field::Memory, Field::Average], schedule.mode == Lean, "row {row}");

            assert_eq!(schedule.regrets == Regrets::Half, gigabytes < 0.8, "row {row}");

            // A checkpoint outweighs the machine.
            let resumed = Some(Footing {
                supply: case.policy(asked, backend).supply,
                mode: Some(schedule.mode),
                regrets: schedule.regrets,
            });
            let elsewhere = Case { memory: if gigabytes < 8.0 { 1e12 } else { 1e9 }, resumed, ..case };
            assert_eq!(elsewhere.policy(asked, backend).schedule.mode, schedule.mode, "row {row}");
        }
    }
}
