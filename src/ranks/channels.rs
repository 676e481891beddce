//! Ranks that are threads of one test.

use std::ops::Range;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use super::group::{Network, Ranks};

/// A send waits for its receiver, as a long one does in MPI. So what could deadlock there does here.
struct Channels {
    own: usize,
    to: Vec<SyncSender<Vec<u8>>>,
    from: Vec<Receiver<Vec<u8>>>,
}

pub(crate) fn connected(count: usize) -> Vec<Arc<Ranks>> {
    let mut all = Vec::from_iter((0..count).map(|own| Channels { own, to: Vec::new(), from: Vec::new() }));
    for (from, to) in ndarray::indices((count, count)) {
        let (sender, receiver) = sync_channel(0);
        all[from].to.push(sender);
        all[to].from.push(receiver);
    }
    all.into_iter().map(|channels| Ranks::new(channels.own, count, channels).into()).collect()
}

impl Network for Channels {
    fn send(&mut self, to: usize, bytes: &[u8]) {
        self.to[to].send(bytes.to_vec()).unwrap();
    }

    fn receive(&mut self, from: usize) -> Vec<u8> {
        self.from[from].recv().unwrap()
    }

    fn share(&mut self, bytes: &mut [u8], parts: &[Range<usize>]) {
        for (from, to) in ndarray::indices((parts.len(), parts.len())).into_iter().filter(|(from, to)| from != to) {
            if from == self.own {
                self.send(to, &bytes[parts[from].clone()]);
            } else if to == self.own {
                bytes[parts[from].clone()].copy_from_slice(&self.receive(from));
            }
        }
    }
}
