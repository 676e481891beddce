//! The memory that a run takes, which depends on its algorithm and its back end as well as on its game.

use super::checkpoint::Identity;
use super::policy::{Case, Policy, answers_compactly, check_walked, usual_mode, wants_more_than_f32};
use super::stopping::Wanted;
use super::{Options, Schedule};
use crate::backend::{
    Mode, Placement, Processor, Rule, VanillaRule, auto_looks_for_a_gpu, cpu_field_bytes, device_bytes,
};
use crate::error::{Result, bail};
use crate::form::{Perturbation, Symmetry};
use crate::limits::{Size, check_memory, free_memory, machine_memory, machines};
use crate::message::{message, option, option_set_to};
use crate::newton::{Analysis, MAX_NON_ZEROS, Problem, Room};
use crate::{Algorithm, Backend, BuiltinGame, Precision, Regrets, SequenceForm, Strategy};

/// Bytes for each sequence, besides the engine's: to return strategies in f32, in f64 as they stand, and tidied; to
/// start from given ones; and to write or read a checkpoint.
const COMPACT_ANSWER: f64 = 4.5;
const CURRENT_ANSWER: f64 = 11.0;
const TIDIED_ANSWER: f64 = 24.0;
const GIVEN_START: f64 = 40.0;
const CHECKPOINT: f64 = 8.0;
/// Bytes for each sequence that last only for an iteration: in the reference back end, and in the two projections.
const REFERENCE_ITERATION: f64 = 24.0;
const ENTROPY_PROJECTION: f64 = 36.0;
const EUCLIDEAN_PROJECTION: f64 = 84.0;
/// Bytes for a locked sequence and the free ones around it.
const LOCKED_SEQUENCE: f64 = 64.0;
/// A graphics driver and its shader compiler, which are loaded even to list the adapters.
const DRIVER_BYTES: f64 = 100e6;

/// The peak of a process that builds a game and solves it.
#[derive(Clone, Copy)]
pub(crate) struct MemoryNeed {
    /// While it only iterates.
    pub least: f64,
    /// With a move to f64, and all that is set aside for `auto`'s Newton steps.
    pub most: f64,
}

impl SequenceForm {
    /// About the most bytes that it takes to build this game and solve it on the CPU with the default options, the
    /// program and Newton steps included. A walked game may take all that there is.
    pub fn memory_estimate(&self) -> u64 {
        let options = Options { backend: Backend::Cpu, ..Options::default() };
        MemoryNeed::of(self, &options).map_or(u64::MAX, |need| need.most as u64)
    }
}

impl BuiltinGame {
    /// Like [`SequenceForm::memory_estimate`], from the parameters alone. It may be far more than any machine has.
    ///
    /// # Errors
    /// If the parameters do not go together.
    pub fn memory_estimate(&self) -> Result<u64> {
        let Some(size) = self.size()? else { return Ok(machine_memory() as u64) };
        Ok((usual_peak(size) + if usual_mode(size) == Mode::Full { size.newton_allowance() } else { 0.0 }) as u64)
    }
}

/// The peak with the default options, until Newton's method begins.
pub(crate) fn usual_peak(size: Size) -> f64 {
    if usual_mode(size) == Mode::Lean { size.lean_peak() } else { size.full_peak() }
}

/// Chooses a device, and then all that depends on it.
pub(super) fn place(
    game: &SequenceForm,
    options: &Options,
    asked: Schedule,
    threads: usize,
) -> Result<(Policy, Placement)> {
    let processor = match &options.ranks {
        None => Processor::choose(game, asked.rule, options.asked_backend(), options.device, options.precision)?,
        Some(_) if !game.size().has_rows() => {
            bail!(InvalidOption, "only a game with a public tree, such as a spot, can be spread over ranks")
        }
        Some(ranks) if matches!(asked.rule, Some(Rule::Local(_))) => Processor::Ranks(ranks.clone()),
        Some(_) => {
            let algorithm = option_set_to("algorithm", asked.algorithm);
            bail!(InvalidOption, [algorithm, " works on the whole game at once, and cannot be spread over ranks"])
        }
    };
    let policy = Case::new(game, options)?.policy(asked, processor.backend());
    if options.regrets == Some(Regrets::Half) && policy.schedule.regrets != Regrets::Half {
        let needs =
            " needs a game with a public tree, such as a spot, and a lean run: auto, or a CFR that does not predict";
        bail!(InvalidOption, [option_set_to("regrets", Regrets::Half), needs]);
    }
    Ok((policy, Placement { processor, precision: policy.precision, threads }))
}

impl MemoryNeed {
    pub(crate) fn of(game: &SequenceForm, options: &Options) -> Result<Self> {
        if game.is_walked() {
            // It follows supports or factors that only the run can find, and the run ends when they would not fit.
            check_walked(game, options)?;
            return Ok(Self { least: game.size().full_peak(), most: machine_memory() });
        }
        let (Policy { schedule, goal, .. }, placement) = place(game, options, Schedule::new(options)?, 1)?;
        let size = game.size();
        let symmetry = symmetry(game, &schedule, options.init.as_ref(), None);
        let mut solving = run_bytes(game, options, (&schedule, &symmetry), &placement);
        let is_ambitious = wants_more_than_f32(game, goal.gap(None));
        let leaves_f32 = placement.precision == Precision::F32
            && options.precision.is_none()
            && is_ambitious
            && has_room_for_f64(game, &schedule, &placement);
        let in_f64 = if leaves_f32 { bytes_to_move_to_f64(game, &schedule, &placement) } else { 0.0 };
        // A run that counts its iterations is seldom long enough to stall.
        if Wanted::by(options) == Wanted::Best {
            solving = solving.max(in_f64);
        }
        if schedule.rule.is_none() {
            solving += Analysis::new(whole_problem(game)?)?.room.taken();
        }
        let takes_newton_steps = schedule.may_finish_by_newton(game)
            && (is_ambitious || !schedule.is_lean())
            && (leaves_f32 || placement.precision == Precision::F64);
        let newton = if takes_newton_steps { size.newton_allowance() } else { 0.0 };
        let loads_a_driver = placement.backend() == Backend::Gpu
            || (options.asked_backend() == Backend::Auto && auto_looks_for_a_gpu(game, schedule.rule));
        let driver = if loads_a_driver { DRIVER_BYTES } else { 0.0 };
        let most = size.peak_with(driver + solving.max(in_f64) + newton);
        Ok(Self { least: size.peak_with(driver + solving), most })
    }
}

/// Refuses a run that cannot fit, before it has taken anything.
pub(super) fn check_fits(
    game: &SequenceForm,
    options: &Options,
    run @ (schedule, _): (&Schedule, &Symmetry),
    placement: &Placement,
) -> Result<()> {
    let peak = game.size().peak_with(run_bytes(game, options, run, placement));
    check_memory(peak).map_err(|error| match usual_mode(game.size()) {
        Mode::Lean => error.with_hint(message![
            "that is with ",
            option_set_to("algorithm", schedule.algorithm),
            " in ",
            placement.precision,
            "; this game needs least with ",
            option_set_to("algorithm", Algorithm::Auto),
            " in f32, and with no ",
            option("init")
        ]),
        Mode::Full => error,
    })
}

pub(super) fn has_room_for_f64(game: &SequenceForm, schedule: &Schedule, placement: &Placement) -> bool {
    schedule.regrets == Regrets::Full
        && check_memory(game.size().peak_with(bytes_to_move_to_f64(game, schedule, placement))).is_ok()
}

/// The room for an attempt's systems: this `share` of the memory that is free, or what the run's estimate sets aside if
/// that is more. A lean run must have room to become a full one besides.
pub(super) fn room_for_an_attempt(game: &SequenceForm, placement: &Placement, share: f64) -> Result<Room> {
    let (size, full) = (game.size(), Schedule::new(&Options::default())?);
    if size.sequences > MAX_NON_ZEROS as f64 {
        bail!(TooLarge, "the game has {} sequences, and the limit is {MAX_NON_ZEROS}", size.sequences);
    }
    if game.perturbation() != Perturbation::None {
        Problem::check_countable(game)?;
    }
    let left = machine_memory() - size.held_with(engine_bytes(game, (&full, 0.0), &placement.in_f64(), TIDIED_ANSWER));
    Room::new(left.min(size.newton_allowance().max(share * free_memory()))).less(size.look_bytes())
}

/// All that the locks and the start leave. What Newton steps hand to a full run need not be symmetric.
pub(super) fn symmetry(
    game: &SequenceForm,
    schedule: &Schedule,
    init: Option<&[Strategy; 2]>,
    resumed: Option<&Identity>,
) -> Symmetry {
    match resumed {
        _ if schedule.may_finish_by_newton(game) && !schedule.is_lean() => Symmetry::default(),
        Some(identity) => identity.symmetry.clone(),
        None => game.symmetry_keeping(init.map(|[one, two]| [one as _, two as _])),
    }
}

/// The problem of `interior-point`, which may have all the memory that there is.
pub(super) fn whole_problem(game: &SequenceForm) -> Result<Problem> {
    Problem::whole(game, Room::new(machine_memory() - usual_peak(game.size())))
}

fn run_bytes(
    game: &SequenceForm,
    options: &Options,
    (schedule, symmetry): (&Schedule, &Symmetry),
    placement: &Placement,
) -> f64 {
    let start = if options.init.is_some() { GIVEN_START } else { 0.0 };
    // A checkpoint is not written while an answer is tidied, and borrows that room.
    let has_checkpoints = options.checkpoint.is_some() || options.resume.is_some();
    let checkpoint =
        if has_checkpoints && schedule.is_lean() && !is_in_rows(game, placement) { CHECKPOINT } else { 0.0 };
    // A time limit could end the run early, and then the best strategies are tidied.
    let returns_current = Wanted::by(options) == Wanted::Exact && options.time_limit.is_none();
    let answer = if returns_current && schedule.iterate.is_some() { CURRENT_ANSWER } else { TIDIED_ANSWER };
    let merged = game.payoffs.public_tree().map_or(0.0, |tree| symmetry.merged_share(tree));
    engine_bytes(game, (schedule, merged), placement, answer) + (start + checkpoint) * game.size().sequences
}

/// Whether the engine can be read a few rows at a time.
fn is_in_rows(game: &SequenceForm, placement: &Placement) -> bool {
    game.payoffs.public_tree().is_some() && placement.backend() == Backend::Cpu
}

/// An engine in f64, and the vectors that wait for it.
fn bytes_to_move_to_f64(game: &SequenceForm, schedule: &Schedule, placement: &Placement) -> f64 {
    let waiting = (schedule.fields().len() * Precision::F64.bytes()) as f64;
    waiting * game.size().sequences + engine_bytes(game, (schedule, 0.0), &placement.in_f64(), TIDIED_ANSWER)
}

/// An engine in which a share of the sequences is `merged`, and the answer that is made from it, at so many bytes a
/// sequence unless it is compact.
fn engine_bytes(game: &SequenceForm, (schedule, merged): (&Schedule, f64), placement: &Placement, answer: f64) -> f64 {
    let (fields, sequences, precision) = (schedule.fields().len(), game.size().sequences, placement.precision);
    // Only the pages that hold a lock are ever written, in the game and in the engine.
    let locks = game.treeplexes.iter().filter_map(|treeplex| treeplex.locks()).map(|locks| locks.sequences as f64);
    let locks = (LOCKED_SEQUENCE * locks.sum::<f64>()).min(16.0 * sequences);
    let in_f64 = 8.0 * fields as f64 * sequences;
    let (engine, iteration) = match (schedule.rule, placement.backend()) {
        (Some(Rule::Local(_)), Backend::Cpu) => {
            let saved = if schedule.regrets == Regrets::Half { size_of::<u16>() } else { 0 };
            let each = (fields - usize::from(!schedule.is_lean())) * precision.bytes() - saved;
            (cpu_field_bytes(game, (schedule.mode, precision), each as f64, merged) / machines(), 0.0)
        }
        // The device holds the engine, and vectors come from there in f64.
        (Some(Rule::Local(_)), Backend::Gpu) => (8.0 * sequences, 0.0),
        (Some(Rule::Local(_)), _) => (in_f64, REFERENCE_ITERATION),
        (Some(Rule::Vanilla(VanillaRule::Entropy)), _) => (in_f64, ENTROPY_PROJECTION),
        (Some(Rule::Vanilla(VanillaRule::Euclidean)), _) => (in_f64, EUCLIDEAN_PROJECTION),
        (None, _) => (in_f64, 0.0),
    };
    let compact = if is_in_rows(game, placement) { 0.0 } else { COMPACT_ANSWER };
    let answer = if answers_compactly(game.size(), schedule, precision) { compact } else { answer };
    let shares_memory = placement.adapter().is_some_and(|adapter| !adapter.is_sure_to_pay());
    let device = if shares_memory { device_bytes(game, (fields, schedule.mode), precision) } else { 0.0 };
    engine + answer.max(iteration) * sequences + device + locks
}
