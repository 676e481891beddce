//! Finds a player's infosets by their numbers in files and by their labels. Each index is made when first needed.

use std::sync::OnceLock;

use xxhash_rust::xxh3::xxh3_64;

use crate::Player;
use crate::tree::Labels;

/// Pairs of a key and an infoset, sorted. Labels are keyed by their digests, so that none need be stored.
#[derive(Default)]
pub(super) struct InfosetIndex {
    ids: OnceLock<Vec<(u64, usize)>>,
    labels: OnceLock<Vec<(u64, usize)>>,
}

impl InfosetIndex {
    pub(super) fn by_id(&self, labels: &dyn Labels, player: Player, infosets: usize, id: u64) -> Option<usize> {
        // Most games number their infosets in order, and never need the index.
        let in_order = usize::try_from(id).ok()?.wrapping_sub(1);
        if in_order < infosets && labels.id(player, in_order) == id {
            return Some(in_order);
        }
        with_key(self.ids.get_or_init(|| sorted(infosets, |infoset| labels.id(player, infoset))), id).next()
    }

    pub(super) fn by_label(&self, labels: &dyn Labels, player: Player, infosets: usize, label: &str) -> Vec<usize> {
        if let Some(infosets) = labels.find(player, label) {
            return infosets;
        }
        let digest = |label: &str| xxh3_64(label.as_bytes());
        let index = self.labels.get_or_init(|| sorted(infosets, |infoset| digest(&labels.infoset(player, infoset))));
        with_key(index, digest(label)).filter(|&infoset| labels.infoset(player, infoset) == label).collect()
    }
}

fn sorted(infosets: usize, key: impl Fn(usize) -> u64) -> Vec<(u64, usize)> {
    let mut index: Vec<_> = (0..infosets).map(|infoset| (key(infoset), infoset)).collect();
    index.sort_unstable();
    index
}

fn with_key(index: &[(u64, usize)], detail: u64) -> impl Iterator<Item = usize> {
    let first = index.partition_point(|&(key, _)| key < detail);
    index[first..].iter().take_while(move |&&(key, _)| key == detail).map(|&(_, infoset)| infoset)
}
