//! Brings rows that are stored without empty seats, and perhaps in 16 bits, into tiles for the passes, and back.
//!
//! A row's last vector reaches into the next row. It is read with those numbers in its empty seats, where they do no
//! harm, and it is written before the next row is.

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::prelude::*;

use crate::backend::Regrets;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::locks::Forced;
use crate::backend::cpu::real::{MOST_LANES, Real, scalars, scalars_mut};
use crate::backend::cpu::vectors::Vectors;
use crate::backend::precision::{from_half, to_half};
use crate::layout::PatternRows;

/// One player's rows in one segment.
#[derive(Clone, Copy)]
pub(super) struct Stage<'a, T, S> {
    pub lanes: Lanes<T, S>,
    pub side: &'a PatternRows,
    /// In a stored row, and in one of a plan.
    pub classes: usize,
    pub tiles: usize,
}

impl<T: Real, S: Simd> Stage<'_, T, S> {
    /// The state that the passes see. Each room must hold all rows, but that of the regrets is empty if none are needed.
    pub(super) fn fetch<'a>(self, state: &Vectors<'_, T>, [regrets, locks]: [&'a mut [T::Pack]; 2]) -> Vectors<'a, T> {
        match state.regrets {
            _ if regrets.is_empty() => {}
            Regrets::Full => self.fetch_whole(state.memory, regrets),
            Regrets::Half => self.fetch_halves(cast_slice(state.memory), regrets),
        }
        let locks: &[T::Pack] = if state.forced.locks.is_empty() {
            &[]
        } else {
            self.fetch_whole(&state.forced.locks[state.first_pack..], locks);
            locks
        };
        let (forced, [behaviour, average, weight]) =
            (Forced { locks, tremble: state.forced.tremble }, Default::default());
        Vectors { first_pack: 0, behaviour, memory: regrets, regrets: Regrets::Full, average, weight, forced }
    }

    /// Stores regrets. `dither` is between 0 and 1.
    pub(super) fn put(self, regrets: &[T::Pack], state: Vectors<'_, T>, dither: f64) {
        let (lanes, dither) = (self.lanes, (dither * f64::from(u16::MAX)) as u16);
        if state.regrets == Regrets::Full {
            let stored = scalars_mut::<T>(state.memory);
            return self.each(
                #[inline(always)]
                |slot, pack| lanes.store_at_start(&mut stored[slot..], lanes.load(&regrets[pack])),
            );
        }
        let stored: &mut [u16] = cast_slice_mut(state.memory);
        self.each(
            #[inline(always)]
            |slot, pack| {
                let (singles, mut halves): (&[f32], _) =
                    (cast_slice(std::slice::from_ref(&regrets[pack])), [0; MOST_LANES]);
                halves.iter_mut().zip(singles).for_each(|(half, &single)| *half = to_half(single, dither));
                stored[slot..][..T::LANES].copy_from_slice(&halves[..T::LANES]);
            },
        );
    }

    /// Fills in the rows of a plan from a stored one.
    pub(super) fn spread(self, stored: &[T::Pack], plan: &mut [T::Pack]) {
        let (lanes, stored) = (self.lanes, scalars::<T>(stored));
        self.each_row(
            #[inline(always)]
            |slot, pack| lanes.store(&mut plan[pack], lanes.load_from_start(&stored[slot..])),
        );
    }

    /// Gives the rows of a plan their share of the average. They are first moved together, so that each vector of the
    /// average is read and written once.
    pub(super) fn add_to_average(
        self,
        (plan, share): (&[T::Pack], f64),
        average: &mut [T::Pack],
        room: &mut [T::Pack],
    ) {
        let (lanes, together) = (self.lanes, scalars_mut::<T>(room));
        self.each_row(
            #[inline(always)]
            |slot, pack| lanes.store_at_start(&mut together[slot..], lanes.load(&plan[pack])),
        );
        let packs = (self.rows() * self.classes).div_ceil(T::LANES);
        lanes.vectorize(
            #[inline(always)]
            || {
                let (keep, add) = (lanes.splat(1.0 - share), lanes.splat(share));
                for (average, plan) in average[..packs].iter_mut().zip(&*room) {
                    lanes.store(average, lanes.load(plan).mul_add(add, lanes.load(average) * keep));
                }
            },
        );
    }

    fn fetch_whole(self, stored: &[T::Pack], tiles: &mut [T::Pack]) {
        let (lanes, stored) = (self.lanes, scalars::<T>(stored));
        self.each(
            #[inline(always)]
            |slot, pack| lanes.store(&mut tiles[pack], lanes.load_from_start(&stored[slot..])),
        );
    }

    fn fetch_halves(self, stored: &[u16], tiles: &mut [T::Pack]) {
        self.each(
            #[inline(always)]
            |slot, pack| {
                let mut halves = [0; MOST_LANES];
                halves[..T::LANES].copy_from_slice(&stored[slot..][..T::LANES]);
                let singles: &mut [f32] = cast_slice_mut(std::slice::from_mut(&mut tiles[pack]));
                singles.iter_mut().zip(halves).for_each(|(single, half)| *single = from_half(half));
            },
        );
    }

    fn rows(self) -> usize {
        self.side.groups.iter().map(|group| group.decisions.len() * group.actions).sum()
    }

    /// Visits each vector's first stored slot, in rising order, with its pack among the tiles.
    #[inline(always)]
    fn each(self, mut visit: impl FnMut(usize, usize)) {
        self.lanes.vectorize(
            #[inline(always)]
            move || {
                let (mut row, mut decision) = (0, 0);
                for group in &self.side.groups {
                    for _ in group.decisions.clone() {
                        for action in 0..group.actions {
                            for tile in 0..self.tiles {
                                visit(row + tile * T::LANES, decision + tile * group.actions + action);
                            }
                            row += self.classes;
                        }
                        decision += group.actions * self.tiles;
                    }
                }
            },
        );
    }

    /// The same with its pack in a plan.
    #[inline(always)]
    fn each_row(self, mut visit: impl FnMut(usize, usize)) {
        self.lanes.vectorize(
            #[inline(always)]
            move || {
                for row in 0..self.rows() {
                    for tile in 0..self.tiles {
                        visit(row * self.classes + tile * T::LANES, row * self.tiles + tile);
                    }
                }
            },
        );
    }
}
