//! The numbers that a walked best response is computed in: fixed point, or exact fractions.
//!
//! It adds up *shortfalls*: the chance of a leaf times what it pays less than the most, as a share of the payoff range.
//! These are never negative, so rounding every product down gives a lower bound with no further analysis. Sums are
//! exact, and so have the same bits in any order.

use crate::error::Result;
use crate::fraction::{self, Fraction};

/// A number from 0 to 2.
pub(crate) trait Weight: Clone + Ord + Send + Sync {
    const ZERO: Self;
    const ONE: Self;

    fn times(&self, share: &Self) -> Self;
    fn add(&mut self, other: &Self);
    /// The other must not be larger.
    fn less(&self, other: &Self) -> Self;
    fn one_in(count: usize) -> Self;
    /// From probabilities that have been checked.
    fn chances(probabilities: &[f64]) -> Result<Vec<Self>>;
    /// `higher - lower`, as a share of the range between some bounds.
    fn share(higher: f64, lower: f64, bounds: [f64; 2]) -> Result<Self>;
}

/// A whole number of 2^-62.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Fixed(i64);

const BITS: u32 = 62;
const UNIT: f64 = (1_u64 << BITS) as f64;

impl Fixed {
    pub(crate) fn to_f64(self) -> f64 {
        self.0 as f64 / UNIT
    }

    /// Appends each weight's share of their total.
    pub(super) fn shares(weights: &[f64], out: &mut Vec<Self>) {
        let total: i128 = weights.iter().map(|weight| i128::from((weight * UNIT).ceil() as i64)).sum();
        out.extend(weights.iter().map(|weight| Self(((i128::from((weight * UNIT) as i64) << BITS) / total) as i64)));
    }
}

impl Weight for Fixed {
    const ZERO: Self = Self(0);
    const ONE: Self = Self(1 << BITS);

    #[inline]
    fn times(&self, share: &Self) -> Self {
        Self(((i128::from(self.0) * i128::from(share.0)) >> BITS) as i64)
    }

    #[inline]
    fn add(&mut self, other: &Self) {
        self.0 = self.0.saturating_add(other.0);
    }

    #[inline]
    fn less(&self, other: &Self) -> Self {
        Self(self.0 - other.0)
    }

    fn one_in(count: usize) -> Self {
        Self(Self::ONE.0 / count as i64)
    }

    /// A chance such as 1/3 was rounded before it came here, and so were the others in its total.
    fn chances(probabilities: &[f64]) -> Result<Vec<Self>> {
        let mut shares = Vec::with_capacity(probabilities.len());
        Self::shares(probabilities, &mut shares);
        shares.iter_mut().for_each(|share| share.0 -= share.0 >> (f64::MANTISSA_DIGITS - 3));
        Ok(shares)
    }

    /// It may be rounded up, which the final bound allows for.
    #[inline]
    fn share(higher: f64, lower: f64, [least, most]: [f64; 2]) -> Result<Self> {
        Ok(Self(((higher - lower) / (most - least) * UNIT) as i64))
    }
}

impl Weight for Fraction {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;

    fn times(&self, share: &Self) -> Self {
        if share.is_one() { self.clone() } else { self * share }
    }

    fn add(&mut self, other: &Self) {
        *self += other;
    }

    fn less(&self, other: &Self) -> Self {
        self - other
    }

    fn one_in(count: usize) -> Self {
        Self::ONE / Self::from(count)
    }

    fn chances(probabilities: &[f64]) -> Result<Vec<Self>> {
        fraction::distribution(probabilities, |chance| fraction::computed(chance, "chance"))
    }

    fn share(higher: f64, lower: f64, [least, most]: [f64; 2]) -> Result<Self> {
        let exact = |payoff: f64| fraction::computed(payoff, "payoff");
        Ok((exact(higher)? - exact(lower)?) / (exact(most)? - exact(least)?))
    }
}
