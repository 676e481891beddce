//! The top-down pass, which turns behaviour into a plan and averages it. Its twins are in `shaders/*/passes.wgsl`.

use fearless_simd::prelude::*;

use super::lanes::Lanes;
use super::locks::Forced;
use super::real::{Real, Vector};
use super::rules::Matched;
use super::vectors::{TileSpan, Vectors, take_tile};

/// Where a player's plan comes from.
#[derive(Clone, Copy)]
pub(super) enum PlanSource<'a, T: Real> {
    Behaviour,
    Regrets,
    /// By pack.
    Stored(&'a [T::Pack]),
}

/// How a layout gets the reach of their parents to its tiles, and where it keeps the plan.
pub(super) trait Descent<T: Real, S: Simd> {
    /// Each after those above it.
    fn next_span(&mut self) -> Option<TileSpan>;

    /// Moves on to the span's next tile.
    fn next_tile(&mut self);

    fn reach(&mut self, lanes: Lanes<T, S>) -> Vector<T, S>;

    fn plan(&mut self, action: usize) -> &mut T::Pack;
}

/// The plan takes the given share of the average, if the state has one.
pub(super) fn top_down<T: Real, S: Simd>(
    lanes: Lanes<T, S>,
    play: PlanSource<'_, T>,
    share: f64,
    descent: impl Descent<T, S>,
    state: Vectors<'_, T>,
) {
    let Vectors { first_pack, behaviour, memory, average, forced, .. } = state;
    let forced = Forced { locks: forced.locks.get(first_pack..).unwrap_or_default(), ..forced };
    let averaging = (!average.is_empty()).then_some((average, share));
    match play {
        PlanSource::Behaviour => spans::<BEHAVIOUR, _, _>(lanes, descent, first_pack, (behaviour, forced), averaging),
        PlanSource::Regrets => spans::<REGRETS, _, _>(lanes, descent, first_pack, (memory, forced), averaging),
        PlanSource::Stored(plan) => {
            spans::<STORED, _, _>(lanes, descent, first_pack, (&plan[first_pack..], Forced::NOTHING), averaging)
        }
    }
}

// The variants of [`PlanSource`], as constants that the loops can be compiled for.
const BEHAVIOUR: u8 = 0;
const REGRETS: u8 = 1;
const STORED: u8 = 2;

#[inline(always)]
fn spans<const PLAY: u8, T: Real, S: Simd>(
    lanes: Lanes<T, S>,
    descent: impl Descent<T, S>,
    first_pack: usize,
    (source, forced): (&[T::Pack], Forced<'_, T>),
    averaging: Option<(&mut [T::Pack], f64)>,
) {
    lanes.vectorize(
        #[inline(always)]
        move || {
            let (average, share) = averaging.unwrap_or_default();
            let mut pass = DownPass {
                lanes,
                descent,
                source,
                forced,
                average,
                shares: [lanes.splat(1.0 - share), lanes.splat(share)],
            };
            while let Some(TileSpan { actions, tiles, first_pack: first }) = pass.descent.next_span() {
                let start = first - first_pack;
                if Lanes::<T, S>::SPECIALISES && (PLAY == STORED || forced.is_nothing()) {
                    match actions {
                        1 => pass.tiles::<PLAY, false>(1, tiles, start),
                        2 => pass.tiles::<PLAY, false>(2, tiles, start),
                        3 => pass.tiles::<PLAY, false>(3, tiles, start),
                        4 => pass.tiles::<PLAY, false>(4, tiles, start),
                        _ => pass.tiles::<PLAY, false>(actions, tiles, start),
                    }
                } else {
                    pass.tiles::<PLAY, true>(actions, tiles, start);
                }
            }
        },
    );
}

struct DownPass<'a, T: Real, S: Simd, D> {
    lanes: Lanes<T, S>,
    descent: D,
    source: &'a [T::Pack],
    forced: Forced<'a, T>,
    average: &'a mut [T::Pack],
    /// Those of the old average and of the plan.
    shares: [Vector<T, S>; 2],
}

impl<T: Real, S: Simd, D: Descent<T, S>> DownPass<'_, T, S, D> {
    #[inline(always)]
    fn tiles<const PLAY: u8, const IS_FORCED: bool>(&mut self, actions: usize, tiles: usize, start: usize) {
        let Self { lanes, ref mut descent, source, forced, ref mut average, shares: [keep, add] } = *self;
        let (has_average, mut sources) = (!average.is_empty(), &source[start..]);
        let mut averages = average.get_mut(start..).unwrap_or_default();
        for tile in 0..tiles {
            descent.next_tile();
            let own;
            (own, sources) = sources.split_at(actions);
            let reach = if PLAY == STORED { lanes.splat(1.0) } else { descent.reach(lanes) };
            let matched = if PLAY == REGRETS { Some(Matched::new(lanes, own)) } else { None };
            let average = if has_average { take_tile(&mut averages, actions) } else { &mut [] };
            let forced = if IS_FORCED { forced.on_tile(lanes, start + tile * actions, actions) } else { None };
            for (action, source) in own.iter().enumerate() {
                let free = if let Some(matched) = &matched { matched.probability(source) } else { lanes.load(source) };
                let plan = match forced {
                    _ if PLAY == STORED => free,
                    _ if actions == 1 => reach,
                    Some(forced) => lanes.flushed_product(reach, forced.mix(forced.probability(action), free)),
                    None => lanes.flushed_product(reach, free),
                };
                lanes.store(descent.plan(action), plan);
                if has_average {
                    let kept = lanes.load(&average[action]) * keep;
                    lanes.store(&mut average[action], plan.mul_add(add, kept));
                }
            }
        }
    }
}
