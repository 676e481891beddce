//! What ranks exchange in a traversal: the values at the entrances of the subtrees below the first public card.
//!
//! Each rank goes down through the top of the tree, which all hold, and visits its own subtrees. They then share the
//! values, and each visits the top with them. So every sum is made as one process would make it.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;

use super::crossing::MARGIN;
use crate::Player;
use crate::backend::cpu::real::{Real, zeroed_packs};
use crate::layout::{Rows, Segment};
use crate::ranks::Ranks;

/// Values lie rank after rank, cut after cut, player after player and channel after channel. What is counted here is
/// each player's packs in one channel.
pub(super) struct Cuts {
    ranks: Arc<Ranks>,
    /// By the index of a segment: those before it, and its own.
    by_segment: HashMap<usize, [[usize; 2]; 2]>,
    /// Those up to the end of each rank's.
    ends: Vec<[usize; 2]>,
}

/// Those of one traversal, between margins.
pub(super) struct CutValues<'a, Packs> {
    cuts: &'a Cuts,
    channels: [usize; 2],
    packs: Packs,
}

/// Which segments a visit takes.
pub(super) enum Scope<'a, T: Real> {
    Whole,
    /// It changes nothing in the top.
    OwnSubtrees(&'a CutValues<'a, Mutex<Vec<T::Pack>>>),
    Top(&'a CutValues<'a, Vec<T::Pack>>),
}

impl Cuts {
    pub(super) fn new(rows: &Rows, lanes: usize, ranks: Arc<Ranks>) -> Self {
        let (mut by_segment, mut before) = (HashMap::default(), [0, 0]);
        let end_of = |rank: usize| {
            for cut in rows.cuts().filter(|cut| cut.owner == Some(rank)) {
                let own = Player::BOTH.map(|p| rows.patterns[cut.pattern].entrances * rows.width(cut.board, p) / lanes);
                by_segment.insert(cut.index, [before, own]);
                before = [before[0] + own[0], before[1] + own[1]];
            }
            before
        };
        let ends = (0..ranks.count).map(end_of).collect();
        Self { ranks, by_segment, ends }
    }

    pub(super) fn blank_values<T: Real>(&self, channels: [usize; 2]) -> CutValues<'_, Mutex<Vec<T::Pack>>> {
        let packs = zeroed_packs::<T>(in_all(channels, self.ends[self.ends.len() - 1]) + 2 * MARGIN);
        CutValues { cuts: self, channels, packs: Mutex::new(packs) }
    }
}

impl<Packs> CutValues<'_, Packs> {
    /// Counted from the end of the first margin.
    fn place(&self, cut: &Segment, (player, channel): (Player, usize)) -> Range<usize> {
        let [before, own] = self.cuts.by_segment[&cut.index];
        let start = in_all(self.channels, before) + player as usize * self.channels[0] * own[0] + channel * own[player];
        start..start + own[player]
    }
}

impl<'a, Pack: bytemuck::Pod> CutValues<'a, Mutex<Vec<Pack>>> {
    /// `losses` starts at the margin before the entrances.
    pub(super) fn put(&self, cut: &Segment, whose: (Player, usize), losses: &[Pack]) {
        let (place, mut packs) = (self.place(cut, whose), self.packs.lock().unwrap_or_else(PoisonError::into_inner));
        packs[MARGIN..][place.clone()].copy_from_slice(&losses[MARGIN..][..place.len()]);
    }

    /// With those of all other ranks.
    pub(super) fn shared(&self) -> CutValues<'a, Vec<Pack>> {
        let mut packs = std::mem::take(&mut *self.packs.lock().unwrap_or_else(PoisonError::into_inner));
        let ends = Vec::from_iter(self.cuts.ends.iter().map(|&end| size_of::<Pack>() * in_all(self.channels, end)));
        let parts = Vec::from_iter([0].iter().chain(&ends).zip(&ends).map(|(&start, &end)| start..end));
        self.cuts.ranks.share(bytemuck::cast_slice_mut(&mut packs[MARGIN..]), &parts);
        CutValues { cuts: self.cuts, channels: self.channels, packs }
    }
}

impl<Pack> CutValues<'_, Vec<Pack>> {
    /// From the margin before them.
    pub(super) fn of(&self, cut: &Segment, whose: (Player, usize)) -> &[Pack] {
        &self.packs[self.place(cut, whose).start..]
    }
}

fn in_all(channels: [usize; 2], packs: [usize; 2]) -> usize {
    channels[0] * packs[0] + channels[1] * packs[1]
}
