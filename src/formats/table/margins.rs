//! The grammar of margins: rows and columns at a table's edges that sum it up, and are no strategies.
//!
//! A line is dropped when both its label and its arithmetic say so, and one of them alone is a doubt.

use std::ops::Range;

use ndarray::Array2;

use super::cell::{are_of_a_family, last_digit};
use super::chart::is_chart;
use super::layout::{Layout, Odds};
use super::payoffs::PayoffReader;
use crate::ReadOptions;

/// The most margins before and after the payoffs, along each axis, and the most ways to take them that are proposed.
const MOST_MARGINS: [usize; 2] = [2, 5];
const MOST_PROPOSED: usize = 6;
/// How rarely chance must give a match: to be meant whatever the label, to bear a label out, and to be worth a word.
const UNLIKELY: f64 = 2e-4;
const UNUSUAL: f64 = 0.01;
const NOTABLE: f64 = 0.1;
/// The payoffs from which that chance is estimated.
const SAMPLE: usize = 1000;
/// Labels that need no match to raise a doubt, as their numbers may be weighted or out of date.
const SURE_LABELS: [&str; 9] = ["total", "totals", "sum", "grand total", "average", "avg", "mean", "overall", "rank"];
/// What a margin can hold, in the order of [`summaries`], and the stems of its labels in lower case.
const SUMMARIES: [(&str, &str); 6] = [
    ("sums", "tota sum somm soma gesamt score points pts wins \u{3c3} итого сумма 合计 合計"),
    ("minima", "min mín worst best lowest security мин 最小"),
    ("maxima", "max máx worst best highest security макс 最大"),
    ("means", "mean av overall tota mittel schnitt moyen medi médi gemiddeld средн 平均"),
    ("medians", "median médian медиан"),
    ("ranks", "rank rang plac platz pos # место 排名 順位"),
];

/// A layout's block, with the `core` of it that would be left without its margins.
struct Trim<'a> {
    layout: &'a Layout<'a>,
    reader: &'a PayoffReader<'a>,
    names: &'a [Option<Vec<&'a str>>; 2],
    core: [Range<usize>; 2],
}

/// A layout as it is and without its margins, as far as each remains possible.
pub(super) fn propose<'a>(layout: Layout<'a>, options: &ReadOptions) -> Vec<Layout<'a>> {
    let Ok(reader) = PayoffReader::new(layout.grid, layout.block.places(), options) else { return vec![layout] };
    let names = [0, 1].map(|axis| layout.names(axis));
    let cores = |axis: usize| {
        let length = layout.block.lines(axis).len();
        let [before, after] = if names[axis].is_some() { MOST_MARGINS } else { [0, 1] };
        let trims = (0..=before).flat_map(move |before| (0..=after).map(move |after| (before, after)));
        trims.filter(move |(before, after)| before + after < length).map(move |(before, after)| before..length - after)
    };
    let trims = cores(0).flat_map(|rows| cores(1).map(move |columns| [rows.clone(), columns]));
    let judged = trims.filter_map(|core| Trim { layout: &layout, reader: &reader, names: &names, core }.margins());
    let mut found = Vec::from_iter(judged);
    found.sort_by_key(|margins| std::cmp::Reverse(margins.len()));

    let without = |margins: &[Margin]| {
        let is_played =
            |axis: usize| move |line: &usize| !margins.iter().any(|own| (own.axis, own.line) == (axis, *line));
        let [rows, columns] = [0, 1].map(|axis| layout.block.lines(axis).iter().copied().filter(is_played(axis)));
        let mut trimmed = layout.narrowed(layout.block.with(0, rows).with(1, columns));
        trimmed.asides.extend(margins.iter().map(|own| (own.axis, own.line, own.content)));
        trimmed
    };
    let sure =
        found.iter().find(|margins| margins.iter().all(|own| own.odds == Odds::Sure)).map_or(&[][..], |sure| sure);
    let is_sure = |margin: &Margin| sure.iter().any(|own| (own.axis, own.line) == (margin.axis, margin.line));
    let wider = found.iter().filter(|all| all.iter().filter(|own| is_sure(own)).count() == sure.len());
    let plain = if sure.is_empty() { layout.clone() } else { without(sure) };
    wider.take(MOST_PROPOSED).collect::<Vec<_>>().into_iter().rev().fold(vec![plain], |layouts, margins| {
        let doubted = margins.iter().filter(|own| !is_sure(own));
        let is_notable = doubted.clone().map(|own| own.chance / NOTABLE).product::<f64>() < 1.0;
        // Whoever names the labels has said what the strategies are.
        let odds = match doubted.clone().map(|own| own.odds).max() {
            Some(Odds::Even | Odds::Sure) if options.labels.is_none() => Odds::Even,
            Some(odds) if odds > Odds::Slight || is_notable => Odds::Slight,
            _ => Odds::None,
        };
        let lines = Vec::from_iter(doubted.map(|own| layout.describe(own.axis, [own.line; 2], own.content)));
        odds.weigh(layouts, vec![without(margins)], &(lines.join(" and ") + " may sum up the table, or be played"))
    })
}

struct Margin {
    axis: usize,
    /// In the grid.
    line: usize,
    content: &'static str,
    odds: Odds,
    /// How often a strategy would look so.
    chance: f64,
}

impl Trim<'_> {
    /// Nothing, unless every line outside the core may be a margin.
    fn margins(&self) -> Option<Vec<Margin>> {
        let mut margins = Vec::<Margin>::new();
        for (axis, lines) in [1, 0].map(|axis| (axis, self.layout.block.lines(axis))) {
            let mut is_past_a_margin = false;
            for index in (0..self.core[axis].start).chain(self.core[axis].end..lines.len()) {
                let unexplained = is_past_a_margin.then_some(("other numbers", Odds::Even, 1.0));
                let (content, odds, chance) = self.judge(axis, index).or(unexplained)?;
                is_past_a_margin |= index >= self.core[axis].end && odds > Odds::Slight && chance <= UNUSUAL;
                margins.push(Margin { axis, line: lines[index], content, odds, chance });
            }
        }
        Some(margins)
    }

    /// The cells of a line of the block that cross the core.
    fn cells(&self, axis: usize, index: usize) -> impl Iterator<Item = f64> + Clone {
        let (block, line) = (&self.layout.block, self.layout.block.lines(axis)[index]);
        let place = move |&across: &usize| if axis == 0 { (line, across) } else { (across, line) };
        block.lines(1 - axis)[self.core[1 - axis].clone()].iter().map(place).map(|place| self.reader.peek(place))
    }

    /// What a line holds, the odds that it is a margin, and the chance of that match. Nothing, if it is a strategy.
    fn judge(&self, axis: usize, index: usize) -> Option<(&'static str, Odds, f64)> {
        let [own, opposite] = [axis, 1 - axis]
            .map(|axis| self.names[axis].as_ref().map_or(&[][..], |names| &names[self.core[axis].clone()]));
        let name = self.names[axis].as_ref().map(|names| names[index]);
        let belongs = |name: &str| opposite.contains(&name) || are_of_a_family(own.iter().copied().chain([name]));
        name.is_none_or(|name| name.is_empty() || !belongs(name)).then_some(())?;
        let (label, values) = (name.unwrap_or_default().to_lowercase(), Vec::from_iter(self.cells(axis, index)));
        let is_hinted = |summary: &usize| SUMMARIES[*summary].1.split(' ').any(|stem| label.contains(stem));
        let matched =
            self.matches(axis, &values).filter(|summary| SUMMARIES[*summary].0 != "ranks" || is_hinted(summary));
        let summary = matched.min_by_key(|summary| !is_hinted(summary));

        let core = || self.core[axis].clone().flat_map(|line| self.cells(axis, line));
        let leaves_a_chart = name.is_some() && own == opposite;
        // Where two margins cross there is often nothing.
        let whole = self.layout.block.with(axis, [self.layout.block.lines(axis)[index]]);
        let meets_a_margin = name.is_some() && whole.places().any(|place| self.reader.peek(place).is_nan());
        let Some(summary) = summary else {
            let is_share = |value: &f64| 0.0 < *value && *value < 1.0;
            let is_mixed = values.iter().all(|value| *value == 0.0 || is_share(value))
                && (values.iter().sum::<f64>() - 1.0).abs() <= (0.005 * values.len() as f64).min(0.05)
                && 10 * core().take(SAMPLE).filter(is_share).count() < core().take(SAMPLE).count();
            let square = || Array2::from_shape_vec((own.len(), own.len()), core().collect());
            return match name? {
                _ if is_mixed => {
                    Some(("probabilities", if meets_a_margin { Odds::Even } else { Odds::Slight }, NOTABLE / 2.0))
                }
                _ if SURE_LABELS.contains(&&*label) && index >= self.core[axis].end => {
                    Some(("a summary", Odds::Even, 1.0))
                }
                // A part of a chart is a chart too.
                name if self.names[1 - axis].iter().flatten().any(|&other| other == name) => None,
                _ if leaves_a_chart && own.len() > 2 && square().is_ok_and(|own| is_chart(own.view())) => {
                    Some(("other numbers", Odds::Even, 1.0))
                }
                _ => None,
            };
        };
        let (sample, is_hinted) = (Vec::from_iter(core().take(SAMPLE)), is_hinted(&summary));
        let near = last_digit(values.iter().copied().take(SAMPLE)) * if summary == 3 { 1.0 } else { 0.0 };
        let drawn = |value: &f64| {
            (sample.iter().filter(|own| (*own - value).abs() <= near).count() as f64 + 0.5)
                / (sample.len() + values.len()) as f64
        };
        // Two strategies with the same payoffs are common enough, and so is one with a single payoff.
        let is_copy = self.core[axis].clone().any(|other| self.cells(axis, other).eq(values.iter().copied()));
        let least =
            if values.iter().all(|&value| value == values[0]) { NOTABLE } else { f64::from(is_copy) * 2.0 * UNUSUAL };
        let chance = values.iter().take(SAMPLE).map(drawn).product::<f64>().max(least);
        let is_numbered = own.len().min(values.len()) > 2 && are_of_a_family(own.iter().copied());
        let stands_out = leaves_a_chart || is_numbered || meets_a_margin;
        // These two are also names.
        let is_hinted = is_hinted && (stands_out || chance <= UNUSUAL || !["max", "min"].contains(&&*label));
        let odds = match name {
            None => (chance <= UNLIKELY && values.len() > 3).then_some(Odds::Slight)?,
            _ if is_hinted && (stands_out || chance <= UNUSUAL) => Odds::Sure,
            _ if stands_out || chance <= if is_hinted { NOTABLE } else { UNLIKELY } => Odds::Even,
            _ => Odds::Slight,
        };
        Some((SUMMARIES[summary].0, odds, if is_hinted { chance.min(NOTABLE / 2.0) } else { chance }))
    }

    /// The summaries of the core that these values are, with or without a chart's diagonal.
    fn matches(&self, axis: usize, values: &[f64]) -> impl Iterator<Item = usize> {
        let (terms, digit) = (self.core[axis].len(), last_digit(values.iter().copied().take(SAMPLE)));
        // With two decimals or more, the cells behind a margin may have been rounded too.
        let rounded = if digit < 0.05 { digit / 2.0 } else { 0.0 };
        let allowed =
            [rounded * (1.0 + 1.5 * (terms as f64).sqrt()), 0.0, 0.0, 0.501 * digit + rounded, 0.501 * digit + rounded];
        let is_possible = terms > 1 && values.len() > 1;
        let mut holds = [[is_possible; 5], [terms == values.len() && terms > 2; 5]];
        for (place, value) in values.iter().enumerate() {
            for (holds, skipped) in holds.iter_mut().zip([usize::MAX, place]).filter(|(holds, _)| holds.contains(&true))
            {
                let cells = self.cells(1 - axis, self.core[1 - axis].start + place).enumerate();
                let found = summaries(
                    cells.filter(|&(at, cell)| at != skipped && !cell.is_nan()).map(|(_, cell)| cell).collect(),
                );
                (0..5).for_each(|own| holds[own] &= (found[own] - value).abs() <= allowed[own] + 1e-12 * value.abs());
            }
        }
        let are_ranks = values.contains(&1.0)
            && values.iter().all(|rank| rank.fract() == 0.0 && (1.0..=values.len() as f64).contains(rank));
        (0..5).filter(move |&own| holds[0][own] || holds[1][own]).chain((is_possible && are_ranks).then_some(5))
    }
}

fn summaries(mut payoffs: Vec<f64>) -> [f64; 5] {
    payoffs.sort_unstable_by(f64::total_cmp);
    let (sum, count) = (payoffs.iter().sum::<f64>(), payoffs.len());
    let [least, .., most] = payoffs[..] else { return [payoffs.first().copied().unwrap_or(f64::NAN); 5] };
    [sum, least, most, sum / count as f64, (payoffs[(count - 1) / 2] + payoffs[count / 2]) / 2.0]
}
