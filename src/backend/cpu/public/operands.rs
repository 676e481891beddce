//! What a product at the ends of a segment reads and writes.

use crate::Player;
use crate::backend::cpu::real::Real;

/// An end, as one player sees it.
#[derive(Clone, Copy)]
pub(super) struct Leaf<Scalar> {
    pub own_row: u32,
    pub opposing_row: u32,
    /// The player's loss is this times the operator, as it is turned towards them.
    pub factor: Scalar,
}

pub(super) struct Operands<'a, T: Real> {
    /// The opponent's, row after row.
    pub plan: &'a [T::Pack],
    pub opposing_tiles: usize,
    /// Products are added to them.
    pub losses: &'a mut [T::Pack],
    pub own_tiles: usize,
}

impl<Scalar> Leaf<Scalar> {
    pub(super) fn new(player: Player, rows: [u32; 2], factor: Scalar) -> Self {
        Self { own_row: rows[player], opposing_row: rows[player.opponent()], factor }
    }
}

/// One or more leaves with the same opposing row, which share a product.
pub(super) trait Leaves<Scalar>: Copy {
    fn all(&self) -> &[Leaf<Scalar>];
}

impl<Scalar: Copy> Leaves<Scalar> for Leaf<Scalar> {
    #[inline(always)]
    fn all(&self) -> &[Self] {
        std::slice::from_ref(self)
    }
}

impl<Scalar: Copy> Leaves<Scalar> for [Leaf<Scalar>; 2] {
    #[inline(always)]
    fn all(&self) -> &[Leaf<Scalar>] {
        self
    }
}
