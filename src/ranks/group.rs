//! One rank's connection to the others.

use std::fmt;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) const LEADER: usize = 0;

/// Messages between two ranks keep their order. Nothing here fails: a lost rank ends the whole job.
pub(super) trait Network: Send {
    fn send(&mut self, to: usize, bytes: &[u8]);

    fn receive(&mut self, from: usize) -> Vec<u8>;

    /// All ranks call it together. Each has filled in its own part, and gets the others.
    fn share(&mut self, bytes: &mut [u8], parts: &[Range<usize>]);
}

pub(crate) struct Ranks {
    pub own: usize,
    pub count: usize,
    network: Mutex<Box<dyn Network>>,
    /// The leader's threads take turns.
    pub(super) turn: Mutex<()>,
    pub(super) handles: Mutex<Handles>,
}

/// The leader's record of what the others hold for it.
#[derive(Default)]
pub(super) struct Handles {
    pub issued: u64,
    /// Those that they are yet to be told to drop.
    pub dropped: Vec<u64>,
}

impl Ranks {
    pub(super) fn new(own: usize, count: usize, network: impl Network + 'static) -> Self {
        Self { own, count, network: Mutex::new(Box::new(network)), turn: Mutex::default(), handles: Mutex::default() }
    }

    /// All but the leader.
    pub(crate) fn followers(&self) -> Range<usize> {
        LEADER + 1..self.count
    }

    pub(crate) fn send(&self, to: usize, bytes: &[u8]) {
        locked(&self.network).send(to, bytes);
    }

    pub(crate) fn receive(&self, from: usize) -> Vec<u8> {
        locked(&self.network).receive(from)
    }

    /// See [`Network::share`].
    pub(crate) fn share(&self, bytes: &mut [u8], parts: &[Range<usize>]) {
        locked(&self.network).share(bytes, parts);
    }
}

pub(super) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl fmt::Debug for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rank {} of {}", self.own, self.count)
    }
}
