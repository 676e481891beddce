//! The product with a dense table, in either layout. Its twin is `shaders/dense.wgsl`.

use fearless_simd::prelude::*;

use super::lanes::Lanes;
use super::real::{Real, Vector};

/// Multiplies a *panel*, so many tiles of a table's rows, by so many plans at once. Each column comes with its reach in
/// each plan. All sums stay in registers, and there should be enough of them to hide the latency of a multiply-add.
#[inline(always)]
pub(super) fn multiply_panel<'a, T: Real, S: Simd, const TILES: usize, const PLANS: usize>(
    lanes: Lanes<T, S>,
    columns: impl Iterator<Item = (&'a [T::Pack; TILES], [T::Scalar; PLANS])>,
) -> [[Vector<T, S>; TILES]; PLANS] {
    let mut sums = [[lanes.splat(0.0); TILES]; PLANS];
    for (cells, reaches) in columns {
        for (sums, &reach) in sums.iter_mut().zip(&reaches) {
            for (sum, cells) in sums.iter_mut().zip(cells) {
                *sum = lanes.load(cells).mul_add(lanes.broadcast(reach), *sum);
            }
        }
    }
    sums
}
