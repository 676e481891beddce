//! Deals tasks out to workgroups and dispatches, and fuses neighbouring small levels.

use std::ops::Range;

use super::cost::{Cost, most_rounds};
use super::shaders::WORKGROUP_SIZE;
use super::tasks::{Gathered, Task};
use crate::Player;
use crate::layout::Group;

/// An infoset with more actions gets a team instead of a thread, with about so many actions for each member.
pub(super) const SOLO_ACTIONS: usize = 32;
const ACTIONS_PER_MEMBER: usize = 4;
const DOWN_SLOTS: usize = 4 * WORKGROUP_SIZE;
/// A level with no more workgroups than this is run by one, together with its small neighbours.
const FUSED_WORKGROUPS: usize = 4;
/// The loop rounds that one fused workgroup may take: well inside the software drivers' limit, and short
/// enough for any watchdog.
const FUSED_ROUNDS: usize = 20_000;

/// Workgroups that need nothing from each other, each with its tasks in order.
pub(super) type Stage = Vec<Vec<Task>>;

/// Joins neighbouring small stages. Within a workgroup, a barrier does what a new dispatch would.
pub(super) fn fuse(stages: impl IntoIterator<Item = Stage>) -> Vec<Stage> {
    let mut fused: Vec<Stage> = Vec::new();
    let mut room = 0;
    for stage in stages {
        let rounds: usize = stage.iter().flatten().map(most_rounds).sum();
        if stage.len() > FUSED_WORKGROUPS || rounds > FUSED_ROUNDS {
            fused.push(stage);
            room = 0;
            continue;
        }
        match fused.last_mut() {
            Some(last) if rounds <= room => last[0].extend(stage.concat()),
            _ => {
                fused.push(vec![stage.concat()]);
                room = FUSED_ROUNDS;
            }
        }
        room -= rounds;
    }
    fused
}

/// Every task of an engine, and the dispatches that run them.
#[derive(Default)]
pub(super) struct TaskTable {
    words: Vec<u32>,
    /// Where each workgroup's tasks start.
    starts: Vec<usize>,
    /// By workgroup: its cost, and the page of cells that it needs.
    needs: Vec<(Cost, Option<usize>)>,
}

/// Workgroups that can be dispatched together.
pub(super) struct StageShare {
    pub workgroups: Range<usize>,
    pub cost: Cost,
    pub cell_page: Option<usize>,
}

impl TaskTable {
    /// Runs the players' stages side by side, and returns the workgroups of each dispatch.
    pub(super) fn add(&mut self, players: &[&[Stage]]) -> Vec<Range<usize>> {
        let longest = players.iter().map(|stages| stages.len()).max().unwrap_or(0);
        let dispatches = (0..longest).map(|index| {
            let first = self.starts.len();
            for tasks in players.iter().filter_map(|stages| stages.get(index)).flatten() {
                let Some(cost) = tasks.iter().map(Cost::of).reduce(Cost::then) else { continue };
                self.needs.push((cost, tasks[0].cell_page()));
                self.starts.push(self.words.len());
                self.words.extend(tasks.iter().flat_map(Task::words));
            }
            first..self.starts.len()
        });
        dispatches.filter(|workgroups| !workgroups.is_empty()).collect()
    }

    /// Cuts a stage wherever its page of cells changes, and so that no share has more than this work if it can be
    /// helped.
    pub(super) fn shares(&self, workgroups: Range<usize>, most_work: usize) -> Vec<StageShare> {
        let mut shares: Vec<StageShare> = Vec::new();
        for (workgroup, &(cost, cell_page)) in workgroups.clone().zip(&self.needs[workgroups]) {
            let has_room = |share: &StageShare| share.cost.work() + cost.work() <= most_work;
            match shares.last_mut() {
                Some(share) if has_room(share) && share.cell_page.zip(cell_page).is_none_or(|(a, b)| a == b) => {
                    share.workgroups.end += 1;
                    (share.cost, share.cell_page) = (share.cost.beside(cost), share.cell_page.or(cell_page));
                }
                _ => shares.push(StageShare { workgroups: workgroup..workgroup + 1, cost, cell_page }),
            }
        }
        shares
    }

    /// Appends the tasks and then their starts, and returns the address of the starts.
    pub(super) fn append_to(self, words: &mut Vec<u32>) -> usize {
        let (base, end) = (words.len(), self.words.len());
        words.extend(self.words);
        words.extend(self.starts.into_iter().chain([end]).map(|start| (base + start) as u32));
        base + end
    }
}

/// Deals a group's slots out to workgroups.
pub(super) fn down_tasks(group: Group, frame: usize) -> impl Iterator<Item = Vec<Task>> {
    let slots = group.seats() * group.actions;
    (0..slots)
        .step_by(DOWN_SLOTS)
        .map(move |start| vec![Task::Down { group, start, end: slots.min(start + DOWN_SLOTS), frame }])
}

/// The threads that share an infoset with so many actions.
pub(super) fn crew_size(actions: usize) -> usize {
    if actions <= SOLO_ACTIONS {
        1
    } else {
        actions.div_ceil(ACTIONS_PER_MEMBER).next_power_of_two().min(WORKGROUP_SIZE)
    }
}

/// Deals a group's infosets out to workgroups. `gathered` counts what a slot adds up.
pub(super) fn up_tasks(player: Player, group: Group, gathered: impl Fn(usize) -> usize) -> Stage {
    let size = crew_size(group.actions);
    let task = |first: usize| {
        let (count, mut by_thread) = ((WORKGROUP_SIZE / size).min(group.seats() - first), [0; WORKGROUP_SIZE]);
        for (crew, action) in (0..count).flat_map(|crew| (0..group.actions).map(move |action| (crew, action))) {
            by_thread[crew * size + action % size] += gathered(group.slot(first + crew) + action * group.width);
        }
        let gathered = Gathered { most: by_thread.into_iter().max().unwrap_or(0), total: by_thread.iter().sum() };
        vec![match size {
            1 => Task::UpSolo { player, group, first, count, gathered },
            _ => Task::UpTeams { player, group, first, count, size, gathered },
        }]
    };
    (0..group.seats()).step_by(WORKGROUP_SIZE / size).map(task).collect()
}
