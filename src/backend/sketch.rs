//! A random projection of the plans, which keeps the angles between their moves. Its twin is `shaders/sketch.wgsl`.

use crate::Player;

pub(crate) const SKETCH_SIZE: usize = 256;

/// Each sequence but the empty one adds to one number, with a sign that depends on nothing but itself.
pub(super) fn add_to_sketch(sketch: &mut [f64], player: Player, plan: &[f64]) {
    for (sequence, &reach) in plan.iter().enumerate().skip(1) {
        let key = (sequence as u32).wrapping_mul(2) + player as u32;
        let mixed = (key ^ key >> 16).wrapping_mul(0x7feb_352d);
        let sign_bit = u64::from((mixed ^ mixed >> 15).wrapping_mul(0x846c_a68b) >> 31) << 63;
        sketch[sequence % SKETCH_SIZE] += f64::from_bits(reach.to_bits() ^ sign_bit);
    }
}
