//! A G that is stored: dense blocks that share their tables, and single entries.

mod arrivals;
mod blocks;
mod matrix;
mod walk;

pub(crate) use arrivals::Arrivals;
pub(super) use blocks::{GATHERING_BYTES_PER_ENTRY, gather_blocks, pays_to_be_dense};
pub(crate) use matrix::{Block, StoredMatrix};
pub(super) use matrix::{Entry, LeafChances};
