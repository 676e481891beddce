//! Takes a field out of rows and into them, a public decision at a time, and so between the leader and other ranks.
//!
//! Every rank goes through all decisions in order. So each knows what the others will send, and nobody has to ask.

use std::sync::Arc;

use crate::backend::engine::{FillPart, TakePart};
use crate::backend::stored::Stored;
use crate::error::Result;
use crate::layout::{Located, Rows};
use crate::ranks::{Inbox, LEADER, Outbox, Ranks};
use crate::{Player, Treeplex};

/// A game's rows, and the ranks that hold them if there are several.
#[derive(Clone)]
pub(super) struct HeldRows {
    pub rows: Arc<Rows>,
    pub ranks: Option<Arc<Ranks>>,
}

/// One player's half of a field.
pub(super) struct Transfer<'a> {
    pub held: &'a HeldRows,
    pub player: Player,
    pub treeplex: &'a Treeplex,
    pub stored: Stored,
}

/// The numbers of the sequences that have no slot: the empty one, and forced moves. In a plan, those have their parents'.
#[derive(Clone, Copy)]
pub(super) struct Unstored {
    pub empty: f64,
    pub forced: Option<f64>,
}

impl Transfer<'_> {
    /// Only the leader is given anything to take. After a failure it still listens to the others.
    pub(super) fn read(&self, field: &[u8], unstored: Unstored, take: TakePart<'_>) -> Result<()> {
        let Self { held: HeldRows { rows, ranks }, player, treeplex, stored } = *self;
        let read_own = |located: &Located<'_>, out: &mut Vec<f64>| {
            stored.read(&field[stored.bytes(located.segment.slots[player].clone())], located, out);
        };
        if let Some(ranks) = ranks.as_ref().filter(|ranks| ranks.own != LEADER) {
            let (mut outbox, mut numbers) = (Outbox::new(ranks, LEADER), Vec::new());
            rows.for_each_decision(player, |_, located| {
                if located.segment.owner.is_some() {
                    numbers.clear();
                    read_own(located, &mut numbers);
                    outbox.put(&numbers);
                }
            });
            outbox.flush();
            return Ok(());
        }
        let mut inboxes =
            Vec::from_iter(ranks.iter().flat_map(|ranks| (0..ranks.count).map(|from| Inbox::new(ranks, from))));
        // Each decision hangs from one on the path to the one before it. Those are here, with their first sequences.
        let (mut path, mut outcome) = (vec![(0, vec![unstored.empty])], take(&[unstored.empty]));
        treeplex.for_each_public_decision(|decision| {
            while path.pop_if(|(first, _)| *first > decision.first_parent).is_some() {}
            let (mut numbers, (first, above)) = (Vec::with_capacity(decision.sequences().len()), &path[path.len() - 1]);
            match rows.locate(player, decision) {
                Some(located) => match located.segment.owner {
                    None | Some(LEADER) => read_own(&located, &mut numbers),
                    Some(owner) => numbers.extend_from_slice(inboxes[owner].take(decision.sequences().len())),
                },
                None => {
                    let forced =
                        treeplex.infosets_in(decision).map(|h| unstored.forced.unwrap_or(above[h.parent - first]));
                    numbers.extend(forced);
                }
            }
            if outcome.is_ok() {
                outcome = take(&numbers);
            }
            path.push((decision.first_sequence, numbers));
        });
        outcome
    }

    /// Only the leader is asked to fill anything in. After a failure it still sends what the others wait for.
    pub(super) fn write(&self, field: &mut [u8], fill: FillPart<'_>) -> Result<()> {
        let Self { held: HeldRows { rows, ranks }, player, treeplex, stored } = *self;
        let mut write_own = |located: &Located<'_>, numbers: &[f64]| {
            stored.write(&mut field[stored.bytes(located.segment.slots[player].clone())], located, numbers);
        };
        if let Some(ranks) = ranks.as_ref().filter(|ranks| ranks.own != LEADER) {
            let mut inbox = Inbox::new(ranks, LEADER);
            rows.for_each_decision(player, |decision, located| {
                write_own(located, inbox.take(decision.sequences().len()))
            });
            return Ok(());
        }
        let mut outboxes =
            Vec::from_iter(ranks.iter().flat_map(|ranks| ranks.followers().map(|to| (to, Outbox::new(ranks, to)))));
        let (mut numbers, mut outcome) = (Vec::new(), fill(&mut [0.0]));
        treeplex.for_each_public_decision(|decision| {
            numbers.resize(decision.sequences().len(), 0.0);
            if outcome.is_ok() {
                outcome = fill(&mut numbers);
            }
            let Some(located) = rows.locate(player, decision) else { return };
            let holders =
                outboxes.iter_mut().filter(|(rank, _)| located.segment.owner.is_none_or(|owner| owner == *rank));
            holders.for_each(|(_, outbox)| outbox.put(&numbers));
            if rows.holds(located.segment) {
                write_own(&located, &numbers);
            }
        });
        outboxes.iter_mut().for_each(|(_, outbox)| outbox.flush());
        outcome
    }
}
