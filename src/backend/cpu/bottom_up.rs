//! The bottom-up pass, which applies a rule at every infoset. Its twin is `shaders/bottom_up.wgsl`.

use fearless_simd::prelude::*;

use super::lanes::{Lanes, Real, Vector, scalars};
use super::route::{Route, Strip};
use super::rules::{Tile, TileRule};
use super::threads::{Share, Threading};

/// The work of one slot in a pass, in multiplications.
pub(super) const SLOT_WORK: usize = 16;

/// What the pass writes.
pub(super) struct Written<'a, T: Real> {
    pub behaviour: &'a mut [T::Pack],
    pub memory: &'a mut [T::Pack],
    /// What each tile passes up, by channel. The last vector stays zero.
    pub values: [&'a mut [T::Pack]; 2],
}

pub(super) fn bottom_up<T: Real, S: Simd, R: TileRule<T, S>>(
    lanes: Lanes<T, S>,
    threading: Threading,
    route: &Route,
    terms: &[T],
    rule: R,
    written: Written<'_, T>,
) {
    let Written { behaviour, memory, values: [first_values, second_values] } = written;
    for level in route.levels.iter().rev() {
        let (first, first_below) = first_values.split_at_mut(level.tiles.end);
        let (second, second_below) = second_values.split_at_mut(level.tiles.end);
        let pass = Pass { lanes, route, terms, below: [scalars::<T>(first_below), scalars::<T>(second_below)], rule };
        let written = Written {
            behaviour: &mut behaviour[level.packs.clone()],
            memory: &mut memory[level.packs.clone()],
            values: [&mut first[level.tiles.start..], &mut second[level.tiles.start..]],
        };
        threading.run(Strips { strips: &route.strips[level.strips.clone()], written }, &|share| pass.strips(share));
    }
}

struct Pass<'a, T, S, R> {
    lanes: Lanes<T, S>,
    route: &'a Route,
    terms: &'a [T],
    below: [&'a [T]; 2],
    rule: R,
}

impl<T: Real, S: Simd, R: TileRule<T, S>> Pass<'_, T, S, R> {
    #[inline(always)]
    fn strips(&self, share: Strips<'_, T>) {
        self.lanes.vectorize(
            #[inline(always)]
            || {
                let blank = [self.lanes.splat(0.0); 2];
                let mut rest = share.written;
                for strip in share.strips {
                    let written;
                    (written, rest) = rest.split_at(strip.tiles * strip.actions, strip.tiles);
                    // With a length known at compile time, the rule's loops unroll and its losses stay in registers.
                    match strip.actions {
                        1 => self.tiles(strip, written, &mut [blank; 1]),
                        2 => self.tiles(strip, written, &mut [blank; 2]),
                        3 => self.tiles(strip, written, &mut [blank; 3]),
                        4 => self.tiles(strip, written, &mut [blank; 4]),
                        few @ ..=12 => self.tiles(strip, written, &mut [blank; 12][..few]),
                        many => self.tiles(strip, written, &mut vec![blank; many]),
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn tiles(&self, strip: &Strip, written: Written<'_, T>, losses: &mut [[Vector<T, S>; 2]]) {
        let (lanes, actions) = (self.lanes, losses.len());
        let Written { behaviour, memory, values: [first_values, second_values] } = written;
        let mut sources = &self.route.sources[strip.first_source..];
        let intakes = self.route.intakes[strip.first_pack..].chunks_exact(actions);
        let state = behaviour.chunks_exact_mut(actions).zip(memory.chunks_exact_mut(actions));
        let outputs = first_values.iter_mut().zip(second_values);
        for (index, ((intakes, (behaviour, memory)), (first, second))) in intakes.zip(state).zip(outputs).enumerate() {
            for (loss, intake) in losses.iter_mut().zip(intakes) {
                let mut own = lanes.splat(0.0);
                for _ in 0..intake.terms {
                    own += lanes.fetch(&mut sources, [self.terms])[0];
                }
                *loss = self.rule.weigh(own);
                for _ in 0..intake.children {
                    if R::CHANNELS == 2 {
                        let [first, second] = lanes.fetch(&mut sources, self.below);
                        *loss = [loss[0] + first, loss[1] + second];
                    } else {
                        loss[0] += lanes.fetch(&mut sources, [self.below[0]])[0];
                    }
                }
            }
            // With one action there is nothing to choose, under any rule.
            let values = if let [only] = losses {
                *only
            } else {
                let (index, first_pack) = (strip.first_tile + index, strip.first_pack + index * actions);
                self.rule.update(lanes, Tile { index, first_pack, losses, behaviour, memory })
            };
            lanes.store(first, values[0]);
            if R::CHANNELS == 2 {
                lanes.store(second, values[1]);
            }
        }
    }
}

impl<T: Real> Written<'_, T> {
    #[inline(always)]
    fn split_at(self, packs: usize, tiles: usize) -> (Self, Self) {
        let [first, second] = self.values;
        let (behaviour, memory) = (self.behaviour.split_at_mut(packs), self.memory.split_at_mut(packs));
        let (first, second) = (first.split_at_mut(tiles), second.split_at_mut(tiles));
        (
            Self { behaviour: behaviour.0, memory: memory.0, values: [first.0, second.0] },
            Self { behaviour: behaviour.1, memory: memory.1, values: [first.1, second.1] },
        )
    }
}

struct Strips<'a, T: Real> {
    strips: &'a [Strip],
    written: Written<'a, T>,
}

impl<T: Real> Share for Strips<'_, T> {
    fn work(&self) -> usize {
        self.written.behaviour.len() * T::LANES * SLOT_WORK
    }

    fn halve(self) -> Result<(Self, Self), Self> {
        let Some((first, second, packs, tiles)) = Strip::halve(self.strips) else { return Err(self) };
        let written = self.written.split_at(packs, tiles);
        Ok((Self { strips: first, written: written.0 }, Self { strips: second, written: written.1 }))
    }
}
