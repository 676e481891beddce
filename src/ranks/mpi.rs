//! Ranks that `mpirun` or `srun` has started.

use std::ops::Range;
use std::sync::Arc;

use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::datatype::PartitionMut;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

use super::group::{Network, Ranks};
use crate::error::{Result, bail};

/// This process's part in a job, which ends when this is dropped.
pub(crate) struct Job {
    pub ranks: Arc<Ranks>,
    pub machines: usize,
    _universe: Universe,
}

struct World;

pub(crate) fn join() -> Result<Job> {
    let Some((universe, Threading::Serialized | Threading::Multiple)) =
        mpi::initialize_with_threading(Threading::Serialized)
    else {
        bail!(Io, "this MPI cannot be called from more than one thread");
    };
    let (world, mut machines) = (universe.world(), 0);
    let is_first_on_its_machine = world.split_shared(0).rank() == 0;
    world.all_reduce_into(&usize::from(is_first_on_its_machine), &mut machines, SystemOperation::sum());
    // A rank that unwound would wait for the others, and they for it.
    let (own, report) = (world.rank() as usize, std::panic::take_hook());
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        eprintln!("error: rank {own} has failed, which ends the job");
        SimpleCommunicator::world().abort(1)
    }));
    Ok(Job { ranks: Ranks::new(own, world.size() as usize, World).into(), machines, _universe: universe })
}

impl Network for World {
    fn send(&mut self, to: usize, bytes: &[u8]) {
        SimpleCommunicator::world().process_at_rank(to as i32).send(bytes);
    }

    fn receive(&mut self, from: usize) -> Vec<u8> {
        SimpleCommunicator::world().process_at_rank(from as i32).receive_vec().0
    }

    fn share(&mut self, bytes: &mut [u8], parts: &[Range<usize>]) {
        let (world, count) = (SimpleCommunicator::world(), |bytes| i32::try_from(bytes).expect("cuts are under 2 GiB"));
        let own = bytes[parts[world.rank() as usize].clone()].to_vec();
        let (lengths, starts): (Vec<_>, Vec<_>) =
            parts.iter().map(|part| (count(part.len()), count(part.start))).unzip();
        world.all_gather_varcount_into(&own[..], &mut PartitionMut::new(bytes, lengths, starts));
    }
}
