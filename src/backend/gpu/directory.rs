//! How the host finds a sequence's numbers among those that it sends to the device or gets back.

use crate::Player;
use crate::layout::Rows;
use crate::lists::Lists;

pub(super) enum Directory {
    /// It has each slot's terms only if the host adds them up.
    Indexed {
        slot_of: [Vec<u32>; 2],
        terms: [Lists; 2],
    },
    Rows(Rows),
}

impl Directory {
    /// Visits each sequence with its slot, counted from the player's first. The empty one may have none.
    pub(super) fn for_each_slot(&self, player: Player, mut visit: impl FnMut(usize, usize)) {
        match self {
            Self::Indexed { slot_of, .. } => {
                slot_of[player].iter().enumerate().for_each(|(sequence, &slot)| visit(sequence, slot as usize));
            }
            Self::Rows(rows) => rows.for_each_slot(player, visit),
        }
    }

    /// The loss of each of a player's sequences.
    pub(super) fn add_up(&self, player: Player, mut terms: &[f64], sequences: usize) -> Vec<f64> {
        let rows = match self {
            Self::Indexed { slot_of, terms: lists } => {
                let loss =
                    |&slot: &u32| lists[player].of(slot as usize).iter().map(|&own| terms[own as usize]).sum::<f64>();
                return slot_of[player].iter().map(loss).collect();
            }
            Self::Rows(rows) => rows,
        };
        let (mut by_slot, mut losses) = (vec![0.0; rows.slots(player)], vec![0.0; sequences]);
        for segment in &rows.segments {
            let (pattern, width) = (&rows.patterns[segment.pattern], rows.width(segment.board, player));
            for end in &pattern.ends {
                let (row, own);
                (row, (own, terms)) = (end.rows[player] as usize - pattern.entrances, terms.split_at(width));
                by_slot[segment.slots[player].start + row * width..]
                    .iter_mut()
                    .zip(own)
                    .for_each(|(sum, term)| *sum += term);
            }
        }
        rows.for_each_slot(player, |sequence, slot| losses[sequence] = by_slot[slot]);
        losses
    }
}
