//! The shift and the factor between the game's payoffs and G.

/// How G relates to the game's own payoffs: `payoff = offset - unit * loss`.
///
/// G is kept near 1 in size, so that f32 can hold any game and a large constant costs no digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    pub offset: f64,
    /// A power of two, so that scaling is exact.
    pub unit: f64,
    /// The largest payoff less the smallest.
    pub range: f64,
}

impl Scale {
    pub(crate) fn spanning(lowest: f64, highest: f64) -> Self {
        // Where zero is in range it stays the origin: leaves that pay nothing then need no entry.
        let offset = if lowest > 0.0 || highest < 0.0 { 0.5 * lowest + 0.5 * highest } else { 0.0 };
        let largest = (highest - offset).max(offset - lowest);
        let unit = if largest > 0.0 { 2f64.powi(largest.log2().ceil().max(-1000.0) as i32) } else { 1.0 };
        Self { offset, unit, range: highest - lowest }
    }

    pub(crate) fn of(payoffs: impl IntoIterator<Item = f64>) -> Self {
        let widen = |(lowest, highest): (f64, f64), payoff: f64| (lowest.min(payoff), highest.max(payoff));
        let (lowest, highest) = payoffs.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        Self::spanning(lowest, highest)
    }

    pub(crate) fn loss(self, payoff: f64) -> f64 {
        (self.offset - payoff) / self.unit
    }

    pub(crate) fn payoff(self, loss: f64) -> f64 {
        self.offset - self.unit * loss
    }
}
