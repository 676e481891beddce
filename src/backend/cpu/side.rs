//! One player's half of the CPU engine.

use fearless_simd::Simd;

use super::bottom_up::{Written, bottom_up};
use super::lanes::{Lanes, Real, scalars, scalars_mut, zeroed_packs};
use super::multiply::{Multiplier, tiling};
use super::route::Route;
use super::rules::{BestResponse, DilatedEntropy, DilatedEuclidean, Prox, RegretMatching, RegretMatchingPlus};
use super::threads::Threading;
use super::top_down::top_down;
use crate::backend::{Field, Local, Scheme, Step};
use crate::layout::{Levels, Product};
use crate::{Player, SequenceForm};

pub(super) struct Side<T: Real> {
    player: Player,
    slot_of: Vec<u32>,
    route: Route,
    multiplier: Multiplier<T>,
    /// By row. Those that the scheme does not use are empty.
    fields: [Vec<T::Pack>; Field::COUNT],
    /// By tile.
    values: [Vec<T::Pack>; 2],
    weights: Vec<T::Pack>,
}

impl<T: Real> Side<T> {
    pub(super) fn both(game: &SequenceForm, scheme: &Scheme) -> [Self; 2] {
        let layouts = Player::BOTH.map(|player| Levels::new(game.treeplex(player), T::LANES, |_, _| T::LANES));
        Player::BOTH.map(|player| {
            let (layout, input_of) = (&layouts[player], &layouts[player.opponent()].slot_of);
            let (product, owners) = Product::new(
                game,
                player,
                &|sequence| layout.reading_order(sequence),
                input_of,
                &tiling::<T>(),
                T::narrow,
            );
            let route = Route::new(layout, &owners.terms_by_slot(layout), T::LANES);
            let tiles = layout.parent_slots.len() / T::LANES;
            let mut side = Self {
                player,
                slot_of: layout.slot_of.clone(),
                route,
                multiplier: Multiplier::new(product),
                fields: Default::default(),
                values: [(); 2].map(|()| zeroed_packs::<T>(tiles + 1)),
                weights: Vec::new(),
            };
            for &field in &scheme.fields {
                side.fields[field as usize] = zeroed_packs::<T>(layout.slots / T::LANES);
            }
            if let Some(weights) = &scheme.weights {
                side.weights = zeroed_packs::<T>(tiles);
                scalars_mut::<T>(&mut side.weights).fill(T::narrow(1.0));
                scatter(&weights[player], &layout.seat_of, scalars_mut::<T>(&mut side.weights));
            }
            side
        })
    }

    /// Computes this player's losses against one of the opponent's plans.
    pub(super) fn multiply<S: Simd>(&mut self, lanes: Lanes<T, S>, threading: Threading, opponent: &Self, plan: Field) {
        self.multiplier.multiply(lanes, threading, scalars::<T>(&opponent.fields[plan as usize]));
    }

    /// Answers the losses last computed.
    pub(super) fn update<S: Simd>(&mut self, lanes: Lanes<T, S>, threading: Threading, rule: Local, step: &Step) {
        let [behaviour, plan, memory, average, anchor, _] = &mut self.fields;
        let (route, terms) = (&self.route, scalars::<T>(&self.multiplier.terms));
        let written = Written { behaviour, memory, values: self.values.each_mut().map(Vec::as_mut_slice) };
        let prox = Prox { etas: [step.centre_eta[self.player], step.eta].map(T::narrow), weights: &self.weights };
        match rule {
            Local::DilatedEntropy => bottom_up(lanes, threading, route, terms, DilatedEntropy(prox), written),
            Local::DilatedEuclidean => bottom_up(lanes, threading, route, terms, DilatedEuclidean(prox), written),
            Local::RegretMatching if RegretMatchingPlus::can_take(step) => {
                bottom_up(lanes, threading, route, terms, RegretMatchingPlus, written)
            }
            Local::RegretMatching => {
                bottom_up(lanes, threading, route, terms, RegretMatching { step, anchor }, written)
            }
        }
        let averaging = (!average.is_empty()).then_some((average.as_mut_slice(), step.average_share));
        top_down(lanes, threading, route, behaviour, plan, averaging);
    }

    /// The least total of the losses last computed.
    pub(super) fn least_loss<S: Simd>(&mut self, lanes: Lanes<T, S>, threading: Threading) -> f64 {
        let [behaviour, _, memory, ..] = &mut self.fields;
        let terms = scalars::<T>(&self.multiplier.terms);
        let written = Written { behaviour, memory, values: self.values.each_mut().map(Vec::as_mut_slice) };
        bottom_up(lanes, threading, &self.route, terms, BestResponse, written);
        let values = scalars::<T>(&self.values[0]);
        pick(terms, &self.route.root_terms).chain(pick(values, &self.route.root_seats)).sum()
    }

    pub(super) fn copy(&mut self, from: Field, to: Field) {
        let [from, to] = self.fields.get_disjoint_mut([from as usize, to as usize]).expect("two different fields");
        to.copy_from_slice(from);
    }

    pub(super) fn read(&self, field: Field) -> Vec<f64> {
        pick(scalars::<T>(&self.fields[field as usize]), &self.slot_of).collect()
    }

    pub(super) fn write(&mut self, field: Field, values: &[f64]) {
        scatter(values, &self.slot_of, scalars_mut::<T>(&mut self.fields[field as usize]));
    }

    /// Bytes that this player's product and passes move in one iteration.
    pub(super) fn bytes(&self, rule: Local) -> usize {
        let [behaviour, plan, memory, average, anchor, _] = self.fields.each_ref().map(|field| size_of_val(&**field));
        let (route, values) = (&self.route, rule.channels() * size_of_val(&*self.values[0]));
        let indices = size_of_val(&*route.intakes) + size_of_val(&*route.sources) + size_of_val(&*route.parents);
        let state = 2 * (behaviour + plan + memory + average + values) + anchor + size_of_val(&*self.weights);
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
