//! One player's levels, compiled into what the two passes read in order.

use std::ops::Range;

use fearless_simd::Simd;

use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Narrow, Vector};
use crate::backend::cpu::vectors::TileSpan;
use crate::layout::Levels;
use crate::lists::Lists;

/// Vectors in one chunk, the unit that threads share.
const CHUNK_PACKS: usize = 512;
/// A vector of places is stored as one index per lane, or, if they are neighbours, as the first with this bit set.
const NEIGHBOURS: u32 = 1 << 31;

/// Neighbouring tiles of one group. A tile is one vector of infosets, and a *pack* is one of its actions.
#[derive(Clone, Copy)]
pub(super) struct Chunk {
    pub actions: usize,
    pub tiles: usize,
    pub first_tile: usize,
    pub first_pack: usize,
    pub first_source: usize,
    pub first_parent: usize,
}

pub(super) struct Level {
    pub chunks: Range<usize>,
    pub tiles: Range<usize>,
    pub packs: Range<usize>,
}

/// How many vectors a pack adds up.
#[derive(Clone, Copy, Default)]
pub(super) struct Intake {
    pub terms: u32,
    pub children: u32,
}

pub(super) struct Route {
    /// From the top down.
    pub levels: Vec<Level>,
    pub chunks: Vec<Chunk>,
    /// For each pack.
    pub intakes: Vec<Intake>,
    /// Pack after pack, a vector of places for each of its terms and then for each of its children.
    /// Children are counted from the first seat of the next level.
    pub sources: Vec<u32>,
    /// A vector of places for each tile.
    pub parents: Vec<u32>,
    /// The terms and the seats that add up to the empty sequence's loss.
    pub root_terms: Vec<u32>,
    pub root_seats: Vec<u32>,
}

impl Route {
    pub(super) fn new(layout: &Levels, terms: &Lists, lanes: usize) -> Self {
        let children = layout.children();
        let mut route = Self {
            levels: Vec::new(),
            chunks: Vec::new(),
            intakes: vec![Intake::default()],
            sources: Vec::new(),
            parents: Vec::new(),
            root_terms: terms.of(0).to_vec(),
            root_seats: children.of(0).to_vec(),
        };
        // Lanes with shorter lists are padded with term 0, and with the seat after the last. Both stay zero.
        let empty_seat = layout.parent_slots.len() as u32;
        for groups in layout.groups.chunk_by(|a, b| a.level == b.level) {
            let (first_chunk, first_pack, first_tile) =
                (route.chunks.len(), route.intakes.len(), groups[0].first_seat / lanes);
            let end_tile = first_tile + groups.iter().map(|group| group.tiles).sum::<usize>();
            for group in groups {
                let chunk_tiles = CHUNK_PACKS.div_ceil(group.actions);
                for start in (0..group.tiles).step_by(chunk_tiles) {
                    let chunk = Chunk {
                        actions: group.actions,
                        tiles: chunk_tiles.min(group.tiles - start),
                        first_tile: group.first_seat / lanes + start,
                        first_pack: route.intakes.len(),
                        first_source: route.sources.len(),
                        first_parent: route.parents.len(),
                    };
                    route.chunks.push(chunk);
                    for parents in layout.parent_slots[chunk.first_tile * lanes..].chunks(lanes).take(chunk.tiles) {
                        push_places(&mut route.parents, parents.iter().copied());
                    }
                    for pack in chunk.first_pack..chunk.first_pack + chunk.tiles * chunk.actions {
                        let slots = pack * lanes..(pack + 1) * lanes;
                        let terms = route.interleave(terms, slots.clone(), 0, 0);
                        let children = route.interleave(&children, slots, empty_seat, (end_tile * lanes) as u32);
                        route.intakes.push(Intake { terms, children });
                    }
                }
            }
            let (chunks, packs) = (first_chunk..route.chunks.len(), first_pack..route.intakes.len());
            route.levels.push(Level { chunks, tiles: first_tile..end_tile, packs });
        }
        route
    }

    /// Appends the lists of one pack's slots side by side, and returns the length of the longest.
    fn interleave(&mut self, lists: &Lists, slots: Range<usize>, filler: u32, origin: u32) -> u32 {
        let longest = slots.clone().map(|slot| lists.of(slot).len()).max().unwrap_or(0);
        for position in 0..longest {
            push_places(
                &mut self.sources,
                slots.clone().map(|slot| lists.of(slot).get(position).unwrap_or(&filler) - origin),
            );
        }
        longest as u32
    }
}

fn push_places(stream: &mut Vec<u32>, places: impl Iterator<Item = u32>) {
    let start = stream.len();
    stream.extend(places);
    if stream[start..].windows(2).all(|pair| pair[1] == pair[0] + 1) {
        stream.truncate(start + 1);
        stream[start] |= NEIGHBOURS;
    }
}

/// Takes the next vector of places from a stream, and fetches those places from each source.
#[inline(always)]
pub(super) fn fetch<const N: usize, T: Narrow, S: Simd>(
    lanes: Lanes<T, S>,
    stream: &mut &[u32],
    sources: [&[T]; N],
) -> [Vector<T, S>; N] {
    let mut vectors = [lanes.splat(0.0); N];
    let (first, words) = (stream[0], *stream);
    if first & NEIGHBOURS == 0 {
        *stream = &words[T::LANES..];
        for (vector, source) in vectors.iter_mut().zip(sources) {
            *vector = lanes.gather(source, words);
        }
    } else {
        *stream = &words[1..];
        let start = (first ^ NEIGHBOURS) as usize;
        for (vector, source) in vectors.iter_mut().zip(sources) {
            *vector = lanes.load_from_start(&source[start..start + T::LANES]);
        }
    }
    vectors
}

impl Chunk {
    #[inline(always)]
    pub(super) fn span(&self) -> TileSpan {
        TileSpan { actions: self.actions, tiles: self.tiles, first_pack: self.first_pack }
    }

    /// Two halves of neighbouring chunks, with the packs and the tiles in the first.
    pub(super) fn halve(chunks: &[Self]) -> Option<(&[Self], &[Self], usize, usize)> {
        let (first, second) = chunks.split_at(chunks.len() / 2);
        let (start, middle) = (first.first()?, second.first()?);
        Some((first, second, middle.first_pack - start.first_pack, middle.first_tile - start.first_tile))
    }
}
