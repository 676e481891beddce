//! Drives a back end to a target: schedules, restarts, stopping and checkpoints.

mod checkpoint;
mod driver;
mod finish;
mod method;
mod options;
mod restart;
mod run;
mod sample;
mod setup;
mod solution;
mod state;
mod step_size;

use std::ops::ControlFlow;
use std::time::Instant;

pub use driver::Progress;
pub(crate) use driver::{Driver, FinalCheckpoint};
pub(crate) use method::Method;
pub use options::{Algorithm, Iterate, Options, StepSize, TraceSpacing, Updates, Weights};
pub(crate) use run::Run;
pub(crate) use sample::Sample;
#[cfg(test)]
pub(crate) use setup::theory_weights;
pub use solution::{Note, Solution, Status, TracePoint};

use crate::error::Result;
use crate::{SequenceForm, output};

/// Computes an approximate Nash equilibrium, with a proven gap.
///
/// Missing the target is no error: see [`Solution::status`].
///
/// # Errors
/// If an option does not apply, the back end is not available or fails, or a checkpoint cannot be read or written.
pub fn solve(game: &SequenceForm, options: &Options) -> Result<Solution> {
    solve_with(game, options, |_| ControlFlow::Continue(()))
}

/// Like [`solve`], with an observer that sees each checked iterate and can stop the run.
///
/// ```
/// use std::ops::ControlFlow;
/// use treeplex::{Options, SequenceForm, Status};
///
/// let game = SequenceForm::builtin("leduc")?;
/// let solution = treeplex::solve_with(&game, &Options::default(), |progress| {
///     println!("{}: gap {:.1e}", progress.iteration(), progress.gap());
///     if progress.iteration() < 100 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
/// })?;
/// assert_eq!((solution.status, solution.iterations), (Status::Interrupted, 100));
/// # Ok::<(), treeplex::Error>(())
/// ```
///
/// # Errors
/// As for `solve`.
pub fn solve_with(
    game: &SequenceForm,
    options: &Options,
    mut observer: impl FnMut(&mut Progress<'_, '_>) -> ControlFlow<()>,
) -> Result<Solution> {
    let started = Instant::now();
    options.checkpoint.as_deref().map(output::check_writable).transpose()?;
    Driver::new(Run::new(game, options)?, options, started).drive(&mut observer, FinalCheckpoint::Always)
}
