//! A spot's rake and its cap, wherever they are written.

use super::amounts::Amount;
use super::keys::Keys;
use crate::error::{Error, Result};
use crate::formats::place::Excerpt;
use crate::games::holdem::Rake;

/// No room takes this much, so a bare share that comes to more may have been meant as chips or as per cent.
const DOUBTFUL_PERCENT: f64 = 20.0;

/// From a spot's `rake` and `rake-cap`.
pub(super) fn read(keys: Keys<'_>, doubts: &mut Vec<Error>) -> Result<Option<Rake>> {
    let cap = keys.get("rake-cap").map(|cap| cap.amount().map_err(|_| cap.must_be("an amount, 0 or more, such as 15")));
    let Some(rake) = keys.get("rake") else {
        let cause = "`rake-cap` limits a rake, and there is none; add one such as rake = \"5%\"";
        return keys.get("rake-cap").map_or(Ok(None), |cap| Err(cap.fault(cause)));
    };
    let out_of_range = || rake.must_be("a share of the pot from \"0%\" to \"100%\", such as \"5%\"");
    let percent = match rake.text() {
        Ok(Excerpt { text, .. }) => {
            let percent = text.trim().strip_suffix('%').and_then(|number| number.trim().parse().ok());
            percent.filter(|percent| (0.0..=100.0).contains(percent)).ok_or_else(out_of_range)?
        }
        Err(_) => {
            let Amount { value, written, .. } = rake.amount().map_err(|_| out_of_range())?;
            let ways =
                format!("write rake = \"{}%\" for a share of the pot, and `rake-cap` for chips", value.min(100.0));
            if value >= 1.0 {
                return Err(written.fault(format_args!("rake = {} could be chips or per cent; {ways}", written.text)));
            }
            let percent = percent_of(value);
            let doubt =
                || written.fault(format_args!("rake = {value} is read as {percent}%; if that is not meant, {ways}"));
            doubts.extend((percent > DOUBTFUL_PERCENT).then(doubt));
            percent
        }
    };
    Ok(capped(percent, cap.transpose()?, doubts))
}

/// From another program's settings.
pub(super) fn of_setting(
    rake: Amount<'_>,
    unit: RakeUnit,
    cap: Option<Amount<'_>>,
    doubts: &mut Vec<Error>,
) -> Result<Option<Rake>> {
    let (percent, wanted) = match unit {
        RakeUnit::Percent => (rake.value, "in per cent from 0 to 100, such as 5"),
        RakeUnit::Share => (percent_of(rake.value), "a share from 0 to 1, such as 0.05 for 5%"),
    };
    if percent > 100.0 {
        return rake.must_be(wanted);
    }
    Ok(capped(percent, cap, doubts))
}

#[derive(Clone, Copy)]
pub(super) enum RakeUnit {
    Percent,
    Share,
}

/// Nothing, if it would take nothing.
fn capped(percent: f64, cap: Option<Amount<'_>>, doubts: &mut Vec<Error>) -> Option<Rake> {
    if let Some(Amount { name, written, .. }) = cap.filter(|cap| percent > 0.0 && cap.value == 0.0) {
        doubts.push(written.fault(format_args!("with a `{name}` of 0 nothing is raked; leave it out to have no cap")));
        return None;
    }
    (percent > 0.0).then(|| Rake { percent, cap: cap.map(|cap| cap.value) })
}

/// Moves the decimal point, since 100 times 0.07 is not 7.
fn percent_of(share: f64) -> f64 {
    format!("{share}e2").parse().unwrap_or(100.0 * share)
}
