//! Folds and showdowns, as a [`Sweep`] lays them out. Its twin is `shaders/rows/sweep.wgsl`.
//!
//! A sweep is serial in the hands, but all ends on a board share its indices. So here each lane takes one end: rows
//! are transposed on the way in, and again on the way out.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::sync::Arc;

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use foldhash::HashMap;

use super::lookahead::{Lookahead, prefetch};
use super::operands::{Leaf, Operands};
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{MOST_LANES, Real, Vector, scalars_mut, zeroed_packs};
use crate::layout::{CHAINS, MOST_STEPS, Reading, Sweep};

/// Every index of 16 bits is in range, with two vectors to spare, so none has to be checked.
const ROOM: usize = (1 << 16) + 2 * MOST_LANES;
const _: () = assert!(CHAINS * (MOST_STEPS + 1) * MOST_LANES <= 1 << 16);
/// Room for each array of [`Sums`]. Most of it is never touched.
pub(super) const SCRATCH_SCALARS: usize = 3 * ROOM;

/// An end for each lane. Lanes to spare have no stakes.
pub(super) struct EndBatch<T: Real> {
    own_rows: [u32; MOST_LANES],
    opposing_rows: [u32; MOST_LANES],
    /// A lane has both only for a showdown with a side payment.
    showdown_stakes: T::Pack,
    fold_stakes: T::Pack,
    kinds: Kinds,
}

#[derive(Clone, Copy)]
enum Kinds {
    Showdowns,
    Folds,
    Both,
    /// Showdowns with side payments, and any folds.
    Mixed,
}

impl<T: Real> EndBatch<T> {
    /// As few as these ends fit in. A batch of one kind is faster, so kinds are mixed only if that saves one.
    /// `sides` has each showdown's side payment as a fold, and is empty if the player has none.
    pub(super) fn all(
        showdowns: &[Leaf<T::Scalar>],
        folds: &[Leaf<T::Scalar>],
        sides: &[Leaf<T::Scalar>],
    ) -> Vec<Self> {
        let spare_lanes = showdowns.len().next_multiple_of(T::LANES) - showdowns.len();
        let odd_folds = folds.len() % T::LANES;
        let (mut guests, folds) = folds.split_at(if odd_folds <= spare_lanes { odd_folds } else { 0 });
        let mut sides = sides.chunks(T::LANES);
        let with_showdowns = showdowns.chunks(T::LANES).map(|showdowns| {
            let guests = if showdowns.len() < T::LANES { std::mem::take(&mut guests) } else { &[] };
            Self::new(showdowns, guests).with_sides(sides.next().unwrap_or_default())
        });
        with_showdowns.chain(folds.chunks(T::LANES).map(|folds| Self::new(&[], folds))).collect()
    }

    fn new(showdowns: &[Leaf<T::Scalar>], folds: &[Leaf<T::Scalar>]) -> Self {
        let kinds = match (showdowns, folds) {
            (_, []) => Kinds::Showdowns,
            ([], _) => Kinds::Folds,
            _ => Kinds::Both,
        };
        let (rows, stakes) = ([0; MOST_LANES], T::Pack::zeroed());
        let mut batch =
            Self { own_rows: rows, opposing_rows: rows, showdown_stakes: stakes, fold_stakes: stakes, kinds };
        for (lane, leaf) in showdowns.iter().chain(folds).enumerate() {
            (batch.own_rows[lane], batch.opposing_rows[lane]) = (leaf.own_row, leaf.opposing_row);
            let stakes = if lane < showdowns.len() { &mut batch.showdown_stakes } else { &mut batch.fold_stakes };
            scalars_mut::<T>(std::slice::from_mut(stakes))[lane] = leaf.factor;
        }
        batch
    }

    fn with_sides(mut self, sides: &[Leaf<T::Scalar>]) -> Self {
        for (stake, side) in scalars_mut::<T>(std::slice::from_mut(&mut self.fold_stakes)).iter_mut().zip(sides) {
            (*stake, self.kinds) = (side.factor, Kinds::Mixed);
        }
        self
    }
}

/// A [`Sweep`] whose indices count numbers rather than vectors, and whose rows fill whole tiles.
pub(super) struct Sweeper<T: Real> {
    steps: Vec<[u16; CHAINS]>,
    cards: Vec<[u16; 2]>,
    /// In rising order, the numbers of steps after which a card or a chain ends. Folds need no other sums.
    stops: Vec<u16>,
    readings: Vec<Reading>,
    own_weights: Arc<[T::Pack]>,
    opposing_weights: Arc<[T::Pack]>,
}

/// By their bits. Many boards rule out hands of the same weights.
pub(super) type KnownWeights<T> = HashMap<Vec<u64>, Arc<[<T as Real>::Pack]>>;

impl<T: Real> Sweeper<T> {
    pub(super) fn new(
        Sweep { mut steps, mut cards, mut readings, weights }: Sweep,
        known: &mut KnownWeights<T>,
    ) -> Self {
        let stops = cards.iter().map(|[_, end]| end / CHAINS as u16).chain([steps.len() as u16]);
        let stops = Vec::from_iter(BTreeSet::from_iter(stops));
        let spread = |indices: &mut [u16]| indices.iter_mut().for_each(|index| *index *= T::LANES as u16);
        [steps.as_flattened_mut(), cards.as_flattened_mut()].into_iter().for_each(spread);
        for Reading { cards, identical, weaker, not_stronger } in &mut readings {
            *cards = cards.map(|card| 2 * card);
            [cards, std::slice::from_mut(identical), weaker, not_stronger].into_iter().for_each(spread);
        }
        let slots = readings.len().next_multiple_of(T::LANES);
        readings.reserve_exact(slots - readings.len());
        readings.resize(slots, Reading::default());
        let [own_weights, opposing_weights] = weights.map(|weights| {
            let narrowed = || {
                let mut packs = zeroed_packs::<T>(weights.len().div_ceil(T::LANES));
                let slots = scalars_mut::<T>(&mut packs).iter_mut();
                slots.zip(&weights).for_each(|(slot, &weight)| *slot = T::narrow_or_flush(weight));
                packs.into()
            };
            known.entry(bytemuck::pod_collect_to_vec(&weights)).or_insert_with(narrowed).clone()
        });
        Self { steps, cards, stops, readings, own_weights, opposing_weights }
    }

    pub(super) fn bytes(&self) -> usize {
        let weights = size_of_val(&*self.own_weights) + size_of_val(&*self.opposing_weights);
        size_of_val(&*self.steps) + size_of_val(&*self.cards) + size_of_val(&*self.readings) + weights
    }

    #[inline(always)]
    pub(super) fn prefetch<S: Simd>(&self, lanes: Lanes<T, S>) {
        prefetch(lanes, &self.opposing_weights);
        prefetch(lanes, &self.steps);
        prefetch(lanes, &self.cards);
        prefetch(lanes, &self.readings);
        prefetch(lanes, &self.own_weights);
    }

    /// Compiled by itself, or the registers that the rest of a sweep takes would push a running sum out to memory.
    #[inline(never)]
    fn run_chains<S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        kinds: Kinds,
        (reach, chains): (&[T::Scalar; ROOM], &mut [T::Scalar; ROOM]),
    ) {
        lanes.vectorize(
            #[inline(always)]
            move || {
                let (mut sums, mut done) = ([lanes.splat(0.0); CHAINS], 0);
                if let Kinds::Folds = kinds {
                    for stop in self.stops.iter().map(|&stop| usize::from(stop)) {
                        for step in &self.steps[done..stop] {
                            for (sum, &class) in sums.iter_mut().zip(step) {
                                *sum += at(lanes, reach, class);
                            }
                        }
                        for (chain, &sum) in sums.iter().enumerate() {
                            lanes.store_at_start(&mut chains[(CHAINS * stop + chain) * T::LANES..], sum);
                        }
                        done = stop;
                    }
                    return;
                }
                for (step, places) in
                    self.steps.iter().zip(chains[CHAINS * T::LANES..].chunks_exact_mut(CHAINS * T::LANES))
                {
                    for ((sum, &class), place) in sums.iter_mut().zip(step).zip(places.chunks_exact_mut(T::LANES)) {
                        *sum += at(lanes, reach, class);
                        lanes.store_at_start(place, *sum);
                    }
                }
            },
        );
    }

    pub(super) fn multiply<S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        batches: &[EndBatch<T>],
        operands: &mut Operands<'_, T>,
        (scratch, ahead): (&mut [T::Pack], [Lookahead; 3]),
    ) {
        let ([reach, chains, cards], _) = scalars_mut::<T>(scratch).as_chunks_mut::<ROOM>() else {
            unreachable!("the scratch has room for three arrays")
        };
        let (plan, losses) = (operands.plan, &mut *operands.losses);
        lanes.vectorize(
            #[inline(always)]
            move || {
                reach[..T::LANES].fill(T::narrow(0.0));
                chains[..CHAINS * T::LANES].fill(T::narrow(0.0));
                let mut sums = Sums { lanes, sweeper: self, reach, chains, cards, total: lanes.splat(0.0), ahead };
                for batch in batches {
                    sums.take_reach(batch, plan);
                    sums.add_up(batch);
                    match batch.kinds {
                        Kinds::Showdowns => sums.add_losses::<{ Kinds::Showdowns as u8 }>(batch, losses),
                        Kinds::Folds => sums.add_losses::<{ Kinds::Folds as u8 }>(batch, losses),
                        Kinds::Both => sums.add_losses::<{ Kinds::Both as u8 }>(batch, losses),
                        Kinds::Mixed => sums.add_losses::<{ Kinds::Mixed as u8 }>(batch, losses),
                    }
                }
            },
        );
    }
}

/// The work on one batch. Each array holds vectors with a lane for each end.
struct Sums<'a, T: Real, S: Simd> {
    lanes: Lanes<T, S>,
    sweeper: &'a Sweeper<T>,
    /// The opponent's, weighted, by class.
    reach: &'a mut [T::Scalar; ROOM],
    /// By place.
    chains: &'a mut [T::Scalar; ROOM],
    /// Two for each card: its first and last sums added together, and their difference. In a mixed batch, the
    /// first is all that a hand's loss has from the card and from half of the total.
    cards: &'a mut [T::Scalar; ROOM],
    total: Vector<T, S>,
    ahead: [Lookahead; 3],
}

impl<T: Real, S: Simd> Sums<'_, T, S> {
    #[inline(always)]
    fn take_reach(&mut self, batch: &EndBatch<T>, plan: &[T::Pack]) {
        let (lanes, weights, mut rows) = (self.lanes, &self.sweeper.opposing_weights[..], [&[][..]; MOST_LANES]);
        for (row, &index) in rows.iter_mut().zip(&batch.opposing_rows[..T::LANES]) {
            *row = &plan[index as usize * weights.len()..][..weights.len()];
        }
        for (tile, by_class) in (0..weights.len()).zip(self.reach[T::LANES..].chunks_exact_mut(T::LANES * T::LANES)) {
            let (mut square, weights) = ([lanes.splat(0.0); MOST_LANES], lanes.load(&weights[tile]));
            for (vector, row) in square.iter_mut().zip(&rows[..T::LANES]) {
                *vector = lanes.load(&row[tile]) * weights;
            }
            for (lane, (reach, vector)) in by_class.chunks_exact_mut(T::LANES).zip(&lanes.transpose(square)).enumerate()
            {
                lanes.store_at_start(reach, *vector);
                self.ahead[0].fetch(lanes, lane);
            }
            self.ahead[0].pass(T::LANES);
        }
    }

    #[inline(always)]
    fn add_up(&mut self, batch: &EndBatch<T>) {
        let lanes = self.lanes;
        self.sweeper.run_chains(lanes, batch.kinds, (self.reach, self.chains));
        self.total = lanes.load_from_start(&self.chains[CHAINS * self.sweeper.steps.len() * T::LANES..]);
        let cards = self.sweeper.cards.iter().zip(self.cards.chunks_exact_mut(2 * T::LANES));
        if let Kinds::Mixed = batch.kinds {
            let (showdown, fold) = (lanes.load(&batch.showdown_stakes), lanes.load(&batch.fold_stakes));
            let (on_first, on_last) = (showdown + fold, showdown - fold);
            let of_total = self.total * on_last * lanes.splat(-0.5);
            for (&[first, last], pair) in cards {
                let of_last = at(lanes, self.chains, last).mul_add(on_last, of_total);
                lanes.store_at_start(pair, at(lanes, self.chains, first).mul_add(on_first, of_last));
            }
            return;
        }
        for (&[first, last], pair) in cards {
            let (first, last) = (at(lanes, self.chains, first), at(lanes, self.chains, last));
            lanes.store_at_start(pair, first + last);
            lanes.store_at_start(&mut pair[T::LANES..], last - first);
        }
    }

    #[inline(always)]
    fn add_losses<const KINDS: u8>(&mut self, batch: &EndBatch<T>, losses: &mut [T::Pack]) {
        let (lanes, readings, own_weights) = (self.lanes, &self.sweeper.readings[..], &self.sweeper.own_weights[..]);
        // Ends may share a row.
        let (losses, mut rows) = (Cell::from_mut(losses).as_slice_of_cells(), [&[][..]; MOST_LANES]);
        for (row, &index) in rows.iter_mut().zip(&batch.own_rows[..T::LANES]) {
            *row = &losses[index as usize * own_weights.len()..][..own_weights.len()];
        }
        let (stakes, mut square) =
            ([lanes.load(&batch.showdown_stakes), lanes.load(&batch.fold_stakes)], [lanes.splat(0.0); MOST_LANES]);
        for (tile, readings) in (0..own_weights.len()).zip(readings.chunks_exact(T::LANES)) {
            // A bounds check after the prefetches would part the loads from their sums, and spill them all.
            let (weights, mut targets) = (lanes.load(&own_weights[tile]), [&rows[0][tile]; MOST_LANES]);
            for (target, row) in targets.iter_mut().zip(&rows[..T::LANES]) {
                *target = &row[tile];
            }
            for (lane, (vector, reading)) in square.iter_mut().zip(readings).enumerate() {
                *vector = self.loss::<KINDS>(reading, stakes);
                self.ahead[1].fetch(lanes, lane);
                self.ahead[2].fetch(lanes, lane);
            }
            self.ahead[1].pass(T::LANES);
            self.ahead[2].pass(T::LANES);
            for (target, vector) in targets[..T::LANES].iter().zip(&lanes.transpose(square)) {
                let mut loss = target.get();
                let sum = vector.mul_add(weights, lanes.load(&loss));
                lanes.store(&mut loss, sum);
                target.set(loss);
            }
        }
    }

    #[inline(always)]
    fn loss<const KINDS: u8>(&self, reading: &Reading, [showdown, fold]: [Vector<T, S>; 2]) -> Vector<T, S> {
        let (lanes, total, mut loss) = (self.lanes, self.total, self.lanes.splat(0.0));
        if KINDS == Kinds::Mixed as u8 {
            let rest = at(lanes, self.reach, reading.identical).mul_add(fold, self.of_both_cards(reading, 0));
            return (self.met(&reading.weaker) + self.met(&reading.not_stronger)).mul_add(showdown, rest);
        }
        let (has_showdowns, has_folds) = (KINDS != Kinds::Folds as u8, KINDS != Kinds::Showdowns as u8);
        if has_showdowns {
            // The weaker hands less the stronger ones. The identical hand is a tie, and cancels.
            let ends = self.of_both_cards(reading, 0) - total;
            loss = (self.met(&reading.weaker) + self.met(&reading.not_stronger) + ends) * showdown;
        }
        if has_folds {
            let met = total + at(lanes, self.reach, reading.identical) - self.of_both_cards(reading, T::LANES);
            loss = if has_showdowns { met.mul_add(fold, loss) } else { met * fold };
        }
        loss
    }

    #[inline(always)]
    fn of_both_cards(&self, Reading { cards: [first, second], .. }: &Reading, offset: usize) -> Vector<T, S> {
        self.lanes.load_from_start(&self.cards[usize::from(*first) + offset..])
            + self.lanes.load_from_start(&self.cards[usize::from(*second) + offset..])
    }

    #[inline(always)]
    fn met(&self, [all, first_card, second_card]: &[u16; 3]) -> Vector<T, S> {
        at(self.lanes, self.chains, *all)
            - at(self.lanes, self.chains, *first_card)
            - at(self.lanes, self.chains, *second_card)
    }
}

#[inline(always)]
fn at<T: Real, S: Simd>(lanes: Lanes<T, S>, array: &[T::Scalar; ROOM], index: u16) -> Vector<T, S> {
    lanes.load_from_start(&array[usize::from(index)..])
}
