//! Takes rows from a board to one with another card, and back.
//!
//! A card rules out a few hands and leaves the rest in order, so most of a row only shifts. Each tile is therefore a
//! sum of one or two unaligned vectors, each times weights that are zero in the lanes which do not shift that far.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;

use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Real, scalars, scalars_mut};

/// The packs that must lie on either side of a source row. They may hold any finite numbers.
pub(super) const MARGIN: usize = 1;

pub(super) struct Crossing<T: Real> {
    /// The target's tile, and where the vector starts, counted from the margin before the source row.
    shifts: Vec<[u32; 2]>,
    weights: Vec<T::Pack>,
}

impl<T: Real> Crossing<T> {
    /// From `(target, source, weight)` for single slots.
    pub(super) fn new(links: impl Iterator<Item = (u32, u32, f32)>) -> Self {
        let lanes = T::LANES as u32;
        let shift = |(target, source, weight)| {
            ([target / lanes, source + MARGIN as u32 * lanes - target % lanes], target % lanes, weight)
        };
        let mut links: Vec<([u32; 2], u32, f32)> = links.map(shift).collect();
        links.sort_by_key(|&(shift, ..)| shift);
        let of_shift = |alike: &[([u32; 2], u32, f32)]| {
            let mut weights = [T::Pack::zeroed()];
            alike.iter().for_each(|&(_, lane, weight)| {
                scalars_mut::<T>(&mut weights)[lane as usize] = T::narrow(weight.into())
            });
            (alike[0].0, weights[0])
        };
        let (shifts, weights) = links.chunk_by(|a, b| a.0 == b.0).map(of_shift).unzip();
        Self { shifts, weights }
    }

    /// `source` starts at the margin before its row.
    #[inline(always)]
    pub(super) fn add<S: Simd>(&self, lanes: Lanes<T, S>, source: &[T::Pack], target: &mut [T::Pack]) {
        for (&[tile, start], weights) in self.shifts.iter().zip(&self.weights) {
            let (shifted, sum) = (
                lanes.load_from_start(&scalars::<T>(source)[start as usize..start as usize + T::LANES]),
                &mut target[tile as usize],
            );
            lanes.store(sum, shifted.mul_add(lanes.load(weights), lanes.load(sum)));
        }
    }
}
