//! The kinds of number and of vector that the CPU back end can run in.

use std::marker::PhantomData;

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use fearless_simd::{SimdFloatElement, f32x8, f32x16, f64x4, f64x8};

pub(super) const MOST_LANES: usize = 16;

pub(crate) trait Scalar:
    SimdFloatElement
    + Pod
    + Default
    + From<i16>
    + Into<f64>
    + std::ops::Add<Output = Self>
    + std::ops::Mul<Output = Self>
    + Send
    + Sync
{
    const MANTISSA_BITS: u32;
    /// Smaller numbers are flushed to zero, so that no product of two is subnormal, which is very slow.
    const TINY: f64;
    /// Just above the logarithm of [`TINY`](Self::TINY).
    const LN_TINY: f64;
    /// The terms of the series for exp and ln that reach full precision.
    const EXP_TERMS: usize;
    const LN_TERMS: usize;

    fn from_f64(value: f64) -> Self;
}

impl Scalar for f64 {
    const MANTISSA_BITS: u32 = 52;
    const TINY: f64 = 1e-140;
    const LN_TINY: f64 = -322.0;
    const EXP_TERMS: usize = 13;
    const LN_TERMS: usize = 10;

    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value
    }
}

impl Scalar for f32 {
    const MANTISSA_BITS: u32 = 23;
    const TINY: f64 = 1e-18;
    const LN_TINY: f64 = -41.0;
    const EXP_TERMS: usize = 8;
    const LN_TERMS: usize = 5;

    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value as Self
    }
}

/// A floating-point type in vectors of one width. `f32` and `f64` stand for their vectors of 256 bits.
pub(crate) trait Real: Copy + Send + Sync + 'static {
    type Scalar: Scalar;
    /// One vector in memory.
    type Pack: Pod + Send + Sync;
    /// One vector in a register.
    type Vector<S: Simd>: SimdFloat<S, Element = Self::Scalar>;
    const LANES: usize;

    #[inline(always)]
    fn narrow(value: f64) -> Self::Scalar {
        Scalar::from_f64(value)
    }

    /// The same for a number that is not negative, and zero if it is tiny.
    #[inline(always)]
    fn narrow_or_flush(value: f64) -> Self::Scalar {
        Self::narrow(if value < Self::Scalar::TINY { 0.0 } else { value })
    }
}

/// Vectors of 256 bits. Wider ones would be mostly empty or gathered in a game without rows.
pub(crate) trait Narrow: Real<Scalar = Self> + Scalar {}

impl Narrow for f32 {}
impl Narrow for f64 {}

/// Vectors of 512 bits.
#[derive(Clone, Copy)]
pub(crate) struct Wide<Scalar>(PhantomData<Scalar>);

macro_rules! reals {
    ($($real:ty: $pack:ident = [$scalar:ty; $lanes:literal] in $bytes:literal bytes as $vector:ident;)+) => {$(
        #[derive(Clone, Copy, Pod, Zeroable)]
        #[repr(C, align($bytes))]
        pub(crate) struct $pack([$scalar; $lanes]);

        impl Real for $real {
            type Scalar = $scalar;
            type Pack = $pack;
            type Vector<S: Simd> = $vector<S>;
            const LANES: usize = $lanes;
        }
    )+};
}

reals! {
    f32: F32Pack = [f32; 8] in 32 bytes as f32x8;
    f64: F64Pack = [f64; 4] in 32 bytes as f64x4;
    Wide<f32>: WideF32Pack = [f32; 16] in 64 bytes as f32x16;
    Wide<f64>: WideF64Pack = [f64; 8] in 64 bytes as f64x8;
}

pub(crate) type Vector<T, S> = <T as Real>::Vector<S>;

pub(super) fn zeroed_packs<T: Real>(count: usize) -> Vec<T::Pack> {
    vec![T::Pack::zeroed(); count]
}

#[inline(always)]
pub(super) fn scalars<T: Real>(packs: &[T::Pack]) -> &[T::Scalar] {
    bytemuck::must_cast_slice(packs)
}

#[inline(always)]
pub(super) fn scalars_mut<T: Real>(packs: &mut [T::Pack]) -> &mut [T::Scalar] {
    bytemuck::must_cast_slice_mut(packs)
}
