//! The part of G whose lines pass through one position at the cut.

use std::ops::Range;

use crate::lists::Lists;

/// Stretches start at multiples of this, so that a SIMD vector never holds histories of two of them.
pub(crate) const HISTORY_ALIGNMENT: usize = 8;

/// A leaf here is an opening, an ending, and for each player a history of that opening and a sequence that carries the
/// history on along that ending. A *history* is all that a player has done and seen when play gets here.
pub(crate) struct Junction {
    /// The chance of each line of positions that leads here.
    pub openings: Vec<f64>,
    /// The lines that lead on from here.
    pub endings: Vec<Ending>,
    pub sides: [Side; 2],
}

#[derive(Clone, Copy)]
pub(crate) struct Ending {
    pub chance: f64,
    /// Player 1's, on the scale of G and times that chance.
    pub loss: f64,
}

/// One player's part of a junction.
#[derive(Default)]
pub(crate) struct Side {
    /// How many there are, with those that only pad.
    pub histories: usize,
    pub by_opening: Lists,
    /// Each list is in the order of the histories.
    pub by_ending: Lists<Stretch>,
}

/// Neighbouring histories, which the same moves carry on to neighbouring copies of a row. Two stretches have the same
/// histories, or none in common.
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    pub first_history: u32,
    pub length: u32,
    pub row: u32,
    pub first_copy: u32,
}

impl Stretch {
    pub(super) fn histories(&self) -> Range<usize> {
        self.first_history as usize..(self.first_history + self.length) as usize
    }
}

impl Junction {
    pub(super) fn bytes(&self) -> usize {
        let lists = self.sides.iter().map(|side| side.by_opening.bytes() + side.by_ending.bytes()).sum::<usize>();
        size_of::<Self>() + size_of_val(&*self.openings) + size_of_val(&*self.endings) + lists
    }

    /// The additions in its part of a product.
    pub(crate) fn work(&self) -> usize {
        let of_side = |side: &Side| {
            let in_stretches = side.by_ending.items().iter().map(|stretch| stretch.length as usize).sum::<usize>();
            self.endings.len() * side.by_opening.items().len() + in_stretches
        };
        self.sides.iter().map(of_side).sum()
    }
}
