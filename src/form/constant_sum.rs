//! Checks that the two payoffs have the same total everywhere.

use crate::error::{Result, bail};

/// How far totals may vary, as a share of the largest payoff.
const TOLERANCE: f64 = 1e-9;

/// Remembers the outcomes with the lowest and the highest total.
#[derive(Default)]
pub(crate) struct ConstantSum {
    extremes: Option<[Outcome; 2]>,
    largest_payoff: f64,
}

#[derive(Clone)]
struct Outcome {
    payoffs: [f64; 2],
    total: f64,
    description: String,
}

impl ConstantSum {
    #[inline]
    pub(crate) fn observe(&mut self, payoffs: [f64; 2], describe: &dyn Fn() -> String) {
        for size in payoffs.map(f64::abs) {
            if size > self.largest_payoff {
                self.largest_payoff = size;
            }
        }
        let total = payoffs[0] + payoffs[1];
        let outcome = || Outcome { payoffs, total, description: describe() };
        match &mut self.extremes {
            None => self.extremes = Some([outcome(), outcome()]),
            Some([lowest, _]) if total < lowest.total => *lowest = outcome(),
            Some([_, highest]) if total > highest.total => *highest = outcome(),
            Some(_) => {}
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        match &self.extremes {
            Some([lowest, highest]) if highest.total - lowest.total > TOLERANCE * self.largest_payoff => {
                bail!(NotConstantSum, "the game is not constant-sum: {lowest}, but {highest}")
            }
            _ => Ok(()),
        }
    }
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { payoffs: [one, two], total, description } = self;
        write!(f, "{description} pays {one} and {two} (total {total})")
    }
}
