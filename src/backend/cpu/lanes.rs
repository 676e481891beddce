//! 256-bit vectors of f32 or f64, and the functions on them that the SIMD library lacks.

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use fearless_simd::{SimdFloatElement, f32x8, f64x4};

use super::route::NEIGHBOURS;

/// A floating-point type that the CPU back end can run in.
pub(crate) trait Real: SimdFloatElement + Pod + Into<f64> + Send + Sync {
    /// One vector in memory.
    type Pack: Pod + Send + Sync;
    /// One vector in a register.
    type Vector<S: Simd>: SimdFloat<S, Element = Self>;
    const LANES: usize;
    const MANTISSA_BITS: u32;
    /// Smaller numbers are flushed to zero, so that no product of two is subnormal, which is very slow.
    const TINY: f64;
    /// Just above the logarithm of [`TINY`](Self::TINY).
    const LN_TINY: f64;
    /// The terms of the series for exp and ln that reach full precision.
    const EXP_TERMS: usize;
    const LN_TERMS: usize;

    fn narrow(value: f64) -> Self;
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
pub(crate) struct F64Pack([f64; 4]);

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
pub(crate) struct F32Pack([f32; 8]);

impl Real for f64 {
    type Pack = F64Pack;
    type Vector<S: Simd> = f64x4<S>;
    const LANES: usize = 4;
    const MANTISSA_BITS: u32 = 52;
    const TINY: f64 = 1e-140;
    const LN_TINY: f64 = -322.0;
    const EXP_TERMS: usize = 13;
    const LN_TERMS: usize = 10;

    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value
    }
}

impl Real for f32 {
    type Pack = F32Pack;
    type Vector<S: Simd> = f32x8<S>;
    const LANES: usize = 8;
    const MANTISSA_BITS: u32 = 23;
    const TINY: f64 = 1e-18;
    const LN_TINY: f64 = -41.0;
    const EXP_TERMS: usize = 8;
    const LN_TERMS: usize = 5;

    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value as Self
    }
}

pub(crate) type Vector<T, S> = <T as Real>::Vector<S>;

/// The instructions that every processor of this kind has.
pub(super) fn baseline() -> impl Simd {
    let level = fearless_simd::Level::baseline();
    std::cfg_select! {
        target_arch = "x86_64" => { level.as_sse2().expect("every x86-64 processor has SSE2") }
        target_arch = "aarch64" => { level.as_neon().expect("every 64-bit ARM processor has NEON") }
        _ => { fearless_simd::Fallback::new() }
    }
}

pub(super) fn zeroed_packs<T: Real>(count: usize) -> Vec<T::Pack> {
    vec![T::Pack::zeroed(); count]
}

#[inline(always)]
pub(super) fn scalars<T: Real>(packs: &[T::Pack]) -> &[T] {
    bytemuck::must_cast_slice(packs)
}

#[inline(always)]
pub(super) fn scalars_mut<T: Real>(packs: &mut [T::Pack]) -> &mut [T] {
    bytemuck::must_cast_slice_mut(packs)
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
    pub(super) fn broadcast(self, value: T) -> Vector<T, S> {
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
    pub(super) fn store_at_start(self, target: &mut [T], vector: Vector<T, S>) {
        vector.store_slice(&mut target[..T::LANES]);
    }

    /// One number of `source` for each lane's index.
    #[inline(always)]
    pub(super) fn gather(self, source: &[T], indices: &[u32]) -> Vector<T, S> {
        let indices = &indices[..T::LANES];
        SimdBase::from_fn(
            self.simd,
            #[inline(always)]
            |lane| source[indices[lane] as usize],
        )
    }

    /// Takes the next vector of places from a stream, and fetches those places from each source.
    #[inline(always)]
    pub(super) fn fetch<const N: usize>(self, stream: &mut &[u32], sources: [&[T]; N]) -> [Vector<T, S>; N] {
        let mut vectors = [self.splat(0.0); N];
        let (first, words) = (stream[0], *stream);
        if first & NEIGHBOURS == 0 {
            *stream = &words[T::LANES..];
            for (vector, source) in vectors.iter_mut().zip(sources) {
                *vector = self.gather(source, words);
            }
        } else {
            *stream = &words[1..];
            let start = (first ^ NEIGHBOURS) as usize;
            for (vector, source) in vectors.iter_mut().zip(sources) {
                *vector = SimdBase::from_slice(self.simd, &source[start..start + T::LANES]);
            }
        }
        vectors
    }

    /// Zero where a non-negative number is tiny.
    #[inline(always)]
    pub(super) fn flush(self, x: Vector<T, S>) -> Vector<T, S> {
        x.simd_lt(self.splat(T::TINY)).select(self.splat(0.0), x)
    }

    /// Adding this leaves a rounded integer in the low bits of the mantissa.
    #[inline(always)]
    fn rounder(self) -> Vector<T, S> {
        self.splat((3_u64 << (T::MANTISSA_BITS - 1)) as f64)
    }

    /// e^x for x <= 0, and zero where that is tiny.
    #[inline(always)]
    pub(super) fn exp(self, x: Vector<T, S>) -> Vector<T, S> {
        let floored = x.max(self.splat(T::LN_TINY));
        let rounded = floored.mul_add(self.splat(std::f64::consts::LOG2_E), self.rounder());
        let twos = rounded - self.rounder();
        let rest = twos.mul_add(self.splat(-LN_2_LOW), twos.mul_add(self.splat(-LN_2_HIGH), floored));
        let series = self.polynomial(&EXP_SERIES[..T::EXP_TERMS], rest);
        let power: Vector<T, S> = SimdFloat::from_bits(series.to_bits() + (rounded.to_bits() << T::MANTISSA_BITS));
        x.simd_lt(floored).select(self.splat(0.0), power)
    }

    /// ln x for x >= 1.
    #[inline(always)]
    pub(super) fn ln(self, x: Vector<T, S>) -> Vector<T, S> {
        let twos = (x.to_bits() - self.splat(std::f64::consts::FRAC_1_SQRT_2).to_bits()) >> T::MANTISSA_BITS;
        let near_one: Vector<T, S> = SimdFloat::from_bits(x.to_bits() - (twos << T::MANTISSA_BITS));
        let rounded: Vector<T, S> = SimdFloat::from_bits(twos + self.rounder().to_bits());
        let s = (near_one - self.splat(1.0)) / (near_one + self.splat(1.0));
        let whole = (rounded - self.rounder()) * self.splat(std::f64::consts::LN_2);
        self.polynomial(&LN_SERIES[..T::LN_TERMS], s * s).mul_add(s, whole)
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

#[cfg(test)]
mod tests {
    use super::*;

    fn check_exp_and_ln<T: Real>(epsilon: f64) {
        let lanes = Lanes::<T, _>::new(baseline());
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..20_000 {
            let x: f64 = T::narrow(T::LN_TINY * random.f64().powi(3)).into();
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
        assert_eq!([exp(0.0), exp(T::LN_TINY - 1.0), exp(-1e30)], [1.0, 0.0, 0.0]);
    }

    #[test]
    fn exp_and_ln_are_right_to_a_few_roundings() {
        check_exp_and_ln::<f32>(f32::EPSILON.into());
        check_exp_and_ln::<f64>(f64::EPSILON);
    }
}
