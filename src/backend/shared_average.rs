//! The answer of a lean run in a public tree. It is the run's own average, merged by symmetry and spread over ranks.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use bytemuck::{cast_slice, pod_collect_to_vec};
use serde::{Deserialize, Serialize};

use crate::form::{Delegate, Errand, PublicDecision, Response, Subtree};
use crate::layout::{Located, Rows};
use crate::parallel::map_apart;
use crate::ranks::{Handle, LEADER};
use crate::strategy::Averages;
use crate::{Player, SequenceForm, Strategy, Treeplex};

/// The leader keeps so many of other ranks' segments. A walk meets one again after those of all other cards.
const FETCHED_SEGMENTS: usize = 128;

/// Bytes that hold f32.
pub(super) type Weights = Arc<dyn AsRef<[u8]> + Send + Sync>;

pub(crate) struct SharedAverage {
    pub(super) game: SequenceForm,
    pub(super) rows: Arc<Rows>,
    /// By slot.
    pub(super) weights: [Weights; 2],
    pub(super) threads: usize,
    /// Present on the leader of several ranks.
    pub(super) handle: Option<Handle>,
}

/// A [`SharedAverage`] that strategies can point to.
pub(super) struct Answer {
    average: SharedAverage,
    itself: Weak<Self>,
    /// For each player, at places that follow from their indices.
    fetched: [Mutex<Vec<FetchedSegment>>; 2],
}

/// The default marks an empty place, since the top segment is never another rank's.
#[derive(Clone, Default)]
struct FetchedSegment {
    index: usize,
    weights: Vec<f32>,
}

/// What the leader asks about an answer.
#[derive(Serialize, Deserialize)]
pub(super) enum Question {
    Segment(#[serde(with = "crate::player::by_number")] Player, usize),
    Responses(Errand, Vec<Subtree>),
}

impl SharedAverage {
    pub(crate) fn into_strategies(self) -> [Strategy; 2] {
        self.into_answer().strategies()
    }

    pub(super) fn into_answer(self) -> Arc<Answer> {
        Arc::new_cyclic(|itself| Answer { average: self, itself: itself.clone(), fetched: Default::default() })
    }
}

impl Answer {
    fn strategies(&self) -> [Strategy; 2] {
        Strategy::from_averages(&self.average.game, self.itself.upgrade().expect("it is in use"))
    }

    fn held_segment(&self, player: Player, segment: usize) -> &[f32] {
        let SharedAverage { rows, weights, .. } = &self.average;
        let segment = &rows.segments[segment];
        &cast_slice((*weights[player]).as_ref())[segment.slots[player].start..][..rows.own_slots(segment, player)]
    }

    fn respond_here(&self, errand: Errand, subtrees: &[Subtree]) -> Vec<Vec<Response>> {
        let (SharedAverage { game, threads, .. }, [one, two]) = (&self.average, self.strategies());
        map_apart(*threads, subtrees, &|subtree| game.respond_below(errand, [&one, &two], subtree))
    }

    /// A follower's part.
    #[cfg(any(test, feature = "mpi"))]
    pub(super) fn reply(&self, ranks: &crate::ranks::Ranks, question: Question) {
        match question {
            Question::Segment(player, segment) => ranks.send(LEADER, cast_slice(self.held_segment(player, segment))),
            Question::Responses(errand, subtrees) => {
                self.respond_here(errand, &subtrees).iter().for_each(|each| ranks.send(LEADER, cast_slice(each)));
            }
        }
    }
}

impl Averages for Answer {
    fn append_weights(&self, out: &mut Vec<f32>, player: Player, decision: &PublicDecision, hands: Range<usize>) {
        let SharedAverage { rows, handle, .. } = &self.average;
        let Some(located @ Located { segment, .. }) = rows.locate(player, decision) else {
            return out.extend(hands.map(|_| 1.0));
        };
        let start = out.len();
        out.resize(start + hands.len() * decision.actions as usize, 0.0);
        let mut targets = out[start..].iter_mut();
        let mut read = |weights: &[f32]| {
            located.for_each_slot(hands.clone(), |slot| *targets.next().expect("each has a place") = weights[slot]);
        };
        let Some((handle, owner)) = handle.as_ref().zip(segment.owner).filter(|_| !rows.holds(segment)) else {
            return read(self.held_segment(player, segment.index));
        };
        let mut fetched = self.fetched[player].lock().unwrap_or_else(PoisonError::into_inner);
        fetched.resize(FETCHED_SEGMENTS, FetchedSegment::default());
        let FetchedSegment { index, weights } = &mut fetched[segment.index % FETCHED_SEGMENTS];
        if *index != segment.index {
            let conversation = handle.converse();
            conversation.ask(owner, &Question::Segment(player, segment.index));
            (*index, *weights) = (segment.index, pod_collect_to_vec(&handle.ranks.receive(owner)));
        }
        read(weights);
    }
}

impl Delegate for Answer {
    fn serves(&self, player: Player, treeplex: &Arc<Treeplex>) -> bool {
        let SharedAverage { game, handle, threads, .. } = &self.average;
        // Each player's response has a thread anyway.
        (handle.is_some() || *threads > 2) && Arc::ptr_eq(treeplex, &game.treeplexes[player])
    }

    fn respond(&self, errand: Errand, subtrees: &[Subtree]) -> Vec<Vec<Response>> {
        let SharedAverage { rows, handle: Some(handle), .. } = &self.average else {
            return self.respond_here(errand, subtrees);
        };
        let owner =
            |subtree: &Subtree| rows.segment_of(Player::One, subtree.before[0].decisions).owner.unwrap_or(LEADER);
        let owners = Vec::from_iter(subtrees.iter().map(owner));
        let those_of = |rank: usize| {
            Vec::from_iter(
                subtrees.iter().zip(&owners).filter(|&(_, &owner)| owner == rank).map(|(own, _)| own.clone()),
            )
        };
        let conversation = handle.converse();
        handle.ranks.followers().for_each(|rank| conversation.ask(rank, &Question::Responses(errand, those_of(rank))));
        let mut own = self.respond_here(errand, &those_of(LEADER)).into_iter();
        let from = |&owner: &usize| match owner {
            LEADER => own.next().unwrap_or_default(),
            _ => pod_collect_to_vec(&handle.ranks.receive(owner)),
        };
        owners.iter().map(from).collect()
    }
}
