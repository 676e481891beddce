//! Cuts a public tree's segments into batches, and gives each segment its place for plans, terms and values.
//!
//! In a lean run those places are a stack: a batch lies above those that it hangs from, and then makes way for the next.

use std::ops::Range;

use crate::Player;
use crate::backend::Mode;
use crate::layout::{Pattern, Rows};

/// Segments that run side by side. All hang from the batch above.
pub(super) struct Segments {
    pub members: Vec<usize>,
    pub below: Vec<Segments>,
}

/// Where one player's rows of a segment begin, or how much room there is in all.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub reach: usize,
    pub seat: usize,
    pub term: usize,
}

pub(super) struct Batches {
    pub top: Segments,
    /// By player and segment.
    pub places: [Vec<Place>; 2],
    pub room: Place,
    /// Each player's terms, in the order of the segments, unless they are in scratch.
    pub terms: [Range<usize>; 2],
}

impl Batches {
    /// In a lean run, a batch has at most `most_slots` unless it is one segment.
    pub(super) fn new(rows: &Rows, mode: Mode, most_slots: usize) -> Self {
        let top = Segments::new(rows, vec![0], if mode == Mode::Lean { most_slots } else { usize::MAX });
        let mut places = Player::BOTH.map(|_| vec![Place::default(); rows.segments.len()]);
        let (mut room, mut terms) = (Place::default(), [0..0, 0..0]);
        match mode {
            Mode::Lean => room = top.stack(rows, &mut places, room),
            Mode::Full => Player::BOTH.into_iter().for_each(|player| {
                let first = room.term;
                (0..rows.segments.len()).for_each(|segment| places[player][segment] = room.take(rows, segment, player));
                terms[player] = first..room.term;
            }),
        }
        Self { top, places, room, terms }
    }
}

impl Segments {
    fn new(rows: &Rows, members: Vec<usize>, most_slots: usize) -> Self {
        let (mut batches, mut room) = (Vec::<Vec<usize>>::new(), 0);
        for child in members.iter().flat_map(|&segment| rows.segments[segment].children.clone()) {
            let slots = Player::BOTH.map(|player| rows.own_slots(&rows.segments[child], player)).iter().sum();
            match batches.last_mut() {
                Some(batch) if slots <= room => batch.push(child),
                _ => {
                    batches.push(vec![child]);
                    room = most_slots;
                }
            }
            room = room.saturating_sub(slots);
        }
        Self { members, below: batches.into_iter().map(|batch| Self::new(rows, batch, most_slots)).collect() }
    }

    /// Places this batch and all below it from `free` on, and returns the most room that they take.
    fn stack(&self, rows: &Rows, places: &mut [Vec<Place>; 2], free: Place) -> Place {
        let mut end = free;
        for player in Player::BOTH {
            self.members.iter().for_each(|&segment| places[player][segment] = end.take(rows, segment, player));
        }
        // A batch's terms are written only when those below it are done.
        let above = Place { term: free.term, ..end };
        self.below.iter().map(|batch| batch.stack(rows, places, above)).fold(
            end,
            |most, Place { reach, seat, term }| Place {
                reach: most.reach.max(reach),
                seat: most.seat.max(seat),
                term: most.term.max(term),
            },
        )
    }
}

impl Place {
    /// Returns this place, and moves it past one player's rows of a segment.
    fn take(&mut self, rows: &Rows, segment: usize, player: Player) -> Self {
        let (taken, segment) = (*self, &rows.segments[segment]);
        let (pattern, width) = (&rows.patterns[segment.pattern], rows.width(segment.board, player));
        self.reach += pattern.sides[player].rows * width;
        self.seat += (pattern.sides[player].parents.len() + exits(pattern, player).count()) * width;
        self.term += pattern.ends.len() * width;
        taken
    }
}

/// The player's row at each exit, outlet by outlet.
pub(super) fn exits(pattern: &Pattern, player: Player) -> impl Iterator<Item = u32> + Clone {
    pattern.outlets.iter().flat_map(|outlet| &outlet.exits).map(move |rows| rows[player])
}
