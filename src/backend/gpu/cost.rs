//! What tasks cost, counted from their shapes. It decides how they are fused and submitted, and `bench` reports it.

use super::shaders::{COPIES, STAGED_INPUTS, WORKGROUP_SIZE};
use super::tasks::{TASK_WORDS, Task};

/// A software driver counts a round for every loop in the shader, even in the branches that a task skips.
const ENTRY_ROUNDS: usize = 160;
/// Loop rounds in one reduction across a workgroup.
const REDUCTION_ROUNDS: usize = 36;
/// Passes over an infoset's actions: by the costliest rule in all but contrived cases, and by a usual one.
const MOST_PASSES: usize = 24;
const USUAL_PASSES: usize = 3;
/// The numbers that an update moves for each slot and for each seat, and that the top-down pass moves for each slot.
const UPDATE_REALS: usize = 4;
const VALUE_REALS: usize = 2;
const PLAN_REALS: usize = 4;

/// What a dispatch is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Product,
    BottomUp,
    TopDown,
    /// Fused levels that turn round at the top, or one player on the way up beside the other on the way down.
    BothPasses,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Cost {
    pub role: Role,
    /// What must cross the memory bus, if nothing does so twice in one task.
    pub reals: usize,
    pub words: usize,
    /// Of reals and of words, by all threads, but for those that all threads of a workgroup make together.
    pub loads: usize,
    pub multiplications: usize,
    /// The loop rounds of the busiest thread.
    pub serial_rounds: usize,
}

impl Role {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Product => "product",
            Self::BottomUp => "bottom-up",
            Self::TopDown => "top-down",
            Self::BothPasses => "both passes",
        }
    }
}

impl Cost {
    pub(super) fn of(task: &Task) -> Self {
        let cost = |role, [reals, words]: [usize; 2], loads, multiplications, serial_rounds| Self {
            role,
            reals,
            words: words + TASK_WORDS,
            loads,
            multiplications,
            serial_rounds,
        };
        let update = |count: usize, actions: usize, gathered: usize, indices: usize, serial_rounds: usize| {
            let (slots, seats) = (count * actions, count * VALUE_REALS);
            let loads = slots * (2 * USUAL_PASSES + 4) + 2 * gathered;
            cost(Role::BottomUp, [slots * UPDATE_REALS + seats + gathered, indices], loads, 0, serial_rounds)
        };
        match *task {
            Task::Multiply { rows, columns, repeats, factors: None, .. } => {
                let cells = rows * columns * repeats;
                cost(Role::Product, [2 * cells + rows * repeats, cells], 3 * cells, cells, columns)
            }
            Task::Multiply { rows, columns, repeats, .. } | Task::Table { hands: rows, columns, ends: repeats, .. } => {
                let (cells, inputs, terms) = (rows * columns, repeats * columns, repeats * rows);
                let indices = if let Task::Table { .. } = task { repeats } else { inputs };
                let loads = cells * repeats.div_ceil(COPIES) + 2 * inputs + terms;
                let serial_rounds = columns + inputs.div_ceil(WORKGROUP_SIZE) + inputs / STAGED_INPUTS + COPIES;
                cost(Role::Product, [cells + inputs + terms + repeats, indices], loads, cells * repeats, serial_rounds)
            }
            Task::Sweep { ends, crew, sweep, .. } => {
                let (sums, classes) = (sweep.sums, sweep.classes);
                let serial_rounds = 2 * sums.div_ceil(crew.min(96)) + (crew / 3).min(32) + classes.div_ceil(crew);
                let moved = [(ends + 1) * (sums / 3 + classes), sums + 6 * classes];
                cost(Role::Product, moved, ends * (3 * sums + 9 * classes), ends * (sums + 2 * classes), serial_rounds)
            }
            Task::Sum { list_start, list_end, .. } => {
                let items = list_end - list_start;
                cost(Role::BottomUp, [items; 2], 2 * items, 0, items.div_ceil(WORKGROUP_SIZE) + REDUCTION_ROUNDS)
            }
            Task::SumEach { lists, length, .. } => {
                cost(Role::BottomUp, [lists * (length + 1), lists * length], 2 * lists * length, 0, length)
            }
            Task::UpSolo { group, count, gathered, .. } => {
                let indices = 2 * count * group.actions + gathered.total;
                update(count, group.actions, gathered.total, indices, gathered.most + USUAL_PASSES * group.actions)
            }
            Task::UpTeams { group, count, size, gathered, .. } => {
                let rounds = gathered.most + USUAL_PASSES * (group.actions.div_ceil(size) + size.min(REDUCTION_ROUNDS));
                update(count, group.actions, gathered.total, 2 * count * group.actions + gathered.total, rounds)
            }
            Task::UpRows { group, count, gathered, .. } => {
                let indices = (2 * count * group.actions + gathered.total).div_ceil(group.width);
                update(count, group.actions, gathered.total, indices, gathered.most + USUAL_PASSES * group.actions)
            }
            Task::Collect { count, cards, width, gathered, .. } => {
                let moved = [gathered.total + count * VALUE_REALS, cards * count.min(width)];
                cost(Role::BottomUp, moved, 2 * gathered.total + 8 * count * cards, 0, gathered.most + cards)
            }
            Task::Down { group, start, end, frame } => {
                let (slots, seats) = (end - start, (end - start).div_ceil(group.actions));
                let indices = if frame == 0 { seats } else { seats.div_ceil(group.width) };
                cost(Role::TopDown, [slots * PLAN_REALS + seats, indices], 4 * slots, 0, slots.div_ceil(WORKGROUP_SIZE))
            }
            Task::Sketch { count, decisions, .. } => {
                let steps = (decisions + 1).ilog2() as usize + 2;
                cost(Role::TopDown, [count, decisions], count * (steps + 4), 0, count.div_ceil(WORKGROUP_SIZE) * steps)
            }
            Task::AddSketches { sketches, .. } => {
                let reals = sketches * WORKGROUP_SIZE;
                cost(Role::TopDown, [reals, 0], reals, 0, sketches)
            }
        }
    }

    /// This and another piece of work, side by side.
    pub(super) fn beside(self, other: Self) -> Self {
        Self {
            role: if self.role == other.role { self.role } else { Role::BothPasses },
            reals: self.reals + other.reals,
            words: self.words + other.words,
            loads: self.loads + other.loads,
            multiplications: self.multiplications + other.multiplications,
            serial_rounds: self.serial_rounds.max(other.serial_rounds),
        }
    }

    /// The same on one set of threads.
    pub(super) fn then(self, next: Self) -> Self {
        Self { serial_rounds: self.serial_rounds + next.serial_rounds, ..self.beside(next) }
    }

    /// What a watchdog is kept happy by.
    pub(super) fn work(&self) -> usize {
        self.loads + self.multiplications
    }

    pub(super) fn bytes(&self, real_bytes: usize) -> usize {
        self.reals * real_bytes + self.words * size_of::<u32>()
    }
}

/// The most loop rounds that a software driver could count for one thread of a task in a pass.
pub(super) fn most_rounds(task: &Task) -> usize {
    ENTRY_ROUNDS
        + match *task {
            Task::UpSolo { group, gathered, .. } | Task::UpRows { group, gathered, .. } => {
                gathered.most + (group.actions + 1) * MOST_PASSES.min(2 * group.actions + 8)
            }
            Task::UpTeams { group, size, gathered, .. } => {
                gathered.most + MOST_PASSES * (group.actions.div_ceil(size) + REDUCTION_ROUNDS)
            }
            _ => 2 * Cost::of(task).serial_rounds,
        }
}
