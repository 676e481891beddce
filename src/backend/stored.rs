//! A field's numbers as they lie in memory, for those who read or write it without knowing its type.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use super::precision::{from_half, to_half};
use crate::layout::Located;

/// Rounds to the nearest.
const NO_DITHER: u16 = 1 << 15;

#[derive(Clone, Copy)]
pub(super) enum Stored {
    Half,
    F32,
    F64,
}

impl Stored {
    /// The bytes of some slots.
    pub(super) fn bytes(self, slots: Range<usize>) -> Range<usize> {
        let each = match self {
            Self::Half => size_of::<u16>(),
            Self::F32 => size_of::<f32>(),
            Self::F64 => size_of::<f64>(),
        };
        slots.start * each..slots.end * each
    }

    /// Appends the numbers of a decision. `segment` starts at the first slot of its segment.
    pub(super) fn read(self, segment: &[u8], located: &Located<'_>, out: &mut Vec<f64>) {
        fn gather<N: Copy>(slots: &[N], widen: impl Fn(N) -> f64, located: &Located<'_>, out: &mut Vec<f64>) {
            located.for_each_slot(located.all_hands(), |slot| out.push(widen(slots[slot])));
        }
        match self {
            Self::Half => gather(cast_slice(segment), |half| from_half(half).into(), located, out),
            Self::F32 => gather::<f32>(cast_slice(segment), f64::from, located, out),
            Self::F64 => gather::<f64>(cast_slice(segment), f64::from, located, out),
        }
    }

    pub(super) fn write(self, segment: &mut [u8], located: &Located<'_>, numbers: &[f64]) {
        fn scatter<N>(slots: &mut [N], narrow: impl Fn(f64) -> N, located: &Located<'_>, numbers: &[f64]) {
            let mut numbers = numbers.iter().copied().map(narrow);
            located.for_each_slot(located.all_hands(), |slot| slots[slot] = numbers.next().expect("each has a number"));
        }
        match self {
            Self::Half => {
                scatter(cast_slice_mut(segment), |number| to_half(number as f32, NO_DITHER), located, numbers)
            }
            Self::F32 => scatter(cast_slice_mut(segment), |number| number as f32, located, numbers),
            Self::F64 => scatter(cast_slice_mut(segment), |number| number, located, numbers),
        }
    }
}
