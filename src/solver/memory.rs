//! What a run on a game with a public tree needs. Such a game takes little to build, so its algorithm decides.

use super::{Options, Schedule};
use crate::backend::{Placement, Rule};
use crate::error::Result;
use crate::limits::check_memory;
use crate::message::{message, option, option_set_to};
use crate::{Algorithm, Backend, Precision, SequenceForm};

/// Bytes for each sequence, besides the engine's: to return strategies in f32, to tidy them in f64, to start from
/// given ones, and for the vectors that the reference back end and the vanilla projections work with.
const COMPACT_ANSWER: f64 = 4.5;
const TIDIED_ANSWER: f64 = 24.0;
const GIVEN_START: f64 = 40.0;
const PLAIN_ITERATION: f64 = 80.0;

/// Refuses a run that cannot fit, before it has taken anything.
pub(super) fn check_fits(
    game: &SequenceForm,
    options: &Options,
    schedule: &Schedule,
    placement: &Placement,
) -> Result<()> {
    let start = if options.init.is_some() { GIVEN_START } else { 0.0 };
    check_bytes(game, start + per_sequence(schedule, placement)).map_err(|error| match game.pot {
        Some(_) => error.with_hint(message![
            "that is with ",
            option_set_to("algorithm", schedule.algorithm),
            " in ",
            placement.precision,
            "; a spot needs least with ",
            option_set_to("algorithm", Algorithm::Auto),
            " in f32, and with no ",
            option("init")
        ]),
        None => error,
    })
}

/// Whether a run in f32 has room for an engine in f64, and for the vectors that it would take over.
pub(super) fn has_room_for_f64(game: &SequenceForm, schedule: &Schedule, placement: &Placement) -> bool {
    let waiting = (schedule.fields().len() * Precision::F64.bytes()) as f64;
    check_bytes(game, waiting + per_sequence(schedule, &placement.in_f64())).is_ok()
}

fn per_sequence(schedule: &Schedule, placement: &Placement) -> f64 {
    let fields = schedule.fields().len();
    let engine = match (schedule.rule, placement.backend()) {
        (Some(Rule::Local(_)), Backend::Cpu) => {
            ((fields - usize::from(!schedule.is_lean())) * placement.precision.bytes()) as f64
        }
        // The device holds the engine, and vectors come from there in f64.
        (Some(Rule::Local(_)), Backend::Gpu) => 8.0,
        _ => 8.0 * fields as f64 + PLAIN_ITERATION,
    };
    engine + if schedule.is_lean() && placement.precision == Precision::F32 { COMPACT_ANSWER } else { TIDIED_ANSWER }
}

fn check_bytes(game: &SequenceForm, per_sequence: f64) -> Result<()> {
    let size = game.size();
    game.matrix
        .public_tree
        .as_ref()
        .map_or(Ok(()), |_| check_memory(size.bytes_besides_vectors() + per_sequence * size.sequences))
}
