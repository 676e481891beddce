//! Any game on the CPU, level by level, with an index for whatever a sequence gathers.

mod multiply;
mod passes;
mod products;
mod route;

use std::ops::Range;

use fearless_simd::Simd;
use multiply::{Multiplier, piece_sizes};
pub(super) use products::CpuProducts;
use route::Route;

use super::bottom_up::Update;
use super::lanes::Lanes;
use super::real::{Narrow, scalars, scalars_mut, zeroed_packs};
use super::rules::LOSS;
use super::threads::Threading;
use super::top_down::PlanSource;
use super::traversal::{PlayerPart, Traversal};
use super::vectors::Vectors;
use crate::form::StoredMatrix;
use crate::layout::{Levels, Product};
use crate::{Player, SequenceForm};

pub(super) struct Indexed<T: Narrow>([IndexedPlayer<T>; 2]);

struct IndexedPlayer<T: Narrow> {
    slot_of: Vec<u32>,
    route: Route,
    multiplier: Multiplier<T>,
    /// What each tile passes up, in each channel.
    values: [Vec<T::Pack>; 2],
    plan: Vec<T::Pack>,
    plan_is_current: bool,
}

impl<T: Narrow> Indexed<T> {
    pub(super) fn new(game: &SequenceForm, matrix: &StoredMatrix) -> Self {
        let layouts = Player::BOTH.map(|player| Levels::new(game.treeplex(player), T::LANES, |_, _| T::LANES));
        Self(Player::BOTH.map(|player| {
            let (layout, input_of) = (&layouts[player], &layouts[player.opponent()].slot_of);
            let order = |sequence| layout.reading_order(sequence);
            let (product, owners) = Product::new(
                matrix,
                (player, game.treeplex(player).sequences()),
                &order,
                input_of,
                &piece_sizes::<T>(),
                T::narrow,
            );
            let mut plan = zeroed_packs::<T>(layout.slots / T::LANES);
            scalars_mut::<T>(&mut plan)[0] = T::narrow(1.0);
            IndexedPlayer {
                slot_of: layout.slot_of.clone(),
                route: Route::new(layout, &owners.terms_by_slot(layout), T::LANES),
                multiplier: Multiplier::new(product),
                values: [(); 2].map(|()| zeroed_packs::<T>(layout.parent_slots.len() / T::LANES + 1)),
                plan,
                plan_is_current: false,
            }
        }))
    }
}

impl<T: Narrow> Traversal<T> for Indexed<T> {
    fn traverse<S: Simd>(
        &mut self,
        lanes: Lanes<T, S>,
        threading: Threading,
        parts: [PlayerPart<'_, T>; 2],
        mut state: [Vectors<'_, T>; 2],
    ) -> [f64; 2] {
        for player in Player::BOTH {
            let (side, state) = (&mut self.0[player], &mut state[player]);
            let Some(play @ (PlanSource::Behaviour | PlanSource::Regrets)) = parts[player].play else { continue };
            if let Some(empty_sequence) = state.average.first_mut() {
                *empty_sequence = side.plan[0];
            } else if side.plan_is_current {
                continue;
            }
            passes::descend(lanes, threading, &side.route, (play, parts[player].average_share), &mut side.plan, state);
            side.plan_is_current = true;
        }
        Player::BOTH.map(|player| {
            let ((side, opponent), Some(update)) = (player.split(&mut self.0), parts[player].update) else {
                return 0.0;
            };
            let plan =
                if let Some(PlanSource::Stored(plan)) = parts[player.opponent()].play { plan } else { &opponent.plan };
            side.multiplier.multiply(lanes, threading, scalars::<T>(plan));
            let terms = scalars::<T>(&side.multiplier.terms);
            passes::ascend(lanes, threading, &side.route, (update, terms), &mut side.values, &mut state[player]);
            if let Update::BestResponse = update {
                return pick(terms, &side.route.root_terms)
                    .chain(pick(scalars::<T>(&side.values[LOSS]), &side.route.root_seats))
                    .sum();
            }
            side.plan_is_current = false;
            0.0
        })
    }

    fn forget_plan(&mut self, player: Player) {
        self.0[player].plan_is_current = false;
    }

    fn packs(&self, player: Player) -> usize {
        self.0[player].plan.len()
    }

    fn for_each_span(&self, player: Player, mut visit: impl FnMut(Range<usize>, usize)) {
        visit(0..1, 1);
        for chunk in &self.0[player].route.chunks {
            visit(chunk.first_pack..chunk.first_pack + chunk.tiles * chunk.actions, chunk.actions);
        }
    }

    fn for_each_slot(&self, player: Player, mut visit: impl FnMut(usize, usize)) {
        self.0[player].slot_of.iter().enumerate().for_each(|(sequence, &slot)| visit(sequence, slot as usize));
    }

    fn bytes(&self, channels: usize) -> usize {
        let of_side = |IndexedPlayer { route, multiplier, values, plan, .. }: &IndexedPlayer<T>| {
            let indices = size_of_val(&*route.intakes) + size_of_val(&*route.sources) + size_of_val(&*route.parents);
            let passed_on = size_of_val(&**plan) + channels * size_of_val(&*values[LOSS]);
            multiplier.bytes() + size_of_val(&*multiplier.terms) + indices + 2 * passed_on
        };
        self.0.iter().map(of_side).sum()
    }
}

fn pick<'a, T: Narrow>(source: &'a [T], places: &'a [u32]) -> impl Iterator<Item = f64> + 'a {
    places.iter().map(|&place| source[place as usize].into())
}
