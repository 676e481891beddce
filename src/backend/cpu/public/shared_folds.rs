//! Folds and side payments between narrow ranges, in few more products than there are folds.
//!
//! A side payment is a fold on top of a showdown. A called bet has one player's row in common with the fold to that
//! bet, so the two take one product.

use fearless_simd::prelude::*;

use super::operands::{Leaf, Operands};
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::Real;

pub(super) struct SharedFolds<T: Real> {
    pub single: Vec<Leaf<T::Scalar>>,
    /// Those with the same opposing row, whose product goes to two rows of losses.
    pub forked: Vec<[Leaf<T::Scalar>; 2]>,
    /// Those with the same own row, and for each two a leaf that reads [their sum](Self::add_up_reach).
    joined: Vec<[Leaf<T::Scalar>; 2]>,
    pub of_sums: Vec<Leaf<T::Scalar>>,
}

impl<T: Real> SharedFolds<T> {
    pub(super) fn new(folds: &[Leaf<T::Scalar>], sides: &[Leaf<T::Scalar>]) -> Self {
        let (mut waiting, mut single, mut forked, mut joined) = (sides.to_vec(), Vec::new(), Vec::new(), Vec::new());
        for &fold in folds {
            let is_partner = |side: &Leaf<_>| side.own_row == fold.own_row || side.opposing_row == fold.opposing_row;
            match waiting.iter().position(is_partner).map(|at| waiting.remove(at)) {
                None => single.push(fold),
                Some(side) if side.own_row == fold.own_row => joined.push([fold, side]),
                Some(side) => forked.push([fold, side]),
            }
        }
        single.extend(waiting);
        let of_sum =
            |([fold, _], row): (&[Leaf<_>; 2], u32)| Leaf { opposing_row: row, factor: T::narrow(1.0), ..*fold };
        Self { single, forked, of_sums: joined.iter().zip(0..).map(of_sum).collect(), joined }
    }

    pub(super) fn scratch_packs(&self, operands: &Operands<'_, T>) -> usize {
        self.joined.len() * operands.opposing_tiles
    }

    /// Writes a row for each two joined leaves: their rows of reach, times their factors.
    #[inline(always)]
    pub(super) fn add_up_reach<S: Simd>(&self, lanes: Lanes<T, S>, operands: &Operands<'_, T>, sums: &mut [T::Pack]) {
        let tiles = operands.opposing_tiles;
        for (row, [fold, side]) in self.joined.iter().enumerate() {
            let reach = |leaf: &Leaf<_>| &operands.plan[leaf.opposing_row as usize * tiles..][..tiles];
            for ((sum, one), two) in sums[row * tiles..][..tiles].iter_mut().zip(reach(fold)).zip(reach(side)) {
                lanes.store(sum, lanes.load(one).mul_add(lanes.broadcast(fold.factor), lanes.load(two) * side.factor));
            }
        }
    }
}
