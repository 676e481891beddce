//! Both players' payoffs in neighbouring columns or rows, as pairs end up when nothing quotes their commas.

use ndarray::{Array2, ArrayView2, Axis, Slice};

use super::chart::Names;
use super::payoffs::common_total;

/// With fewer different payoffs, neighbours have one total in many a plain game, such as matching pennies.
const CONVINCING: usize = 3;

/// An axis whose lines come in twos, and what each two add up to in every cell.
#[derive(Clone, Copy)]
pub(super) struct Neighbours {
    pub axis: usize,
    pub total: f64,
}

impl Neighbours {
    pub(super) fn find(payoffs: &Array2<f64>) -> Option<Self> {
        if payoffs.iter().any(|payoff| payoff.is_nan()) {
            return None;
        }
        [1, 0].into_iter().filter(|&axis| payoffs.len_of(Axis(axis)).is_multiple_of(2)).find_map(|axis| {
            let [first, second] = [0, 1].map(|start| every_second(payoffs, axis, start));
            Some(Self { axis, total: common_total(first, second).ok()? })
        })
    }

    /// Whether this is too regular to be chance.
    pub(super) fn is_striking(self, payoffs: &Array2<f64>) -> bool {
        let mut different = Vec::new();
        let is_enough = |&payoff: &f64| {
            if !different.contains(&payoff) {
                different.push(payoff);
            }
            different.len() >= CONVINCING
        };
        payoffs.len_of(Axis(self.axis)) > 2 && self.first_players(payoffs).iter().any(is_enough)
    }

    pub(super) fn first_players(self, payoffs: &Array2<f64>) -> ArrayView2<'_, f64> {
        every_second(payoffs, self.axis, 0)
    }
}

fn every_second(payoffs: &Array2<f64>, axis: usize, start: isize) -> ArrayView2<'_, f64> {
    payoffs.slice_axis(Axis(axis), Slice::new(start, None, 2))
}

/// Whether each of several names along an axis covers two lines: it comes twice, or a blank follows it.
pub(super) fn are_named_in_twos(names: &Names<'_>, axis: usize) -> bool {
    names[axis].as_ref().is_some_and(|names| {
        let is_shared = |two: &[&str]| matches!(two, [first, second] if first == second || second.is_empty());
        names.len() > 2 && names[0] != names[2] && names.chunks(2).all(is_shared)
    })
}
