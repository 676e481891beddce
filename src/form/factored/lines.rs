//! Follows lines of positions, and keeps track of each player's sequences that agree with them.

use super::classes::{Classes, Moves};
use super::graph::StateGraph;

/// A copy of a row, or the first of several, and a number that says where it has come from.
#[derive(Clone, Copy)]
pub(super) struct Trail {
    pub source: u32,
    pub row: u32,
    pub copy: u32,
}

/// The rules, as far as they concern positions and classes.
pub(super) struct Lines<'a> {
    pub graph: &'a StateGraph,
    pub players: [Mover<'a>; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Mover<'a> {
    pub classes: &'a Classes,
    /// By class.
    pub moves: &'a [Moves],
}

/// Where a player's trails lead from one position. A move that leaves the position as it is is followed by another.
pub(super) struct Branches<'a> {
    mover: Mover<'a>,
    position: u32,
    /// For each next position, the trails in the order of their sources.
    pub next: Vec<(u32, Vec<Trail>)>,
}

impl<'a> Mover<'a> {
    /// The class and the copy that a trail leads to, when it is the player's turn in this position.
    pub(super) fn arrival(self, trail: Trail, position: u32) -> Option<(u32, u32)> {
        let links = self.classes.links.of(trail.row as usize);
        let link = links.iter().find(|link| self.moves[link.class as usize].in_position(position).is_some())?;
        Some((link.class, link.first_copy + trail.copy))
    }

    pub(super) fn branches(self, position: u32, trails: &[Trail]) -> Branches<'a> {
        let mut branches = Branches { mover: self, position, next: Vec::new() };
        trails.iter().for_each(|&trail| branches.follow(trail));
        branches
    }
}

impl Branches<'_> {
    fn follow(&mut self, trail: Trail) {
        if let Some((class, copy)) = self.mover.arrival(trail, self.position) {
            self.act(trail.source, class, copy);
        }
    }

    /// Takes each action at a copy of a class.
    pub(super) fn act(&mut self, source: u32, class: u32, copy: u32) {
        let (Mover { classes, moves }, class) = (self.mover, class as usize);
        for (row, &next) in
            classes.classes[class].rows().zip(moves[class].in_position(self.position).unwrap_or_default())
        {
            let trail = Trail { source, row: row as u32, copy };
            match self.next.iter_mut().find(|(position, _)| *position == next) {
                Some((_, trails)) => trails.push(trail),
                None if next == self.position => self.follow(trail),
                None => self.next.push((next, vec![trail])),
            }
        }
    }
}
