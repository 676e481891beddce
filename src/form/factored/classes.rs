//! One player's infosets, in classes that have the same future: the same positions, moves and observations from there on.
//!
//! The infosets of a class are its *copies*. A *row* is one action of a class, and has a sequence for each copy. An
//! observation leads from all copies of a row to neighbouring copies of one class.
//!
//! Files and checkpoints name infosets by their positions, so the order that is made here must never change.

use std::ops::Range;

use foldhash::HashMap;

use super::graph::{StateGraph, Turn, Watch};
use super::numbering::Numbering;
use crate::Player;
use crate::error::{Result, bail};
use crate::form::Treeplex;
use crate::limits::MAX_SEQUENCES;
use crate::lists::Lists;

#[derive(Clone, Copy, Default)]
pub(crate) struct Class {
    pub actions: usize,
    pub copies: usize,
    pub first_row: usize,
    pub(super) first_infoset: usize,
    pub(super) first_sequence: usize,
}

/// Where an observation leads from a row.
#[derive(Clone, Copy, Default)]
pub(crate) struct Link {
    observation: u32,
    pub class: u32,
    pub first_copy: u32,
}

pub(crate) struct Classes {
    /// Each after those above it. The first has the empty sequence as its only row, and no infoset.
    pub classes: Vec<Class>,
    /// Classes of one level do not lead to each other.
    pub levels: Vec<Range<usize>>,
    /// By row.
    pub class_of: Vec<u32>,
    pub links: Lists<Link>,
    /// By class, the rows that lead to it, in the order of its copies.
    pub parents: Lists,
}

/// The positions in which a class is met, in order, and for each the positions after its actions.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Moves {
    positions: Vec<u32>,
    next: Vec<u32>,
}

impl Moves {
    pub(super) fn in_position(&self, position: u32) -> Option<&[u32]> {
        let (index, actions) = (self.positions.binary_search(&position).ok()?, self.next.len() / self.positions.len());
        Some(&self.next[index * actions..][..actions])
    }
}

impl Class {
    pub(crate) fn rows(&self) -> Range<usize> {
        self.first_row..self.first_row + self.actions
    }

    pub(super) fn infosets(&self) -> Range<usize> {
        self.first_infoset..self.first_infoset + self.copies
    }

    pub(crate) fn sequences(&self) -> Range<usize> {
        self.first_sequence..self.first_sequence + self.copies * self.actions
    }
}

impl Classes {
    /// Also returns each class's moves.
    pub(super) fn find(graph: &StateGraph, player: Player, watch: Watch<'_>) -> Result<(Self, Vec<Moves>)> {
        let last_met = vec![0; graph.positions.len()];
        let (futures, known) = Default::default();
        let mut search = Search { graph, player, watch, futures, known, last_met, searches: 0, bytes: 0 };
        let root = Future { children: vec![search.classes_after(vec![0], 0)?], moves: Moves::default() };
        let mut futures = search.futures.into_items();
        futures.push(root);
        Self::number(futures, player)
    }

    /// `futures` has each class after those below it.
    fn number(mut futures: Vec<Future>, player: Player) -> Result<(Self, Vec<Moves>)> {
        let mut depths = vec![0; futures.len()];
        for (index, future) in futures.iter().enumerate().rev() {
            for &(_, child) in future.children.iter().flatten() {
                depths[child as usize] = depths[child as usize].max(depths[index] + 1);
            }
        }
        let (mut order, mut numbers) = (Vec::from_iter(0..futures.len()), vec![0; futures.len()]);
        order.sort_by_key(|&index| depths[index]);
        order.iter().zip(0..).for_each(|(&index, number)| numbers[index] = number);

        let (mut classes, mut class_of) = (Vec::<Class>::new(), Vec::<u32>::new());
        let (mut links, mut parents) = (Vec::new(), Lists::default());
        // By class, each observation and row that leads to it.
        let mut arrivals = vec![Vec::<(u32, u32)>::new(); order.len()];
        let (mut infosets, mut sequences) = (0, 0);
        for (class, by_action) in (0..).zip(order.iter().map(|&index| &futures[index].children)) {
            let (mut own, mut copies) = (std::mem::take(&mut arrivals[class as usize]), usize::from(class == 0));
            // Copies that begin with the same observation tend to be wanted together.
            own.sort_unstable();
            parents.push(own.iter().map(|&(_, row)| row));
            for (observation, row) in own {
                links.push((row, Link { observation, class, first_copy: copies as u32 }));
                copies += classes[class_of[row as usize] as usize].copies;
            }
            let (actions, first_row) = (by_action.len(), class_of.len());
            if copies.saturating_mul(actions) > MAX_SEQUENCES - sequences {
                bail!(TooLarge, "{player} has more than {MAX_SEQUENCES} sequences");
            }
            classes.push(Class { actions, copies, first_row, first_infoset: infosets, first_sequence: sequences });
            (infosets, sequences) = (infosets + if class == 0 { 0 } else { copies }, sequences + copies * actions);
            for (row, children) in (first_row as u32..).zip(by_action) {
                class_of.push(class);
                children.iter().for_each(|&(seen, child)| arrivals[numbers[child as usize] as usize].push((seen, row)));
            }
        }
        let links = Lists::new(class_of.len(), links.into_iter());
        let levels = order.chunk_by(|&a, &b| depths[a] == depths[b]);
        let levels = levels.map(|level| numbers[level[0]] as usize..numbers[level[0]] as usize + level.len()).collect();
        let moves = order.iter().map(|&index| std::mem::take(&mut futures[index].moves)).collect();
        Ok((Self { classes, levels, class_of, links, parents }, moves))
    }

    pub(super) fn treeplex(&self) -> Result<Treeplex> {
        let mut treeplex = Treeplex::new();
        for (class, parents) in self.classes.iter().zip(self.parents.iter()) {
            for parent in parents.iter().flat_map(|&row| self.sequences_of(row as usize, 0)) {
                treeplex.add_infoset(parent, class.actions)?;
            }
        }
        Ok(treeplex)
    }

    pub(super) fn sequences(&self) -> usize {
        self.classes[self.classes.len() - 1].sequences().end
    }

    pub(crate) fn of_row(&self, row: usize) -> &Class {
        &self.classes[self.class_of[row] as usize]
    }

    /// Those of a row, from one of its copies on.
    #[inline]
    pub(super) fn sequences_of(&self, row: usize, copy: usize) -> impl Iterator<Item = usize> + use<> {
        let class = self.of_row(row);
        let Range { start, end } = class.sequences();
        (start + copy * class.actions + (row - class.first_row)..end).step_by(class.actions)
    }

    /// Each observation that the player may make after a sequence, and the infoset that it leads to.
    pub(in crate::form) fn infosets_after(&self, sequence: usize) -> impl Iterator<Item = (u32, usize)> {
        let parent = &self.classes[self.classes.partition_point(|class| class.first_sequence <= sequence) - 1];
        let offset = sequence - parent.first_sequence;
        let (copy, links) = (offset / parent.actions, self.links.of(parent.first_row + offset % parent.actions));
        links.iter().map(move |link| {
            (link.observation, self.classes[link.class as usize].first_infoset + link.first_copy as usize + copy)
        })
    }
}

/// All that a class stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Future {
    /// By action, each observation and the class that it leads to.
    children: Vec<Vec<(u32, u32)>>,
    moves: Moves,
}

struct Search<'a> {
    graph: &'a StateGraph,
    player: Player,
    watch: Watch<'a>,
    futures: Numbering<Future>,
    /// The class of each set of states that an infoset has.
    known: HashMap<Vec<u32>, u32>,
    /// By state, which search for the player's next turns has last met it.
    last_met: Vec<u32>,
    searches: u32,
    bytes: usize,
}

impl Search<'_> {
    /// The observations and the classes of the player's next turns after these states.
    fn classes_after(&mut self, mut waiting: Vec<u32>, depth: usize) -> Result<Vec<(u32, u32)>> {
        let (graph, mut turns) = (self.graph, Vec::new());
        self.searches += 1;
        while let Some(state) = waiting.pop() {
            if std::mem::replace(&mut self.last_met[state as usize], self.searches) == self.searches {
                continue;
            }
            match *graph.turn(graph.position(state)) {
                Turn::Decision(player) if player == self.player => turns.push(state),
                _ => waiting.extend(graph.children.of(state as usize)),
            }
        }
        let observation = |state: u32| graph.observations[state as usize];
        turns.sort_unstable_by_key(|&state| (graph.position(state), state));
        if turns
            .windows(2)
            .any(|two| graph.position(two[0]) == graph.position(two[1]) && observation(two[0]) != observation(two[1]))
        {
            return Err(StateGraph::mismatch("what a player observes after the same moves of their own"));
        }
        turns.sort_by_key(|&state| observation(state));
        let infosets = turns.chunk_by(|&a, &b| observation(a) == observation(b));
        infosets.map(|states| Ok((observation(states[0]), self.class_of(states, depth)?))).collect()
    }

    /// `states` come in the order of their positions.
    fn class_of(&mut self, states: &[u32], depth: usize) -> Result<u32> {
        if let Some(&class) = self.known.get(states) {
            return Ok(class);
        }
        (self.watch)(depth, self.bytes)?;
        let (graph, moves) = (self.graph, self.moves(states)?);
        let after = |action: usize| {
            self.classes_after(
                states.iter().map(|&state| graph.children.of(state as usize)[action]).collect(),
                depth + 1,
            )
        };
        let children = (0..graph.children.of(states[0] as usize).len()).map(after).collect::<Result<Vec<_>>>()?;
        self.bytes +=
            size_of_val(states) + 2 * (size_of::<Future>() + size_of_val(&*moves.next) + size_of_val(&*children));
        let class = self.futures.number(Future { children, moves });
        self.known.insert(states.to_vec(), class);
        Ok(class)
    }

    fn moves(&self, states: &[u32]) -> Result<Moves> {
        let (graph, mut moves) = (self.graph, Moves::default());
        let next = |state: u32| graph.children.of(state as usize).iter().map(|&child| graph.position(child));
        states.iter().try_for_each(|&state| Treeplex::check_actions(next(states[0]).len(), next(state).len()))?;
        for alike in states.chunk_by(|&a, &b| graph.position(a) == graph.position(b)) {
            if alike.iter().any(|&state| next(state).ne(next(alike[0]))) {
                return Err(StateGraph::mismatch("where the action of a player who remembers the same leads"));
            }
            moves.positions.push(graph.position(alike[0]));
            moves.next.extend(next(alike[0]));
        }
        Ok(moves)
    }
}
