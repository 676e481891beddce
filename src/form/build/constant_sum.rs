//! Checks that the two payoffs have the same total everywhere.

use std::collections::BTreeMap;

use crate::error::{Result, bail};
use crate::form::scale::CLIFF;

/// How far two totals may differ, as a share of the payoffs behind them or of the game's usual payoffs.
const TOLERANCE: f64 = 1e-9;
/// Payoffs smaller than this may be nothing but rounding, if the game has larger ones.
const LEAST_MEANT: f64 = 1e-6;
const EXPONENTS: usize = 1 << 11;

/// Remembers the outcomes with the lowest and the highest total, for each binary exponent of their payoffs' size.
/// So one huge outcome excuses no fault among the others.
pub(crate) struct ConstantSum {
    /// By exponent.
    classes: Vec<SumClass>,
    extremes: BTreeMap<usize, [LeafOutcome; 2]>,
}

#[derive(Clone, Copy)]
struct SumClass {
    lowest_total: f64,
    highest_total: f64,
    largest_payoff: f64,
}

#[derive(Clone)]
struct LeafOutcome {
    payoffs: [f64; 2],
    total: f64,
    description: String,
}

impl Default for ConstantSum {
    fn default() -> Self {
        let empty = SumClass { lowest_total: f64::INFINITY, highest_total: f64::NEG_INFINITY, largest_payoff: 0.0 };
        Self { classes: vec![empty; EXPONENTS], extremes: BTreeMap::new() }
    }
}

impl ConstantSum {
    #[inline]
    pub(crate) fn observe(&mut self, payoffs: [f64; 2], describe: &dyn Fn() -> String) {
        let (size, total) = (payoffs[0].abs().max(payoffs[1].abs()), payoffs[0] + payoffs[1]);
        let exponent = (size.to_bits() >> 52) as usize;
        let class = &mut self.classes[exponent];
        if size > class.largest_payoff {
            class.largest_payoff = size;
        }
        if total < class.lowest_total || total > class.highest_total {
            self.record(exponent, LeafOutcome { payoffs, total, description: describe() });
        }
    }

    #[cold]
    fn record(&mut self, exponent: usize, outcome: LeafOutcome) {
        let [lowest, highest] = self.extremes.entry(exponent).or_insert_with(|| [outcome.clone(), outcome.clone()]);
        if outcome.total < lowest.total {
            *lowest = outcome;
        } else if outcome.total > highest.total {
            *highest = outcome;
        }
        (self.classes[exponent].lowest_total, self.classes[exponent].highest_total) = (lowest.total, highest.total);
    }

    /// Returns the total, as the smallest payoffs have it.
    pub(crate) fn check(&self) -> Result<f64> {
        let sizes: Vec<f64> = self.extremes.keys().map(|&exponent| self.classes[exponent].largest_payoff).collect();
        let mut tiers = sizes.chunk_by(|smaller, larger| *larger <= CLIFF * smaller).filter_map(<[f64]>::last);
        let usual = tiers.find(|&&top| top >= LEAST_MEANT).or(sizes.last()).copied().unwrap_or(0.0);

        let classes = || self.extremes.values().zip(&sizes);
        let faults = classes().flat_map(|([lowest, _], size)| {
            classes().filter_map(move |([_, highest], other_size)| {
                let difference = highest.total - lowest.total;
                (difference > TOLERANCE * usual.max(*size).max(*other_size)).then_some((difference, lowest, highest))
            })
        });
        if let Some((_, lowest, highest)) = faults.max_by(|a, b| a.0.total_cmp(&b.0)) {
            bail!(NotConstantSum, "the game is not constant-sum: {lowest}, but {highest}")
        }
        Ok(self.extremes.values().next().map_or(0.0, |[lowest, _]| lowest.total))
    }
}

impl std::fmt::Display for LeafOutcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { payoffs: [one, two], total, description } = self;
        write!(f, "{description} pays {one} and {two} (total {total})")
    }
}
