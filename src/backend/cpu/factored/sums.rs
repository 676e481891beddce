//! Sums of runs of numbers, which both ends of a factored product are made of.

use fearless_simd::Simd;

use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Narrow, Vector};
use crate::lists::Lists;

/// Numbered lists of runs.
#[derive(Default)]
pub(super) struct RunSums {
    runs: Lists<Run>,
    /// Where the terms of all runs start in the input.
    sources: Vec<u32>,
}

/// Some neighbouring vectors of the output.
#[derive(Clone, Copy)]
struct Run {
    target: Target,
    first_source: u32,
    end_source: u32,
}

/// Where a run starts, in numbers, and how many vectors it has.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Target {
    pub start: u32,
    pub packs: u32,
}

impl RunSums {
    /// Adds a list. Its terms each have a target and a source, and those with the same target must be together.
    pub(super) fn push(&mut self, terms: &[(Target, u32)]) {
        self.runs.push(terms.chunk_by(|a, b| a.0 == b.0).map(|alike| {
            let first_source = self.sources.len() as u32;
            self.sources.extend(alike.iter().map(|&(_, source)| source));
            Run { target: alike[0].0, first_source, end_source: self.sources.len() as u32 }
        }));
    }

    /// Hands on each vector of one list's output, with where it starts.
    #[inline(always)]
    pub(super) fn add_up<T: Narrow, S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        list: usize,
        input: &[T],
        mut take: impl FnMut(usize, Vector<T, S>),
    ) {
        for &Run { target, first_source, end_source } in self.runs.of(list) {
            let sources = &self.sources[first_source as usize..end_source as usize];
            for offset in (0..target.packs as usize).map(|pack| pack * T::LANES) {
                let mut sum = lanes.splat(0.0);
                for &source in sources {
                    sum += lanes.load_from_start(&input[source as usize + offset..]);
                }
                take(target.start as usize + offset, sum);
            }
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.runs.bytes() + size_of_val(&*self.sources)
    }
}
