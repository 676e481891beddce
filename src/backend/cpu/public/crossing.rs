//! Takes rows from a board to one with another card, and back.
//!
//! A card rules out a few hands and leaves the rest in order, so most of a row only shifts. Each tile is therefore a
//! sum of one or two unaligned vectors, each times weights that are zero in the lanes which do not shift that far.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use foldhash::HashMap;

use super::lookahead::prefetch;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{MOST_LANES, Real, scalars, scalars_mut};

/// The packs that must lie on either side of a source row. They may hold any finite numbers.
pub(super) const MARGIN: usize = 1;

#[derive(Default)]
pub(super) struct Crossing(Box<[Shift]>);

struct Shift {
    /// The target's.
    tile: u32,
    /// Where the vector starts, counted from the margin before the source row.
    start: u32,
    /// A position among the [`ShiftWeights`].
    weights: u32,
}

/// The few distinct vectors of weights that all crossings have.
pub(super) struct ShiftWeights<T: Real> {
    pub packs: Vec<T::Pack>,
    positions: HashMap<[u32; MOST_LANES], u32>,
}

impl<T: Real> ShiftWeights<T> {
    pub(super) fn new() -> Self {
        Self { packs: Vec::new(), positions: HashMap::default() }
    }

    fn position(&mut self, weights: [u32; MOST_LANES]) -> u32 {
        *self.positions.entry(weights).or_insert_with(|| {
            let mut pack = [T::Pack::zeroed()];
            scalars_mut::<T>(&mut pack).iter_mut().zip(weights).for_each(|(lane, own)| *lane = T::narrow(own.into()));
            self.packs.extend(pack);
            self.packs.len() as u32 - 1
        })
    }
}

impl Crossing {
    /// From `(target, source, weight)` for single slots.
    pub(super) fn new<T: Real>(links: impl Iterator<Item = (u32, u32, u32)>, known: &mut ShiftWeights<T>) -> Self {
        let lanes = T::LANES as u32;
        let shift = |(target, source, weight)| {
            ([target / lanes, source + MARGIN as u32 * lanes - target % lanes], target % lanes, weight)
        };
        let mut links: Vec<([u32; 2], u32, u32)> = links.map(shift).collect();
        links.sort_by_key(|&(shift, ..)| shift);
        let of_shift = |alike: &[([u32; 2], u32, u32)]| {
            let ([tile, start], mut weights) = (alike[0].0, [0; MOST_LANES]);
            alike.iter().for_each(|&(_, lane, weight)| weights[lane as usize] = weight);
            Shift { tile, start, weights: known.position(weights) }
        };
        Self(links.chunk_by(|a, b| a.0 == b.0).map(of_shift).collect())
    }

    #[inline(always)]
    pub(super) fn prefetch<T: Real, S: Simd>(&self, lanes: Lanes<T, S>) {
        prefetch(lanes, &self.0);
    }

    /// `source` starts at the margin before its row.
    #[inline(always)]
    pub(super) fn add<T: Real, S: Simd>(
        &self,
        (lanes, known): (Lanes<T, S>, &[T::Pack]),
        source: &[T::Pack],
        target: &mut [T::Pack],
    ) {
        for &Shift { tile, start, weights } in &self.0 {
            let shifted = lanes.load_from_start(&scalars::<T>(source)[start as usize..start as usize + T::LANES]);
            let sum = &mut target[tile as usize];
            lanes.store(sum, shifted.mul_add(lanes.load(&known[weights as usize]), lanes.load(sum)));
        }
    }
}
