//! Where a run starts, and in what precision.

use super::stopping::Goal;
use super::{Options, Schedule};
use crate::backend::{Placement, Rule};
use crate::error::Result;
use crate::{Backend, Precision, SequenceForm};

/// The share of the payoff range below which f32 cannot be relied on to go.
const F32_REACH: f64 = 2e-6;

pub(super) fn choose_placement(
    game: &SequenceForm,
    options: &Options,
    schedule: &Schedule,
    threads: usize,
) -> Result<Placement> {
    let Options { device, precision, .. } = *options;
    let mut placement = Placement::choose(game, schedule.rule, options.asked_backend(), device, precision, threads)?;
    if placement.backend() == Backend::Cpu {
        placement.precision = precision_on_the_cpu(game, options, schedule)?;
    }
    Ok(placement)
}

/// Spots are large and their targets loose, so they start in f32 where that can reach the target.
pub(super) fn precision_on_the_cpu(game: &SequenceForm, options: &Options, schedule: &Schedule) -> Result<Precision> {
    let target = Goal::new(game, options)?.gap(None);
    let is_loose = target.is_none() || !wants_more_than_f32(game, target);
    let starts_in_f32 = game.pot.is_some() && is_loose && matches!(schedule.rule, Some(Rule::Local(_)));
    Ok(options.precision.unwrap_or(if starts_in_f32 { Precision::F32 } else { Precision::F64 }))
}

/// `target` is in the game's units. A run with none wants the best that it can get.
pub(super) fn wants_more_than_f32(game: &SequenceForm, target: Option<f64>) -> bool {
    target.is_none_or(|target| target < F32_REACH * game.scale.range)
}
