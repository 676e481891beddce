//! Vector operations, and the functions on vectors that the SIMD library lacks.

use fearless_simd::prelude::*;

use super::real::{MOST_LANES, Real, Scalar, Vector, scalars, scalars_mut};

/// The instructions that every processor of this kind has.
pub(super) fn baseline() -> impl Simd {
    let level = fearless_simd::Level::baseline();
    std::cfg_select! {
        target_arch = "x86_64" => { level.as_sse2().expect("every x86-64 processor has SSE2") }
        target_arch = "aarch64" => { level.as_neon().expect("every 64-bit ARM processor has NEON") }
        _ => { fearless_simd::Fallback::new() }
    }
}

const LN_2_HIGH: f64 = 0.693_359_375;
const LN_2_LOW: f64 = -2.121_944_400_546_905_8e-4;

/// 1 / k!
const EXP_SERIES: [f64; 13] = {
    let (mut series, mut k) = ([1.0; 13], 1);
    while k < series.len() {
        series[k] = series[k - 1] / k as f64;
        k += 1;
    }
    series
};

/// 2 / (2k + 1), the series of 2 atanh(s) / s in s squared.
const LN_SERIES: [f64; 10] = {
    let (mut series, mut k) = ([2.0; 10], 1);
    while k < series.len() {
        series[k] = 2.0 / (2 * k + 1) as f64;
        k += 1;
    }
    series
};

/// Vector operations on `T` with the instructions that `S` proves are there.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<T, S> {
    simd: S,
    real: std::marker::PhantomData<T>,
}

impl<T: Real, S: Simd> Lanes<T, S> {
    /// Whether a loop is compiled again for each small length, which makes it faster. Few x86 processors still lack
    /// AVX2, and copies for them would be a tenth of a first build.
    pub(super) const SPECIALISES: bool = !cfg!(target_arch = "x86_64") || <S::f32s as SimdBase<S>>::LEN > 4;

    pub(super) fn new(simd: S) -> Self {
        Self { simd, real: std::marker::PhantomData }
    }

    /// Compiles `work`, and all that is inlined into it, for these instructions.
    #[inline(always)]
    pub(super) fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        self.simd.vectorize(work)
    }

    #[inline(always)]
    pub(super) fn splat(self, value: f64) -> Vector<T, S> {
        self.broadcast(T::narrow(value))
    }

    #[inline(always)]
    pub(super) fn broadcast(self, value: T::Scalar) -> Vector<T, S> {
        SimdBase::splat(self.simd, value)
    }

    #[inline(always)]
    pub(super) fn load(self, pack: &T::Pack) -> Vector<T, S> {
        SimdBase::from_slice(self.simd, scalars::<T>(std::slice::from_ref(pack)))
    }

    #[inline(always)]
    pub(super) fn store(self, pack: &mut T::Pack, vector: Vector<T, S>) {
        vector.store_slice(scalars_mut::<T>(std::slice::from_mut(pack)));
    }

    /// Stores a vector at the start of a slice, aligned or not.
    #[inline(always)]
    pub(super) fn store_at_start(self, target: &mut [T::Scalar], vector: Vector<T, S>) {
        vector.store_slice(&mut target[..T::LANES]);
    }

    /// Adds a vector to one in memory.
    #[inline(always)]
    pub(super) fn add_to(self, pack: &mut T::Pack, vector: Vector<T, S>) {
        self.store(pack, self.load(pack) + vector);
    }

    /// Asks for an address to be brought into the second-level cache.
    #[inline(always)]
    pub(super) fn prefetch(self, address: *const u8) {
        std::cfg_select! {
            any(target_arch = "x86", target_arch = "x86_64") => {
                if let Some(avx2) = self.simd.level().as_avx2() {
                    avx2::prefetch(avx2, address);
                }
            }
            _ => { let _ = address; }
        }
    }

    /// One number of `source` for each lane's index.
    #[inline(always)]
    pub(super) fn gather(self, source: &[T::Scalar], indices: &[u32]) -> Vector<T, S> {
        let indices = &indices[..T::LANES];
        SimdBase::from_fn(
            self.simd,
            #[inline(always)]
            |lane| source[indices[lane] as usize],
        )
    }

    /// Loads a vector from the start of a slice, aligned or not.
    #[inline(always)]
    pub(super) fn load_from_start(self, source: &[T::Scalar]) -> Vector<T, S> {
        SimdBase::from_slice(self.simd, &source[..T::LANES])
    }

    /// Transposes the square that the first [`LANES`](Real::LANES) vectors make.
    #[inline(always)]
    pub(super) fn transpose(self, mut square: [Vector<T, S>; MOST_LANES]) -> [Vector<T, S>; MOST_LANES] {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let (Some(avx2), 8, 4) = (self.simd.level().as_avx2(), T::LANES, size_of::<T::Scalar>()) {
            let mut packs = [bytemuck::Zeroable::zeroed(); 8];
            for (pack, &vector) in packs.iter_mut().zip(&square) {
                self.store(pack, vector);
            }
            let transposed: [T::Pack; 8] = bytemuck::cast(avx2::transpose(avx2, bytemuck::cast(packs)));
            for (vector, pack) in square.iter_mut().zip(&transposed) {
                *vector = self.load(pack);
            }
            return square;
        }
        for _ in 0..T::LANES.ilog2() {
            let before = square;
            for row in 0..T::LANES / 2 {
                (square[2 * row], square[2 * row + 1]) = before[row].interleave(before[row + T::LANES / 2]);
            }
        }
        square
    }

    /// Zero where a non-negative number is tiny.
    #[inline(always)]
    pub(super) fn flush(self, x: Vector<T, S>) -> Vector<T, S> {
        x.simd_lt(self.splat(T::Scalar::TINY)).select(self.splat(0.0), x)
    }

    /// A product that is zero or not tiny. It passes through a number whose last digit is just above tiny.
    #[inline(always)]
    pub(super) fn flushed_product(self, a: Vector<T, S>, b: Vector<T, S>) -> Vector<T, S> {
        let sieve = self.splat(T::Scalar::TINY * (4_u64 << T::Scalar::MANTISSA_BITS) as f64);
        a.mul_add(b, sieve) - sieve
    }

    /// Adding this leaves a rounded integer in the low bits of the mantissa.
    #[inline(always)]
    fn rounder(self) -> Vector<T, S> {
        self.splat((3_u64 << (T::Scalar::MANTISSA_BITS - 1)) as f64)
    }

    /// e^x for x <= 0, and zero where that is tiny.
    #[inline(always)]
    pub(super) fn exp(self, x: Vector<T, S>) -> Vector<T, S> {
        let floored = x.max(self.splat(T::Scalar::LN_TINY));
        let rounded = floored.mul_add(self.splat(std::f64::consts::LOG2_E), self.rounder());
        let twos = rounded - self.rounder();
        let rest = twos.mul_add(self.splat(-LN_2_LOW), twos.mul_add(self.splat(-LN_2_HIGH), floored));
        let series = self.polynomial(&EXP_SERIES[..T::Scalar::EXP_TERMS], rest);
        let power: Vector<T, S> =
            SimdFloat::from_bits(series.to_bits() + (rounded.to_bits() << T::Scalar::MANTISSA_BITS));
        x.simd_lt(floored).select(self.splat(0.0), power)
    }

    /// ln x for x >= 1.
    #[inline(always)]
    pub(super) fn ln(self, x: Vector<T, S>) -> Vector<T, S> {
        let twos = (x.to_bits() - self.splat(std::f64::consts::FRAC_1_SQRT_2).to_bits()) >> T::Scalar::MANTISSA_BITS;
        let near_one: Vector<T, S> = SimdFloat::from_bits(x.to_bits() - (twos << T::Scalar::MANTISSA_BITS));
        let rounded: Vector<T, S> = SimdFloat::from_bits(twos + self.rounder().to_bits());
        let s = (near_one - self.splat(1.0)) / (near_one + self.splat(1.0));
        let whole = (rounded - self.rounder()) * self.splat(std::f64::consts::LN_2);
        self.polynomial(&LN_SERIES[..T::Scalar::LN_TERMS], s * s).mul_add(s, whole)
    }

    /// Horner's rule on pairs of terms, which halves the chain of dependent operations.
    #[inline(always)]
    fn polynomial(self, coefficients: &[f64], x: Vector<T, S>) -> Vector<T, S> {
        let square = x * x;
        let mut sum = None;
        for pair in coefficients.chunks(2).rev() {
            let term = match *pair {
                [low, high] => x.mul_add(self.splat(high), self.splat(low)),
                _ => self.splat(pair[0]),
            };
            sum = Some(match sum {
                Some(higher) => square.mul_add(higher, term),
                None => term,
            });
        }
        sum.unwrap_or(self.splat(0.0))
    }
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod avx2 {
    #[cfg(target_arch = "x86")]
    use std::arch::x86::*;
    #[cfg(target_arch = "x86_64")]
    use std::arch::x86_64::*;

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn prefetch(avx2: Avx2, address: *const u8) {
            _mm_prefetch::<_MM_HINT_T1>(address.cast());
        }
    );

    // AVX2 cannot interleave across the halves of a vector, so the portable way would take twice as many shuffles.
    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn transpose(avx2: Avx2, square: [__m256; 8]) -> [__m256; 8] {
            let zip = |a, b| (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
            let within_halves = |a, b, c, d| {
                let ((low, high), (next_low, next_high)) = (zip(a, c), zip(b, d));
                (zip(low, next_low), zip(high, next_high))
            };
            let swap = |a, b| (_mm256_permute2f128_ps::<0x20>(a, b), _mm256_permute2f128_ps::<0x31>(a, b));
            let [a, b, c, d, e, f, g, h] = square;
            let (((a, b), (c, d)), ((e, f), (g, h))) = (within_halves(a, b, c, d), within_halves(e, f, g, h));
            let ((a, e), (b, f), (c, g), (d, h)) = (swap(a, e), swap(b, f), swap(c, g), swap(d, h));
            [a, b, c, d, e, f, g, h]
        }
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check_exp_and_ln<T: Real>(epsilon: f64) {
        let lanes = Lanes::<T, _>::new(baseline());
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..20_000 {
            let x: f64 = T::narrow(T::Scalar::LN_TINY * random.f64().powi(3)).into();
            approx::assert_relative_eq!(
                lanes.exp(lanes.splat(x))[0].into(),
                x.exp(),
                epsilon = 0.0,
                max_relative = 4.0 * epsilon
            );
            let x: f64 = T::narrow((20.0 * random.f64().powi(3)).exp()).into();
            approx::assert_relative_eq!(
                lanes.ln(lanes.splat(x))[0].into(),
                x.ln(),
                epsilon = 0.0,
                max_relative = 4.0 * epsilon
            );
        }
        let exp = |x: f64| -> f64 { lanes.exp(lanes.splat(x))[0].into() };
        assert_eq!([exp(0.0), exp(T::Scalar::LN_TINY - 1.0), exp(-1e30)], [1.0, 0.0, 0.0]);
    }

    #[test]
    fn exp_and_ln_are_right_to_a_few_roundings() {
        check_exp_and_ln::<f32>(f32::EPSILON.into());
        check_exp_and_ln::<f64>(f64::EPSILON);
    }
}
