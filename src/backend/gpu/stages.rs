//! Deals tasks out to workgroups and dispatches, and fuses runs of small levels.

use std::ops::Range;

use super::shaders::WORKGROUP_SIZE;
use super::tasks::Task;
use crate::Player;
use crate::layout::Group;

/// An infoset with more actions, or with more numbers to gather, gets a workgroup instead of a thread.
pub(super) const SOLO_ACTIONS: usize = 32;
pub(super) const SOLO_GATHERED: usize = 256;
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
        let rounds: usize = stage.iter().flatten().map(Task::rounds).sum();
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
}

impl TaskTable {
    /// Runs the players' stages side by side, and returns the workgroups of each dispatch.
    pub(super) fn add(&mut self, players: &[&[Stage]]) -> Vec<Range<usize>> {
        let longest = players.iter().map(|stages| stages.len()).max().unwrap_or(0);
        let dispatches = (0..longest).map(|index| {
            let first = self.starts.len();
            for tasks in players.iter().filter_map(|stages| stages.get(index)).flatten() {
                self.starts.push(self.words.len());
                self.words.extend(tasks.iter().flat_map(Task::words));
            }
            first..self.starts.len()
        });
        dispatches.filter(|workgroups| !workgroups.is_empty()).collect()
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

/// Deals a group's infosets out to workgroups. `gathered` counts what a slot adds up.
pub(super) fn up_tasks(
    player: Player,
    group: Group,
    presums: Vec<(usize, Task)>,
    gathered: impl Fn(usize) -> usize,
) -> Stage {
    let mut presums = presums.into_iter().peekable();
    let mut stage = Stage::new();
    for member in 0..group.seats() {
        let per_action = (group.slot(member)..).step_by(group.width).take(group.actions).map(&gathered);
        let total: usize = per_action.clone().sum();
        let mut tasks: Vec<Task> =
            std::iter::from_fn(|| presums.next_if(|presum| presum.0 == member)).map(|presum| presum.1).collect();
        if group.actions > SOLO_ACTIONS || total > SOLO_GATHERED || !tasks.is_empty() {
            tasks.push(Task::UpTeam { player, group, member, gathered: per_action.max().unwrap_or(0) });
            stage.push(tasks);
            continue;
        }
        match stage.last_mut().map(|tasks| &mut tasks[0]) {
            Some(Task::UpSolo { count, gathered, .. }) if *count < WORKGROUP_SIZE => {
                (*count, *gathered) = (*count + 1, total.max(*gathered));
            }
            _ => stage.push(vec![Task::UpSolo { player, group, first: member, count: 1, gathered: total }]),
        }
    }
    stage
}
