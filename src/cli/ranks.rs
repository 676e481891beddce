//! `treeplex solve` as one of several processes that `mpirun` or `srun` has started.

use std::sync::Arc;

use crate::SequenceForm;
use crate::error::Result;
use crate::ranks::Ranks;
use crate::report::Verdict;

/// Whether a launcher says that there are others. Starting MPI only to ask would take a third of a second.
fn has_peers() -> bool {
    let number = |name: &str| std::env::var(name).ok()?.parse::<usize>().ok();
    let by_slurm = || number("PMIX_RANK").and(number("SLURM_STEP_NUM_TASKS"));
    number("OMPI_COMM_WORLD_SIZE").or(number("PMI_SIZE")).or_else(by_slurm).is_some_and(|processes| processes > 1)
}

/// The first rank, or a process that is alone, runs `lead`. Any other loads the game and follows, and says nothing.
#[cfg(feature = "mpi")]
pub(super) fn take_part(
    lead: impl FnOnce(Option<Arc<Ranks>>) -> Result<Verdict>,
    load: impl FnOnce() -> Result<SequenceForm>,
    threads: usize,
) -> Result<Verdict> {
    if !has_peers() {
        return lead(None);
    }
    let job = crate::ranks::join()?;
    crate::limits::spread_over(job.machines);
    if job.ranks.own == crate::ranks::LEADER {
        let verdict = lead(Some(job.ranks.clone()));
        job.ranks.dismiss();
        return verdict;
    }
    super::console::mute();
    // A signal to the whole job is for the leader, which needs the others to write its checkpoint.
    drop(super::signals::interrupt_flag());
    crate::backend::follow(&job.ranks, &load(), threads);
    Ok(Verdict::Done)
}

#[cfg(not(feature = "mpi"))]
pub(super) fn take_part(
    lead: impl FnOnce(Option<Arc<Ranks>>) -> Result<Verdict>,
    _load: impl FnOnce() -> Result<SequenceForm>,
    _threads: usize,
) -> Result<Verdict> {
    if has_peers() {
        let warning = "each process solves by itself, as this treeplex was built without the feature `mpi`";
        super::console::tell("warning", &warning.into());
    }
    lead(None)
}
