//! Two ways to add up many numbers: carefully, and quickly.

/// A sum in twice the precision of f64, so that a huge term that cancels leaves the small ones their digits.
#[derive(Clone, Copy, Default)]
pub(crate) struct CarefulSum {
    rounded: f64,
    /// What rounding has dropped.
    remainder: f64,
}

impl CarefulSum {
    pub(crate) fn of(terms: impl IntoIterator<Item = f64>) -> f64 {
        terms.into_iter().fold(Self::default(), Self::plus).total()
    }

    /// Knuth's two-sum.
    #[inline]
    pub(crate) fn plus(self, term: f64) -> Self {
        let rounded = self.rounded + term;
        let taken = rounded - self.rounded;
        Self { rounded, remainder: self.remainder + ((self.rounded - (rounded - taken)) + (term - taken)) }
    }

    #[inline]
    pub(crate) fn total(self) -> f64 {
        self.rounded + self.remainder
    }
}

/// The sum of `map(cell) * weight`, in strands that the compiler can put in vectors.
#[inline(always)]
pub(crate) fn dot<Cell: Copy>(cells: &[Cell], weights: &[f64], map: impl Fn(Cell) -> f64) -> f64 {
    let ((cells, last_cells), (weights, last_weights)) = (cells.as_chunks::<4>(), weights.as_chunks::<4>());
    let mut strands = [0.0; 4];
    for (cells, weights) in cells.iter().zip(weights) {
        strands = std::array::from_fn(|strand| strands[strand] + map(cells[strand]) * weights[strand]);
    }
    let rest = last_cells.iter().zip(last_weights).map(|(&cell, weight)| map(cell) * weight);
    rest.fold((strands[0] + strands[2]) + (strands[1] + strands[3]), |sum, term| sum + term)
}

/// A fold that is worth nothing should not show the rounding of half a pot.
pub(crate) fn sum_or_zero(a: f64, b: f64) -> f64 {
    if (a + b).abs() <= 1e-12 * a.abs() { 0.0 } else { a + b }
}
