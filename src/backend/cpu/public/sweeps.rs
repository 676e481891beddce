//! Folds and showdowns, as a [`Sweep`] lays them out. Its twin is `shaders/rows/sweep.wgsl`.
//!
//! A sweep is serial in the hands, but all ends on a board share its indices. So here each lane takes one end: rows
//! are transposed on the way in, and again on the way out.

use std::cell::Cell;

use bytemuck::Zeroable;
use fearless_simd::prelude::*;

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
    /// Each lane has one or the other.
    showdown_stakes: T::Pack,
    fold_stakes: T::Pack,
    kinds: Kinds,
}

#[derive(Clone, Copy)]
enum Kinds {
    Showdowns,
    Folds,
    Both,
}

impl<T: Real> EndBatch<T> {
    /// As few as these ends fit in.
    pub(super) fn all(showdowns: &[Leaf<T::Scalar>], folds: &[Leaf<T::Scalar>]) -> Vec<Self> {
        let ends = showdowns.len() + folds.len();
        let batch = |first: usize| {
            let kinds = match showdowns.len() {
                count if count <= first => Kinds::Folds,
                count if count >= ends.min(first + T::LANES) => Kinds::Showdowns,
                _ => Kinds::Both,
            };
            let (rows, stakes) = ([0; MOST_LANES], T::Pack::zeroed());
            let mut batch =
                Self { own_rows: rows, opposing_rows: rows, showdown_stakes: stakes, fold_stakes: stakes, kinds };
            for (lane, leaf) in showdowns.iter().chain(folds).skip(first).take(T::LANES).enumerate() {
                (batch.own_rows[lane], batch.opposing_rows[lane]) = (leaf.own_row, leaf.opposing_row);
                let stakes =
                    if first + lane < showdowns.len() { &mut batch.showdown_stakes } else { &mut batch.fold_stakes };
                scalars_mut::<T>(std::slice::from_mut(stakes))[lane] = leaf.factor;
            }
            batch
        };
        (0..ends).step_by(T::LANES).map(batch).collect()
    }
}

/// A [`Sweep`] whose indices count numbers rather than vectors, and whose rows fill whole tiles.
pub(super) struct Sweeper<T: Real> {
    steps: Vec<[u16; CHAINS]>,
    cards: Vec<[u16; 2]>,
    readings: Vec<Reading>,
    own_weights: Vec<T::Pack>,
    opposing_weights: Vec<T::Pack>,
}

impl<T: Real> Sweeper<T> {
    pub(super) fn new(Sweep { mut steps, mut cards, mut readings, weights }: Sweep) -> Self {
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
            let mut packs = zeroed_packs::<T>(weights.len().div_ceil(T::LANES));
            scalars_mut::<T>(&mut packs)
                .iter_mut()
                .zip(weights)
                .for_each(|(slot, weight)| *slot = T::narrow_or_flush(weight));
            packs
        });
        Self { steps, cards, readings, own_weights, opposing_weights }
    }

    pub(super) fn bytes(&self) -> usize {
        let weights = size_of_val(&*self.own_weights) + size_of_val(&*self.opposing_weights);
        size_of_val(&*self.steps) + size_of_val(&*self.cards) + size_of_val(&*self.readings) + weights
    }

    pub(super) fn multiply<S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        batches: &[EndBatch<T>],
        operands: &mut Operands<'_, T>,
        scratch: &mut [T::Pack],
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
                let mut sums = Sums { lanes, sweeper: self, reach, chains, cards, total: lanes.splat(0.0) };
                for batch in batches {
                    sums.take_reach(batch, plan);
                    sums.add_up();
                    match batch.kinds {
                        Kinds::Showdowns => sums.add_losses::<true, false>(batch, losses),
                        Kinds::Folds => sums.add_losses::<false, true>(batch, losses),
                        Kinds::Both => sums.add_losses::<true, true>(batch, losses),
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
    /// Two for each card: its first and last sums added together, and their difference.
    cards: &'a mut [T::Scalar; ROOM],
    total: Vector<T, S>,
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
            for (reach, vector) in by_class.chunks_exact_mut(T::LANES).zip(&lanes.transpose(square)) {
                lanes.store_at_start(reach, *vector);
            }
        }
    }

    #[inline(always)]
    fn add_up(&mut self) {
        let (lanes, mut sums) = (self.lanes, [self.lanes.splat(0.0); CHAINS]);
        for (step, places) in
            self.sweeper.steps.iter().zip(self.chains[CHAINS * T::LANES..].chunks_exact_mut(CHAINS * T::LANES))
        {
            for ((sum, &class), place) in sums.iter_mut().zip(step).zip(places.chunks_exact_mut(T::LANES)) {
                *sum += at(lanes, self.reach, class);
                lanes.store_at_start(place, *sum);
            }
        }
        self.total = sums[0];
        for (&[first, last], pair) in self.sweeper.cards.iter().zip(self.cards.chunks_exact_mut(2 * T::LANES)) {
            let (first, last) = (at(lanes, self.chains, first), at(lanes, self.chains, last));
            lanes.store_at_start(pair, first + last);
            lanes.store_at_start(&mut pair[T::LANES..], last - first);
        }
    }

    #[inline(always)]
    fn add_losses<const SHOWDOWNS: bool, const FOLDS: bool>(&self, batch: &EndBatch<T>, losses: &mut [T::Pack]) {
        let (lanes, Sweeper { readings, own_weights, .. }) = (self.lanes, self.sweeper);
        // Ends may share a row.
        let (losses, mut rows) = (Cell::from_mut(losses).as_slice_of_cells(), [&[][..]; MOST_LANES]);
        for (row, &index) in rows.iter_mut().zip(&batch.own_rows[..T::LANES]) {
            *row = &losses[index as usize * own_weights.len()..][..own_weights.len()];
        }
        let (stakes, mut square) =
            ([lanes.load(&batch.showdown_stakes), lanes.load(&batch.fold_stakes)], [lanes.splat(0.0); MOST_LANES]);
        for (tile, readings) in (0..own_weights.len()).zip(readings.chunks_exact(T::LANES)) {
            for (vector, reading) in square.iter_mut().zip(readings) {
                *vector = self.loss::<SHOWDOWNS, FOLDS>(reading, stakes);
            }
            let weights = lanes.load(&own_weights[tile]);
            for (row, vector) in rows[..T::LANES].iter().zip(&lanes.transpose(square)) {
                let mut loss = row[tile].get();
                let sum = vector.mul_add(weights, lanes.load(&loss));
                lanes.store(&mut loss, sum);
                row[tile].set(loss);
            }
        }
    }

    #[inline(always)]
    fn loss<const SHOWDOWNS: bool, const FOLDS: bool>(
        &self,
        reading: &Reading,
        [showdown, fold]: [Vector<T, S>; 2],
    ) -> Vector<T, S> {
        let (lanes, total, mut loss) = (self.lanes, self.total, self.lanes.splat(0.0));
        if SHOWDOWNS {
            // The weaker hands less the stronger ones. The identical hand is a tie, and cancels.
            let ends = self.of_both_cards(reading, 0) - total;
            loss = (self.met(&reading.weaker) + self.met(&reading.not_stronger) + ends) * showdown;
        }
        if FOLDS {
            let met = total + at(lanes, self.reach, reading.identical) - self.of_both_cards(reading, T::LANES);
            loss = if SHOWDOWNS { met.mul_add(fold, loss) } else { met * fold };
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
