//! Brings tiles that are stored without their empty seats, or in 16 bits, into whole vectors for the passes, and back.
//!
//! A short tile's vector reaches into the next tile. It is read with those numbers in its empty seats, where they do no
//! harm, and it is written before the next one is.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::prelude::*;

use crate::backend::Regrets;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::locks::Forced;
use crate::backend::cpu::real::{MOST_LANES, Real, scalars, scalars_mut};
use crate::backend::cpu::vectors::Vectors;
use crate::backend::precision::{from_half, to_half};

/// The same tiles of each of a player's rows in a segment. Hands do not meet in a pass, so each strip has its own.
pub(super) struct Strip<T, S> {
    pub lanes: Lanes<T, S>,
    pub tiles: Range<usize>,
    pub rows: usize,
    /// The numbers that are stored of each vector.
    pub seats: usize,
}

impl<T: Real, S: Simd> Strip<T, S> {
    /// Whether its numbers are stored as the passes need them, unless they are in 16 bits.
    #[inline(always)]
    pub(super) fn is_whole(&self) -> bool {
        self.seats == T::LANES
    }

    /// The state that the passes see, without an average. `regrets` is empty if none are needed.
    #[inline(always)]
    pub(super) fn fetch<'a>(&self, state: &Vectors<'_, T>, [regrets, locks]: [&'a mut [T::Pack]; 2]) -> Vectors<'a, T> {
        match state.regrets {
            _ if regrets.is_empty() => {}
            Regrets::Full => self.fetch_field(state.memory, regrets),
            Regrets::Half => self.fetch_halves(cast_slice(state.memory), regrets),
        }
        let locks: &[T::Pack] = if state.forced.locks.is_empty() {
            &[]
        } else {
            self.fetch_field(&state.forced.locks[state.first_pack..], locks);
            locks
        };
        let (forced, [behaviour, average, weight]) =
            (Forced { locks, tremble: state.forced.tremble }, Default::default());
        Vectors { first_pack: 0, behaviour, memory: regrets, regrets: Regrets::Full, average, weight, forced }
    }

    /// `stored` starts with the segment.
    pub(super) fn fetch_field(&self, stored: &[T::Pack], room: &mut [T::Pack]) {
        let (lanes, stored) = (self.lanes, scalars::<T>(stored));
        self.each(
            #[inline(always)]
            move |slot, pack| lanes.store(&mut room[pack], lanes.load_from_start(&stored[slot..])),
        );
    }

    pub(super) fn put_field(&self, room: &[T::Pack], stored: &mut [T::Pack]) {
        let (lanes, stored) = (self.lanes, scalars_mut::<T>(stored));
        self.each(
            #[inline(always)]
            move |slot, pack| lanes.store_at_start(&mut stored[slot..], lanes.load(&room[pack])),
        );
    }

    /// `dither` is between 0 and 1.
    pub(super) fn put_regrets(&self, regrets: &[T::Pack], state: Vectors<'_, T>, dither: f64) {
        if state.regrets == Regrets::Full {
            return self.put_field(regrets, state.memory);
        }
        let (stored, dither): (&mut [u16], _) = (cast_slice_mut(state.memory), (dither * f64::from(u16::MAX)) as u16);
        self.each(
            #[inline(always)]
            move |slot, pack| {
                let (singles, mut halves): (&[f32], _) =
                    (cast_slice(std::slice::from_ref(&regrets[pack])), [0; MOST_LANES]);
                halves.iter_mut().zip(singles).for_each(|(half, &single)| *half = to_half(single, dither));
                stored[slot..][..T::LANES].copy_from_slice(&halves[..T::LANES]);
            },
        );
    }

    fn fetch_halves(&self, stored: &[u16], room: &mut [T::Pack]) {
        self.each(
            #[inline(always)]
            move |slot, pack| {
                let mut halves = [0; MOST_LANES];
                halves[..T::LANES].copy_from_slice(&stored[slot..][..T::LANES]);
                let singles: &mut [f32] = cast_slice_mut(std::slice::from_mut(&mut room[pack]));
                singles.iter_mut().zip(halves).for_each(|(single, half)| *single = from_half(half));
            },
        );
    }

    /// Visits each vector's first stored slot, in rising order, with its pack in a room.
    #[inline(always)]
    fn each(&self, mut visit: impl FnMut(usize, usize)) {
        let (first, seats, packs) = (self.rows * self.tiles.start * T::LANES, self.seats, self.rows * self.tiles.len());
        self.lanes.vectorize(
            #[inline(always)]
            move || {
                for pack in 0..packs {
                    visit(first + pack * seats, pack);
                }
            },
        );
    }
}
