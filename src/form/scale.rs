//! The shift and the factor between the game's payoffs and G, and which of the payoffs' sizes matter.

/// Payoffs of one sign are shifted only if they lie within this factor, or the small ones would lose their digits.
const WIDEST_SHIFTED: f64 = 1024.0;
/// Payoffs beyond a jump by this factor in the distance from the median payoff are penalties.
pub(super) const CLIFF: f64 = 1024.0;
/// The payoffs that the median and the cliff are found from.
const SAMPLE: usize = 4096;
/// Play is taken to turn on payoffs of up to this many times its exposure.
const RANGE_PER_EXPOSURE: f64 = 16.0;
/// Where a penalty cannot be avoided, its rounding hides whatever is much smaller than this share of the exposure.
const LEAST_RANGE_PER_EXPOSURE: f64 = 1e-4;

/// How G relates to the game's own payoffs: `payoff = offset - unit * loss`.
///
/// G is kept near 1 in size, so that f32 can hold any game and a large constant costs no digits.
///
/// The *exposure* of two plans is x'|G|y: the mean size of the losses that they meet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    pub offset: f64,
    /// A power of two, so that scaling is exact.
    pub unit: f64,
    /// The largest payoff less the smallest.
    pub range: f64,
    /// Whether the payoffs are all positive or all negative.
    pub has_one_sign: bool,
    /// The range without penalties.
    usual_range: f64,
    /// The least size of a payoff that is not zero.
    smallest: f64,
}

impl Scale {
    /// There must be a payoff.
    pub(crate) fn of(payoffs: &[f64]) -> Self {
        let (lowest, highest) = (least(payoffs, |payoff| payoff), -least(payoffs, |payoff| -payoff));
        let smallest = least(payoffs, |payoff| if payoff == 0.0 { f64::INFINITY } else { payoff.abs() });
        // Where zero is in range it stays the origin: leaves that pay nothing then need no entry.
        let has_one_sign = lowest > 0.0 || highest < 0.0;
        let is_shifted = has_one_sign && highest.max(-lowest) <= WIDEST_SHIFTED * smallest;
        let offset = if is_shifted { 0.5 * lowest + 0.5 * highest } else { 0.0 };
        let reach = (highest - offset).max(offset - lowest);
        let unit = if reach > 0.0 { 2f64.powi(reach.log2().ceil().max(-1000.0) as i32) } else { 1.0 };
        let range = highest - lowest;
        Self { offset, unit, range, has_one_sign, usual_range: usual_range(payoffs, range).unwrap_or(range), smallest }
    }

    /// The same for payoffs that have all been raised by `offset`.
    pub(crate) fn raised_by(self, offset: f64) -> Self {
        Self { offset: self.offset + offset, ..self }
    }

    #[inline]
    pub(crate) fn loss(self, payoff: f64) -> f64 {
        (self.offset - payoff) * self.unit.recip()
    }

    pub(crate) fn payoff(self, loss: f64) -> f64 {
        self.offset - self.unit * loss
    }

    /// The range of the payoffs that matter to plans with this exposure, or to any plans, in the game's units.
    pub(crate) fn range_in_play(self, exposure: Option<f64>) -> f64 {
        let Some(exposure) = exposure.map(|exposure| exposure * self.unit) else { return self.usual_range };
        let met = self.usual_range.min(RANGE_PER_EXPOSURE * exposure.max(self.smallest));
        met.max(LEAST_RANGE_PER_EXPOSURE * exposure).min(self.range)
    }

    /// The size on G, at most 1, of the losses that plans with this exposure meet. Rounding errors are a share of it.
    pub(crate) fn size_in_play(self, exposure: f64) -> f64 {
        (RANGE_PER_EXPOSURE * exposure.max(self.smallest_loss())).clamp(1e-280, 1.0)
    }

    /// The least size on G that a payoff has, before its chance and if nothing underflows.
    pub(super) fn smallest_loss(self) -> f64 {
        self.smallest / self.unit
    }
}

/// The least `measure` of any payoff, in strands that the compiler can put in vectors.
fn least(payoffs: &[f64], measure: impl Fn(f64) -> f64) -> f64 {
    let lesser = |least: f64, payoff: f64| if measure(payoff) < least { measure(payoff) } else { least };
    let (chunks, rest) = payoffs.as_chunks::<8>();
    let strands =
        chunks.iter().fold([f64::INFINITY; 8], |least, chunk| std::array::from_fn(|i| lesser(least[i], chunk[i])));
    rest.iter().copied().fold(strands.into_iter().fold(f64::INFINITY, f64::min), lesser)
}

/// The range of the payoffs short of the first cliff that lies beyond most of them, if there is such a cliff.
fn usual_range(payoffs: &[f64], range: f64) -> Option<f64> {
    let mut sample: Vec<f64> = payoffs.iter().copied().step_by(payoffs.len().div_ceil(SAMPLE) | 1).collect();
    let middle = sample.len() / 2;
    let median = *sample.select_nth_unstable_by(middle, f64::total_cmp).1;
    let mut distances: Vec<f64> = sample.iter().map(|payoff| (payoff - median).abs()).filter(|&d| d > 0.0).collect();
    distances.sort_unstable_by(f64::total_cmp);
    let further = &distances[distances.len().checked_sub(1)? / 2..];
    let edge = further.chunk_by(|near, far| *far <= CLIFF * near).next()?.last()?;
    let usual = |payoff: f64| if (payoff - median).abs() <= CLIFF * edge { payoff } else { median };
    (range > CLIFF * edge).then(|| -least(payoffs, |payoff| -usual(payoff)) - least(payoffs, usual))
}
