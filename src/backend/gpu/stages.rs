//! Deals tasks out to workgroups and dispatches, and fuses neighbouring small levels.

use std::ops::Range;

use super::cost::{Cost, most_rounds};
use super::kernels::{Crews, Kernel, Levels, WORKGROUP_SIZE};
use super::records::{DownTask, UpTask};
use super::tasks::{CellPage, Gathered, Task};
use crate::Player;
use crate::backend::Mode;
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
    for stage in stages.into_iter().filter(|stage| !stage.is_empty()) {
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
pub(super) struct TaskTable {
    mode: Mode,
    words: Vec<u32>,
    /// Where each workgroup's tasks start, and what it needs.
    starts: Vec<usize>,
    needs: Vec<Needs>,
}

/// Both players' stages side by side: for each, every player's workgroups, which are neighbours in the table.
#[derive(Default)]
pub(super) struct Chain(Vec<[Range<usize>; 2]>);

/// What some workgroups need of their dispatch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Needs {
    pub cost: Cost,
    pub cell_page: Option<CellPage>,
    pub kernel: Option<Kernel>,
    pub crews: Crews,
    pub levels: Levels,
}

impl Chain {
    /// The workgroups of each stage in which these players have any.
    pub(super) fn of(&self, players: &[Player]) -> impl Iterator<Item = Range<usize>> {
        let (first, last) = (players[0].min(players[players.len() - 1]), players[0].max(players[players.len() - 1]));
        self.0.iter().map(move |both| both[first].start..both[last].end).filter(|workgroups| !workgroups.is_empty())
    }
}

impl TaskTable {
    pub(super) fn new(mode: Mode) -> Self {
        Self { mode, words: Vec::new(), starts: Vec::new(), needs: Vec::new() }
    }

    pub(super) fn add(&mut self, players: [Vec<Stage>; 2]) -> Chain {
        let longest = players[0].len().max(players[1].len());
        let mut add_stage = |stage: Option<&Stage>| {
            let first = self.starts.len();
            stage.into_iter().flatten().for_each(|tasks| self.add_workgroup(tasks));
            first..self.starts.len()
        };
        Chain((0..longest).map(|index| players.each_ref().map(|stages| add_stage(stages.get(index)))).collect())
    }

    fn add_workgroup(&mut self, tasks: &[Task]) {
        let Some(cost) = tasks.iter().map(|task| Cost::of(task, self.mode)).reduce(Cost::then) else { return };
        self.needs.push(Needs {
            cost,
            cell_page: tasks[0].cell_page(),
            kernel: tasks[0].kernel(),
            crews: if tasks.iter().any(Task::needs_a_team) { Crews::SoloAndTeam } else { Crews::Solo },
            levels: if tasks.len() > 1 { Levels::Fused } else { Levels::One },
        });
        self.starts.push(self.words.len());
        tasks.iter().for_each(|task| task.write_to(&mut self.words));
    }

    /// Cuts a stage wherever its page of cells changes, and so that no share has more than this work if it can be
    /// helped.
    pub(super) fn shares(&self, workgroups: Range<usize>, most_work: usize) -> Vec<(Range<usize>, Needs)> {
        let mut shares: Vec<(Range<usize>, Needs)> = Vec::new();
        for (workgroup, &next) in workgroups.clone().zip(&self.needs[workgroups]) {
            let has_room = |share: &Needs| share.cost.work() + next.cost.work() <= most_work;
            match shares.last_mut() {
                Some((workgroups, share)) if has_room(share) && share.cell_page == next.cell_page => {
                    workgroups.end += 1;
                    share.cost = share.cost.beside(next.cost);
                    (share.crews, share.levels) = (share.crews.max(next.crews), share.levels.max(next.levels));
                }
                _ => shares.push((workgroup..workgroup + 1, next)),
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
pub(super) fn down_tasks(group: Group) -> impl Iterator<Item = Vec<Task>> {
    let (slots, Group { first_slot, width, actions, first_seat, .. }) = (group.seats() * group.actions, group);
    let task =
        move |start| DownTask { start, end: slots.min(start + DOWN_SLOTS), first_slot, width, actions, first_seat };
    (0..slots).step_by(DOWN_SLOTS).map(move |start| vec![Task::Down(task(start))])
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
        let task = UpTask {
            player: player as usize,
            count,
            team_size: size,
            actions: group.actions,
            first_slot: group.slot(first),
            stride: group.width,
            first_seat: group.first_seat + first,
        };
        vec![if size == 1 { Task::UpSolo(task, gathered) } else { Task::UpTeams(task, gathered) }]
    };
    (0..group.seats()).step_by(WORKGROUP_SIZE / size).map(task).collect()
}
