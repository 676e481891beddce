//! Exact fractions, and the ones that floating-point numbers stand for.

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
pub(crate) use dashu_ratio::RBig as Fraction;

use crate::error::{Result, bail};

/// A fraction is *short* if its two parts have at most so many bits together. Two such fractions are thousands of
/// roundings apart, and a number that is neither is seldom near one.
const SHORT_BITS: usize = 42;
/// The same for the digits of a decimal.
const SHORT_DIGITS: usize = 12;
/// The roundings that a program may have put into a number that it computed.
const ROUNDINGS: f64 = 4.0;
/// Every whole number below this is an f64.
const EXACT_INTEGERS: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
/// Text with a larger exponent would take long to expand, and is no f64 anyway.
const LARGEST_EXPONENT: usize = 4000;

/// An exact number. It is displayed in lowest terms, as `-1/18` or `2`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rational(pub(crate) Fraction);

impl Rational {
    /// The nearest f64.
    pub fn to_f64(&self) -> f64 {
        to_f64(&self.0)
    }
}

impl std::fmt::Display for Rational {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

pub(crate) fn to_f64(fraction: &Fraction) -> f64 {
    fraction.to_f64().value()
}

/// A decimal or a fraction, exactly as it is written.
pub(crate) fn parse(text: &str) -> Option<Fraction> {
    if let Some((numerator, denominator)) = text.split_once('/') {
        let denominator: UBig = denominator.trim().parse().ok().filter(|denominator| *denominator != UBig::ZERO)?;
        return Some(Fraction::from_parts(numerator.trim().parse().ok()?, denominator));
    }
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
    let digits = Fraction::from(format!("{whole}{decimals}").parse::<IBig>().ok()?);
    let exponent = exponent.parse::<isize>().ok().filter(|exponent| exponent.unsigned_abs() <= LARGEST_EXPONENT)?;
    let exponent = exponent - decimals.len() as isize;
    let power = Fraction::from(UBig::from(10_u8).pow(exponent.unsigned_abs()));
    Some(if exponent < 0 { digits / power } else { digits * power })
}

/// The shortest decimal that reads back as this finite number.
pub(crate) fn as_printed(number: f64) -> Fraction {
    parse(&format!("{number:e}")).expect("the number is finite")
}

/// The simplest fraction within so much of a finite number.
pub(crate) fn simplest_near(number: f64, distance: f64) -> Fraction {
    let [lowest, highest] = [(number - distance).next_down(), (number + distance).next_up()]
        .map(|end| Fraction::try_from(end).expect("the number is finite"));
    Fraction::simplest_in(lowest, highest)
}

/// The whole number, short decimal or short fraction that rounds to this number, if there is one.
pub(crate) fn short(number: f64) -> Option<Fraction> {
    if number.fract() == 0.0 && number.abs() < EXACT_INTEGERS {
        return Some(Fraction::from(number as i64));
    }
    short_within(number, 0.0).filter(|fraction| to_f64(fraction) == number)
}

/// Like [`short`], for a number that may have been computed from such fractions.
pub(crate) fn computed(number: f64, what: &str) -> Result<Fraction> {
    match short(number).or_else(|| short_within(number, ROUNDINGS * f64::EPSILON * number.abs())) {
        Some(fraction) => Ok(fraction),
        None => bail!(Ambiguous, "the {what} {number} is no short fraction, so its exact value is not known"),
    }
}

fn short_within(number: f64, distance: f64) -> Option<Fraction> {
    let decimal: f64 = format!("{number:.*e}", SHORT_DIGITS - 1).parse().ok()?;
    if (decimal - number).abs() <= distance {
        return Some(as_printed(decimal));
    }
    let is_short = |fraction: &Fraction| {
        fraction.numerator().unsigned_abs().bit_len() + fraction.denominator().bit_len() <= SHORT_BITS
    };
    Some(simplest_near(number, distance)).filter(is_short)
}

pub(crate) fn sum(terms: &[Fraction]) -> Fraction {
    terms.iter().fold(Fraction::ZERO, |total, term| total + term)
}

/// Divides weights by their total, which must not be zero.
pub(crate) fn normalise(weights: &mut [Fraction]) {
    let total = sum(weights);
    if !total.is_one() {
        weights.iter_mut().for_each(|weight| *weight /= &total);
    }
}

/// Chance's probabilities, each read by `read`. Rounded ones stand for their shares of their total.
pub(crate) fn distribution(chances: &[f64], read: impl FnMut(f64) -> Result<Fraction>) -> Result<Vec<Fraction>> {
    let mut fractions = chances.iter().copied().map(read).collect::<Result<Vec<_>>>()?;
    normalise(&mut fractions);
    Ok(fractions)
}

/// The distribution that a strategy or a lock stands for: short fractions or decimals, as shares of their total.
pub(crate) fn of_probabilities(probabilities: &[f64]) -> Vec<Fraction> {
    let mut fractions = Vec::from_iter(probabilities.iter().map(|&p| short(p).unwrap_or_else(|| as_printed(p))));
    normalise(&mut fractions);
    fractions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_fractions_are_found_again_and_other_numbers_are_not_taken_for_them() {
        for text in ["-1/18", "0.1", "123456.789012", "1e30", "-2.5e-40", "9007199254740991", "997/991", "0"] {
            let fraction = parse(text).unwrap();
            assert_eq!(short(to_f64(&fraction)), Some(fraction), "{text}");
        }
        assert_eq!([0.1 + 0.2, std::f64::consts::PI, 1.0 + f64::EPSILON].map(short), [None, None, None]);
        assert_eq!(computed(0.1 + 0.2, "payoff").ok(), parse("3/10"));
        assert!(computed(1.0 + 1e-14, "payoff").is_err());
        assert_eq!(["", "1/0", "1e99999999", "nan", "1/-2"].map(parse), [None, None, None, None, None]);
    }
}
