//! What tasks cost, counted from their shapes. It decides how they are fused and submitted, and `bench` reports it.

use super::kernels::{COPIES, STAGED_QUADS, WORKGROUP_SIZE};
use super::records::{PieceTask, Reading, Record, RowsTask, TableTask, UpTask};
use super::tasks::{Gathered, SweepSize, TASK_WORDS, Task};
use crate::backend::Mode;

/// A software driver counts a round for every loop in the shader, even in the branches that a task skips.
const ENTRY_ROUNDS: usize = 160;
/// Loop rounds in one reduction across a workgroup.
const REDUCTION_ROUNDS: usize = 36;
/// Passes over an infoset's actions: by the costliest rule in all but contrived cases, and by a usual one.
const MOST_PASSES: usize = 24;
const USUAL_PASSES: usize = 3;
/// The state that moves for each slot. On the way up the memory is read and written, and so is any behaviour. On the
/// way down one of those is read, and the average is read and written.
const UPDATE_REALS: usize = 4;
const LEAN_UPDATE_REALS: usize = 2;
const PLAY_REALS: usize = 3;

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
    /// What must cross the memory bus, if nothing does so twice in one dispatch: the state, G and their indices...
    pub reals: usize,
    pub words: usize,
    /// ...and the plans, terms and values that one dispatch leaves for the next. They do not, if they fit the cache.
    pub passing: usize,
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
    /// `mode` is lean if the behaviour is not stored.
    pub(super) fn of(task: &Task, mode: Mode) -> Self {
        let cost = |role, [reals, words, passing]: [usize; 3], loads, multiplications, serial_rounds| Self {
            role,
            reals,
            words: words + TASK_WORDS,
            passing,
            loads,
            multiplications,
            serial_rounds,
        };
        let update = |count: usize, actions: usize, gathered: Gathered, indices: usize, own_rounds: usize| {
            let (slots, state) = (count * actions, if mode == Mode::Lean { LEAN_UPDATE_REALS } else { UPDATE_REALS });
            let (moved, loads) = ([slots * state, indices, count + gathered.total], 8 * slots + 2 * gathered.total);
            cost(Role::BottomUp, moved, loads, 0, gathered.most + USUAL_PASSES * own_rounds)
        };
        let dense = |[rows, columns, repeats]: [usize; 3], [cells, indices]: [usize; 2]| {
            let (quads, inputs, terms) = (columns.div_ceil(4), repeats * columns, repeats * rows);
            let loads = rows * quads * repeats.div_ceil(COPIES) + 2 * inputs + terms;
            let serial_rounds = quads + (repeats * quads).div_ceil(STAGED_QUADS) + COPIES;
            cost(Role::Product, [cells + repeats, indices, inputs + terms], loads, rows * inputs, serial_rounds)
        };
        match *task {
            Task::Sparse(PieceTask { rows, columns, repeats, .. }, _) => {
                let cells = rows * columns * repeats;
                cost(Role::Product, [cells, cells, cells + rows * repeats], 3 * cells, cells, columns)
            }
            Task::Dense(PieceTask { rows, columns, repeats, .. }, _) => {
                dense([rows, columns, repeats], [rows * columns.next_multiple_of(4), repeats * columns])
            }
            Task::Table(TableTask { hands, columns, ends, .. }, panel) => {
                dense([hands, columns, ends], [usize::from(panel.is_first) * hands * columns.next_multiple_of(4), 0])
            }
            Task::Sweep(task, SweepSize { sums, classes, opposing_classes, is_first }) => {
                let [reals, words] = [sums + 2 * classes, sums / 2 + Reading::WORDS * classes];
                let fresh = usize::from(is_first);
                let moved = [fresh * reals, fresh * words, task.ends * (classes + opposing_classes)];
                let (loads, multiplications) = (reals + words + sums, sums + 2 * classes);
                cost(Role::Product, moved, task.ends * loads, task.ends * multiplications, 64 + 16 * classes / sums)
            }
            Task::Gather(task, Gathered { most, total }) => {
                let moved = [0, (task.count + total).div_ceil(task.lanes), task.count + total];
                cost(Role::Product, moved, 2 * (task.count + total), total, most)
            }
            Task::Sum(task) => {
                let items = task.list_end - task.list_start;
                cost(Role::BottomUp, [0, items, items], 2 * items, 0, items.div_ceil(WORKGROUP_SIZE) + REDUCTION_ROUNDS)
            }
            Task::SumEach(task) => {
                let items = task.lists * task.length;
                cost(Role::BottomUp, [0, items, items + task.lists], 2 * items, 0, task.length)
            }
            Task::UpSolo(UpTask { count, actions, .. }, gathered) => {
                update(count, actions, gathered, 2 * count * actions + gathered.total, actions)
            }
            Task::UpTeams(UpTask { count, actions, team_size, .. }, gathered) => {
                let own_rounds = actions.div_ceil(team_size) + team_size.min(REDUCTION_ROUNDS);
                update(count, actions, gathered, 2 * count * actions + gathered.total, own_rounds)
            }
            // The indices of a pattern serve every hand on every board.
            Task::UpRows(RowsTask { count, actions, .. }, gathered) => update(count, actions, gathered, 0, actions),
            Task::Collect(task, Gathered { most, total }) => {
                let moved = [0, if task.first == 0 { task.cards * task.width } else { 0 }, total + task.count];
                cost(Role::BottomUp, moved, 2 * total + 8 * task.count * task.cards, 0, most + task.cards)
            }
            Task::Down(task) => {
                let (slots, seats) = (task.end - task.start, (task.end - task.start).div_ceil(task.actions));
                let moved = [slots * PLAY_REALS, seats, slots + seats];
                cost(Role::TopDown, moved, 4 * slots, 0, slots.div_ceil(WORKGROUP_SIZE))
            }
            Task::DownRows(RowsTask { count, actions, .. }) => {
                let slots = count * actions;
                cost(Role::TopDown, [slots * PLAY_REALS, 0, slots + count], 3 * slots + 4 * count, 0, 2 * actions)
            }
            Task::Enter(task) => cost(Role::TopDown, [0, 0, 2 * task.count], 3 * task.count, 0, 1),
            Task::Sketch(task) => {
                let steps = (task.decisions + 1).ilog2() as usize + 2;
                let serial_rounds = task.count.div_ceil(WORKGROUP_SIZE) * steps;
                cost(Role::TopDown, [0, task.decisions, task.count], task.count * (steps + 4), 0, serial_rounds)
            }
            Task::AddSketches(task) => {
                cost(Role::TopDown, [0, 0, task.count], task.count, 0, task.count / WORKGROUP_SIZE)
            }
        }
    }

    /// This and another piece of work, side by side.
    pub(super) fn beside(self, other: Self) -> Self {
        Self {
            role: if self.role == other.role { self.role } else { Role::BothPasses },
            reals: self.reals + other.reals,
            words: self.words + other.words,
            passing: self.passing + other.passing,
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

    /// Those that must move, and those that stay in scratch. Only a lean run has scratch.
    pub(super) fn bytes(&self, real_bytes: usize, mode: Mode) -> [usize; 2] {
        let (lasting, passing) = (self.reals * real_bytes + self.words * size_of::<u32>(), self.passing * real_bytes);
        if mode == Mode::Lean { [lasting, passing] } else { [lasting + passing, 0] }
    }
}

/// The most loop rounds that a software driver could count for one thread of a task in a pass.
pub(super) fn most_rounds(task: &Task) -> usize {
    ENTRY_ROUNDS
        + match *task {
            Task::UpSolo(UpTask { actions, .. }, gathered) | Task::UpRows(RowsTask { actions, .. }, gathered) => {
                2 * gathered.most + (actions + 1) * MOST_PASSES.min(2 * actions + 8)
            }
            Task::UpTeams(UpTask { actions, team_size, .. }, gathered) => {
                gathered.most + MOST_PASSES * (actions.div_ceil(team_size) + REDUCTION_ROUNDS)
            }
            _ => 2 * Cost::of(task, Mode::Full).serial_rounds,
        }
}
