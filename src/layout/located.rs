//! Finds a public decision's numbers among the [`Rows`].

use std::ops::Range;

use super::pattern::PatternNode;
use super::rows::{Rows, Segment, TileWidth};
use crate::Player;
use crate::form::{PublicDecision, Step};

/// Where the infosets of a public decision are.
pub(crate) struct Located<'a> {
    pub segment: &'a Segment,
    pub board: usize,
    /// By hand.
    classes: &'a [u32],
    actions: usize,
    /// From one action's slot to the next.
    pub stride: usize,
    /// Counted from the segment's.
    pub first_slot: usize,
    /// The bits of a class that are its place in its tile.
    lane_mask: usize,
}

impl Located<'_> {
    /// The slots of these hands' sequences in order, counted from the segment's first.
    #[inline]
    pub(crate) fn for_each_slot(&self, hands: Range<usize>, mut visit: impl FnMut(usize)) {
        for class in self.classes[hands].iter().map(|&class| class as usize) {
            let first = self.first_slot + (class & !self.lane_mask) * self.actions + (class & self.lane_mask);
            (0..self.actions).for_each(|action| visit(first + action * self.stride));
        }
    }

    pub(crate) fn all_hands(&self) -> Range<usize> {
        0..self.classes.len()
    }
}

impl Rows {
    /// Nothing, for a forced move that has no row. The decision need not be canonical.
    pub(crate) fn locate(&self, player: Player, decision: &PublicDecision) -> Option<Located<'_>> {
        let (segment, PatternNode::Decision { first_row, .. }, board) = self.follow(player, decision.index) else {
            return None;
        };
        let classes = &self.classes[player];
        let (width, stride, lane_mask) = match (self.tile_width, classes[segment.board].len()) {
            (TileWidth::Lanes(lanes), _) => (self.width(segment.board, player), lanes, lanes - 1),
            (TileWidth::WholeRow | TileWidth::Staged(_), width) => (width, width, usize::MAX),
        };
        let first_slot = (first_row as usize - self.patterns[segment.pattern].entrances) * width;
        let (classes, actions) = (&classes[board].of_hand, decision.actions as usize);
        Some(Located { segment, board, classes, actions, stride, first_slot, lane_mask })
    }

    /// The segment that has one of a player's decisions.
    pub(crate) fn segment_of(&self, player: Player, decision: usize) -> &Segment {
        self.follow(player, decision).0
    }

    /// Also returns the decision's node there, and its board.
    fn follow(&self, player: Player, decision: usize) -> (&Segment, PatternNode, usize) {
        let at = |segment: usize, place: u32| {
            let segment = &self.segments[segment];
            (segment, self.patterns[segment.pattern].places[place as usize])
        };
        let pass_exit = |here, position: usize| match here {
            (segment, PatternNode::Exit { outlet, entrance }) => {
                at(self.beyond(segment, outlet as usize).start + position, entrance)
            }
            _ => here,
        };
        let mut here = at(0, 0);
        let (_, board) = self.tree.trace(player, decision, |node, board, choice| {
            if let Step::Decision { .. } = self.tree.nodes[node].step {
                here = pass_exit(here, 0);
            }
            here = match here {
                (segment, PatternNode::Decision { first_child, .. } | PatternNode::Skipped { first_child }) => {
                    at(segment.index, first_child + choice as u32)
                }
                _ => pass_exit(here, self.canonical_ranks[self.tree.boards[board].children.start + choice]),
            };
        });
        let (segment, node) = pass_exit(here, 0);
        (segment, node, board)
    }

    /// Visits a player's public decisions that have rows on this rank, in order.
    pub(crate) fn for_each_decision(&self, player: Player, mut visit: impl FnMut(&PublicDecision, &Located<'_>)) {
        self.tree.for_each_decision(player, &mut |decision| {
            if let Some(located) = self.locate(player, decision).filter(|located| self.holds(located.segment)) {
                visit(decision, &located);
            }
        });
    }

    /// Visits each of their sequences with its slot. Symmetric ones have the same.
    #[inline]
    pub(crate) fn for_each_slot(&self, player: Player, mut visit: impl FnMut(usize, usize)) {
        self.for_each_decision(player, |decision, located| {
            let (mut sequence, first_slot) = (decision.first_sequence, located.segment.slots[player].start);
            located.for_each_slot(located.all_hands(), |slot| {
                visit(sequence, first_slot + slot);
                sequence += 1;
            });
        });
    }
}
