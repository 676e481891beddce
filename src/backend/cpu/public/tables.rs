//! Products with a stored table, for all ends of a segment that share it. Its twin is in `shaders/rows/multiply.wgsl`.

use fearless_simd::prelude::*;
use ndarray::ArrayView2;
use rayon::prelude::*;

use super::operands::{Leaf, Operands};
use crate::backend::cpu::dense::multiply_panel;
use crate::backend::cpu::lanes::Lanes;
use crate::backend::cpu::real::{Real, Scalar, scalars, scalars_mut, zeroed_packs};
use crate::backend::cpu::threads::Threading;

/// A panel of so many tiles is multiplied for so many ends at once.
const PANEL_TILES: usize = 2;
const ENDS_AT_ONCE: usize = 4;
/// The vectors of cells that are worth a thread.
const SHARED_PACKS: usize = 1 << 15;

pub(super) struct PackedTable<T: Real> {
    /// TablePanel after panel, and in each column after column.
    cells: Vec<T::Pack>,
    columns: usize,
}

impl<T: Real> PackedTable<T> {
    pub(super) fn new(table: ArrayView2<'_, f64>) -> Self {
        let (tiles, columns) = (table.nrows().div_ceil(T::LANES), table.ncols());
        let mut cells = zeroed_packs::<T>(tiles * columns);
        let panels = scalars_mut::<T>(&mut cells).chunks_mut((PANEL_TILES * T::LANES * columns).max(1));
        for (panel, rows) in panels.zip(table.axis_chunks_iter(ndarray::Axis(0), PANEL_TILES * T::LANES)) {
            for (stored, column) in panel.chunks_exact_mut(panel.len() / columns).zip(rows.columns()) {
                let narrow = |cell: f64| T::narrow(if cell.abs() < T::Scalar::TINY { 0.0 } else { cell });
                stored.iter_mut().zip(column).for_each(|(stored, &cell)| *stored = narrow(cell));
            }
        }
        Self { cells, columns }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.cells)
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
        {
            match self.columns {
                3 => return self.multiply_small::<3, S>(lanes, leaves, operands),
                4 => return self.multiply_small::<4, S>(lanes, leaves, operands),
                5 => return self.multiply_small::<5, S>(lanes, leaves, operands),
                6 => return self.multiply_small::<6, S>(lanes, leaves, operands),
                7 => return self.multiply_small::<7, S>(lanes, leaves, operands),
                8 => return self.multiply_small::<8, S>(lanes, leaves, operands),
                _ => {}
            }
        }
        if threading == Threading::Pooled && self.cells.len() >= 2 * SHARED_PACKS {
            self.multiply_on_threads(lanes, leaves, operands);
        } else {
            panels(lanes, &self.cells, self.columns, leaves, operands);
        }
    }

    /// A table of one panel would spend more on its loops than in them. With its size known, it stays in registers.
    #[inline(always)]
    fn multiply_small<const COLUMNS: usize, S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        leaves: &[Leaf<T::Scalar>],
        operands: &mut Operands<'_, T>,
    ) {
        if const { COLUMNS <= T::LANES } {
            self.multiply_in_registers::<COLUMNS, 1, S>(lanes, leaves, operands);
        } else {
            self.multiply_in_registers::<COLUMNS, PANEL_TILES, S>(lanes, leaves, operands);
        }
    }

    #[inline(always)]
    fn multiply_in_registers<const COLUMNS: usize, const TILES: usize, S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        leaves: &[Leaf<T::Scalar>],
        operands: &mut Operands<'_, T>,
    ) {
        let panel: [[T::Pack; TILES]; COLUMNS] = *self.cells.as_chunks().0.first_chunk().expect("it is one panel");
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
        let multiply = |cells: &[T::Pack]| {
            let own_tiles = cells.len() / self.columns;
            let mut losses = zeroed_packs::<T>(own_tiles * leaves.len());
            lanes.vectorize(
                #[inline(always)]
                || {
                    panels(
                        lanes,
                        cells,
                        self.columns,
                        &apart,
                        &mut Operands { plan, opposing_tiles, losses: &mut losses, own_tiles },
                    )
                },
            );
            losses
        };
        let parts: Vec<_> = self.cells.par_chunks(tiles_each * self.columns).map(multiply).collect();
        for (part, first_tile) in parts.iter().zip((0..).step_by(tiles_each)) {
            for (leaf, products) in leaves.iter().zip(part.chunks_exact(part.len() / leaves.len())) {
                let losses =
                    scalars_mut::<T>(&mut operands.losses[leaf.own_row as usize * operands.own_tiles + first_tile..]);
                losses.iter_mut().zip(scalars::<T>(products)).for_each(|(loss, &product)| *loss += product);
            }
        }
    }
}

#[inline(always)]
fn panels<T: Real, S: Simd>(
    lanes: Lanes<T, S>,
    mut cells: &[T::Pack],
    columns: usize,
    leaves: &[Leaf<T::Scalar>],
    operands: &mut Operands<'_, T>,
) {
    let mut tile = 0;
    while tile + PANEL_TILES <= operands.own_tiles {
        let panel;
        (panel, cells) = cells.split_at(PANEL_TILES * columns);
        TablePanel::<T, PANEL_TILES> { columns: panel.as_chunks().0, tile }.multiply(lanes, leaves, operands);
        tile += PANEL_TILES;
    }
    if tile < operands.own_tiles {
        TablePanel::<T, 1> { columns: cells.as_chunks().0, tile }.multiply(lanes, leaves, operands);
    }
}

struct TablePanel<'a, T: Real, const TILES: usize> {
    columns: &'a [[T::Pack; TILES]],
    /// Its first, within a row.
    tile: usize,
}

impl<T: Real, const TILES: usize> TablePanel<'_, T, TILES> {
    #[inline(always)]
    fn multiply<S: Simd>(&self, lanes: Lanes<T, S>, leaves: &[Leaf<T::Scalar>], operands: &mut Operands<'_, T>) {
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
        leaves: &[Leaf<T::Scalar>; ENDS],
        operands: &mut Operands<'_, T>,
    ) {
        let (plan, mut reaches) = (scalars::<T>(operands.plan), [&[][..]; ENDS]);
        for (reach, leaf) in reaches.iter_mut().zip(leaves) {
            let start = leaf.opposing_row as usize * operands.opposing_tiles * T::LANES;
            *reach = &plan[start..start + self.columns.len()];
        }
        let columns = self.columns.iter().enumerate();
        let sums = multiply_panel(
            lanes,
            columns.map(|(at, cells)| (cells, std::array::from_fn::<_, ENDS, _>(|end| reaches[end][at]))),
        );
        for (sums, leaf) in sums.iter().zip(leaves) {
            let start = leaf.own_row as usize * operands.own_tiles + self.tile;
            for (loss, &sum) in operands.losses[start..start + TILES].iter_mut().zip(sums) {
                lanes.add_to(loss, sum * leaf.factor);
            }
        }
    }
}
