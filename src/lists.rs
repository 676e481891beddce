//! Many short lists: stored end to end, or stored once where they repeat.

use std::sync::Arc;

/// Numbered lists, such as what each slot gathers from.
pub(crate) struct Lists<T = u32> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy + Default> Lists<T> {
    /// Groups `(list, item)` pairs by list, keeping their order.
    pub(crate) fn new(lists: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        // Counts are stored two places on, so that filling leaves each start in its own place.
        let mut starts = vec![0_u32; lists + 2];
        pairs.clone().for_each(|(list, _)| starts[list as usize + 2] += 1);
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut items = vec![T::default(); starts.pop().unwrap_or(0) as usize];
        for (list, item) in pairs {
            let next = &mut starts[list as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        }
        Self { starts, items }
    }
}

impl<T> Lists<T> {
    pub(crate) fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
    }

    #[inline(always)]
    pub(crate) fn of(&self, list: usize) -> &[T] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }

    #[inline(always)]
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0] as usize..ends[1] as usize])
    }

    /// All lists, end to end.
    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }

    /// Where each list starts among the items, and where the last one ends.
    #[cfg(feature = "gpu")]
    pub(crate) fn starts(&self) -> &[u32] {
        &self.starts
    }

    pub(crate) fn into_items(self) -> Vec<T> {
        self.items
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.starts) + size_of_val(&*self.items)
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.starts.shrink_to_fit();
        self.items.shrink_to_fit();
    }
}

/// Hands out one copy of each distinct list.
#[derive(Default)]
pub(crate) struct Distinct(foldhash::HashSet<Arc<[u32]>>);

impl Distinct {
    /// Notes a list that exists anyway.
    pub(crate) fn know(&mut self, list: &Arc<[u32]>) {
        self.0.insert(list.clone());
    }

    pub(crate) fn share(&mut self, list: &[u32]) -> Arc<[u32]> {
        self.0.get(list).cloned().unwrap_or_else(|| {
            let list = Arc::from(list);
            self.know(&list);
            list
        })
    }
}
