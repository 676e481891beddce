//! A game as the device sees it: the contents of its two arrays, and each player's tasks.

use std::ops::Range;

use super::shaders::{Addressing, DispatchUniform, NONE};
use super::stages::Stage;
use crate::backend::{EngineSpec, Field, Fields};

/// The reals start with what a gap check reads back: for each player the sums of the root's terms and
/// children, and then the fault flag. A best response has one channel, so each sum is one real.
pub(super) const REPORT: Range<usize> = 0..5;
pub(super) const ROOT_TERMS: [usize; 2] = [0, 2];
pub(super) const ROOT_CHILDREN: [usize; 2] = [1, 3];
pub(super) const FAULT: usize = 4;

pub(super) struct Image {
    pub addressing: Addressing,
    /// How many reals there are, and the runs of them that do not start as zero.
    pub reals: usize,
    pub constants: Vec<(usize, Vec<f64>)>,
    pub words: Vec<u32>,
    /// Where the arrays are.
    pub addresses: DispatchUniform,
    pub fields: Fields<Option<usize>>,
    /// Each player's part of a field, and the addresses of their terms.
    pub slots: [Range<usize>; 2],
    pub terms: [Range<usize>; 2],
    pub work: [PlayerTasks; 2],
}

/// One player's tasks.
#[derive(Default)]
pub(super) struct PlayerTasks {
    pub product: Stage,
    /// A stage for each level, from the top.
    pub up: Vec<Stage>,
    pub down: Vec<Stage>,
    /// Adds up the empty sequence's loss.
    pub root: Stage,
}

impl Image {
    /// Makes room for the fields and the values of players with so many slots, and so many seats together.
    pub(super) fn new(spec: &EngineSpec, addressing: Addressing, slots: [usize; 2], seats: usize) -> Self {
        let mut image = Self {
            addressing,
            reals: REPORT.end,
            constants: Vec::new(),
            words: Vec::new(),
            addresses: DispatchUniform { fault: FAULT as u32, three: 3, weights: NONE, ..Default::default() },
            fields: Fields::default(),
            slots: [0..slots[0], slots[0]..slots[0] + slots[1]],
            terms: Default::default(),
            work: Default::default(),
        };
        // Going level by level, the passes need these two even where they follow from the regrets.
        let derived: &[Field] = if spec.plays_its_regrets() { &[Field::Behaviour, Field::Plan] } else { &[] };
        for &field in derived.iter().chain(&spec.fields) {
            image.fields[field] = Some(image.reserve(slots[0] + slots[1]));
        }
        let (fields, or_none) =
            (image.fields.clone(), |field: Option<usize>| field.map_or(NONE, |address| address as u32));
        image.addresses = DispatchUniform {
            behaviour: or_none(fields.behaviour),
            plan: or_none(fields.plan),
            memory: or_none(fields.memory),
            average: or_none(fields.average),
            anchor: or_none(fields.anchor),
            values: image.reserve(2 * seats) as u32,
            ..image.addresses
        };
        image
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
