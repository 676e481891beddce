//! Shares GPUs between the jobs of a batch.

use std::sync::{Condvar, Mutex, PoisonError};

use crate::backend::{auto_takes_a_gpu, device_bytes, gpu};
use crate::error::Result;
use crate::solver::Schedule;
use crate::{Backend, Options, Precision, SequenceForm};

/// Lets a job onto a GPU only while the needs of those there fit together. One that needs everything runs alone.
pub(super) struct GpuPool {
    /// As the user named them. With none, it is the first.
    named: Vec<usize>,
    budget: u64,
    /// By GPU.
    loads: Mutex<Vec<Load>>,
    freed: Condvar,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Load {
    jobs: usize,
    bytes: u64,
}

impl GpuPool {
    /// `budget` is the memory that may be taken on each.
    pub(super) fn new(named: &[usize], budget: f64) -> Self {
        let mut named = named.to_vec();
        named.sort_unstable();
        named.dedup();
        let loads = Mutex::new(vec![Load::default(); named.len().max(1)]);
        Self { named, budget: budget as u64, loads, freed: Condvar::new() }
    }

    /// One of the devices that a job may be told to name.
    pub(super) fn any_for(&self, options: &Options) -> Option<usize> {
        let can_use_one = matches!(options.backend, Backend::Auto | Backend::Gpu) && !options.takes_only_newton_steps();
        self.named.first().copied().filter(|_| can_use_one)
    }

    /// Runs a job, once there is room if it needs a GPU. `solve` gets the device to name, if it is to name one.
    pub(super) fn run<T>(
        &self,
        game: &SequenceForm,
        options: &Options,
        solve: impl FnOnce(Option<usize>) -> Result<T>,
    ) -> Result<T> {
        let schedule = Schedule::new(options)?;
        let takes_a_gpu = match options.backend {
            Backend::Auto if self.named.is_empty() => {
                auto_takes_a_gpu(game, schedule.rule, options.precision, gpu::adapters)
            }
            Backend::Auto | Backend::Gpu => schedule.rule.is_some(),
            Backend::Cpu | Backend::Reference => false,
        };
        if !takes_a_gpu {
            return solve(None);
        }
        // A run that may choose its precision may end in f64.
        let bytes =
            device_bytes(game, (schedule.fields().len(), schedule.mode), options.precision.unwrap_or(Precision::F64));
        self.within(bytes as u64, |index| solve(self.named.get(index).copied()))
    }

    /// Takes the GPU with the fewest jobs among those that have room.
    fn within<T>(&self, bytes: u64, work: impl FnOnce(usize) -> T) -> T {
        let choose = |loads: &[Load]| {
            let has_room = |&index: &usize| loads[index].jobs == 0 || loads[index].bytes + bytes <= self.budget;
            (0..loads.len()).filter(has_room).min_by_key(|&index| loads[index])
        };
        let lock = || self.loads.lock().unwrap_or_else(PoisonError::into_inner);
        let mut loads =
            self.freed.wait_while(lock(), |loads| choose(loads).is_none()).unwrap_or_else(PoisonError::into_inner);
        let index = choose(&loads).expect("it has waited for one");
        loads[index] = Load { jobs: loads[index].jobs + 1, bytes: loads[index].bytes + bytes };
        drop(loads);
        let result = work(index);
        let mut loads = lock();
        loads[index] = Load { jobs: loads[index].jobs - 1, bytes: loads[index].bytes - bytes };
        self.freed.notify_all();
        result
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::time::Duration;

    use super::*;

    #[test]
    fn jobs_spread_over_the_gpus_and_keep_to_the_budget_of_each() {
        let (pool, together) = (GpuPool::new(&[2, 0, 2], 100.0), Barrier::new(2));
        let beside_another = |index: usize| (together.wait(), index).1;
        let mut taken = std::thread::scope(|scope| {
            [(); 2].map(|()| scope.spawn(|| pool.within(1, beside_another))).map(|job| job.join().unwrap())
        });
        taken.sort_unstable();
        assert_eq!(taken.map(|index| pool.named[index]), [0, 2]);

        let held = Mutex::new([Vec::new(), Vec::new()]);
        std::thread::scope(|scope| {
            for need in [60, 61, 30, 500, 45, 46, 10, 70, 71] {
                let (pool, held) = (&pool, &held);
                scope.spawn(move || {
                    pool.within(need, |index| {
                        held.lock().unwrap()[index].push(need);
                        std::thread::sleep(Duration::from_millis(5));
                        let there = &mut held.lock().unwrap()[index];
                        assert!(there.len() == 1 || there.iter().sum::<u64>() <= 100, "{there:?}");
                        there.retain(|&other| other != need);
                    });
                });
            }
        });
    }
}
