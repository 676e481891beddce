//! The ways in which a margin sums up a line of payoffs.

use ndarray::ArrayView1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Summary {
    Sum,
    Mean,
    Least,
    Most,
    Median,
    /// The line's place among the others, by any of those.
    Rank,
}

impl Summary {
    pub(super) const OF_ONE_LINE: [Self; 5] = [Self::Sum, Self::Least, Self::Most, Self::Mean, Self::Median];

    pub(super) fn of(self, mut payoffs: Vec<f64>) -> f64 {
        let count = payoffs.len();
        match self {
            _ if count == 0 => f64::NAN,
            Self::Sum => payoffs.iter().sum(),
            Self::Mean => payoffs.iter().sum::<f64>() / count as f64,
            Self::Least => payoffs.into_iter().fold(f64::MAX, f64::min),
            Self::Most => payoffs.into_iter().fold(f64::MIN, f64::max),
            Self::Median => {
                let (below, &mut upper, _) = payoffs.select_nth_unstable_by(count / 2, f64::total_cmp);
                if count % 2 == 1 { upper } else { (below.iter().copied().fold(f64::MIN, f64::max) + upper) / 2.0 }
            }
            Self::Rank => unreachable!("a rank depends on the other lines"),
        }
    }

    /// How far a margin may be off, if it is written down to this digit. With two decimals or more, the cells behind it
    /// may have been rounded too.
    pub(super) fn rounding(self, digit: f64, terms: usize) -> f64 {
        let of_cells = if digit < 0.05 { digit / 2.0 } else { 0.0 };
        match self {
            Self::Least | Self::Most | Self::Rank => 0.0,
            Self::Sum => of_cells * (1.0 + 1.5 * (terms as f64).sqrt()),
            Self::Mean | Self::Median => 0.501 * digit + of_cells,
        }
    }

    /// Whether a label in lower case sounds like this summary. That only ever bears out a match of the numbers.
    pub(super) fn is_hinted_by(self, label: &str) -> bool {
        let stems = match self {
            Self::Sum => "tota sum somm soma gesamt score points pts wins \u{3c3} итого сумма 合计 合計",
            Self::Mean => "mean av overall tota mittel schnitt moyen medi médi gemiddeld средн 平均",
            Self::Least => "min mín worst best lowest security мин 最小",
            Self::Most => "max máx worst best highest security макс 最大",
            Self::Median => "median médian медиан",
            Self::Rank => "rank rang plac platz pos # место 排名 順位",
        };
        stems.split(' ').any(|stem| label.contains(stem))
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Sum => "sums",
            Self::Mean => "means",
            Self::Least => "minima",
            Self::Most => "maxima",
            Self::Median => "medians",
            Self::Rank => "ranks",
        }
    }
}

/// Whether each rank is the place of its score, from either end. Ties may be broken in any way.
pub(super) fn are_ranks(ranks: ArrayView1<'_, f64>, score: impl Fn(usize) -> f64) -> bool {
    if !ranks.iter().all(|rank| rank.fract() == 0.0 && (1.0..=ranks.len() as f64).contains(rank)) {
        return false;
    }
    let mut order: Vec<usize> = (0..ranks.len()).collect();
    order.sort_by(|&a, &b| ranks[a].total_cmp(&ranks[b]));
    let follows = |direction: f64| {
        order.windows(2).zip(2..).all(|(pair, place)| {
            let (rise, step) = (direction * (score(pair[1]) - score(pair[0])), ranks[pair[1]] - ranks[pair[0]]);
            if step == 0.0 {
                rise.abs() <= 1e-9
            } else {
                rise >= -1e-9 && (step == 1.0 || ranks[pair[1]] == f64::from(place))
            }
        })
    };
    ranks[order[0]] == 1.0 && ranks[order[order.len() - 1]] > 1.0 && (follows(1.0) || follows(-1.0))
}
