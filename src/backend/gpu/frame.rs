//! What the shaders know of one player's rows in one segment.

use bytemuck::{Pod, Zeroable};

pub(super) const FRAME_WORDS: usize = size_of::<Frame>() / size_of::<u32>();

/// The twin of `Frame` in `shaders/rows/frame.wgsl`, which explains each member.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Frame {
    pub width: u32,
    pub entrances: u32,
    pub first_slot: u32,
    pub first_seat: u32,
    pub first_term: u32,
    pub term_starts: u32,
    pub child_starts: u32,
    pub parents: u32,
    pub above: u32,
    pub exits: u32,
    pub parent_classes: u32,
}
