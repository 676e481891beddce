//! The top-down pass, which turns behaviour into a plan and averages it. Its twin is `shaders/top_down.wgsl`.

use fearless_simd::prelude::*;

use super::bottom_up::SLOT_WORK;
use super::lanes::{Lanes, Real, scalars};
use super::route::{Route, Strip};
use super::threads::{Share, Threading};

/// The running average, and the new plan's share of it.
pub(super) type Averaging<'a, T> = Option<(&'a mut [<T as Real>::Pack], f64)>;

pub(super) fn top_down<T: Real, S: Simd>(
    lanes: Lanes<T, S>,
    threading: Threading,
    route: &Route,
    behaviour: &[T::Pack],
    plan: &mut [T::Pack],
    mut averaging: Averaging<'_, T>,
) {
    for level in &route.levels {
        let (above, plan) = plan[..level.packs.end].split_at_mut(level.packs.start);
        let averaging = averaging.as_mut().map(|(average, share)| (&mut average[level.packs.clone()], *share));
        let share = Strips::<T> { strips: &route.strips[level.strips.clone()], plan, averaging };
        threading.run(share, &|share: Strips<'_, T>| {
            lanes.vectorize(
                #[inline(always)]
                || share.descend(lanes, route, behaviour, scalars::<T>(above)),
            );
        });
    }
}

struct Strips<'a, T: Real> {
    strips: &'a [Strip],
    plan: &'a mut [T::Pack],
    averaging: Averaging<'a, T>,
}

impl<T: Real> Strips<'_, T> {
    #[inline(always)]
    fn descend<S: Simd>(self, lanes: Lanes<T, S>, route: &Route, behaviour: &[T::Pack], above: &[T]) {
        let Self { strips, plan, averaging } = self;
        let Some(first) = strips.first() else { return };
        let (mut parents, mut behaviour, mut rest) =
            (&route.parents[first.first_parent..], &behaviour[first.first_pack..], &mut *plan);
        for strip in strips {
            let (own_behaviour, own_plan);
            (own_behaviour, behaviour) = behaviour.split_at(strip.tiles * strip.actions);
            (own_plan, rest) = rest.split_at_mut(own_behaviour.len());
            match strip.actions {
                1 => multiply_down(lanes, 1, &mut parents, above, own_behaviour, own_plan),
                2 => multiply_down(lanes, 2, &mut parents, above, own_behaviour, own_plan),
                3 => multiply_down(lanes, 3, &mut parents, above, own_behaviour, own_plan),
                actions => multiply_down(lanes, actions, &mut parents, above, own_behaviour, own_plan),
            }
        }
        if let Some((average, share)) = averaging {
            let (keep, add) = (lanes.splat(1.0 - share), lanes.splat(share));
            for (average, plan) in average.iter_mut().zip(&*plan) {
                lanes.store(average, lanes.load(plan).mul_add(add, lanes.load(average) * keep));
            }
        }
    }
}

#[inline(always)]
fn multiply_down<T: Real, S: Simd>(
    lanes: Lanes<T, S>,
    actions: usize,
    parents: &mut &[u32],
    above: &[T],
    mut behaviour: &[T::Pack],
    mut plan: &mut [T::Pack],
) {
    // Splitting rather than chunking, which would divide by `actions`.
    while let (Some(reaches), Some(probabilities)) =
        (plan.split_at_mut_checked(actions), behaviour.split_at_checked(actions))
    {
        let [reach] = lanes.fetch(parents, [above]);
        for (plan, probability) in reaches.0.iter_mut().zip(probabilities.0) {
            lanes.store(plan, lanes.flush(reach * lanes.load(probability)));
        }
        (plan, behaviour) = (reaches.1, probabilities.1);
    }
}

impl<T: Real> Share for Strips<'_, T> {
    fn work(&self) -> usize {
        self.plan.len() * T::LANES * SLOT_WORK / 2
    }

    fn halve(self) -> Result<(Self, Self), Self> {
        let Some((first, second, packs, _)) = Strip::halve(self.strips) else { return Err(self) };
        let plan = self.plan.split_at_mut(packs);
        let split = self.averaging.map(|(average, share)| (average.split_at_mut(packs), share));
        let averaging = split.map(|(halves, share)| ((halves.0, share), (halves.1, share))).unzip();
        Ok((
            Self { strips: first, plan: plan.0, averaging: averaging.0 },
            Self { strips: second, plan: plan.1, averaging: averaging.1 },
        ))
    }
}
