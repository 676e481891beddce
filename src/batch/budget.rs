//! Shares the machine's memory between the jobs of a batch.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// Lets jobs go on only while their needs fit together. One that needs everything runs alone.
pub(super) struct MemoryBudget {
    total: u64,
    ledger: Mutex<Ledger>,
    changed: Condvar,
}

#[derive(Default)]
struct Ledger {
    reserved: u64,
    /// The jobs that have what they asked for, and those that have some memory and wait for more.
    running: usize,
    growing: usize,
}

/// A job's memory, which is given back when this is dropped.
pub(super) struct Reservation<'a> {
    budget: &'a MemoryBudget,
    bytes: u64,
}

impl MemoryBudget {
    pub(super) fn new(bytes: f64) -> Self {
        Self { total: bytes as u64, ledger: Mutex::default(), changed: Condvar::new() }
    }

    /// Waits for room. Jobs that have begun come first.
    pub(super) fn reserve(&self, bytes: f64) -> Reservation<'_> {
        let bytes = (bytes as u64).min(self.total);
        let mut ledger =
            self.wait_until(self.ledger(), |ledger| ledger.growing == 0 && ledger.reserved + bytes <= self.total);
        ledger.reserved += bytes;
        ledger.running += 1;
        Reservation { budget: self, bytes }
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_until<'a>(
        &self,
        ledger: MutexGuard<'a, Ledger>,
        holds: impl Fn(&Ledger) -> bool,
    ) -> MutexGuard<'a, Ledger> {
        self.changed.wait_while(ledger, |ledger| !holds(ledger)).unwrap_or_else(PoisonError::into_inner)
    }
}

impl Reservation<'_> {
    /// A job knows its need only once its game is built. If all the jobs are waiting for more, one goes on regardless.
    pub(super) fn resize(&mut self, bytes: f64) {
        let (budget, old) = (self.budget, self.bytes);
        let (new, mut ledger) = ((bytes as u64).min(budget.total), budget.ledger());
        if new > old {
            (ledger.running, ledger.growing) = (ledger.running - 1, ledger.growing + 1);
            budget.changed.notify_all();
            ledger =
                budget.wait_until(ledger, |ledger| ledger.running == 0 || ledger.reserved - old + new <= budget.total);
            (ledger.running, ledger.growing) = (ledger.running + 1, ledger.growing - 1);
        }
        (ledger.reserved, self.bytes) = (ledger.reserved - old + new, new);
        budget.changed.notify_all();
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        let mut ledger = self.budget.ledger();
        (ledger.reserved, ledger.running) = (ledger.reserved - self.bytes, ledger.running - 1);
        self.budget.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn jobs_that_grow_keep_to_the_budget_and_an_oversized_one_runs_alone() {
        let (budget, running) = (MemoryBudget::new(100.0), Mutex::new(Vec::new()));
        std::thread::scope(|scope| {
            for (guess, need) in [(30, 60), (30, 61), (90, 30), (10, 500), (45, 45), (500, 46), (1, 10), (30, 99)] {
                let (budget, running) = (&budget, &running);
                scope.spawn(move || {
                    let mut reservation = budget.reserve(guess.into());
                    std::thread::sleep(Duration::from_millis(2));
                    reservation.resize(need.into());
                    running.lock().unwrap().push(need);
                    std::thread::sleep(Duration::from_millis(5));
                    let mut running = running.lock().unwrap();
                    assert!(running.len() == 1 || running.iter().sum::<u32>() <= 100, "{running:?}");
                    running.retain(|&other| other != need);
                });
            }
        });
        assert_eq!(budget.ledger().reserved, 0);
    }
}
