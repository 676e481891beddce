//! One player's half of the CPU engine.

use fearless_simd::Simd;

use super::bottom_up::{Written, bottom_up};
use super::lanes::{Lanes, Real, scalars, scalars_mut, zeroed_packs};
use super::multiply::{Multiplier, piece_sizes};
use super::route::Route;
use super::rules::{BestResponse, DilatedEntropy, DilatedEuclidean, LOSS, Prox, RegretMatching, RegretMatchingPlus};
use super::threads::Threading;
use super::top_down::top_down;
use crate::backend::{Coefficients, EngineSpec, Field, Fields, LocalRule};
use crate::layout::{Levels, Product};
use crate::{Player, SequenceForm};

pub(super) struct PlayerState<T: Real> {
    player: Player,
    slot_of: Vec<u32>,
    route: Route,
    multiplier: Multiplier<T>,
    /// By pack. Those that the spec does not use are empty.
    fields: Fields<Vec<T::Pack>>,
    /// What each tile passes up, in each channel.
    values: [Vec<T::Pack>; 2],
    weights: Vec<T::Pack>,
}

impl<T: Real> PlayerState<T> {
    pub(super) fn both(game: &SequenceForm, spec: &EngineSpec) -> [Self; 2] {
        let layouts = Player::BOTH.map(|player| Levels::new(game.treeplex(player), T::LANES, |_, _| T::LANES));
        Player::BOTH.map(|player| {
            let (layout, input_of) = (&layouts[player], &layouts[player.opponent()].slot_of);
            let (product, owners) = Product::new(
                game,
                player,
                &|sequence| layout.reading_order(sequence),
                input_of,
                &piece_sizes::<T>(),
                T::narrow,
            );
            let route = Route::new(layout, &owners.terms_by_slot(layout), T::LANES);
            let tiles = layout.parent_slots.len() / T::LANES;
            let mut state = Self {
                player,
                slot_of: layout.slot_of.clone(),
                route,
                multiplier: Multiplier::new(product),
                fields: Default::default(),
                values: [(); 2].map(|()| zeroed_packs::<T>(tiles + 1)),
                weights: Vec::new(),
            };
            for &field in &spec.fields {
                state.fields[field] = zeroed_packs::<T>(layout.slots / T::LANES);
            }
            if let Some(weights) = &spec.weights {
                state.weights = zeroed_packs::<T>(tiles);
                scalars_mut::<T>(&mut state.weights).fill(T::narrow(1.0));
                scatter(&weights[player], &layout.seat_of, scalars_mut::<T>(&mut state.weights));
            }
            state
        })
    }

    /// Computes this player's losses against one of the opponent's plans.
    pub(super) fn multiply<S: Simd>(&mut self, lanes: Lanes<T, S>, threading: Threading, opponent: &Self, plan: Field) {
        self.multiplier.multiply(lanes, threading, scalars::<T>(&opponent.fields[plan]));
    }

    /// Answers the losses last computed.
    pub(super) fn update<S: Simd>(
        &mut self,
        lanes: Lanes<T, S>,
        threading: Threading,
        rule: LocalRule,
        coefficients: &Coefficients,
    ) {
        let Fields { behaviour, plan, memory, average, anchor, .. } = &mut self.fields;
        let (route, terms) = (&self.route, scalars::<T>(&self.multiplier.terms));
        let written = Written { behaviour, memory, values: self.values.each_mut().map(Vec::as_mut_slice) };
        let prox = Prox {
            centre_eta: T::narrow(coefficients.centre_eta[self.player]),
            eta: T::narrow(coefficients.eta),
            weights: &self.weights,
        };
        match rule {
            LocalRule::DilatedEntropy => bottom_up(lanes, threading, route, terms, DilatedEntropy(prox), written),
            LocalRule::DilatedEuclidean => bottom_up(lanes, threading, route, terms, DilatedEuclidean(prox), written),
            LocalRule::RegretMatching if RegretMatchingPlus::can_take(coefficients) => {
                bottom_up(lanes, threading, route, terms, RegretMatchingPlus, written)
            }
            LocalRule::RegretMatching => {
                bottom_up(lanes, threading, route, terms, RegretMatching { coefficients, anchor }, written)
            }
        }
        let averaging = (!average.is_empty()).then_some((average.as_mut_slice(), coefficients.average_share));
        top_down(lanes, threading, route, behaviour, plan, averaging);
    }

    /// The least total of the losses last computed.
    pub(super) fn least_loss<S: Simd>(&mut self, lanes: Lanes<T, S>, threading: Threading) -> f64 {
        let Fields { behaviour, memory, .. } = &mut self.fields;
        let terms = scalars::<T>(&self.multiplier.terms);
        let written = Written { behaviour, memory, values: self.values.each_mut().map(Vec::as_mut_slice) };
        bottom_up(lanes, threading, &self.route, terms, BestResponse, written);
        let values = scalars::<T>(&self.values[LOSS]);
        pick(terms, &self.route.root_terms).chain(pick(values, &self.route.root_seats)).sum()
    }

    pub(super) fn copy(&mut self, from: Field, to: Field) {
        let mut target = std::mem::take(&mut self.fields[to]);
        target.copy_from_slice(&self.fields[from]);
        self.fields[to] = target;
    }

    pub(super) fn read(&self, field: Field) -> Vec<f64> {
        pick(scalars::<T>(&self.fields[field]), &self.slot_of).collect()
    }

    pub(super) fn write(&mut self, field: Field, values: &[f64]) {
        scatter(values, &self.slot_of, scalars_mut::<T>(&mut self.fields[field]));
    }

    /// Bytes that this player's product and passes move in one iteration.
    pub(super) fn bytes(&self, rule: LocalRule) -> usize {
        let bytes = |field: Field| size_of_val(&*self.fields[field]);
        let updated: usize = [Field::Behaviour, Field::Plan, Field::Memory, Field::Average].map(bytes).iter().sum();
        let (route, values) = (&self.route, rule.channels() * size_of_val(&*self.values[LOSS]));
        let indices = size_of_val(&*route.intakes) + size_of_val(&*route.sources) + size_of_val(&*route.parents);
        let state = 2 * (updated + values) + bytes(Field::Anchor) + size_of_val(&*self.weights);
        self.multiplier.bytes() + size_of_val(&*self.multiplier.terms) + indices + state
    }
}

fn pick<'a, T: Real>(source: &'a [T], places: &'a [u32]) -> impl Iterator<Item = f64> + 'a {
    places.iter().map(|&place| source[place as usize].into())
}

fn scatter<T: Real>(values: &[f64], places: &[u32], target: &mut [T]) {
    for (&value, &place) in values.iter().zip(places) {
        target[place as usize] = T::narrow(value);
    }
}
