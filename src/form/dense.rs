//! The plain product with a dense table.

use ndarray::Array2;

use crate::Player;
use crate::sum::dot;

/// Whether a product is with G or with |G|.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cells {
    Signed,
    Absolute,
}

impl Cells {
    #[inline]
    pub(super) fn of(self, cell: f64) -> f64 {
        if self == Self::Absolute { cell.abs() } else { cell }
    }
}

/// Writes the table times `vector` for player 1, or its transpose times `vector` for player 2.
pub(super) fn multiply_table<Cell: Copy + Into<f64>>(
    table: &Array2<Cell>,
    player: Player,
    cells: Cells,
    vector: &[f64],
    products: &mut [f64],
) {
    match cells {
        Cells::Signed => multiply(table, player, vector, Cell::into, products),
        Cells::Absolute => multiply(table, player, vector, |cell| cell.into().abs(), products),
    }
}

#[inline]
fn multiply<Cell: Copy>(
    table: &Array2<Cell>,
    player: Player,
    vector: &[f64],
    map: impl Fn(Cell) -> f64,
    products: &mut [f64],
) {
    let rows = table.as_slice().expect("tables are built row by row").chunks_exact(table.ncols().max(1));
    products.fill(0.0);
    match player {
        Player::One => products.iter_mut().zip(rows).for_each(|(product, cells)| *product = dot(cells, vector, &map)),
        Player::Two => {
            for (&weight, cells) in vector.iter().zip(rows).filter(|&(&weight, _)| weight != 0.0) {
                products.iter_mut().zip(cells).for_each(|(sum, &cell)| *sum += map(cell) * weight);
            }
        }
    }
}
