//! Where one player's classes lie in memory.
//!
//! A class has the same packs in every vector. The state has them tile by tile, as the rules take them. The plan has
//! them row by row, so that neighbouring copies are neighbours.

use std::ops::Range;

use crate::backend::cpu::vectors::TileSpan;
use crate::form::Classes;
use crate::lists::Lists;

pub(super) struct ClassLayout {
    pub lanes: usize,
    /// By class.
    pub places: Vec<ClassPlace>,
    pub levels: Vec<Range<usize>>,
    /// By row, where it starts in the plan.
    pub row_starts: Vec<u32>,
    /// By class, the parts of the plan that are its copies' reach.
    pub parents: Lists<Range<u32>>,
    /// By row, where the values of each class below it start, counted from the next level.
    pub children: Lists,
}

#[derive(Clone, Copy, Default)]
pub(super) struct ClassPlace {
    pub actions: usize,
    pub tiles: usize,
    pub first_row: usize,
    pub first_pack: usize,
    pub first_tile: usize,
}

impl ClassPlace {
    pub(super) fn packs(&self) -> Range<usize> {
        self.first_pack..self.first_pack + self.tiles * self.actions
    }

    pub(super) fn end_tile(&self) -> usize {
        self.first_tile + self.tiles
    }

    #[inline(always)]
    pub(super) fn span(&self) -> TileSpan {
        TileSpan { actions: self.actions, tiles: self.tiles, first_pack: self.first_pack }
    }
}

impl ClassLayout {
    pub(super) fn new(classes: &Classes, lanes: usize) -> Self {
        let (mut places, mut row_starts, mut last) = (Vec::new(), Vec::new(), ClassPlace::default());
        for class in &classes.classes {
            let (first_pack, first_tile, tiles) = (last.packs().end, last.end_tile(), class.copies.div_ceil(lanes));
            last = ClassPlace { actions: class.actions, tiles, first_row: class.first_row, first_pack, first_tile };
            row_starts.extend(last.packs().step_by(tiles).map(|pack| (pack * lanes) as u32));
            places.push(last);
        }
        let (mut parents, mut children) = (Lists::default(), Lists::default());
        for level in &classes.levels {
            let next_level = places[level.end - 1].end_tile();
            for class in level.clone() {
                let rows = classes.parents.of(class).iter().map(|&row| row as usize);
                parents.push(rows.map(|row| row_starts[row]..row_starts[row] + classes.of_row(row).copies as u32));
                for links in classes.classes[class].rows().map(|row| classes.links.of(row)) {
                    let first_seat = |class: u32| (places[class as usize].first_tile - next_level) * lanes;
                    children.push(links.iter().map(|link| first_seat(link.class) as u32 + link.first_copy));
                }
            }
        }
        Self { lanes, places, levels: classes.levels.clone(), row_starts, parents, children }
    }

    pub(super) fn packs(&self) -> usize {
        self.places[self.places.len() - 1].packs().end
    }

    pub(super) fn tiles(&self) -> usize {
        self.places[self.places.len() - 1].end_tile()
    }
}
