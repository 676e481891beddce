//! VOGDA's prox step: equation (2) with the squared norm of the whole plan. With c the centre and f the losses:
//!
//! ```text
//! z = argmin over the treeplex of eta <z, f> + |z - c|^2 / 2
//! ```
//!
//! That is the Euclidean projection of the *target* c - eta f, which this file finds exactly.
//!
//! The marginal cost, or *price*, of sending mass into a subtree is piecewise linear and increasing. At a sequence
//! it is mass - target plus the prices of the infosets below. At an infoset the actions share the mass at one
//! price, so their inverse curves add. Curves are built bottom-up, and masses read off top-down.

use std::ops::Range;

use crate::Treeplex;

/// A bend in a curve, and the slope after it. A sequence's curve gives mass by price, and an infoset's price by
/// mass. Prices are counted from the curve's own start, so that large losses cost no digits.
#[derive(Clone, Copy)]
struct Knot {
    input: f64,
    output: f64,
    slope: f64,
}

/// The curve of a sequence with nothing below it.
const IDENTITY: Knot = Knot { input: 0.0, output: 0.0, slope: 1.0 };

/// The centre and the result are plans.
pub(super) fn prox(treeplex: &Treeplex, centre: &[f64], losses: Vec<f64>) -> Vec<f64> {
    // The price of each sequence's first bit of mass; later, how far that is above its infoset's.
    let mut opening = losses;
    opening.iter_mut().zip(centre).for_each(|(price, centre)| *price -= centre);
    let mut curves = Curves::new(treeplex);
    for h in treeplex.bottom_up() {
        let cheapest = opening[h.actions.clone()].iter().copied().fold(f64::INFINITY, f64::min);
        for i in h.actions.clone() {
            opening[i] -= cheapest;
            curves.build_sequence(i);
        }
        curves.build_infoset(h.index, h.parent, h.actions, &opening);
        opening[h.parent] += cheapest;
    }

    let mut plan = opening;
    plan[0] = 1.0;
    for h in treeplex.top_down() {
        let price = curves.evaluate(&curves.of_infoset[h.index], plan[h.parent]);
        for i in h.actions {
            plan[i] = if price > plan[i] { curves.evaluate(&curves.of_sequence[i], price - plan[i]) } else { 0.0 };
        }
    }
    plan
}

struct Curves {
    knots: Vec<Knot>,
    of_sequence: Vec<Range<usize>>,
    of_infoset: Vec<Range<usize>>,
    /// The infosets below each sequence, as linked lists.
    first_child: Vec<Option<u32>>,
    next_sibling: Vec<Option<u32>>,
    /// Where the sum being built changes slope, and by how much.
    bends: Vec<(f64, f64)>,
}

impl Curves {
    fn new(treeplex: &Treeplex) -> Self {
        let (sequences, infosets) = (treeplex.sequences(), treeplex.infosets());
        let mut knots = Vec::with_capacity(4 * sequences);
        knots.push(IDENTITY);
        Self {
            knots,
            of_sequence: vec![0..1; sequences],
            of_infoset: vec![0..1; infosets],
            first_child: vec![None; sequences],
            next_sibling: vec![None; infosets],
            bends: Vec::new(),
        }
    }

    fn build_sequence(&mut self, sequence: usize) {
        let mut child = self.first_child[sequence];
        if child.is_none() {
            return;
        }
        let mut slope = 1.0;
        while let Some(infoset) = child {
            let curve = self.of_infoset[infoset as usize].clone();
            slope += self.knots[curve.start].slope;
            self.add_bends(curve, 0.0);
            child = self.next_sibling[infoset as usize];
        }
        self.of_sequence[sequence] = self.invert_sum(slope, |mass, _| mass);
    }

    fn build_infoset(&mut self, infoset: usize, parent: usize, actions: Range<usize>, opening: &[f64]) {
        let mut slope = 0.0;
        for sequence in actions {
            let curve = self.of_sequence[sequence].clone();
            if opening[sequence] > 0.0 {
                self.bends.push((opening[sequence], self.knots[curve.start].slope));
            } else {
                slope += self.knots[curve.start].slope;
            }
            self.add_bends(curve, opening[sequence]);
        }
        self.of_infoset[infoset] = self.invert_sum(slope, |_, mass| mass);
        self.next_sibling[infoset] = self.first_child[parent].replace(infoset as u32);
    }

    fn add_bends(&mut self, curve: Range<usize>, shift: f64) {
        let bends = self.knots[curve].windows(2).map(|pair| (pair[1].input + shift, pair[1].slope - pair[0].slope));
        self.bends.extend(bends);
    }

    /// Stores the inverse of the curve that leaves the origin at `slope` and has the collected bends.
    /// No plan has more than unit mass, so the curve ends there.
    fn invert_sum(&mut self, mut slope: f64, mass: impl Fn(f64, f64) -> f64) -> Range<usize> {
        let (start, mut x, mut y) = (self.knots.len(), 0.0, 0.0);
        self.knots.push(Knot { input: y, output: x, slope: 1.0 / slope });
        self.bends.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (at, change) in self.bends.drain(..) {
            (x, y, slope) = (at, y + slope * (at - x), slope + change);
            if mass(x, y) >= 1.0 {
                break;
            }
            self.knots.push(Knot { input: y, output: x, slope: 1.0 / slope });
        }
        start..self.knots.len()
    }

    fn evaluate(&self, curve: &Range<usize>, input: f64) -> f64 {
        let knots = &self.knots[curve.clone()];
        let knot = knots[knots[1..].partition_point(|knot| knot.input <= input)];
        knot.output + knot.slope * (input - knot.input)
    }
}
