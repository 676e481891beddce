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
    lanes: usize,
    /// The classes that are in whole tiles, and where those start. Slots are counted from the segment's first.
    tiled_classes: usize,
    first_tiled_slot: usize,
    /// The other classes are stored row after row: so many, from this slot on.
    pub stride: usize,
    pub first_slot: usize,
}

impl Located<'_> {
    /// The slots of these hands' sequences in order, counted from the segment's first.
    #[inline]
    pub(crate) fn for_each_slot(&self, hands: Range<usize>, mut visit: impl FnMut(usize)) {
        for class in self.classes[hands].iter().map(|&class| class as usize) {
            let (first, stride) = match class.checked_sub(self.tiled_classes) {
                Some(in_row) => (self.first_slot + in_row, self.stride),
                None => {
                    let lane = class & (self.lanes - 1);
                    (self.first_tiled_slot + (class - lane) * self.actions + lane, self.lanes)
                }
            };
            (0..self.actions).for_each(|action| visit(first + action * stride));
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
        let ([tiled_classes, stride], pattern) =
            (self.stored_widths(segment.board, player), &self.patterns[segment.pattern]);
        let [first_row, rows] = [first_row as usize, pattern.sides[player].rows].map(|row| row - pattern.entrances);
        Some(Located {
            segment,
            board,
            classes: &self.classes[player][board].of_hand,
            actions: decision.actions as usize,
            lanes: match self.tile_width {
                TileWidth::Lanes(lanes) | TileWidth::Staged(lanes) => lanes,
                TileWidth::WholeRow => 1,
            },
            tiled_classes,
            first_tiled_slot: first_row * tiled_classes,
            stride,
            first_slot: rows * tiled_classes + first_row * stride,
        })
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
