//! Rows and columns at a table's edges that sum it up, and are no strategies.
//!
//! A margin is a function of the other cells, in every line that crosses it. So, now and then, is a strategy. What
//! tells them apart is how unlikely the match is, and whether the label belongs with the others.

use std::ops::Range;

use ndarray::{ArrayView1, ArrayView2, s};

use super::cell::{are_of_a_family, last_digit};
use super::chart::{Names, is_chart};
use super::summary::{Summary, are_ranks};

/// The most margins before and after the payoffs, along each axis.
const MOST_BEFORE: usize = 2;
const MOST_AFTER: usize = 5;
/// How rarely chance must give a match: to be meant whatever the label, to bear a label out, and to be worth a word.
const UNLIKELY: f64 = 2e-4;
const UNUSUAL: f64 = 0.01;
const NOTABLE: f64 = 0.1;
/// The payoffs from which that chance is estimated.
const SAMPLE: usize = 1000;
/// Labels that need no match to raise a doubt, as their numbers may be weighted or out of date.
const SUMMARIES: [&str; 9] = ["total", "totals", "sum", "grand total", "average", "avg", "mean", "overall", "rank"];

/// How sure it is that a line is a margin.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Certainty {
    /// It is played, with a warning.
    Slight,
    Doubtful,
    Sure,
}

/// The rows and the columns that are left without the margins.
pub(super) struct Core {
    pub lines: [Range<usize>; 2],
    /// The axis and the position of each margin, and what it holds.
    pub margins: Vec<(usize, usize, &'static str)>,
    pub certainty: Certainty,
}

/// What a line outside the core holds, how sure that is, and how often chance would make a strategy look so.
struct Verdict {
    content: &'static str,
    certainty: Certainty,
    chance: f64,
}

/// Numbers that are no function of the payoffs, but stand where no strategy would.
const UNEXPLAINED: Verdict = Verdict { content: "other numbers", certainty: Certainty::Doubtful, chance: 1.0 };

/// A table as one axis sees it: its lines are the columns here.
struct Side<'a> {
    cells: ArrayView2<'a, f64>,
    /// The rows and the columns of the core.
    across: Range<usize>,
    lines: Range<usize>,
    names: Option<&'a [&'a str]>,
    opposite_names: Option<&'a [&'a str]>,
}

/// The most margins that can all be explained, if any can. Gaps are NaN.
pub(super) fn find(cells: ArrayView2<'_, f64>, names: &Names<'_>) -> Option<Core> {
    let cores = |length: usize| {
        let trims = (0..=MOST_BEFORE).flat_map(|before| (0..=MOST_AFTER).map(move |after| (before, after)));
        trims.filter(move |&(before, after)| before + after < length).map(move |(before, after)| before..length - after)
    };
    let all = cores(cells.nrows()).flat_map(|rows| cores(cells.ncols()).map(move |columns| [rows.clone(), columns]));
    let mut found: Vec<Core> = all.filter_map(|lines| explain(cells, names, lines)).collect();
    found.sort_by_key(|core| (core.margins.len(), core.certainty, core.lines.iter().all(|lines| lines.start == 0)));
    let Some(surest) = found.iter().rposition(|core| core.certainty > Certainty::Slight) else { return found.pop() };
    // Beside a margin that is in doubt anyway, a slight one is named too.
    let Core { margins, certainty, .. } = &found[surest];
    let widens =
        |core: &Core| *certainty == Certainty::Doubtful && margins.iter().all(|own| core.margins.contains(own));
    let (certainty, widest) = (*certainty, found.iter().rposition(widens).unwrap_or(surest));
    Some(Core { certainty, ..found.swap_remove(widest) })
}

/// Further columns beside a square chart, such as a count of games, which nothing explains.
pub(super) fn around_a_chart(cells: ArrayView2<'_, f64>, names: &Names<'_>) -> Option<Core> {
    let ([Some(rows), Some(columns)], size) = (names, cells.nrows()) else { return None };
    let start = columns.windows(size).position(|names| names == rows).filter(|_| size > 2 && columns.len() > size)?;
    let lines = [0..size, start..start + size];
    let margins =
        (0..columns.len()).filter(|column| !lines[1].contains(column)).map(|column| (1, column, UNEXPLAINED.content));
    let is_chart = is_chart(cells.slice(s![.., lines[1].clone()]));
    is_chart.then(|| Core { margins: margins.collect(), lines: lines.clone(), certainty: Certainty::Doubtful })
}

fn explain(cells: ArrayView2<'_, f64>, names: &Names<'_>, lines: [Range<usize>; 2]) -> Option<Core> {
    let (mut margins, mut verdicts) = (Vec::new(), Vec::new());
    for (axis, cells) in [(1, cells.view()), (0, cells.t())] {
        let (own, opposite_names) = (names[axis].as_deref(), names[1 - axis].as_deref());
        let side =
            Side { cells, across: lines[1 - axis].clone(), lines: lines[axis].clone(), names: own, opposite_names };
        let mut is_past_a_margin = false;
        for line in (0..side.lines.start).chain(side.lines.end..cells.ncols()) {
            let verdict = side.judge(line).or(is_past_a_margin.then_some(UNEXPLAINED))?;
            is_past_a_margin |=
                line >= side.lines.end && verdict.certainty > Certainty::Slight && verdict.chance <= UNUSUAL;
            margins.push((axis, line, verdict.content));
            verdicts.push(verdict);
        }
    }
    let certainties = || verdicts.iter().map(|verdict| verdict.certainty);
    let (least, most) = (certainties().min()?, certainties().max()?);
    let is_notable = verdicts.iter().map(|verdict| verdict.chance / NOTABLE).product::<f64>() < 1.0;
    let certainty = if least == most { least } else { Certainty::Doubtful };
    (most > Certainty::Slight || is_notable).then_some(Core { lines, margins, certainty })
}

impl Side<'_> {
    /// Nothing, if the line is a strategy.
    fn judge(&self, line: usize) -> Option<Verdict> {
        let name = self.names.map(|names| names[line]);
        let core_names = || self.names.into_iter().flat_map(|names| &names[self.lines.clone()]).copied();
        let opposite = self.opposite_names.map_or(&[][..], |names| &names[self.across.clone()]);
        if name.is_some_and(|name| {
            !name.is_empty() && (are_of_a_family(core_names().chain([name])) || opposite.contains(&name))
        }) {
            return None;
        }
        let label = name.unwrap_or_default().to_lowercase();
        // Where two margins cross there is often nothing.
        let meets_a_margin = name.is_some() && self.cells.column(line).iter().any(|cell| cell.is_nan());
        let Some((summary, allowed)) = self.summary(line, &label) else {
            if name.is_some() && self.is_a_distribution(line) {
                let certainty = if meets_a_margin { Certainty::Doubtful } else { Certainty::Slight };
                return Some(Verdict { content: "probabilities", certainty, chance: NOTABLE / 2.0 });
            }
            let is_summary = SUMMARIES.contains(&label.as_str()) && line >= self.lines.end;
            return is_summary.then_some(Verdict { content: "a summary", certainty: Certainty::Doubtful, chance: 1.0 });
        };

        let leaves_a_chart = name.is_some() && core_names().eq(opposite.iter().copied());
        let is_numbered =
            name.is_some() && self.lines.len().min(self.across.len()) > 2 && are_of_a_family(core_names());
        let (stands_out, chance) = (leaves_a_chart || is_numbered || meets_a_margin, self.chance(line, allowed));
        // These two are also names.
        let is_hinted =
            summary.is_hinted_by(&label) && (stands_out || chance <= UNUSUAL || !["max", "min"].contains(&&*label));
        let certainty = match name {
            Some(_) if is_hinted && (stands_out || chance <= UNUSUAL) => Certainty::Sure,
            Some(_) if is_hinted && chance <= NOTABLE => Certainty::Doubtful,
            Some(_) if stands_out || (chance <= UNLIKELY && summary != Summary::Rank) => Certainty::Doubtful,
            Some(_) => Certainty::Slight,
            None if chance <= UNLIKELY && self.across.len() > 3 => Certainty::Slight,
            None => return None,
        };
        // A label that agrees with the numbers is always worth a word.
        let chance = if is_hinted { chance.min(NOTABLE / 2.0) } else { chance };
        Some(Verdict { content: summary.name(), certainty, chance })
    }

    fn values(&self, line: usize) -> ArrayView1<'_, f64> {
        self.cells.slice(s![self.across.clone(), line])
    }

    /// Whether the line is a mixed strategy, as a solution beside its game is, while the payoffs are seldom shares.
    fn is_a_distribution(&self, line: usize) -> bool {
        let (values, is_share) = (self.values(line), |value: &f64| 0.0 < *value && *value < 1.0);
        let core = self.cells.slice(s![self.across.clone(), self.lines.clone()]);
        let rounding = || last_digit(values.iter().copied().take(SAMPLE)).min(0.01) * values.len() as f64 / 2.0;
        values.iter().all(|value| *value == 0.0 || is_share(value))
            && (values.sum() - 1.0).abs() <= rounding().min(0.05)
            && (core.iter().filter(|payoff| is_share(payoff)).count() as f64) < NOTABLE * core.len() as f64
    }

    /// How often payoffs drawn from the core would all come so near to the line's.
    fn chance(&self, line: usize, allowed: f64) -> f64 {
        let values = self.values(line);
        if values.iter().all(|&value| value == values[0]) {
            return NOTABLE;
        }
        let core = self.cells.slice(s![self.across.clone(), self.lines.clone()]);
        let near =
            |value: &f64| core.iter().take(SAMPLE).filter(|&payoff| (payoff - value).abs() <= 2.0 * allowed).count();
        let drawn = values
            .iter()
            .take(SAMPLE)
            .map(|value| (near(value) as f64 + 0.5) / (core.len().min(SAMPLE) + values.len()) as f64);
        // Two strategies with the same payoffs are common enough.
        let is_copy = self.lines.clone().any(|other| self.values(other) == values);
        drawn.product::<f64>().max(if is_copy { 2.0 * UNUSUAL } else { 0.0 })
    }

    /// The summary of the core that the line is, with or without a chart's diagonal, and the rounding that it allows.
    fn summary(&self, line: usize, label: &str) -> Option<(Summary, f64)> {
        let values = self.values(line);
        (self.across.len() > 1 && self.lines.len() > 1 && !values.iter().any(|value| value.is_nan())).then_some(())?;
        let has_diagonal = self.across.len() == self.lines.len() && self.lines.len() > 2;
        let of_row = |(summary, left_out): (Summary, Diagonal), index: usize| {
            let row = self.cells.slice(s![self.across.start + index, self.lines.clone()]);
            let counts = |&(place, payoff): &(usize, &f64)| {
                !payoff.is_nan() && (left_out == Diagonal::Counted || place != index)
            };
            summary.of(row.indexed_iter().filter(counts).map(|(_, &payoff)| payoff).collect())
        };
        let diagonals = [Diagonal::Counted, Diagonal::LeftOut].into_iter().take(1 + usize::from(has_diagonal));
        let candidates = Summary::OF_ONE_LINE
            .into_iter()
            .flat_map(|summary| diagonals.clone().map(move |diagonal| (summary, diagonal)));
        let digit = last_digit(values.iter().copied().take(SAMPLE));
        let allowed = |summary: Summary| summary.rounding(digit, self.lines.len());
        let matches = |&candidate: &(Summary, Diagonal)| {
            let is_near = |(index, value): (usize, &f64)| {
                (of_row(candidate, index) - value).abs() <= allowed(candidate.0) + 1e-12 * value.abs()
            };
            values.indexed_iter().all(is_near)
        };
        let found = candidates
            .clone()
            .filter(matches)
            .map(|(summary, _)| summary)
            .min_by_key(|summary| !summary.is_hinted_by(label));
        // Small whole numbers are in some order too often for ranks to stand alone.
        let is_expected = Summary::Rank.is_hinted_by(label)
            || self.lines.len() + 1 < self.cells.ncols()
            || self.lines.len() == self.across.len();
        let are_ranks = || {
            self.names.is_some()
                && is_expected
                && candidates.clone().any(|candidate| are_ranks(values, |index| of_row(candidate, index)))
        };
        found.or_else(|| are_ranks().then_some(Summary::Rank)).map(|summary| (summary, allowed(summary)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Diagonal {
    Counted,
    LeftOut,
}
