//! Deals jobs out to workgroups and dispatches, and fuses runs of small levels.

use std::ops::Range;

use super::jobs::Job;
use super::shaders::WORKGROUP_SIZE;
use crate::Player;
use crate::layout::Group;

/// An infoset with more actions, or with more numbers to gather, gets a workgroup instead of a thread.
pub(super) const SOLO_ACTIONS: usize = 32;
pub(super) const SOLO_GATHERED: usize = 256;
/// A level with no more workgroups than this is run by one, together with its small neighbours.
const FUSED_WORKGROUPS: usize = 4;
/// The loop rounds that one fused workgroup may take: well inside the software drivers' limit, and short
/// enough for any watchdog.
const FUSED_ROUNDS: usize = 20_000;

/// Workgroups that need nothing from each other, each with its jobs in order.
pub(super) type Phase = Vec<Vec<Job>>;

/// Joins neighbouring small phases. Within a workgroup, a barrier does what a new dispatch would.
pub(super) fn fuse(phases: impl IntoIterator<Item = Phase>) -> Vec<Phase> {
    let mut fused: Vec<Phase> = Vec::new();
    let mut room = 0;
    for phase in phases {
        let rounds: usize = phase.iter().flatten().map(Job::rounds).sum();
        if phase.len() > FUSED_WORKGROUPS || rounds > FUSED_ROUNDS {
            fused.push(phase);
            room = 0;
            continue;
        }
        match fused.last_mut() {
            Some(last) if rounds <= room => last[0].extend(phase.concat()),
            _ => {
                fused.push(vec![phase.concat()]);
                room = FUSED_ROUNDS;
            }
        }
        room -= rounds;
    }
    fused
}

/// Every job of an engine, and the dispatches that run them.
#[derive(Default)]
pub(super) struct JobTable {
    words: Vec<u32>,
    /// Where each workgroup's jobs start.
    starts: Vec<usize>,
}

impl JobTable {
    /// Runs the players' phases side by side, and returns the workgroups of each dispatch.
    pub(super) fn add(&mut self, players: &[&[Phase]]) -> Vec<Range<usize>> {
        let longest = players.iter().map(|phases| phases.len()).max().unwrap_or(0);
        let dispatches = (0..longest).map(|index| {
            let first = self.starts.len();
            for jobs in players.iter().filter_map(|phases| phases.get(index)).flatten() {
                self.starts.push(self.words.len());
                self.words.extend(jobs.iter().flat_map(Job::words));
            }
            first..self.starts.len()
        });
        dispatches.filter(|workgroups| !workgroups.is_empty()).collect()
    }

    /// Appends the jobs and then their starts, and returns the address of the starts.
    pub(super) fn append_to(self, words: &mut Vec<u32>) -> usize {
        let (base, end) = (words.len(), self.words.len());
        words.extend(self.words);
        words.extend(self.starts.into_iter().chain([end]).map(|start| (base + start) as u32));
        base + end
    }
}

/// Deals a group's infosets out to workgroups. `gathered` counts what a slot adds up.
pub(super) fn up_jobs(
    player: Player,
    group: Group,
    presums: Vec<(usize, Job)>,
    gathered: impl Fn(usize) -> usize,
) -> Phase {
    let mut presums = presums.into_iter().peekable();
    let mut phase = Phase::new();
    for member in 0..group.seats() {
        let per_action = (group.slot(member)..).step_by(group.width).take(group.actions).map(&gathered);
        let total: usize = per_action.clone().sum();
        let mut jobs: Vec<Job> =
            std::iter::from_fn(|| presums.next_if(|presum| presum.0 == member)).map(|presum| presum.1).collect();
        if group.actions > SOLO_ACTIONS || total > SOLO_GATHERED || !jobs.is_empty() {
            jobs.push(Job::UpTeam { player, group, member, gathered: per_action.max().unwrap_or(0) });
            phase.push(jobs);
            continue;
        }
        match phase.last_mut().map(|jobs| &mut jobs[0]) {
            Some(Job::UpSolo { count, gathered, .. }) if *count < WORKGROUP_SIZE => {
                (*count, *gathered) = (*count + 1, total.max(*gathered));
            }
            _ => phase.push(vec![Job::UpSolo { player, group, first: member, count: 1, gathered: total }]),
        }
    }
    phase
}
