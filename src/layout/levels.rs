//! Infosets grouped by depth and by number of actions.
//!
//! A group is cut into tiles of `width` infosets, and a tile is stored action by action, so that lanes running
//! across infosets load neighbouring numbers. A sequence's place is its *slot*, and an infoset's is its *seat*.

use crate::Treeplex;
use crate::lists::Lists;

/// Infosets of one depth with the same number of actions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Group {
    pub level: usize,
    pub actions: usize,
    /// Infosets side by side in one tile. The last tile may have empty seats.
    pub width: usize,
    pub tiles: usize,
    pub first_slot: usize,
    pub first_seat: usize,
}

impl Group {
    pub(crate) fn seats(&self) -> usize {
        self.tiles * self.width
    }

    /// The slot of the first action of the group's `member`-th infoset. Its next action is `width` further on.
    pub(crate) fn slot(&self, member: usize) -> usize {
        self.first_slot + member / self.width * self.width * self.actions + member % self.width
    }
}

pub(crate) struct Levels {
    /// From the top level down.
    pub groups: Vec<Group>,
    /// The slot of each sequence. The empty sequence has slot 0.
    pub slot_of: Vec<u32>,
    /// The seat of each infoset.
    pub seat_of: Vec<u32>,
    /// The slot that each seat hangs from.
    pub parent_slots: Vec<u32>,
    pub slots: usize,
}

/// What orders the infosets of a level, the weightiest field first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SeatOrder {
    actions: u32,
    parent_band: u32,
    /// Which of its parent's children it is.
    sibling: u32,
    parent_member: u32,
    infoset: u32,
}

impl Levels {
    /// `width(actions, infosets)` gives a group's tile width. Groups start after `first_slot`.
    pub(crate) fn new(treeplex: &Treeplex, first_slot: usize, width: impl Fn(usize, usize) -> usize) -> Self {
        let levels = treeplex.levels();
        let depth = levels.iter().max().map_or(0, |&deepest| deepest as usize + 1);
        let by_level = Lists::new(depth, levels.iter().copied().zip(0..));
        let mut layout = Self {
            groups: Vec::new(),
            slot_of: vec![0; treeplex.sequences()],
            seat_of: vec![0; treeplex.infosets()],
            parent_slots: Vec::with_capacity(treeplex.infosets()),
            slots: first_slot,
        };
        let mut children_seen = vec![0_u32; treeplex.sequences()];
        for level in 0..depth {
            // Neighbouring parents get neighbouring children, so both passes mostly load whole vectors.
            let place = |&infoset: &u32| {
                let parent = treeplex.parent(infoset as usize);
                let (parent_band, parent_member) = layout.band_and_member(parent as u32);
                children_seen[parent] += 1;
                let actions = treeplex.actions(infoset as usize).len() as u32;
                SeatOrder { actions, parent_band, sibling: children_seen[parent], parent_member, infoset }
            };
            let mut order: Vec<SeatOrder> = by_level.of(level).iter().map(place).collect();
            order.sort_unstable();
            for members in order.chunk_by(|a, b| a.actions == b.actions) {
                let (actions, first_seat) = (members[0].actions as usize, layout.parent_slots.len());
                let width = width(actions, members.len());
                let group = Group {
                    level,
                    actions,
                    width,
                    tiles: members.len().div_ceil(width),
                    first_slot: layout.slots,
                    first_seat,
                };
                layout.seat(treeplex, group, members.iter().map(|member| member.infoset as usize));
            }
        }
        layout
    }

    /// A sequence's place if its group were stored action by action: the order in which lanes read it.
    pub(crate) fn reading_order(&self, sequence: u32) -> u32 {
        let (band, member) = self.band_and_member(sequence);
        band + member
    }

    /// A *band* is one action of all of a group's infosets. Returns where the sequence's band starts in
    /// reading order, and its place in it.
    fn band_and_member(&self, sequence: u32) -> (u32, u32) {
        let slot = self.slot_of[sequence as usize];
        let Some(group) = self.groups[..self.groups.partition_point(|group| group.first_slot <= slot as usize)].last()
        else {
            return (0, 0);
        };
        let (offset, width, actions) = (slot - group.first_slot as u32, group.width as u32, group.actions as u32);
        let pack = offset / width;
        (group.first_slot as u32 + pack % actions * group.seats() as u32, pack / actions * width + offset % width)
    }

    fn seat(&mut self, treeplex: &Treeplex, group: Group, members: impl Iterator<Item = usize>) {
        for (member, infoset) in members.enumerate() {
            self.seat_of[infoset] = self.parent_slots.len() as u32;
            self.parent_slots.push(self.slot_of[treeplex.parent(infoset)]);
            for (sequence, slot) in treeplex.actions(infoset).zip((group.slot(member)..).step_by(group.width)) {
                self.slot_of[sequence] = slot as u32;
            }
        }
        self.parent_slots.resize(group.first_seat + group.seats(), 0);
        self.slots += group.seats() * group.actions;
        self.groups.push(group);
    }

    /// For each slot, the seats of the infosets that hang from it.
    pub(crate) fn children(&self) -> Lists {
        Lists::new(self.slots, self.seat_of.iter().map(|&seat| (self.parent_slots[seat as usize], seat)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Player, SequenceForm};

    #[test]
    fn kuhn_poker_lies_as_the_architecture_page_shows() {
        let layout = Levels::new(SequenceForm::builtin("kuhn").unwrap().treeplex(Player::One), 4, |_, _| 4);
        assert_eq!(layout.slot_of, [0, 4, 8, 5, 9, 6, 10, 12, 16, 13, 17, 14, 18]);
        assert_eq!(layout.seat_of, [0, 1, 2, 4, 5, 6]);
    }
}
