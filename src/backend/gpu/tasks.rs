//! The work of one workgroup, and how it is written for the shaders.

use super::shaders::WORKGROUP_SIZE;
use crate::Player;
use crate::layout::Group;

pub(super) const TASK_WORDS: usize = 8;
/// A software driver counts a round for every loop in the shader, even in the branches that a task skips.
const ENTRY_ROUNDS: usize = 48;
/// Loop rounds in one reduction across a workgroup.
const REDUCTION_ROUNDS: usize = 10;
/// Sweeps over an infoset's actions by the costliest rule, in all but contrived cases.
const SWEEPS: usize = 24;

/// Addresses are absolute, and slots and seats count across both players.
#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    /// One piece of a product. A dense one has factors.
    Multiply {
        rows: usize,
        columns: usize,
        repeats: usize,
        cells: usize,
        inputs: usize,
        factors: Option<usize>,
        terms: usize,
    },
    /// Adds up the reals that a list of words points to.
    Sum { list_start: usize, list_end: usize, result: usize, channels: usize },
    /// The rule at neighbouring infosets, a thread each. `gathered` bounds what one of them adds up.
    UpSolo { player: Player, group: Group, first: usize, count: usize, gathered: usize },
    /// The rule at one infoset, with all threads. `gathered` bounds what one action adds up.
    UpTeam { player: Player, group: Group, member: usize, gathered: usize },
    /// The plan at some of a group's slots, counted from its first. Only rows have a frame.
    Down { group: Group, start: usize, end: usize, frame: usize },
    /// Like `UpSolo`, for a group of rows in the frame at this address.
    UpRows { player: Player, group: Group, first: usize, count: usize, gathered: usize, frame: usize },
    /// The values of some seats of a segment's exits, added up over the cards that can come.
    Collect {
        first: usize,
        count: usize,
        width: usize,
        first_seat: usize,
        card_list: usize,
        cards: usize,
        gathered: usize,
    },
    /// Some terms of the ends in a segment that share a table.
    Table { table: usize, first: usize, count: usize, columns: usize },
    /// One fold or showdown, with all threads.
    Sweep { is_showdown: bool, sweep: usize, inputs: usize, factor: usize, terms: usize },
}

impl Task {
    /// Cuts work that takes so many threads into workgroups: the first thread of each, and their number.
    pub(super) fn shares(threads: usize) -> impl Iterator<Item = (usize, usize)> {
        (0..threads).step_by(WORKGROUP_SIZE).map(move |first| (first, WORKGROUP_SIZE.min(threads - first)))
    }

    /// The kinds are the constants of `shared.wgsl`.
    pub(super) fn words(&self) -> [u32; TASK_WORDS] {
        let up = |kind: usize, player: Player, group: Group, member: usize, count: usize| {
            [kind, count, group.slot(member), group.width, group.actions, group.first_seat + member, player.number(), 0]
        };
        let words = match *self {
            Self::Multiply { rows, columns, repeats, cells, inputs, factors, terms } => [
                usize::from(factors.is_none()),
                rows | columns << 16,
                repeats,
                cells,
                inputs,
                factors.unwrap_or(0),
                terms,
                0,
            ],
            Self::Sum { list_start, list_end, result, channels } => {
                [2, list_start, list_end, result, channels, 0, 0, 0]
            }
            Self::UpSolo { player, group, first, count, .. } => up(3, player, group, first, count),
            Self::UpTeam { player, group, member, .. } => up(4, player, group, member, 1),
            Self::Down { group, start, end, frame } => {
                [5, group.first_slot, start, end, group.width, group.actions, group.first_seat, frame]
            }
            Self::UpRows { player, group, first, count, frame, .. } => {
                [6, count, group.first_slot, first, group.actions, group.first_seat, player.number(), frame]
            }
            Self::Collect { first, count, width, first_seat, card_list, cards, .. } => {
                [7, count, first, width, first_seat, card_list, cards, 0]
            }
            Self::Table { table, first, count, .. } => [8, count, first, table, 0, 0, 0, 0],
            Self::Sweep { is_showdown, sweep, inputs, factor, terms } => {
                [9 + usize::from(is_showdown), sweep, inputs, factor, terms, 0, 0, 0]
            }
        };
        words.map(|word| word as u32)
    }

    /// About how many loop rounds one thread runs, at most.
    pub(super) fn rounds(&self) -> usize {
        ENTRY_ROUNDS
            + match *self {
                Self::Multiply { columns, .. } | Self::Table { columns, .. } => columns,
                Self::Sweep { .. } => WORKGROUP_SIZE,
                Self::Collect { gathered, .. } => gathered,
                Self::Sum { list_start, list_end, .. } => {
                    (list_end - list_start).div_ceil(WORKGROUP_SIZE) + REDUCTION_ROUNDS
                }
                Self::UpSolo { group, gathered, .. } | Self::UpRows { group, gathered, .. } => {
                    gathered + (group.actions + 1) * SWEEPS.min(2 * group.actions + 8)
                }
                Self::UpTeam { group, gathered, .. } => {
                    group.actions.div_ceil(WORKGROUP_SIZE) * (gathered + SWEEPS) + SWEEPS * REDUCTION_ROUNDS
                }
                Self::Down { start, end, .. } => (end - start).div_ceil(WORKGROUP_SIZE),
            }
    }
}
