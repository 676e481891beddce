//! A game as the device sees it: the contents of its two arrays, and each player's tasks.

use std::ops::Range;

use super::shaders::{Addressing, DispatchUniform, NONE};
use super::stages::Stage;
use super::tasks::CellPlace;
use crate::Player;
use crate::backend::{EngineSpec, Field, Fields, Mode};

/// The reals start with what a gap check reads back: for each player the sums of the root's terms and
/// children, the fault flag, and the count of submissions.
/// A best response has one channel, so each sum is one real.
pub(super) const REPORT: Range<usize> = 0..6;
pub(super) const ROOT_TERMS: [usize; 2] = [0, 2];
pub(super) const ROOT_CHILDREN: [usize; 2] = [1, 3];
pub(super) const FAULT: usize = 4;
pub(super) const SUBMISSIONS: usize = 5;

pub(super) struct Image {
    pub addressing: Addressing,
    /// How many reals there are, and the ranges of them that do not start as zero.
    pub reals: usize,
    pub constants: Vec<(usize, Vec<f64>)>,
    pub words: Vec<u32>,
    /// G's stored cells. A product's dispatch binds one page, so they need neither branches nor a binding each.
    pub cells: Vec<Vec<f64>>,
    page_cells: usize,
    /// Where the arrays are.
    pub addresses: DispatchUniform,
    pub fields: Fields<Option<usize>>,
    pub first_field: usize,
    /// Each player's part of a field, and the addresses of their terms.
    pub slots: [Range<usize>; 2],
    pub terms: [Range<usize>; 2],
    pub work: [PlayerTasks; 2],
}

/// One player's tasks.
#[derive(Default)]
pub(super) struct PlayerTasks {
    pub product: Stage,
    /// From the top down: a stage for each level, and for what must be added up ahead of it.
    pub up: Vec<Stage>,
    pub down: Vec<Stage>,
    /// Adds up the empty sequence's loss.
    pub root: Stage,
}

impl Image {
    /// For players with so many slots, and so many seats together.
    pub(super) fn new(addressing: Addressing, slots: [usize; 2], seats: usize, page_cells: usize) -> Self {
        let mut image = Self {
            addressing,
            reals: REPORT.end,
            constants: Vec::new(),
            words: Vec::new(),
            cells: Vec::new(),
            page_cells,
            addresses: DispatchUniform { fault: FAULT as u32, weights: NONE, locks: NONE, ..Default::default() },
            fields: Fields::default(),
            first_field: 0,
            slots: [0..slots[0], slots[0]..slots[0] + slots[1]],
            terms: Default::default(),
            work: Default::default(),
        };
        image.addresses.three = image.add_words([3]) as u32;
        image.addresses.values = image.reserve(2 * seats) as u32;
        image
    }

    /// The fields come last, so that all else shares as few pages as it can.
    pub(super) fn add_fields(&mut self, spec: &EngineSpec) {
        self.first_field = self.reals;
        // Going level by level, the passes need these two even where they follow from the regrets.
        let derived: &[Field] = if spec.mode == Mode::Lean { &[Field::Behaviour, Field::Plan] } else { &[] };
        for &field in derived.iter().chain(&spec.fields) {
            self.fields[field] = Some(self.reserve(self.slots[Player::Two].end));
        }
        let (fields, or_none) =
            (self.fields.clone(), |field: Option<usize>| field.map_or(NONE, |address| address as u32));
        self.addresses = DispatchUniform {
            behaviour: or_none(fields.behaviour),
            plan: or_none(fields.plan),
            memory: or_none(fields.memory),
            average: or_none(fields.average),
            anchor: or_none(fields.anchor),
            ..self.addresses
        };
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

    /// They stay on one page, which is too large only if they are by themselves.
    pub(super) fn add_cells(&mut self, cells: impl ExactSizeIterator<Item = f64>) -> CellPlace {
        if self.cells.last().is_none_or(|page| page.len() + cells.len() > self.page_cells) {
            self.cells.push(Vec::new());
        }
        let page = self.cells.len() - 1;
        let place = CellPlace { page, offset: self.cells[page].len() };
        self.cells[page].extend(cells);
        place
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
