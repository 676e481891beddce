//! Arranges a game in memory for SIMD lanes and GPU threads. The CPU and GPU back ends share it.

mod levels;
mod lists;
mod product;

pub(crate) use levels::{Group, Levels};
pub(crate) use lists::Lists;
pub(crate) use product::{Owners, Piece, PieceShape, PieceSizes, Product};
