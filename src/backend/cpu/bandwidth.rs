//! Measures memory, to put an iteration's traffic in proportion.

use std::hint::black_box;
use std::time::Instant;

/// Far more than any cache.
const WORDS: usize = 64 << 20;

/// Bytes per second when this many threads each read through their share of one long array.
pub(crate) fn bandwidth(threads: usize) -> f64 {
    let words = vec![1_u64; WORDS];
    let sweep = |share: &[u64]| fearless_simd::dispatch!(fearless_simd::Level::new(), _simd => black_box(share.iter().fold(0, |sum, word| sum ^ word)));
    let seconds = (0..5).map(|_| {
        let start = Instant::now();
        std::thread::scope(|scope| {
            words.chunks(WORDS.div_ceil(threads)).for_each(|share| drop(scope.spawn(|| sweep(share))))
        });
        start.elapsed().as_secs_f64()
    });
    size_of_val(&*words) as f64 / seconds.fold(f64::MAX, f64::min)
}
