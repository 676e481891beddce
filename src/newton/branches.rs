//! Cuts a tree of supernodes into work for several threads.
//!
//! A *branch* is a run of nodes that holds all their descendants, so one thread can factor it alone. The nodes in no
//! branch are the *trunk*. Only the order of the additions to each cell decides the bits, and no cut changes that.

use std::ops::Range;

use super::supernode::Supernode;

/// Branches are not all alike, so each thread has several to even them out.
const BRANCHES_PER_THREAD: usize = 8;

/// Branches that are factored side by side, and then the trunk between them.
pub(super) struct Round {
    pub nodes: Range<usize>,
    pub branches: Vec<Range<usize>>,
}

/// Each node comes after its children. The squares that wait within a round have about as many cells as the factors.
pub(super) fn rounds(nodes: &[Supernode], threads: usize) -> Vec<Round> {
    if threads == 1 {
        return vec![Round { nodes: 0..nodes.len(), branches: std::iter::once(0..nodes.len()).collect() }];
    }
    let own_work = |node: &Supernode| node.columns.len() * node.height().pow(2);
    let branch_work = nodes.iter().map(own_work).sum::<usize>() / (BRANCHES_PER_THREAD * threads);
    // Each node's work with all that is below it, and the first node there.
    let (mut work, mut first) = (Vec::from_iter(nodes.iter().map(own_work)), Vec::from_iter(0..nodes.len()));
    for (index, node) in nodes.iter().enumerate().filter(|&(index, node)| node.parent != index) {
        work[node.parent] += work[index];
        first[node.parent] = first[node.parent].min(first[index]);
    }

    let room = nodes.last().map_or(0, |last| last.cells().end);
    let (mut rounds, mut round) = (Vec::new(), Round { nodes: 0..0, branches: Vec::new() });
    let (mut start, mut gathered, mut waiting) = (0, 0, 0);
    for (index, node) in nodes.iter().enumerate() {
        let is_trunk = work[index] > branch_work || first[index] < start;
        let is_top = node.parent == index || work[node.parent] > branch_work;
        if !is_trunk && is_top {
            gathered += work[index];
            waiting += node.below.len().pow(2);
        }
        let ends_round = waiting > room || index + 1 == nodes.len();
        if is_trunk || ends_round || gathered > branch_work {
            let branch = start..index + usize::from(!is_trunk);
            round.branches.extend((!branch.is_empty()).then_some(branch));
            (start, gathered, round.nodes.end) = (index + 1, 0, index + 1);
        }
        if ends_round {
            rounds.push(std::mem::replace(&mut round, Round { nodes: start..start, branches: Vec::new() }));
            waiting = 0;
        }
    }
    rounds
}
