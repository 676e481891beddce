//! Arranges a game in memory for SIMD lanes and GPU threads. The CPU and GPU back ends share it.
//!
//! A game with a public tree lies in [`Rows`], with no index for a sequence. Any other lies in [`Levels`].

mod classes;
mod levels;
mod located;
mod pattern;
mod product;
mod rows;
mod sweep;

pub(crate) use classes::Classes;
pub(crate) use levels::{Group, Levels};
pub(crate) use located::Located;
pub(crate) use pattern::{End, ForcedMoves, Outlet, Passage, Pattern, PatternRows, RowGroup};
pub(crate) use product::{Owners, Piece, PieceShape, PieceSizes, Product};
pub(crate) use rows::{RowSizes, Rows, Segment, TileWidth};
pub(crate) use sweep::{CHAINS, MOST_STEPS, Reading, Sweep};
