//! Folds and showdowns between narrow ranges, hand against hand.
//!
//! A sweep spends some thirty cycles on a hand, which is more than its row of a small table takes. Tables for all boards
//! would outweigh the regrets, so a board's are made anew for each segment, and serve all of its ends.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;

use super::lookahead::{Lookahead, prefetch};
use super::operands::{Leaf, Operands};
use super::shared_folds::SharedFolds;
use super::tables::{ENDS_AT_ONCE, PANEL_TILES, TablePanel};
use crate::Player;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Real, scalars_mut};
use crate::form::{MOST_CARDS, Matchups};
use crate::layout::Classes;

/// With more pairs than this for each hand of either player, a sweep is faster.
const MOST_PAIRS_PER_HAND: usize = 16;

pub(super) struct Pairings<T: Real> {
    /// By tile.
    own: Box<[Hand<T::Pack>]>,
    /// By class, each with whether it is of the same class as the one before.
    opposing: Box<[(Hand<T::Scalar>, bool)]>,
    opposing_classes: usize,
}

/// One hand in numbers, or a tile of them.
#[derive(Clone, Copy)]
struct Hand<Number> {
    cards: [Number; 2],
    /// Its strength, as a small whole number.
    rank: Number,
    weight: Number,
}

#[derive(Clone, Copy)]
struct Ends<'a, T: Real> {
    showdowns: &'a [Leaf<T::Scalar>],
    folds: &'a SharedFolds<T>,
    /// The reach that the joined ones read.
    sums: &'a [T::Pack],
}

impl<T: Real> Pairings<T> {
    /// Nothing, unless the ranges are narrow.
    pub(super) fn new(matchups: &Matchups, player: Player, [own, opposing]: [&Classes; 2]) -> Option<Self> {
        let (ours, theirs) = (own.len(), opposing.of_hand.len());
        (ours * theirs <= MOST_PAIRS_PER_HAND * (ours + theirs)).then_some(())?;
        let mut strengths = Vec::from_iter(matchups.hands.iter().flatten().map(|hand| hand.strength));
        strengths.sort_unstable();
        let hand = |side: Player, index: usize| {
            let ranked = &matchups.hands[side][index];
            // The blanks in hands of fewer than two cards must not block each other.
            let card = |card: u8| usize::from(card) + if usize::from(card) == MOST_CARDS { side as usize } else { 0 };
            Hand {
                cards: ranked.cards.map(|own| T::narrow(card(own) as f64)),
                rank: T::narrow(strengths.partition_point(|&other| other < ranked.strength) as f64),
                weight: T::narrow_or_flush(matchups.weight(side, index)),
            }
        };
        let tile = |leaders: &[u32]| {
            let mut packs = [T::Pack::zeroed(); 4];
            for (lane, &leader) in leaders.iter().enumerate() {
                let Hand { cards: [first, second], rank, weight } = hand(player, leader as usize);
                let lanes = scalars_mut::<T>(&mut packs)[lane..].iter_mut().step_by(T::LANES);
                lanes.zip([first, second, rank, weight]).for_each(|(lane, number)| *lane = number);
            }
            let [first, second, rank, weight] = packs;
            Hand { cards: [first, second], rank, weight }
        };
        let mut by_class = Vec::from_iter(opposing.of_hand.iter().zip(0..));
        by_class.sort_unstable();
        let member = |&(&class, index): &(&u32, usize)| {
            (hand(player.opponent(), index), opposing.leaders[class as usize] as usize != index)
        };
        Some(Self {
            own: own.leaders.chunks(T::LANES).map(tile).collect(),
            opposing: by_class.iter().map(member).collect(),
            opposing_classes: opposing.len(),
        })
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.own) + size_of_val(&*self.opposing)
    }

    #[inline(always)]
    pub(super) fn prefetch<S: Simd>(&self, lanes: Lanes<T, S>) {
        prefetch(lanes, &self.own);
        prefetch(lanes, &self.opposing);
    }

    pub(super) fn scratch_packs(&self) -> usize {
        2 * PANEL_TILES * self.opposing_classes
    }

    pub(super) fn multiply<S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        (showdowns, folds): (&[Leaf<T::Scalar>], &SharedFolds<T>),
        operands: &mut Operands<'_, T>,
        (scratch, mut ahead): (&mut [T::Pack], [Lookahead; 3]),
    ) {
        lanes.vectorize(
            #[inline(always)]
            move || {
                let (scratch, sums) = scratch.split_at_mut(self.scratch_packs());
                folds.add_up_reach(lanes, operands, sums);
                let ends = Ends { showdowns, folds, sums };
                let (panels, rest) = self.own.as_chunks::<PANEL_TILES>();
                for (index, own) in panels.iter().enumerate() {
                    self.panel(lanes, (own, index * PANEL_TILES), ends, operands, (scratch, &mut ahead));
                }
                if let &[own] = rest {
                    self.panel(lanes, (&[own], self.own.len() - 1), ends, operands, (scratch, &mut ahead));
                }
            },
        );
    }

    #[inline(always)]
    fn panel<const TILES: usize, S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        (own, tile): (&[Hand<T::Pack>; TILES], usize),
        ends: Ends<'_, T>,
        operands: &mut Operands<'_, T>,
        (scratch, ahead): (&mut [T::Pack], &mut [Lookahead; 3]),
    ) {
        let columns = &mut scratch.as_chunks_mut::<TILES>().0[..2 * self.opposing_classes];
        let ((showdowns, folds), mut filled) = (columns.split_at_mut(self.opposing_classes), 0);
        let (own, zero, one, minus_one) = (*own, lanes.splat(0.0), lanes.splat(1.0), lanes.splat(-1.0));
        for &(Hand { cards, rank, weight }, joins_a_class) in &self.opposing {
            filled += usize::from(!joins_a_class);
            for ((own, showdown), fold) in own.iter().zip(&mut showdowns[filled - 1]).zip(&mut folds[filled - 1]) {
                let mut chance = lanes.flush(lanes.load(&own.weight) * lanes.broadcast(weight));
                for card in cards {
                    let (card, [first, second]) = (lanes.broadcast(card), &own.cards);
                    chance = (lanes.load(first).simd_eq(card) | lanes.load(second).simd_eq(card)).select(zero, chance);
                }
                let outcome = (lanes.load(&own.rank) - lanes.broadcast(rank)).min(one).max(minus_one);
                if joins_a_class {
                    lanes.add_to(showdown, outcome * chance);
                    lanes.add_to(fold, chance);
                } else {
                    lanes.store(showdown, outcome * chance);
                    lanes.store(fold, chance);
                }
            }
        }
        let (showdowns, folds, plan) = (&*showdowns, &*folds, operands.plan);
        let lists = [
            (showdowns, ends.showdowns, plan),
            (folds, &ends.folds.single, plan),
            (folds, &ends.folds.of_sums, ends.sums),
        ];
        for (columns, leaves, plan) in lists {
            let operands = &mut Operands { plan, losses: &mut *operands.losses, ..*operands };
            for leaves in leaves.chunks(ENDS_AT_ONCE) {
                for field in &mut *ahead {
                    for pack in 0..ENDS_AT_ONCE * TILES {
                        field.fetch(lanes, pack);
                    }
                    field.pass(ENDS_AT_ONCE * TILES);
                }
                TablePanel::<T, TILES> { columns, first_column: 0, tile }.multiply(lanes, leaves, operands);
            }
        }
        TablePanel::<T, TILES> { columns: folds, first_column: 0, tile }.multiply(lanes, &ends.folds.forked, operands);
    }
}
