//! Long lists of numbers between two ranks, a part at a time.

use super::group::Ranks;

const NUMBERS_IN_A_MESSAGE: usize = 1 << 14;

pub(crate) struct Outbox<'a> {
    ranks: &'a Ranks,
    to: usize,
    waiting: Vec<f64>,
}

/// It must be asked for the same pieces that its outbox was given.
pub(crate) struct Inbox<'a> {
    ranks: &'a Ranks,
    from: usize,
    waiting: Vec<f64>,
    taken: usize,
}

impl<'a> Outbox<'a> {
    pub(crate) fn new(ranks: &'a Ranks, to: usize) -> Self {
        Self { ranks, to, waiting: Vec::new() }
    }

    pub(crate) fn put(&mut self, numbers: &[f64]) {
        self.waiting.extend_from_slice(numbers);
        if self.waiting.len() >= NUMBERS_IN_A_MESSAGE {
            self.flush();
        }
    }

    pub(crate) fn flush(&mut self) {
        if !self.waiting.is_empty() {
            self.ranks.send(self.to, bytemuck::cast_slice(&self.waiting));
            self.waiting.clear();
        }
    }
}

impl<'a> Inbox<'a> {
    pub(crate) fn new(ranks: &'a Ranks, from: usize) -> Self {
        Self { ranks, from, waiting: Vec::new(), taken: 0 }
    }

    pub(crate) fn take(&mut self, count: usize) -> &[f64] {
        if count > 0 && self.taken == self.waiting.len() {
            (self.waiting, self.taken) = (bytemuck::pod_collect_to_vec(&self.ranks.receive(self.from)), 0);
        }
        self.taken += count;
        &self.waiting[self.taken - count..self.taken]
    }
}
