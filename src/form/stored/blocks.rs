//! Finds the dense blocks of any payoff matrix: the connected components of its non-zero pattern.

use std::hash::Hasher;

use foldhash::HashMap;
use ndarray::Array2;

use super::matrix::{Entry, StoredMatrix};
use crate::Player;
use crate::sum::CarefulSum;

/// A dense cell costs about a third of a sparse entry while it is in cache, and half from memory.
const CELLS_PER_ENTRY_IN_CACHE: f64 = 3.0;
const CELLS_PER_ENTRY_IN_MEMORY: f64 = 2.0;
const CACHED_CELLS: usize = 1 << 16;
/// Blocks are shared if they agree to the rounding that products of probabilities already carry.
const SHARING_TOLERANCE: f64 = 4.0 * f64::EPSILON;

/// Sorting holds the entries twice.
pub(crate) const GATHERING_BYTES_PER_ENTRY: f64 = 2.0 * size_of::<Entry>() as f64;

/// Builds G from entries in any order; those on the same pair of sequences add up.
pub(crate) fn gather_blocks(entries: Vec<Entry>, sequences: [usize; 2]) -> StoredMatrix {
    let mut entries = group_by(entries, sequences[0], |entry| entry.sequences[0]);
    let cancelled = merge_repeats(&mut entries);
    let mut components = Components::new(sequences[0] + sequences[1]);
    for entry in &entries {
        components.join(entry.sequences[0], sequences[0] as u32 + entry.sequences[1]);
    }
    let component: Vec<u32> = (0..sequences[0] as u32).map(|row| components.find(row)).collect();
    let component_of = |entry: &Entry| component[entry.sequences[0] as usize];

    let mut collector = BlockCollector {
        matrix: StoredMatrix::default(),
        table_by_digest: HashMap::default(),
        lines: Default::default(),
        places: sequences.map(|count| vec![UNSEEN; count]),
    };
    let mut entries = group_by(entries, sequences[0], component_of);
    for members in entries.chunk_by_mut(|a, b| component_of(a) == component_of(b)) {
        if collector.take_as_block(members) {
            members.iter_mut().for_each(|entry| entry.loss = 0.0);
        }
    }
    entries.retain(|entry| entry.loss != 0.0);
    entries.shrink_to_fit();
    collector.matrix.entries = entries;
    collector.matrix.cancelled = cancelled;
    collector.matrix
}

/// A stable counting sort.
fn group_by(entries: Vec<Entry>, keys: usize, key: impl Fn(&Entry) -> u32) -> Vec<Entry> {
    if entries.is_sorted_by_key(&key) {
        return entries;
    }
    let mut next = vec![0_usize; keys + 1];
    entries.iter().for_each(|entry| next[key(entry) as usize + 1] += 1);
    (1..keys).for_each(|key| next[key] += next[key - 1]);
    let mut grouped = entries.clone();
    for entry in entries {
        let place = &mut next[key(&entry) as usize];
        grouped[*place] = entry;
        *place += 1;
    }
    grouped
}

/// For entries grouped by row. Returns the size that has cancelled, in each cell whose entries differ in sign.
fn merge_repeats(entries: &mut Vec<Entry>) -> Vec<Entry> {
    for row in entries.chunk_by_mut(|a, b| a.sequences[0] == b.sequences[0]) {
        row.sort_by_key(|entry| entry.sequences[1]);
    }
    let mut cancelled = Vec::new();
    for repeats in entries.chunk_by_mut(|a, b| a.sequences == b.sequences).filter(|repeats| repeats.len() > 1) {
        let total = CarefulSum::of(repeats.iter().map(|entry| entry.loss));
        let lost = CarefulSum::of(repeats.iter().map(|entry| entry.loss.abs())) - total.abs();
        cancelled.extend((lost > 0.0).then_some(Entry { loss: lost, ..repeats[0] }));
        repeats.iter_mut().for_each(|entry| entry.loss = 0.0);
        repeats[0].loss = total;
    }
    entries.retain(|entry| entry.loss != 0.0);
    cancelled
}

/// Whether a matrix with this many cells and non-zeros multiplies faster dense.
pub(crate) fn pays_to_be_dense(cells: usize, non_zeros: usize) -> bool {
    let allowed = if cells <= CACHED_CELLS { CELLS_PER_ENTRY_IN_CACHE } else { CELLS_PER_ENTRY_IN_MEMORY };
    cells as f64 <= allowed * non_zeros as f64
}

const UNSEEN: u32 = u32::MAX;

struct BlockCollector {
    matrix: StoredMatrix,
    table_by_digest: HashMap<u64, usize>,
    /// The rows and the columns of the component at hand.
    lines: [Vec<u32>; 2],
    /// Each sequence's place among those of its component.
    places: [Vec<u32>; 2],
}

impl BlockCollector {
    /// Stores a component as a block, if that pays.
    fn take_as_block(&mut self, component: &[Entry]) -> bool {
        for player in Player::BOTH {
            let (line, places) = (&mut self.lines[player], &mut self.places[player]);
            let is_new = |sequence: &u32| std::mem::replace(&mut places[*sequence as usize], 0) == UNSEEN;
            line.clear();
            line.extend(component.iter().map(|entry| entry.sequences[player]).filter(is_new));
            line.sort_unstable();
            line.iter().zip(0..).for_each(|(&sequence, place)| places[sequence as usize] = place);
        }
        let shape = self.lines.each_ref().map(Vec::len);
        if shape.contains(&1) || !pays_to_be_dense(shape[0] * shape[1], component.len()) {
            return false;
        }
        let larger = |largest: f64, entry: &Entry| if entry.loss.abs() > largest.abs() { entry.loss } else { largest };
        let factor = component.iter().fold(0.0, larger);
        let mut cells = Array2::zeros(shape);
        for entry in component {
            let position = |player: Player| self.places[player][entry.sequences[player] as usize] as usize;
            cells[Player::BOTH.map(position)] = entry.loss / factor;
        }
        let table = self.share(cells);
        self.matrix.add_block(table, factor, [&self.lines[0], &self.lines[1]]);
        true
    }

    /// The index of a stored table equal to `cells`, which is stored first if there is none.
    fn share(&mut self, cells: Array2<f64>) -> usize {
        let mut digest = xxhash_rust::xxh3::Xxh3Default::new();
        digest.write_usize(cells.nrows());
        cells.iter().for_each(|&cell| digest.write_u32((cell as f32).to_bits()));
        let tables = &mut self.matrix.tables;
        let candidate = *self.table_by_digest.entry(digest.finish()).or_insert(tables.len());
        let agrees = |stored: &Array2<f64>| {
            stored.dim() == cells.dim()
                && stored.iter().zip(&cells).all(|(a, b)| (a - b).abs() <= SHARING_TOLERANCE * a.abs())
        };
        if tables.get(candidate).is_some_and(agrees) {
            return candidate;
        }
        tables.push(cells);
        tables.len() - 1
    }
}

/// Union-find in which a component is named by its smallest member.
struct Components(Vec<u32>);

impl Components {
    fn new(members: usize) -> Self {
        Self((0..members as u32).collect())
    }

    fn find(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            let grandparent = self.0[self.0[member as usize] as usize];
            self.0[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b) as usize] = a.min(b);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_equal_up_to_a_factor_are_shared_and_the_rest_stays_sparse() {
        let mut entries = vec![Entry { sequences: [9, 9], loss: 0.5 }, Entry { sequences: [9, 9], loss: 0.25 }];
        for (first, factor, last) in [(0, 1.0, 4.0), (2, -0.1, 4.0), (4, 1.0, 4.0 + 1e-12)] {
            for (cell, loss) in [1.0, 2.0, 3.0, last].into_iter().enumerate() {
                entries
                    .push(Entry { sequences: [first + cell as u32 / 2, first + cell as u32 % 2], loss: factor * loss });
            }
        }
        let mut expected = Array2::<f64>::zeros((10, 10));
        entries.iter().for_each(|entry| expected[entry.sequences.map(|s| s as usize)] += entry.loss);

        let matrix = gather_blocks(entries, [10, 10]);
        assert_eq!((matrix.blocks.len(), matrix.tables.len(), matrix.entries.len()), (3, 2, 1));
        matrix.for_each_cell(|_, _| true, |cell, loss| expected[cell] -= loss);
        assert!(expected.iter().all(|left| left.abs() < 1e-15), "{expected}");
    }
}
