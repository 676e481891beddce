//! One list of indices for each slot, stored end to end.

/// What each slot gathers from. Gathering needs no atomics, so sums repeat bit for bit.
pub(crate) struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    /// Groups `(slot, item)` pairs by slot, keeping their order.
    pub(crate) fn new(slots: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        // Counts are stored two places on, so that filling leaves each start in its own place.
        let mut starts = vec![0_u32; slots + 2];
        pairs.clone().for_each(|(slot, _)| starts[slot as usize + 2] += 1);
        for slot in 2..starts.len() {
            starts[slot] += starts[slot - 1];
        }
        let mut items = vec![0; starts.pop().unwrap_or(0) as usize];
        for (slot, item) in pairs {
            let next = &mut starts[slot as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        }
        Self { starts, items }
    }

    /// All lists, end to end.
    pub(crate) fn into_items(self) -> Vec<u32> {
        self.items
    }

    pub(crate) fn of(&self, slot: usize) -> &[u32] {
        &self.items[self.starts[slot] as usize..self.starts[slot + 1] as usize]
    }
}
