//! Products with a stored table, for all ends of a segment that share it. Its twin is in `shaders/rows/multiply.wgsl`.

use std::ops::Range;

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use ndarray::ArrayView2;
use rayon::prelude::*;

use super::operands::{Leaf, Leaves, Operands};
use crate::Player;
use crate::backend::cpu::dense::multiply_panel;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{MOST_LANES, Real, Scalar, scalars, scalars_mut, zeroed_packs};
use crate::backend::cpu::threads::Threading;
use crate::form::Operator;
use crate::layout::Rows;

/// A panel of so many tiles is multiplied for so many ends at once.
pub(super) const PANEL_TILES: usize = 2;
pub(super) const ENDS_AT_ONCE: usize = 4;
/// The vectors of cells that are worth a thread.
const SHARED_PACKS: usize = 1 << 15;
/// So many columns of counts become cells at a time, which then stay in the first-level cache.
const WIDENED_COLUMNS: usize = 64;

pub(super) struct PackedTable<T: Real> {
    cells: Cells<T>,
    tiles: usize,
    columns: usize,
}

/// Panel after panel, and in each column after column.
enum Cells<T: Real> {
    Reals(Vec<T::Pack>),
    /// A cell is its count times the weights of its row and its column.
    Counts {
        counts: Vec<i16>,
        rows: Vec<T::Pack>,
        columns: Vec<T::Scalar>,
    },
}

impl<T: Real> PackedTable<T> {
    /// Nothing, for an operator that is not stored.
    pub(super) fn new(rows: &Rows, (board, player): (usize, Player), operator: &Operator) -> Option<Self> {
        if operator.matchups().is_some() {
            return None;
        }
        let [own, opposing] = [player, player.opponent()].map(|side| &rows.classes[side][board]);
        let (tiles, columns) = (own.len().div_ceil(T::LANES), opposing.len());
        let cells = Self::counted(rows, (board, player), operator).unwrap_or_else(|| {
            let (table, mut packs) = (operator.to_table(), zeroed_packs::<T>(tiles * columns));
            let narrow = |cell: f64| T::narrow(if cell.abs() < T::Scalar::TINY { 0.0 } else { cell });
            pack::<T, _, _>(rows.table(board, player, table.view()).view(), narrow, scalars_mut::<T>(&mut packs));
            Cells::Reals(packs)
        });
        Some(Self { cells, tiles, columns })
    }

    /// Nothing, unless the operator has counts that still fit once a class has those of all its hands.
    fn counted(rows: &Rows, (board, player): (usize, Player), operator: &Operator) -> Option<Cells<T>> {
        let Operator::Runouts(runouts) = operator else { return None };
        let [own, opposing] = [player, player.opponent()].map(|side| &rows.classes[side][board]);
        let most_hands = opposing.of_hand.iter().fold(vec![0; opposing.len()], |mut hands, &class| {
            hands[class as usize] += 1;
            hands
        });
        (f64::from(most_hands.into_iter().max()?) * runouts.runouts <= i16::MAX.into()).then_some(())?;
        let (mut own_weights, weight) = (zeroed_packs::<T>(own.len().div_ceil(T::LANES)), |side, &hand: &u32| {
            runouts.matchups.weight(side, hand as usize)
        });
        for (slot, hand) in scalars_mut::<T>(&mut own_weights).iter_mut().zip(&*own.leaders) {
            *slot = T::narrow_or_flush(weight(player, hand) / runouts.runouts);
        }
        let columns = opposing.leaders.iter().map(|hand| T::narrow_or_flush(weight(player.opponent(), hand))).collect();
        let mut counts = vec![0; own_weights.len() * T::LANES * opposing.len()];
        pack::<T, _, _>(rows.table(board, player, runouts.net_wins.view()).view(), |count| count, &mut counts);
        Some(Cells::Counts { counts, rows: own_weights, columns })
    }

    pub(super) fn bytes(&self) -> usize {
        match &self.cells {
            Cells::Reals(cells) => size_of_val(&**cells),
            Cells::Counts { counts, .. } => size_of_val(&**counts),
        }
    }

    #[inline(always)]
    pub(super) fn multiply<S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        threading: Threading,
        leaves: &[Leaf<T::Scalar>],
        operands: &mut Operands<'_, T>,
    ) {
        // Rows that are laid out in the widest vectors are never short.
        if const { Lanes::<T, S>::SPECIALISES && size_of::<T::Pack>() < 64 }
            && operands.own_tiles == operands.opposing_tiles
            && let Cells::Reals(cells) = &self.cells
        {
            match self.columns {
                3 => return Self::multiply_small::<3, S>(lanes, cells, leaves, operands),
                4 => return Self::multiply_small::<4, S>(lanes, cells, leaves, operands),
                5 => return Self::multiply_small::<5, S>(lanes, cells, leaves, operands),
                6 => return Self::multiply_small::<6, S>(lanes, cells, leaves, operands),
                7 => return Self::multiply_small::<7, S>(lanes, cells, leaves, operands),
                8 => return Self::multiply_small::<8, S>(lanes, cells, leaves, operands),
                _ => {}
            }
        }
        if threading == Threading::Pooled && self.tiles * self.columns >= 2 * SHARED_PACKS {
            self.multiply_on_threads(lanes, leaves, operands);
        } else {
            self.panels(lanes, 0..self.tiles, leaves, operands);
        }
    }

    /// A table of one panel would spend more on its loops than in them. With its size known, it stays in registers.
    #[inline(always)]
    fn multiply_small<const COLUMNS: usize, S: Simd>(
        lanes: Lanes<T, S>,
        cells: &[T::Pack],
        leaves: &[Leaf<T::Scalar>],
        operands: &mut Operands<'_, T>,
    ) {
        if const { COLUMNS <= T::LANES } {
            Self::multiply_in_registers::<COLUMNS, 1, S>(lanes, cells, leaves, operands);
        } else {
            Self::multiply_in_registers::<COLUMNS, PANEL_TILES, S>(lanes, cells, leaves, operands);
        }
    }

    #[inline(always)]
    fn multiply_in_registers<const COLUMNS: usize, const TILES: usize, S: Simd>(
        lanes: Lanes<T, S>,
        cells: &[T::Pack],
        leaves: &[Leaf<T::Scalar>],
        operands: &mut Operands<'_, T>,
    ) {
        let panel: [[T::Pack; TILES]; COLUMNS] = *cells.as_chunks().0.first_chunk().expect("it is one panel");
        let (plan, losses) = (operands.plan.as_chunks::<TILES>().0, operands.losses.as_chunks_mut::<TILES>().0);
        for leaf in leaves {
            let reaches = scalars::<T>(&plan[leaf.opposing_row as usize]).iter().map(|&reach| [reach]);
            let [sums] = multiply_panel(lanes, panel.iter().zip(reaches));
            for (loss, sum) in losses[leaf.own_row as usize].iter_mut().zip(sums) {
                lanes.store(loss, sum.mul_add(lanes.broadcast(leaf.factor), lanes.load(loss)));
            }
        }
    }

    /// Each thread takes some panels, and writes a row for each end. Those are then added as one thread would.
    #[inline(never)]
    fn multiply_on_threads<S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        leaves: &[Leaf<T::Scalar>],
        operands: &mut Operands<'_, T>,
    ) {
        let apart: Vec<_> = leaves.iter().zip(0..).map(|(leaf, own_row)| Leaf { own_row, ..*leaf }).collect();
        let (plan, opposing_tiles) = (operands.plan, operands.opposing_tiles);
        let tiles_each = SHARED_PACKS.div_ceil(self.columns).next_multiple_of(PANEL_TILES);
        let multiply = |first: usize| {
            let tiles = first..self.tiles.min(first + tiles_each);
            let (own_tiles, mut losses) = (tiles.len(), zeroed_packs::<T>(tiles.len() * leaves.len()));
            let mut operands = Operands { plan, opposing_tiles, losses: &mut losses, own_tiles };
            lanes.vectorize(
                #[inline(always)]
                || self.panels(lanes, tiles, &apart, &mut operands),
            );
            losses
        };
        let parts: Vec<_> = (0..self.tiles).into_par_iter().step_by(tiles_each).map(multiply).collect();
        for (part, first_tile) in parts.iter().zip((0..).step_by(tiles_each)) {
            for (leaf, products) in leaves.iter().zip(part.chunks_exact(part.len() / leaves.len())) {
                let losses =
                    scalars_mut::<T>(&mut operands.losses[leaf.own_row as usize * operands.own_tiles + first_tile..]);
                losses.iter_mut().zip(scalars::<T>(products)).for_each(|(loss, &product)| *loss += product);
            }
        }
    }

    /// The losses have rows of just these tiles.
    #[inline(always)]
    fn panels<S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        tiles: Range<usize>,
        leaves: &[Leaf<T::Scalar>],
        operands: &mut Operands<'_, T>,
    ) {
        let mut tile = tiles.start;
        while tile + PANEL_TILES <= tiles.end {
            self.panel::<PANEL_TILES, S>(lanes, (tile, tile - tiles.start), leaves, operands);
            tile += PANEL_TILES;
        }
        if tile < tiles.end {
            self.panel::<1, S>(lanes, (tile, tile - tiles.start), leaves, operands);
        }
    }

    /// `first` is its first tile in the table, and `tile` that in a row of the losses.
    #[inline(always)]
    fn panel<const TILES: usize, S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        (first, tile): (usize, usize),
        leaves: &[Leaf<T::Scalar>],
        operands: &mut Operands<'_, T>,
    ) {
        let (packs, mut room, mut first_column) = (first * self.columns..(first + TILES) * self.columns, None, 0);
        while first_column < self.columns {
            let columns: &[[T::Pack; TILES]] = match &self.cells {
                Cells::Reals(cells) => cells[packs.clone()].as_chunks().0,
                Cells::Counts { counts, rows, columns } => {
                    let room = room.get_or_insert_with(|| [[T::Pack::zeroed(); TILES]; WIDENED_COLUMNS]);
                    let counts =
                        counts[(packs.start + first_column * TILES) * T::LANES..].chunks_exact(TILES * T::LANES);
                    for ((cells, counts), &column) in room.iter_mut().zip(counts).zip(&columns[first_column..]) {
                        lanes.prefetch(counts.as_ptr().wrapping_add(WIDENED_COLUMNS * TILES * T::LANES).cast());
                        for ((cells, counts), row) in
                            cells.iter_mut().zip(counts.chunks_exact(T::LANES)).zip(&rows[first..][..TILES])
                        {
                            let mut widened = [T::Scalar::default(); MOST_LANES];
                            widened.iter_mut().zip(counts).for_each(|(real, &count)| *real = count.into());
                            let weights = lanes.flush(lanes.load(row) * lanes.broadcast(column));
                            lanes.store(cells, lanes.load_from_start(&widened) * weights);
                        }
                    }
                    &room[..WIDENED_COLUMNS.min(self.columns - first_column)]
                }
            };
            TablePanel::<T, TILES> { columns, first_column, tile }.multiply(lanes, leaves, operands);
            first_column += columns.len();
        }
    }
}

/// Lays a table out in panels.
fn pack<T: Real, Cell: Copy, Stored>(
    table: ArrayView2<'_, Cell>,
    narrow: impl Fn(Cell) -> Stored,
    stored: &mut [Stored],
) {
    let panels = stored.chunks_mut((PANEL_TILES * T::LANES * table.ncols()).max(1));
    for (panel, rows) in panels.zip(table.axis_chunks_iter(ndarray::Axis(0), PANEL_TILES * T::LANES)) {
        for (stored, column) in panel.chunks_exact_mut(panel.len() / table.ncols()).zip(rows.columns()) {
            stored.iter_mut().zip(column).for_each(|(stored, &cell)| *stored = narrow(cell));
        }
    }
}

pub(super) struct TablePanel<'a, T: Real, const TILES: usize> {
    pub columns: &'a [[T::Pack; TILES]],
    pub first_column: usize,
    /// Its first, within a row.
    pub tile: usize,
}

impl<T: Real, const TILES: usize> TablePanel<'_, T, TILES> {
    #[inline(always)]
    pub(super) fn multiply<S: Simd, L: Leaves<T::Scalar>>(
        &self,
        lanes: Lanes<T, S>,
        leaves: &[L],
        operands: &mut Operands<'_, T>,
    ) {
        let (full, rest) = leaves.as_chunks::<ENDS_AT_ONCE>();
        for leaves in full {
            self.at(lanes, leaves, operands);
        }
        match *rest {
            [a] => self.at(lanes, &[a], operands),
            [a, b] => self.at(lanes, &[a, b], operands),
            [a, b, c] => self.at(lanes, &[a, b, c], operands),
            _ => {}
        }
    }

    #[inline(always)]
    fn at<S: Simd, const ENDS: usize>(
        &self,
        lanes: Lanes<T, S>,
        leaves: &[impl Leaves<T::Scalar>; ENDS],
        operands: &mut Operands<'_, T>,
    ) {
        let (plan, mut reaches) = (scalars::<T>(operands.plan), [&[][..]; ENDS]);
        for (reach, leaf) in reaches.iter_mut().zip(leaves) {
            let start = leaf.all()[0].opposing_row as usize * operands.opposing_tiles * T::LANES + self.first_column;
            *reach = &plan[start..start + self.columns.len()];
        }
        let columns = self.columns.iter().enumerate();
        let sums = multiply_panel(
            lanes,
            columns.map(|(at, cells)| (cells, std::array::from_fn::<_, ENDS, _>(|end| reaches[end][at]))),
        );
        for (sums, leaves) in sums.iter().zip(leaves) {
            for leaf in leaves.all() {
                let start = leaf.own_row as usize * operands.own_tiles + self.tile;
                for (loss, &sum) in operands.losses[start..start + TILES].iter_mut().zip(sums) {
                    lanes.add_to(loss, sum * leaf.factor);
                }
            }
        }
    }
}
