//! Numbers as people write them, and as exact text.

const MINUS_SIGNS: [char; 6] = ['\u{2212}', '\u{2013}', '\u{2012}', '\u{2010}', '\u{2011}', '\u{ff0d}'];
/// Larger denominators would fit arbitrary floats by accident.
const MAX_DENOMINATOR: f64 = 6e7;

/// A finite decimal or fraction, with any sign, a typographic minus included.
pub(super) fn parse(text: &str) -> Option<f64> {
    if !text.is_ascii() {
        let plain = text.replace(MINUS_SIGNS, "-").replace('\u{2044}', "/");
        return if plain.is_ascii() { parse(&plain) } else { None };
    }
    let value = match text.split_once('/') {
        Some((numerator, denominator)) => fraction(numerator.trim_end(), denominator.trim_start())?,
        None => text.parse().ok()?,
    };
    value.is_finite().then_some(value)
}

/// A short cut for the commonest payoffs.
#[inline]
pub(super) fn small_integer(text: &[u8]) -> Option<f64> {
    let (sign, digits) = text.strip_prefix(b"-").map_or((1.0, text), |digits| (-1.0, digits));
    let add_digit = |sum: u32, byte: &u8| byte.is_ascii_digit().then(|| 10 * sum + u32::from(byte - b'0'));
    (1..=9).contains(&digits.len()).then(|| digits.iter().try_fold(0, add_digit))?.map(|whole| sign * f64::from(whole))
}

fn fraction(numerator: &str, denominator: &str) -> Option<f64> {
    let digits = numerator.strip_prefix(['-', '+']).unwrap_or(numerator);
    if ![digits, denominator].iter().all(|part| is_digits(part)) {
        return None;
    }
    // Both parts are scaled alike, so that hundreds of digits do not overflow.
    let excess = digits.len().max(denominator.len()).saturating_sub(300);
    let scaled = |part: &str| if excess == 0 { part.parse::<f64>() } else { format!("{part}e-{excess}").parse() };
    Some(scaled(numerator).ok()? / scaled(denominator).ok()?)
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The simplest fraction that reads back as `value`, if it has a small denominator.
fn as_fraction(value: f64) -> Option<(i64, u64)> {
    let (mut previous, mut current) = ((1.0, 0.0), (value.abs().floor(), 1.0));
    let mut rest = value.abs().fract();
    while current.0 < 1e15 && current.1 <= MAX_DENOMINATOR {
        if current.0 / current.1 == value.abs() {
            return Some((current.0.copysign(value) as i64, current.1 as u64));
        }
        let term = (1.0 / rest).floor();
        rest = (1.0 / rest).fract();
        (previous, current) = (current, (term * current.0 + previous.0, term * current.1 + previous.1));
    }
    None
}

/// Text that reads back as exactly `value`, in a form that Gambit accepts.
pub(super) fn exact(value: f64) -> String {
    match as_fraction(value) {
        Some((whole, 1)) => whole.to_string(),
        Some((numerator, denominator)) => format!("{numerator}/{denominator}"),
        None => value.to_string(),
    }
}

/// Fractions for a distribution that total exactly 1, as Gambit demands.
pub(super) fn exact_distribution(probabilities: &[f64]) -> Vec<String> {
    if exact_total(probabilities).is_some_and(|(numerator, denominator)| numerator == denominator) {
        return probabilities.iter().copied().map(exact).collect();
    }
    const WHOLE: i128 = 10_i128.pow(30);
    let mut parts: Vec<i128> = probabilities.iter().map(|p| (p * WHOLE as f64) as i128).collect();
    let shortfall = WHOLE - parts.iter().sum::<i128>();
    if let Some(largest) = parts.iter_mut().max() {
        *largest += shortfall;
    }
    parts.iter().map(|part| format!("{part}/{WHOLE}")).collect()
}

fn exact_total(probabilities: &[f64]) -> Option<(u128, u128)> {
    probabilities.iter().try_fold((0_u128, 1_u128), |(sum, common), &probability| {
        let (numerator, denominator) = as_fraction(probability)?;
        let (mut divisor, mut rest) = (common, u128::from(denominator));
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        let widen = u128::from(denominator) / divisor;
        let added = u128::try_from(numerator).ok()?.checked_mul(common / divisor)?;
        Some((sum.checked_mul(widen)?.checked_add(added)?, common.checked_mul(widen)?))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_spelling() {
        let third = format!("1{0}/3{0}", "0".repeat(400));
        let spellings = [("-3", -3.0), ("+1", 1.0), (".5e1", 5.0), ("3.", 3.0), ("1e+5", 1e5), ("\u{2212}2/8", -0.25)];
        for (text, value) in spellings {
            assert_eq!(parse(text), Some(value), "{text}");
        }
        assert!((parse(&third).unwrap() - 1.0 / 3.0).abs() < 1e-15);
        for text in ["", "nan", "inf", "-Infinity", "1/0", "0/0", "1e999", "1/2/3", "1/-2", "0x10", "1_000", "\u{663}"]
        {
            assert_eq!(parse(text), None, "{text}");
        }
    }

    #[test]
    fn exact_text_reads_back_bit_for_bit() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let value = (random.f64() - 0.5) * 10f64.powi(random.i32(-30..30));
            assert_eq!(parse(&exact(value)), Some(value));
        }
        assert_eq!([exact(-2.0 / 7.0), exact(-0.0), exact(1.0 / 1296.0)], ["-2/7", "0", "1/1296"]);
    }

    #[test]
    fn distributions_total_exactly_one() {
        assert_eq!(exact_distribution(&[1.0 / 3.0, 0.5, 1.0 / 6.0]), ["1/3", "1/2", "1/6"]);
        let irrational = std::f64::consts::FRAC_1_PI;
        let parts = exact_distribution(&[irrational, 1.0 - irrational]);
        let total: i128 = parts.iter().map(|part| part.split('/').next().unwrap().parse::<i128>().unwrap()).sum();
        assert_eq!(total, 10_i128.pow(30));
    }
}
