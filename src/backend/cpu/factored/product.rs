//! One player's losses against the other's plan, a junction at a time.
//!
//! An ending's stretches are added up with lanes across histories, and the openings with lanes across endings. Each
//! junction writes terms of its own, which the classes gather on the way up.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::layout::ClassLayout;
use super::sums::{RunSums, Target};
use crate::Player;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{MOST_LANES, Narrow, scalars, scalars_mut, zeroed_packs};
use crate::backend::cpu::threads::{Share, Threading};
use crate::form::{Factors, HISTORY_ALIGNMENT, Junction, Stretch};
use crate::lists::Lists;

pub(super) struct FactoredProduct {
    player: Player,
    jobs: Vec<Job>,
    /// For each ending that has a loss: that loss, the sums of the opponent's plan by history, and the player's own
    /// histories that become terms.
    weights: Vec<f64>,
    reach: RunSums,
    written: Lists<Target>,
    /// By class, the sums of terms that are its losses, row by row.
    pub losses: RunSums,
}

/// A junction's share. The work is counted up from the first junction.
struct Job {
    junction: usize,
    endings: Range<usize>,
    term_packs: Range<usize>,
    work: Range<usize>,
}

impl FactoredProduct {
    pub(super) fn new(factors: &Factors, player: Player, layouts: &[ClassLayout; 2]) -> Self {
        let (own, opposing, lanes) = (&layouts[player], &layouts[player.opponent()], layouts[player].lanes);
        assert!(HISTORY_ALIGNMENT.is_multiple_of(lanes), "a vector must not hold histories of two stretches");
        let (jobs, weights, reach, written, losses) = Default::default();
        let mut product = Self { player, jobs, weights, reach, written, losses };
        let mut by_class = vec![Vec::new(); own.places.len()];
        let (mut term_packs, mut work) = (0, 0);
        let histories =
            |stretch: &Stretch| Target { start: stretch.first_history, packs: stretch.length.div_ceil(lanes as u32) };
        let slot =
            |layout: &ClassLayout, stretch: &Stretch| layout.row_starts[stretch.row as usize] + stretch.first_copy;
        for (index, junction @ Junction { endings, sides, .. }) in factors.junctions.iter().enumerate() {
            let (first_ending, first_pack, earlier_work) = (product.weights.len(), term_packs, work);
            for (ending, loss) in endings.iter().map(|ending| ending.loss).enumerate().filter(|&(_, loss)| loss != 0.0)
            {
                product.weights.push(player.sign() * loss);
                let read = sides[player.opponent()].by_ending.of(ending).iter();
                product.reach.push(&Vec::from_iter(read.map(|stretch| (histories(stretch), slot(opposing, stretch)))));
                let bundles = sides[player].by_ending.of(ending).chunk_by(|a, b| a.first_history == b.first_history);
                product.written.push(bundles.map(|alike| {
                    let bundle = histories(&alike[0]);
                    for stretch in alike {
                        let class = factors.classes[player].class_of[stretch.row as usize] as usize;
                        let start = slot(own, stretch) - (own.places[class].first_pack * lanes) as u32;
                        by_class[class].push((Target { start, ..bundle }, (term_packs * lanes) as u32));
                    }
                    term_packs += bundle.packs as usize;
                    bundle
                }));
            }
            work += junction.work();
            let (endings, term_packs) = (first_ending..product.weights.len(), first_pack..term_packs);
            product.jobs.push(Job { junction: index, endings, term_packs, work: earlier_work..work });
        }
        for mut terms in by_class {
            terms.sort_unstable();
            product.losses.push(&terms);
        }
        product
    }

    pub(super) fn term_packs(&self) -> usize {
        self.jobs.last().map_or(0, |job| job.term_packs.end)
    }

    /// The indices that one product reads.
    pub(super) fn list_bytes(&self, factors: &Factors) -> usize {
        let openings = self.jobs.iter().flat_map(|job| &factors.junctions[job.junction].sides);
        self.reach.bytes()
            + self.written.bytes()
            + self.losses.bytes()
            + openings.map(|side| side.by_opening.bytes()).sum::<usize>()
    }

    pub(super) fn multiply<T: Narrow, S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        threading: Threading,
        factors: &Factors,
        opposing_plan: &[T],
        terms: &mut [T::Pack],
    ) {
        threading.run(Jobs::<T> { jobs: &self.jobs, terms }, &|Jobs { jobs, terms }| {
            let (mut scratch, mut terms) = ([Vec::new(), Vec::new()], terms.iter_mut());
            lanes.vectorize(
                #[inline(always)]
                || {
                    for job in jobs {
                        let junction = &factors.junctions[job.junction];
                        for first in job.endings.clone().step_by(T::LANES) {
                            let endings = first..job.endings.end.min(first + T::LANES);
                            self.side_by_side(lanes, (junction, endings), opposing_plan, &mut scratch, &mut terms);
                        }
                    }
                },
            );
        });
    }

    /// Takes an ending in each lane through a junction's openings.
    #[inline(always)]
    fn side_by_side<T: Narrow, S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        (Junction { openings, sides, .. }, endings): (&Junction, Range<usize>),
        opposing_plan: &[T],
        [losses, reach]: &mut [Vec<T::Pack>; 2],
        terms: &mut std::slice::IterMut<'_, T::Pack>,
    ) {
        let (own, opposing, zero) = (&sides[self.player], &sides[self.player.opponent()], zeroed_packs::<T>(1)[0]);
        for (by_history, side) in [(&mut *losses, own), (&mut *reach, opposing)] {
            by_history.clear();
            by_history.resize(side.histories, zero);
        }
        for (lane, ending) in endings.clone().enumerate() {
            let weight = lanes.splat(self.weights[ending]);
            self.reach.add_up(
                lanes,
                ending,
                opposing_plan,
                #[inline(always)]
                |history, sum| {
                    let mut numbers = [T::default(); MOST_LANES];
                    lanes.store_at_start(&mut numbers, sum * weight);
                    for (pack, &number) in reach[history..][..T::LANES].iter_mut().zip(&numbers) {
                        scalars_mut::<T>(std::slice::from_mut(pack))[lane] = number;
                    }
                },
            );
        }
        for ((&chance, own), opposing) in openings.iter().zip(own.by_opening.iter()).zip(opposing.by_opening.iter()) {
            let mut arrival = lanes.splat(0.0);
            for &history in opposing {
                arrival += lanes.load(&reach[history as usize]);
            }
            arrival *= lanes.splat(chance);
            for &history in own {
                lanes.add_to(&mut losses[history as usize], arrival);
            }
        }
        for (lane, ending) in endings.enumerate() {
            for bundle in self.written.of(ending) {
                let packs = losses[bundle.start as usize..][..bundle.packs as usize * T::LANES].chunks_exact(T::LANES);
                for (by_history, term) in packs.zip(&mut *terms) {
                    let numbers = scalars::<T>(by_history);
                    for (history, number) in scalars_mut::<T>(std::slice::from_mut(term)).iter_mut().enumerate() {
                        *number = numbers[history * T::LANES + lane];
                    }
                }
            }
        }
    }
}

/// Neighbouring jobs, and the terms from the first one's on.
struct Jobs<'a, T: Narrow> {
    jobs: &'a [Job],
    terms: &'a mut [T::Pack],
}

impl<T: Narrow> Share for Jobs<'_, T> {
    fn work(&self) -> usize {
        self.jobs.first().zip(self.jobs.last()).map_or(0, |(first, last)| last.work.end - first.work.start)
    }

    fn halve(self) -> Result<(Self, Self), Self> {
        let (first @ [start, ..], second @ [middle, ..]) = self.jobs.split_at(self.jobs.len() / 2) else {
            return Err(self);
        };
        let terms = self.terms.split_at_mut(middle.term_packs.start - start.term_packs.start);
        Ok((Self { jobs: first, terms: terms.0 }, Self { jobs: second, terms: terms.1 }))
    }
}
