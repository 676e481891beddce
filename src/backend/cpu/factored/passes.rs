//! Takes the two passes through a player's classes, level by level.

use std::ops::Range;

use bytemuck::Zeroable;
use fearless_simd::Simd;

use super::layout::{ClassLayout, ClassPlace};
use super::sums::RunSums;
use crate::backend::cpu::bottom_up::{Ascent, SLOT_WORK, Update, bottom_up};
use crate::backend::cpu::buffer::Buffer;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Narrow, Vector, scalars, scalars_mut};
use crate::backend::cpu::rules::TileRule;
use crate::backend::cpu::threads::{Share, Threading};
use crate::backend::cpu::top_down::{Descent, PlanSource, top_down};
use crate::backend::cpu::vectors::{TileSpan, Vectors};

/// Writes the plan.
pub(super) fn descend<T: Narrow, S: Simd>(
    lanes: Lanes<T, S>,
    threading: Threading,
    layout: &ClassLayout,
    (play, average_share): (PlanSource<'_, T>, f64),
    plan: &mut [T::Pack],
    state: &mut Vectors<'_, T>,
) {
    for level in &layout.levels {
        let mut share = SomeClasses::of(layout, level, state);
        let (above, own) = plan.split_at_mut(share.state.first_pack);
        share.plan = own;
        threading.run(share, &|SomeClasses { classes, state, plan, .. }: SomeClasses<'_, T>| {
            let (above, place) = (scalars::<T>(above), ClassPlace::default());
            let down = Down { layout, classes, above, plan, reach: Vec::new(), place, tiles_begun: 0 };
            top_down(lanes, play, average_share, down, state);
        });
    }
}

/// Writes what each tile passes up, by channel. The first is the empty sequence's.
pub(super) fn ascend<T: Narrow, S: Simd>(
    lanes: Lanes<T, S>,
    threading: Threading,
    layout: &ClassLayout,
    (update, (sums, terms)): (Update<'_, T>, (&RunSums, &[T])),
    values: &mut [Buffer<T::Pack>; 2],
    state: &mut Vectors<'_, T>,
) {
    for level in layout.levels.iter().rev() {
        let (first_tile, end_tile) = (layout.places[level.start].first_tile, layout.places[level.end - 1].end_tile());
        let [(first, first_below), (second, second_below)] =
            values.each_mut().map(|values| values.split_at_mut(end_tile));
        let below = [scalars::<T>(first_below), scalars::<T>(second_below)];
        let share = SomeClasses {
            values: [&mut first[first_tile..], &mut second[first_tile..]],
            ..SomeClasses::of(layout, level, state)
        };
        threading.run(share, &|SomeClasses { classes, state, values, .. }: SomeClasses<'_, T>| {
            let (own, place) = (Vec::new(), ClassPlace::default());
            let up =
                Up { lanes, layout, classes, sums, terms, below, values, own, place, tiles_begun: 0, tiles_done: 0 };
            bottom_up(lanes, update, up, state);
        });
    }
}

struct Down<'a, T: Narrow> {
    layout: &'a ClassLayout,
    classes: Range<usize>,
    above: &'a [T],
    /// From the current class on.
    plan: &'a mut [T::Pack],
    /// Of the current class's copies.
    reach: Vec<T::Pack>,
    place: ClassPlace,
    tiles_begun: usize,
}

impl<T: Narrow, S: Simd> Descent<T, S> for Down<'_, T> {
    #[inline(always)]
    fn next_span(&mut self) -> Option<TileSpan> {
        let class = self.classes.next()?;
        self.plan = &mut std::mem::take(&mut self.plan)[self.place.packs().len()..];
        (self.place, self.tiles_begun) = (self.layout.places[class], 0);
        self.reach.resize(self.reach.len().max(self.place.tiles), T::Pack::zeroed());
        let mut reach = scalars_mut::<T>(&mut self.reach);
        // Only the empty sequence has no parent.
        reach[0] = T::narrow(1.0);
        for parents in self.layout.parents.of(class) {
            let copies;
            (copies, reach) = reach.split_at_mut(parents.len());
            copies.copy_from_slice(&self.above[parents.start as usize..parents.end as usize]);
        }
        Some(self.place.span())
    }

    #[inline(always)]
    fn next_tile(&mut self) {
        self.tiles_begun += 1;
    }

    #[inline(always)]
    fn reach(&mut self, lanes: Lanes<T, S>) -> Vector<T, S> {
        lanes.load(&self.reach[self.tiles_begun - 1])
    }

    #[inline(always)]
    fn plan(&mut self, action: usize) -> &mut T::Pack {
        &mut self.plan[action * self.place.tiles + self.tiles_begun - 1]
    }
}

struct Up<'a, T: Narrow, S> {
    lanes: Lanes<T, S>,
    layout: &'a ClassLayout,
    classes: Range<usize>,
    sums: &'a RunSums,
    terms: &'a [T],
    below: [&'a [T]; 2],
    values: [&'a mut [T::Pack]; 2],
    /// The current class's own losses, row by row.
    own: Vec<T::Pack>,
    place: ClassPlace,
    tiles_begun: usize,
    /// In all classes.
    tiles_done: usize,
}

impl<T: Narrow, S: Simd> Ascent<T, S> for Up<'_, T, S> {
    #[inline(always)]
    fn next_span(&mut self) -> Option<TileSpan> {
        let (class, lanes) = (self.classes.next()?, self.lanes);
        (self.place, self.tiles_begun) = (self.layout.places[class], 0);
        self.own.clear();
        // A term's last vector is padded with zeros, which may be added to whatever follows.
        self.own.resize(self.place.packs().len() + 1, T::Pack::zeroed());
        let own = scalars_mut::<T>(&mut self.own);
        self.sums.add_up(
            lanes,
            class,
            self.terms,
            #[inline(always)]
            |start, sum| {
                let own = &mut own[start..];
                lanes.store_at_start(own, lanes.load_from_start(own) + sum);
            },
        );
        Some(self.place.span())
    }

    #[inline(always)]
    fn next_tile(&mut self) {
        self.tiles_begun += 1;
    }

    #[inline(always)]
    fn gather<R: TileRule<T, S>>(&mut self, lanes: Lanes<T, S>, rule: R, losses: &mut [[Vector<T, S>; 2]]) {
        let tile = self.tiles_begun - 1;
        for (action, loss) in losses.iter_mut().enumerate() {
            *loss = rule.weigh(lanes.load(&self.own[action * self.place.tiles + tile]));
            for &start in self.layout.children.of(self.place.first_row + action) {
                for (loss, below) in loss.iter_mut().zip(self.below).take(R::CHANNELS) {
                    *loss += lanes.load_from_start(&below[start as usize + tile * T::LANES..]);
                }
            }
        }
    }

    #[inline(always)]
    fn pass_up(&mut self, lanes: Lanes<T, S>, values: &[Vector<T, S>]) {
        for (channel, &value) in values.iter().enumerate() {
            lanes.store(&mut self.values[channel][self.tiles_done], value);
        }
        self.tiles_done += 1;
    }
}

/// Neighbouring classes of one level. Each pass writes either the plan or the values, and the other is empty.
struct SomeClasses<'a, T: Narrow> {
    places: &'a [ClassPlace],
    classes: Range<usize>,
    state: Vectors<'a, T>,
    plan: &'a mut [T::Pack],
    values: [&'a mut [T::Pack]; 2],
}

impl<'a, T: Narrow> SomeClasses<'a, T> {
    fn of(layout: &'a ClassLayout, level: &Range<usize>, state: &'a mut Vectors<'_, T>) -> Self {
        let places = &layout.places[..];
        let state = state.within(places[level.start].first_pack..places[level.end - 1].packs().end);
        Self { places, classes: level.clone(), state, plan: &mut [], values: Default::default() }
    }
}

impl<T: Narrow> Share for SomeClasses<'_, T> {
    fn work(&self) -> usize {
        self.state.memory.len() * T::LANES * SLOT_WORK
    }

    fn halve(self) -> Result<(Self, Self), Self> {
        let (Range { start, end }, places) = (self.classes, self.places);
        let middle = start.midpoint(end);
        if middle == start {
            return Err(Self { classes: start..end, ..self });
        }
        let (packs, tiles) = (
            places[middle].first_pack - places[start].first_pack,
            places[middle].first_tile - places[start].first_tile,
        );
        let (state, plan) =
            (self.state.split_at(places[middle].first_pack), self.plan.split_at_mut(packs.min(self.plan.len())));
        let [one, two] = self.values.map(|values| values.split_at_mut(tiles.min(values.len())));
        Ok((
            Self { places, classes: start..middle, state: state.0, plan: plan.0, values: [one.0, two.0] },
            Self { places, classes: middle..end, state: state.1, plan: plan.1, values: [one.1, two.1] },
        ))
    }
}
