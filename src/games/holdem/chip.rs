//! The smallest amount that can be bet.

/// A decimal number of the spot's own units, such as big blinds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Chip {
    digits: u64,
    /// A power of ten, which divides the digits.
    divisor: f64,
}

impl Chip {
    pub(crate) const WHOLE: Self = Self { digits: 1, divisor: 1.0 };
    pub(crate) const MOST_DECIMALS: i32 = 6;
    /// Beyond this, f64 could not tell half chips apart.
    const MOST_DIGITS: f64 = 1e12;

    /// Nothing, unless the size is positive and has few decimals.
    pub(crate) fn new(size: f64) -> Option<Self> {
        Self::powers_of_ten().find_map(|step| Some(Self { digits: step.count(size)?, ..step }))
    }

    /// Whole chips if the amounts are whole. Otherwise they are taken for money or big blinds, which have hundredths.
    pub(crate) fn usual_for(amounts: [f64; 2]) -> Self {
        let mut usual = Self::powers_of_ten().filter(|chip| chip.divisor != 10.0);
        usual.find(|chip| amounts.iter().all(|&amount| chip.count(amount).is_some())).unwrap_or(Self::WHOLE)
    }

    fn powers_of_ten() -> impl Iterator<Item = Self> {
        (0..=Self::MOST_DECIMALS).map(|decimals| Self { digits: 1, divisor: 10_u64.pow(decimals as u32) as f64 })
    }

    /// The chips in an amount, if they are a whole number, at least one, and not too many.
    pub(crate) fn count(self, amount: f64) -> Option<u64> {
        let count = self.in_chips(amount).round();
        let is_in_range = count >= 1.0 && count * self.digits as f64 <= Self::MOST_DIGITS;
        (is_in_range && self.amount(count as u64) == amount).then_some(count as u64)
    }

    pub(super) fn in_chips(self, amount: f64) -> f64 {
        amount * self.divisor / self.digits as f64
    }

    /// It is rounded once, so it prints as the decimal that it stands for.
    pub(crate) fn amount(self, count: u64) -> f64 {
        (count * self.digits) as f64 / self.divisor
    }
}
