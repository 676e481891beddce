//! A game as the device sees it: the contents of its two arrays, and each player's tasks.

use std::ops::Range;

use ndarray::ArrayView2;

use super::kernels::Addressing;
use super::records::Record;
use super::shaders::{DispatchUniform, NONE};
use super::stages::Stage;
use super::tasks::CellPage;
use crate::Player;
use crate::backend::{EngineSpec, Field, Fields, Mode, Weighting};
use crate::lists::Lists;

/// The reals start with what a gap check reads back: for each player the sums of the root's terms and
/// children, the fault flag, and the count of submissions.
/// A best response has one channel, so each sum is one real.
pub(super) const REPORT: Range<usize> = 0..6;
pub(super) const ROOT_TERMS: [usize; 2] = [0, 2];
pub(super) const ROOT_CHILDREN: [usize; 2] = [1, 3];
pub(super) const FAULT: usize = 4;
pub(super) const SUBMISSIONS: usize = 5;

/// What a device has room for.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub page_cells: usize,
    /// Both players' slots in one batch of a lean run.
    pub batch_slots: usize,
}

pub(super) struct Image {
    pub addressing: Addressing,
    /// Lean if the plan, the terms and the values live in scratch, for a batch at a time.
    pub mode: Mode,
    pub weighting: Weighting,
    /// How many reals there are, and the ranges of them that do not start as zero.
    pub reals: usize,
    pub constants: Vec<(usize, Vec<f64>)>,
    pub words: Vec<u32>,
    /// G's stored cells. A product's dispatch binds one page, so they need neither branches nor a binding each.
    pub cells: Vec<Vec<f64>>,
    page_cells: usize,
    /// Where the arrays are.
    pub addresses: DispatchUniform,
    pub fields: Fields<Option<Range<usize>>>,
    pub first_field: usize,
    /// Each player's part of a field, and the addresses of their terms.
    pub slots: [Range<usize>; 2],
    pub terms: [Range<usize>; 2],
    pub top: Batch,
    /// Adds up each player's loss at the empty sequence.
    pub root: [Stage; 2],
}

/// The tasks of a part of the game, and the parts that hang from it.
#[derive(Default)]
pub(super) struct Batch {
    pub tasks: [PlayerTasks; 2],
    pub below: Vec<Batch>,
}

/// One player's stages, each list in the order in which it runs.
#[derive(Default)]
pub(super) struct PlayerTasks {
    pub down: Vec<Stage>,
    pub product: Vec<Stage>,
    /// It ends by handing its values to the batch above.
    pub up: Vec<Stage>,
}

impl Batch {
    /// The tasks of it and all below it, where they do not share their scratch.
    pub(super) fn flattened(self) -> [PlayerTasks; 2] {
        self.below.into_iter().map(Self::flattened).fold(self.tasks, |mut all, below| {
            for (all, PlayerTasks { down, product, up }) in all.iter_mut().zip(below) {
                all.down.extend(down);
                all.product.iter_mut().zip(product).for_each(|(all, stage)| all.extend(stage));
                all.up.splice(..0, up);
            }
            all
        })
    }
}

impl Image {
    /// For players with so many slots, and so many seats together.
    pub(super) fn new(addressing: Addressing, slots: [usize; 2], seats: usize, page_cells: usize) -> Self {
        let mut image = Self {
            addressing,
            mode: Mode::Full,
            weighting: Weighting::Fixed,
            reals: REPORT.end,
            constants: Vec::new(),
            words: Vec::new(),
            cells: Vec::new(),
            page_cells,
            addresses: DispatchUniform { fault: FAULT as u32, tremble: NONE, locks: NONE, ..Default::default() },
            fields: Fields::default(),
            first_field: 0,
            slots: [0..slots[0], slots[0]..slots[0] + slots[1]],
            terms: Default::default(),
            top: Batch::default(),
            root: Default::default(),
        };
        image.addresses.three = image.add_words([3]) as u32;
        image.addresses.values = image.reserve(2 * seats) as u32;
        image
    }

    /// The fields come last, so that all else shares as few pages as it can.
    pub(super) fn add_fields(&mut self, spec: &EngineSpec) {
        (self.first_field, self.weighting) = (self.reals, spec.weighting);
        // Passes over the whole game need these two even where they follow from the regrets.
        let derived: &[Field] = if spec.mode == self.mode { &[] } else { &[Field::Behaviour, Field::Plan] };
        for &field in derived.iter().chain(&spec.fields) {
            self.fields[field] = Some(self.reserve(self.slots[Player::Two].end)..self.reals);
        }
    }

    pub(super) fn reserve(&mut self, reals: usize) -> usize {
        self.reals += reals;
        self.reals - reals
    }

    pub(super) fn constant(&mut self, values: Vec<f64>) -> usize {
        let address = self.reserve(values.len());
        self.constants.push((address, values));
        address
    }

    /// Returns their page and their place on it. A page is too large only if they are by themselves.
    pub(super) fn add_cells(&mut self, cells: &[f64]) -> (CellPage, usize) {
        let length = cells.len().next_multiple_of(4);
        if self.cells.last().is_none_or(|page| page.len() + length > self.page_cells) {
            self.cells.push(Vec::new());
        }
        let (index, page) = self.cells.iter_mut().enumerate().next_back().expect("there is a page");
        let place = page.len();
        page.extend(cells);
        page.resize(place + length, 0.0);
        (CellPage(index), place)
    }

    /// The same for a dense panel, in the quads of `shaders/dense.wgsl`.
    pub(super) fn add_panel(&mut self, panel: ArrayView2<'_, f64>) -> (CellPage, usize) {
        let mut quads = vec![0.0; panel.nrows() * panel.ncols().next_multiple_of(4)];
        for ((row, column), &cell) in panel.indexed_iter() {
            quads[4 * (column / 4 * panel.nrows() + row) + column % 4] = cell;
        }
        self.add_cells(&quads)
    }

    pub(super) fn add_records(&mut self, records: impl IntoIterator<Item: Record>) -> usize {
        self.add_words(records.into_iter().flat_map(Record::words))
    }

    /// Appends the items and then each list's start, and returns the address of the starts.
    pub(super) fn add_lists(&mut self, lists: &Lists) -> usize {
        let first = self.add_words(lists.items().iter().copied()) as u32;
        self.add_words(lists.starts().iter().map(|start| first.wrapping_add(*start)))
    }

    pub(super) fn add_words(&mut self, words: impl IntoIterator<Item = u32>) -> usize {
        let address = self.words.len();
        self.words.extend(words);
        address
    }

    /// The address of the first channel of a seat's value.
    pub(super) fn value(&self, seat: usize) -> usize {
        self.addresses.values as usize + 2 * seat
    }
}
