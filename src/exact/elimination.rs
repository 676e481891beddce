//! Gaussian elimination in fractions, for sparse equations that may repeat themselves or leave unknowns free.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::error::Result;
use crate::form::Allowance;
use crate::fraction::Fraction;

/// A pivot is at least this share of its row's largest coefficient, so that rounding the free unknowns moves the
/// others little.
const LEAST_PIVOT: f64 = 0.05;
/// What a coefficient takes besides its digits.
const BYTES_PER_TERM: usize = 80;

/// Unknowns in rising order, each with its coefficient. The terms add up to zero, and unknown 0 is the number 1.
pub(super) type Equation = Vec<(u32, Fraction)>;

/// Each pivot's unknown, as a sum of unknowns that are free or come later.
pub(super) struct Eliminated(Vec<(u32, Equation)>);

/// An equation that contradicts the others is left out. Whoever uses the solution must check it anyway.
pub(super) fn eliminate(mut equations: Vec<Equation>, unknowns: usize, allowance: Allowance<'_>) -> Result<Eliminated> {
    // By unknown: the equations that have or had it, and how many have it now.
    let (mut holders, mut counts) = (vec![Vec::new(); unknowns], vec![0_usize; unknowns]);
    for (index, equation) in equations.iter().enumerate() {
        for &(unknown, _) in equation {
            holders[unknown as usize].push(index);
            counts[unknown as usize] += 1;
        }
    }
    let mut shortest =
        BinaryHeap::from_iter(equations.iter().enumerate().map(|(index, own)| Reverse((own.len(), index))));
    let (mut pivots, mut bytes) = (Vec::new(), 0);
    while let Some(Reverse((length, index))) = shortest.pop() {
        if equations[index].len() != length {
            continue;
        }
        let mut row = std::mem::take(&mut equations[index]);
        row.iter().for_each(|&(unknown, _)| counts[unknown as usize] -= 1);
        let Some(position) = choose_pivot(&row, &counts) else { continue };
        let (pivot, coefficient) = row.remove(position);
        let factor = Fraction::NEG_ONE / coefficient;
        row.iter_mut().for_each(|(_, coefficient)| *coefficient *= &factor);

        for other in std::mem::take(&mut holders[pivot as usize]) {
            let Ok(position) = equations[other].binary_search_by_key(&pivot, |term| term.0) else { continue };
            let (_, multiple) = equations[other].remove(position);
            equations[other] =
                add_multiple(std::mem::take(&mut equations[other]), &multiple, &row, |unknown, change| {
                    counts[unknown as usize] = counts[unknown as usize].wrapping_add_signed(change);
                    holders[unknown as usize].extend((change > 0).then_some(other));
                    bytes += change * BYTES_PER_TERM as isize;
                });
            shortest.push(Reverse((equations[other].len(), other)));
            Allowance { threads: 1, ..allowance }.check(bytes.max(0) as usize)?;
        }
        pivots.push((pivot, row));
    }
    Ok(Eliminated(pivots))
}

/// The position of the unknown that the fewest other equations have.
fn choose_pivot(row: &Equation, counts: &[usize]) -> Option<usize> {
    let unknowns = || row.iter().enumerate().filter(|(_, term)| term.0 != 0);
    let size = |coefficient: &Fraction| coefficient.to_f64_fast().abs();
    let largest = unknowns().map(|(_, term)| size(&term.1)).fold(0.0, f64::max);
    let sound = unknowns().filter(|(_, term)| size(&term.1) >= LEAST_PIVOT * largest);
    sound.min_by_key(|(_, term)| counts[term.0 as usize]).map(|(position, _)| position)
}

/// `changed` is told of each unknown that comes, with 1, or goes, with -1.
fn add_multiple(own: Equation, multiple: &Fraction, other: &Equation, mut changed: impl FnMut(u32, isize)) -> Equation {
    let (mut sum, mut own) = (Vec::with_capacity(own.len() + other.len()), own.into_iter().peekable());
    for (unknown, coefficient) in other {
        sum.extend(std::iter::from_fn(|| own.next_if(|term| term.0 < *unknown)));
        match own.next_if(|term| term.0 == *unknown).map(|term| term.1 + multiple * coefficient) {
            Some(total) if total.is_zero() => changed(*unknown, -1),
            Some(total) => sum.push((*unknown, total)),
            None => {
                changed(*unknown, 1);
                sum.push((*unknown, multiple * coefficient));
            }
        }
    }
    sum.extend(own);
    sum
}

impl Eliminated {
    /// Keeps the values of the free unknowns, and works out the others.
    pub(super) fn solve(&self, values: &mut [Fraction]) {
        for (pivot, row) in self.0.iter().rev() {
            let terms = row.iter().map(|(unknown, coefficient)| coefficient * &values[*unknown as usize]);
            values[*pivot as usize] = terms.fold(Fraction::ZERO, |sum, term| sum + term);
        }
    }
}
