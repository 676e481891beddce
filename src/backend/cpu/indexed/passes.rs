//! Takes the two passes through a player's levels. Each tile gathers by its own indices.

use fearless_simd::Simd;

use super::route::{Chunk, Intake, Route, fetch};
use crate::backend::cpu::bottom_up::{Ascent, SLOT_WORK, Update, bottom_up};
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Narrow, Vector, scalars};
use crate::backend::cpu::rules::TileRule;
use crate::backend::cpu::threads::{Share, Threading};
use crate::backend::cpu::top_down::{Descent, PlanSource, top_down};
use crate::backend::cpu::vectors::{TileSpan, Vectors};

/// Writes the plan.
pub(super) fn descend<T: Narrow, S: Simd>(
    lanes: Lanes<T, S>,
    threading: Threading,
    route: &Route,
    (play, average_share): (PlanSource<'_, T>, f64),
    plan: &mut [T::Pack],
    state: &mut Vectors<'_, T>,
) {
    for level in &route.levels {
        let (above, plan) = plan[..level.packs.end].split_at_mut(level.packs.start);
        let share = Chunks {
            chunks: &route.chunks[level.chunks.clone()],
            state: state.within(level.packs.clone()),
            plan,
            values: Default::default(),
        };
        threading.run(share, &|Chunks { chunks, state, plan, .. }: Chunks<'_, T>| {
            let (parents, above) = (&route.parents[chunks[0].first_parent..], scalars::<T>(above));
            top_down(
                lanes,
                play,
                average_share,
                Down { chunks: chunks.iter(), parents, above, plan, tile: 0, next_tile: 0, actions: 0 },
                state,
            );
        });
    }
}

/// Writes what each tile passes up, by channel. The last vector of each stays zero.
pub(super) fn ascend<T: Narrow, S: Simd>(
    lanes: Lanes<T, S>,
    threading: Threading,
    route: &Route,
    (update, terms): (Update<'_, T>, &[T]),
    [first_values, second_values]: &mut [Vec<T::Pack>; 2],
    state: &mut Vectors<'_, T>,
) {
    for level in route.levels.iter().rev() {
        let ((first, first_below), (second, second_below)) =
            (first_values.split_at_mut(level.tiles.end), second_values.split_at_mut(level.tiles.end));
        let below = [scalars::<T>(first_below), scalars::<T>(second_below)];
        let values = [&mut first[level.tiles.start..], &mut second[level.tiles.start..]];
        let share = Chunks {
            chunks: &route.chunks[level.chunks.clone()],
            state: state.within(level.packs.clone()),
            plan: &mut [],
            values,
        };
        threading.run(share, &|Chunks { chunks, state, values, .. }: Chunks<'_, T>| {
            let (intakes, sources) = (&route.intakes[chunks[0].first_pack..], &route.sources[chunks[0].first_source..]);
            bottom_up(
                lanes,
                update,
                Up { chunks: chunks.iter(), intakes, sources, terms, below, values, tiles_done: 0 },
                state,
            );
        });
    }
}

struct Down<'a, T: Narrow> {
    chunks: std::slice::Iter<'a, Chunk>,
    parents: &'a [u32],
    above: &'a [T],
    plan: &'a mut [T::Pack],
    /// Where in the plan this tile and the next one start.
    tile: usize,
    next_tile: usize,
    actions: usize,
}

impl<T: Narrow, S: Simd> Descent<T, S> for Down<'_, T> {
    #[inline(always)]
    fn next_span(&mut self) -> Option<TileSpan> {
        self.chunks.next().map(Chunk::span).inspect(|span| self.actions = span.actions)
    }

    #[inline(always)]
    fn next_tile(&mut self) {
        (self.tile, self.next_tile) = (self.next_tile, self.next_tile + self.actions);
    }

    #[inline(always)]
    fn reach(&mut self, lanes: Lanes<T, S>) -> Vector<T, S> {
        fetch(lanes, &mut self.parents, [self.above])[0]
    }

    #[inline(always)]
    fn plan(&mut self, action: usize) -> &mut T::Pack {
        &mut self.plan[self.tile + action]
    }
}

struct Up<'a, T: Narrow> {
    chunks: std::slice::Iter<'a, Chunk>,
    intakes: &'a [Intake],
    sources: &'a [u32],
    terms: &'a [T],
    below: [&'a [T]; 2],
    values: [&'a mut [T::Pack]; 2],
    tiles_done: usize,
}

impl<T: Narrow, S: Simd> Ascent<T, S> for Up<'_, T> {
    #[inline(always)]
    fn next_span(&mut self) -> Option<TileSpan> {
        self.chunks.next().map(Chunk::span)
    }

    #[inline(always)]
    fn next_tile(&mut self) {}

    #[inline(always)]
    fn gather<R: TileRule<T, S>>(&mut self, lanes: Lanes<T, S>, rule: R, losses: &mut [[Vector<T, S>; 2]]) {
        let intakes;
        (intakes, self.intakes) = self.intakes.split_at(losses.len());
        for (loss, intake) in losses.iter_mut().zip(intakes) {
            let mut own = lanes.splat(0.0);
            for _ in 0..intake.terms {
                own += fetch(lanes, &mut self.sources, [self.terms])[0];
            }
            *loss = rule.weigh(own);
            for _ in 0..intake.children {
                if R::CHANNELS == 2 {
                    let [first, second] = fetch(lanes, &mut self.sources, self.below);
                    *loss = [loss[0] + first, loss[1] + second];
                } else {
                    loss[0] += fetch(lanes, &mut self.sources, [self.below[0]])[0];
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

/// Chunks of one level. Each pass writes either the plan or the values, and the other is empty.
struct Chunks<'a, T: Narrow> {
    chunks: &'a [Chunk],
    state: Vectors<'a, T>,
    plan: &'a mut [T::Pack],
    values: [&'a mut [T::Pack]; 2],
}

impl<T: Narrow> Share for Chunks<'_, T> {
    fn work(&self) -> usize {
        (self.state.memory.len() - self.plan.len() / 2) * T::LANES * SLOT_WORK
    }

    fn halve(self) -> Result<(Self, Self), Self> {
        let Some((first, second, packs, tiles)) = Chunk::halve(self.chunks) else { return Err(self) };
        let (state, plan) =
            (self.state.split_at(second[0].first_pack), self.plan.split_at_mut(packs.min(self.plan.len())));
        let [one, two] = self.values.map(|values| values.split_at_mut(tiles.min(values.len())));
        Ok((
            Self { chunks: first, state: state.0, plan: plan.0, values: [one.0, two.0] },
            Self { chunks: second, state: state.1, plan: plan.1, values: [one.1, two.1] },
        ))
    }
}
