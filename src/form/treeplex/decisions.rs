//! The infosets that come from a public tree: one *decision* for all hands at a public node.

use std::fmt;
use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

/// The infosets of one public decision, one for each hand. Their parents are one action of an earlier one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PublicDecision {
    /// Its position among the player's.
    pub index: usize,
    pub first_infoset: usize,
    pub first_sequence: usize,
    pub first_parent: usize,
    pub infosets: u32,
    pub actions: u32,
    pub parent_stride: u32,
    /// Which list has each hand's position in that earlier decision.
    pub places: u32,
}

/// How much of a treeplex comes before some node of a public tree.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Counts {
    pub decisions: usize,
    pub infosets: usize,
    pub sequences: usize,
}

type Walk = dyn Fn(&mut dyn FnMut(&PublicDecision)) + Send + Sync;

/// One player's. A solve only ever walks them, so they take memory once someone looks one up, and not before.
pub(in crate::form) struct PublicDecisions {
    walk: AssertUnwindSafe<Box<Walk>>,
    listed: OnceLock<Vec<PublicDecision>>,
    places: Vec<Arc<[u32]>>,
}

impl PublicDecisions {
    /// `walk` visits them depth first, and `places` are the lists that they name.
    pub(in crate::form) fn new(walk: Box<Walk>, places: Vec<Arc<[u32]>>) -> Self {
        Self { walk: AssertUnwindSafe(walk), listed: OnceLock::new(), places }
    }

    pub(super) fn for_each(&self, visit: &mut dyn FnMut(&PublicDecision)) {
        match self.listed.get() {
            Some(listed) => listed.iter().for_each(visit),
            None => (self.walk.0)(visit),
        }
    }

    pub(super) fn listed(&self) -> &[PublicDecision] {
        self.listed.get_or_init(|| {
            let mut listed = Vec::new();
            (self.walk.0)(&mut |decision| listed.push(*decision));
            listed
        })
    }

    /// Each hand's position in the decision that this one hangs from.
    #[inline]
    pub(super) fn places(&self, decision: &PublicDecision) -> &[u32] {
        &self.places[decision.places as usize][..decision.infosets as usize]
    }
}

impl fmt::Debug for PublicDecisions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PublicDecisions").finish_non_exhaustive()
    }
}

impl PublicDecision {
    pub(crate) fn infoset_range(&self) -> Range<usize> {
        self.first_infoset..self.first_infoset + self.infosets as usize
    }

    pub(crate) fn sequences(&self) -> Range<usize> {
        self.first_sequence..self.first_sequence + self.infosets as usize * self.actions as usize
    }
}
