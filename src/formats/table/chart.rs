//! Matchup charts: square tables in which each cell and its mirror image have one total.

use foldhash::HashMap;
use ndarray::{Array2, ArrayView2};

use super::cell::last_digit;
use crate::ReadOptions;
use crate::error::{Error, ErrorKind, Result, bail};
use crate::message::{message, option, option_set_to};
use crate::tree::check_payoff;

/// Measured rates miss their total. Up to this share of the payoffs' range, a table still counts as a chart.
const NOISE: f64 = 0.1;

/// The labels of the rows and of the columns.
pub(super) type Names<'a> = [Option<Vec<&'a str>>; 2];

/// For each row of a square table, the column of the same strategy.
struct Mirror(Vec<usize>);

impl Mirror {
    fn of(payoffs: ArrayView2<'_, f64>, names: &Names<'_>) -> Option<Self> {
        let by_name = || {
            let mut columns: HashMap<&str, usize> = names[1].as_ref()?.iter().copied().zip(0..).collect();
            names[0].as_ref()?.iter().map(|name| columns.remove(name)).collect::<Option<Vec<usize>>>()
        };
        payoffs.is_square().then(|| Self(by_name().unwrap_or_else(|| (0..payoffs.nrows()).collect())))
    }

    /// Each cell on or above the diagonal, and its image.
    fn pairs(&self) -> impl Iterator<Item = [[usize; 2]; 2]> + Clone {
        let size = self.0.len();
        (0..size).flat_map(move |a| (a..size).map(move |b| [[a, self.0[b]], [b, self.0[a]]]))
    }

    /// The totals of the pairs that have both cells, in rising order.
    fn totals(&self, payoffs: &Array2<f64>) -> Vec<f64> {
        let totals = self.pairs().map(|[cell, image]| payoffs[cell] + payoffs[image]);
        let mut totals: Vec<f64> = totals.filter(|total| !total.is_nan()).collect();
        totals.sort_by(f64::total_cmp);
        totals
    }

    /// Whether the gaps are the whole diagonal, one whole triangle, or both.
    fn has_regular_gaps(&self, payoffs: &Array2<f64>) -> bool {
        let is_even = |on_diagonal: bool, side: usize| {
            let mut gaps = self
                .pairs()
                .filter(|[cell, image]| (cell == image) == on_diagonal)
                .map(|pair| payoffs[pair[side]].is_nan());
            gaps.next().map_or(Some(false), |first| gaps.all(|gap| gap == first).then_some(first))
        };
        let parts = [is_even(true, 0), is_even(false, 0), is_even(false, 1)];
        matches!(parts, [Some(_), Some(upper), Some(lower)] if !(upper && lower))
    }

    fn fill(&self, payoffs: &mut Array2<f64>, total: f64) {
        for [cell, image] in self.pairs() {
            match (payoffs[cell].is_nan(), payoffs[image].is_nan()) {
                (true, _) if cell == image => payoffs[cell] = total / 2.0,
                (true, false) => payoffs[cell] = total - payoffs[image],
                (false, true) => payoffs[image] = total - payoffs[cell],
                _ => {}
            }
        }
    }
}

/// Whether both players choose among the same strategies, going by the payoffs.
pub(super) fn is_chart(payoffs: ArrayView2<'_, f64>) -> bool {
    let Some(mirror) = Mirror::of(payoffs, &[None, None]).filter(|_| payoffs.nrows() > 1) else { return false };
    let spread = |values: &mut dyn Iterator<Item = f64>| {
        let (least, most) =
            values.fold((f64::MAX, f64::MIN), |(least, most), value| (least.min(value), most.max(value)));
        most - least
    };
    spread(&mut mirror.pairs().map(|[cell, image]| payoffs[cell] + payoffs[image]))
        <= NOISE * spread(&mut payoffs.iter().copied())
}

/// Fills the gaps, which are NaN, and says how if there were any. `total` is that of the cells' pairs, if they are
/// pairs. `fault` is the error for a gap that stays, by its row and column.
pub(super) fn fill_gaps(
    payoffs: &mut Array2<f64>,
    names: &Names<'_>,
    total: Option<f64>,
    options: &ReadOptions,
    fault: impl Fn(usize, usize) -> Error,
) -> Result<Option<String>> {
    for (name, value) in [("empty", options.empty), ("total", options.total)] {
        if let Some(value) = value.filter(|&value| check_payoff(value).is_err()) {
            bail!(InvalidOption, [option(name), " must be a finite number, not ", value]);
        }
    }
    let gaps = |payoffs: &Array2<f64>| payoffs.iter().filter(|payoff| payoff.is_nan()).count();
    let first_gap = |payoffs: &Array2<f64>| {
        let places = payoffs.indexed_iter().filter(|(_, payoff)| payoff.is_nan()).map(|(place, _)| place);
        // An empty diagonal is seldom what is wrong.
        places.min_by_key(|&(row, column)| payoffs.is_square() && row == column)
    };
    let (before, mut ways) = (gaps(payoffs), Vec::new());
    let Some((row, column)) = first_gap(payoffs) else { return Ok(None) };
    let mirror = Mirror::of(payoffs.view(), names);
    let is_regular = |mirror: &&Mirror| {
        options.empty.is_none()
            && (payoffs.nrows() > 2 || names.iter().any(Option::is_some))
            && mirror.has_regular_gaps(payoffs)
    };
    let total = match (options.total, mirror.as_ref().filter(is_regular).map(|mirror| mirror.totals(payoffs))) {
        (Some(given), _) => Some(given),
        (None, None) => None,
        (None, Some(totals)) if totals.is_empty() && total.is_none() => {
            let cause = "only one triangle is filled, and nothing shows what a cell and its mirror image add up to";
            let hint = message!["give that, as in ", option_set_to("total", likely_total(payoffs))];
            return Err(fault(row, column).recast(ErrorKind::Ambiguous, cause).with_hint(hint));
        }
        (None, Some(totals)) => one_total(&totals, payoffs).or(total.filter(|_| totals.is_empty())),
    };
    if let Some((mirror, total)) = mirror.zip(total) {
        mirror.fill(payoffs, total);
        ways.push(format!("{} as in a chart whose total is {total}", before - gaps(payoffs)));
    }
    match (first_gap(payoffs), options.empty) {
        (None, _) => {}
        (Some(_), Some(value)) => {
            ways.push(format!("{} with {value}", gaps(payoffs)));
            payoffs.mapv_inplace(|payoff| if payoff.is_nan() { value } else { payoff });
        }
        (Some((row, column)), None) => {
            let hint = message![
                "to fill empty cells, give their payoff, as in ",
                option_set_to("empty", likely_total(payoffs) / 2.0)
            ];
            return Err(fault(row, column).with_hint(hint));
        }
    }
    Ok(Some(ways.join(", and ")))
}

/// The middle one of sorted totals, if they agree but for the rounding of their cells.
fn one_total(totals: &[f64], payoffs: &Array2<f64>) -> Option<f64> {
    let (middle, digit) = (*totals.get(totals.len() / 2)?, last_digit(payoffs.iter().copied().take(10_000)));
    let size = payoffs.iter().fold(0.0, |largest: f64, payoff| largest.max(payoff.abs()));
    // Totals may be off by one in the last digit, if that is at most a hundredth of them. `HAIR` covers binary error.
    const HAIR: f64 = 1.01;
    let allowed = if digit <= HAIR * middle.abs() / 100.0 { HAIR * digit } else { 1e-9 * size };
    // The sum of two decimals may have an error in its last bit, which would show in the report.
    let tidied = format!("{middle:.14e}").parse().unwrap_or(middle);
    totals.iter().all(|total| (total - middle).abs() <= allowed).then_some(tidied)
}

/// A total to suggest: 0 for gains and losses, and otherwise that of shares, marks out of ten or percentages.
fn likely_total(payoffs: &Array2<f64>) -> f64 {
    let holds = |total: &f64| payoffs.iter().all(|payoff| payoff.is_nan() || (0.0..=*total).contains(payoff));
    [1.0, 10.0, 100.0].into_iter().find(holds).unwrap_or(0.0)
}
