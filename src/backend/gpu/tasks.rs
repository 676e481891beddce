//! The work of one workgroup, and how it is written for the shaders.

use super::shaders::WORKGROUP_SIZE;
use crate::Player;
use crate::layout::Group;

pub(super) const TASK_WORDS: usize = 8;

/// Addresses are absolute, and slots and seats count across both players.
#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    /// One piece of a product. A dense one has factors.
    Multiply {
        rows: usize,
        columns: usize,
        repeats: usize,
        cells: CellPlace,
        inputs: usize,
        factors: Option<usize>,
        terms: usize,
    },
    /// Some hands at some ends of a segment that share a table. `shape` is the address of what all its tasks share.
    Table {
        hands: usize,
        ends: usize,
        columns: usize,
        cells: CellPlace,
        described: usize,
        factors: usize,
        terms: usize,
        shape: usize,
    },
    /// Neighbouring folds and showdowns of a segment, with so many threads each.
    Sweep {
        ends: usize,
        crew: usize,
        sweep: SweepPlace,
        described: usize,
        factors: usize,
        terms: usize,
        first_slot: usize,
    },
    /// Adds up the reals that a list of words points to.
    Sum { list_start: usize, list_end: usize, result: usize, channels: usize },
    /// The same for lists that lie side by side, a thread each.
    SumEach { lists: usize, length: usize, items: usize, results: usize, channels: usize },
    /// The rule at neighbouring infosets, a thread each.
    UpSolo { player: Player, group: Group, first: usize, count: usize, gathered: Gathered },
    /// The same with a team of so many threads each.
    UpTeams { player: Player, group: Group, first: usize, count: usize, size: usize, gathered: Gathered },
    /// Like `UpSolo`, for a group of rows in the frame at this address.
    UpRows { player: Player, group: Group, first: usize, count: usize, gathered: Gathered, frame: usize },
    /// The values of some seats of a segment's exits, added up over the cards that can come.
    Collect {
        first: usize,
        count: usize,
        width: usize,
        first_seat: usize,
        card_list: usize,
        cards: usize,
        gathered: Gathered,
    },
    /// The plan at some of a group's slots, counted from its first. Only rows have a frame.
    Down { group: Group, start: usize, end: usize, frame: usize },
    /// A sketch of some of a player's sequences. `table` and `decisions` say where their slots are.
    Sketch { player: Player, first: usize, count: usize, result: usize, table: usize, decisions: usize },
    /// Adds up sketches that lie end to end.
    AddSketches { first: usize, sketches: usize, result: usize },
}

/// Where some of G's stored cells begin.
#[derive(Clone, Copy, Debug)]
pub(super) struct CellPlace {
    pub page: usize,
    pub offset: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct SweepPlace {
    pub address: usize,
    /// Its running sums, and the classes that it writes.
    pub sums: usize,
    pub classes: usize,
}

/// How many terms and values a task adds up: on one thread at the most, and in all.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gathered {
    pub most: usize,
    pub total: usize,
}

impl Task {
    /// Cuts work that takes so many threads into workgroups: the first thread of each, and their number.
    pub(super) fn shares(threads: usize) -> impl Iterator<Item = (usize, usize)> {
        (0..threads).step_by(WORKGROUP_SIZE).map(move |first| (first, WORKGROUP_SIZE.min(threads - first)))
    }

    pub(super) fn cell_page(&self) -> Option<usize> {
        if let Self::Multiply { cells, .. } | Self::Table { cells, .. } = self { Some(cells.page) } else { None }
    }

    /// The kinds are the constants of `shared.wgsl`.
    pub(super) fn words(&self) -> [u32; TASK_WORDS] {
        let up = |kind: usize, player: Player, group: Group, member: usize, count: usize, size: usize| {
            [
                kind,
                count,
                group.slot(member),
                group.width,
                group.actions,
                group.first_seat + member,
                player.number(),
                size,
            ]
        };
        let words = match *self {
            Self::Multiply { rows, columns, repeats, cells, inputs, factors, terms } => {
                let kind = usize::from(factors.is_none());
                [kind, rows | columns << 16, repeats, cells.offset, inputs, factors.unwrap_or(0), terms, 0]
            }
            Self::Sum { list_start, list_end, result, channels } => {
                [2, list_start, list_end, result, channels, 0, 0, 0]
            }
            Self::UpSolo { player, group, first, count, .. } => up(3, player, group, first, count, 1),
            Self::UpTeams { player, group, first, count, size, .. } => up(4, player, group, first, count, size),
            Self::Down { group, start, end, frame } => {
                [5, group.first_slot, start, end, group.width, group.actions, group.first_seat, frame]
            }
            Self::UpRows { player, group, first, count, frame, .. } => {
                [6, count, group.first_slot, first, group.actions, group.first_seat, player.number(), frame]
            }
            Self::Collect { first, count, width, first_seat, card_list, cards, .. } => {
                [7, count, first, width, first_seat, card_list, cards, 0]
            }
            Self::Table { hands, ends, cells, described, factors, terms, shape, .. } => {
                [8, hands | ends << 16, cells.offset, described, factors, terms, shape, 0]
            }
            Self::Sweep { ends, crew, sweep, described, factors, terms, first_slot } => {
                [9, ends, crew, sweep.address, described, factors, terms, first_slot]
            }
            Self::SumEach { lists, length, items, results, channels } => {
                [10, lists, items, results, channels, length, 0, 0]
            }
            Self::Sketch { player, first, count, result, table, decisions } => {
                [11, first, count, result, player as usize, table, decisions, 0]
            }
            Self::AddSketches { first, sketches, result } => [12, first, sketches * WORKGROUP_SIZE, result, 0, 0, 0, 0],
        };
        words.map(|word| word as u32)
    }
}
