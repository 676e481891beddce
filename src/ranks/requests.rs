//! What the leader asks of the others. Each request is about one thing that they hold for it.

use std::sync::{Arc, MutexGuard};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};

use super::group::{LEADER, Ranks, locked};

/// The leader's name for something that every rank holds a part of. They drop theirs soon after it is dropped.
pub(crate) struct Handle {
    pub ranks: Arc<Ranks>,
    pub id: u64,
}

/// While it lasts, no other thread of the leader's asks for anything.
pub(crate) struct Conversation<'a> {
    handle: &'a Handle,
    _turn: MutexGuard<'a, ()>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Request {
    /// The id of a handle.
    pub about: u64,
    /// Those of others, which are no longer needed.
    pub dropped: Vec<u64>,
    body: Box<RawValue>,
}

impl Handle {
    pub(crate) fn new(ranks: &Arc<Ranks>) -> Self {
        let mut handles = locked(&ranks.handles);
        handles.issued += 1;
        Self { ranks: ranks.clone(), id: handles.issued }
    }

    pub(crate) fn converse(&self) -> Conversation<'_> {
        Conversation { handle: self, _turn: locked(&self.ranks.turn) }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        locked(&self.ranks.handles).dropped.push(self.id);
    }
}

impl Conversation<'_> {
    pub(crate) fn ask(&self, rank: usize, body: &impl Serialize) {
        self.handle.ranks.send(rank, &self.encode(body, Vec::new()));
    }

    pub(crate) fn ask_all(&self, body: &impl Serialize) {
        let ranks = &self.handle.ranks;
        let request = self.encode(body, std::mem::take(&mut locked(&ranks.handles).dropped));
        ranks.followers().for_each(|rank| ranks.send(rank, &request));
    }

    fn encode(&self, body: &impl Serialize, dropped: Vec<u64>) -> Vec<u8> {
        let request = to_raw_value(body).map(|body| Request { about: self.handle.id, dropped, body });
        request.and_then(|request| serde_json::to_vec(&request)).expect("requests are plain data")
    }
}

impl Request {
    /// Waits for the leader's next one. There is none once it has [dismissed](Ranks::dismiss) the others.
    pub(crate) fn next(ranks: &Ranks) -> Option<Self> {
        let bytes = ranks.receive(LEADER);
        (!bytes.is_empty()).then(|| serde_json::from_slice(&bytes).expect("all ranks run the same program"))
    }

    pub(crate) fn body<T: DeserializeOwned>(&self) -> T {
        serde_json::from_str(self.body.get()).expect("all ranks run the same program")
    }
}

impl Ranks {
    /// Tells the others that the leader is done.
    pub(crate) fn dismiss(&self) {
        let _turn = locked(&self.turn);
        self.followers().for_each(|rank| self.send(rank, &[]));
    }
}
