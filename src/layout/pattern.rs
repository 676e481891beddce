//! Cuts a public tree into *patterns*: forests of moves, which are the same on every board of their street.
//!
//! A pattern numbers each player's *rows*. First comes one for each of its trees, the *entrances*, which stands for the
//! player's last move before that tree. Then comes one for each action of each of their decisions.

use std::ops::Range;

use foldhash::HashMap;

use crate::Player;
use crate::form::{EndPart, PublicTree, Step};

/// A tree with no more leaves than this costs less where it is than as an entrance of another pattern.
const TINY_TREE: usize = 2;

pub(crate) struct Pattern {
    pub entrances: usize,
    pub sides: [PatternRows; 2],
    /// By board, and then from the last ending to the first.
    pub ends: Vec<End>,
    /// Those through a cut come first.
    pub outlets: Vec<Outlet>,
    /// Its nodes, breadth first, so that the entrances are the first.
    pub(super) places: Vec<PatternNode>,
}

/// One player's decisions in a pattern.
#[derive(Default)]
pub(crate) struct PatternRows {
    /// The entrances included.
    pub rows: usize,
    /// From the top level down.
    pub groups: Vec<RowGroup>,
    /// The row that each decision hangs from.
    pub parents: Vec<u32>,
}

/// Decisions of one level with the same number of actions. Their rows follow each other.
pub(crate) struct RowGroup {
    pub level: usize,
    pub actions: usize,
    pub decisions: Range<usize>,
    pub first_row: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct End {
    /// Counted from the board that the pattern is on.
    pub board: usize,
    pub part: EndPart,
    pub rows: [u32; 2],
}

/// Where play goes on in another pattern.
pub(crate) struct Outlet {
    pub pattern: usize,
    pub passage: Passage,
    /// For each of its entrances, the rows here that they stand for.
    pub exits: Vec<[u32; 2]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Passage {
    /// On the same board.
    Cut,
    /// On each board with one more card.
    Deal,
}

#[derive(Clone, Copy)]
pub(super) enum PatternNode {
    Decision {
        first_child: u32,
        decision: u32,
        first_row: u32,
    },
    /// A card that comes within the pattern, or a decision that is left out.
    Skipped {
        first_child: u32,
    },
    Exit {
        outlet: u32,
        entrance: u32,
    },
    End,
}

/// Where patterns end.
#[derive(Clone, Copy)]
pub(super) enum Cutting {
    /// The whole game is one. Every board must have the same hands.
    Nowhere,
    /// At each card, and so that none has many more leaves than this.
    AtCardsAnd(usize),
}

/// What becomes of a decision with one action, whose plan is only a copy of its parent's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ForcedMoves {
    /// Then no end and no card hangs from an entrance, unless a pattern is cut short of a card.
    Kept,
    LeftOut,
}

/// The first pattern is the top one.
pub(super) fn patterns(tree: &PublicTree, cutting: Cutting, forced_moves: ForcedMoves) -> Vec<Pattern> {
    let mut leaves = Vec::<usize>::with_capacity(tree.nodes.len());
    for node in &tree.nodes {
        leaves.push(match &node.step {
            Step::Decision { children, .. } => children.iter().map(|&child| leaves[child]).sum(),
            Step::Deal { .. } | Step::End { .. } => 1,
        });
    }
    let mut cutter = PatternCutter {
        tree,
        cutting,
        forced_moves,
        leaves,
        forests: vec![vec![tree.root()]],
        known: HashMap::default(),
    };
    let mut patterns = Vec::new();
    while let Some(roots) = cutter.forests.get(patterns.len()).cloned() {
        patterns.push(cutter.pattern(&roots));
    }
    patterns
}

struct PatternCutter<'a> {
    tree: &'a PublicTree,
    cutting: Cutting,
    forced_moves: ForcedMoves,
    /// By node, the ends and cards that follow on its own street.
    leaves: Vec<usize>,
    /// By pattern, the nodes of its entrances.
    forests: Vec<Vec<usize>>,
    known: HashMap<Vec<usize>, usize>,
}

/// A node of the pattern that is being made.
#[derive(Clone, Copy)]
struct Met {
    node: usize,
    board: usize,
    /// In the order in which they were met, until the groups are known.
    rows: [u32; 2],
    levels: [u32; 2],
}

impl PatternCutter<'_> {
    fn pattern(&mut self, roots: &[usize]) -> Pattern {
        let (mut met, mut places) = self.explore(roots);
        let sides = Player::BOTH.map(|player| self.side(player, roots.len(), &mut met, &mut places));
        let (mut ends, mut cuts, mut reveals) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (&Met { node, board, rows, .. }, place)) in met.iter().zip(&places).enumerate() {
            match (&self.tree.nodes[node].step, place) {
                (Step::End(_), _) => ends.extend(self.tree.end_parts(node).map(|part| End { board, part, rows })),
                (&Step::Deal { child }, PatternNode::Exit { .. }) => reveals.push((index, child)),
                (_, PatternNode::Exit { .. }) => cuts.push((index, node)),
                _ => {}
            }
        }
        ends.sort_by_key(|end| (end.board, std::cmp::Reverse(end.part.ending)));
        let mut outlets = Vec::new();
        for (passage, trees) in [(Passage::Cut, cuts), (Passage::Deal, reveals)] {
            for forest in self.gather_forests(trees) {
                for (&(index, _), entrance) in forest.iter().zip(0..) {
                    places[index] = PatternNode::Exit { outlet: outlets.len() as u32, entrance };
                }
                let roots: Vec<usize> = forest.iter().map(|&(_, node)| node).collect();
                let pattern = *self.known.entry(roots.clone()).or_insert(self.forests.len());
                self.forests.extend((pattern == self.forests.len()).then_some(roots));
                outlets.push(Outlet {
                    pattern,
                    passage,
                    exits: forest.iter().map(|&(index, _)| met[index].rows).collect(),
                });
            }
        }
        Pattern { entrances: roots.len(), sides, ends, outlets, places }
    }

    fn most_leaves(&self) -> usize {
        if let Cutting::AtCardsAnd(leaves) = self.cutting { leaves } else { usize::MAX }
    }

    /// Takes small trees whole. Of a large one it takes the top, and leaves the small trees there to other patterns.
    fn explore(&self, roots: &[usize]) -> (Vec<Met>, Vec<PatternNode>) {
        let entrance = |(&node, row): (&usize, u32)| Met { node, board: 0, rows: [row; 2], levels: [0; 2] };
        let (mut met, mut places): (Vec<Met>, _) = (roots.iter().zip(0..).map(entrance).collect(), Vec::new());
        let (most, mut rows, mut leaves) = (self.most_leaves(), [roots.len() as u32; 2], roots.len());
        let is_whole = roots.iter().all(|&root| self.leaves[root] <= most);
        while let Some(&here) = met.get(places.len()) {
            let (first_child, below) = (met.len() as u32, self.leaves[here.node]);
            let is_taken = is_whole || leaves == 1 || below <= TINY_TREE || (below > most && leaves < most);
            places.push(match (&self.tree.nodes[here.node].step, self.cutting) {
                (Step::Decision { children, .. }, _)
                    if children.len() == 1 && self.forced_moves == ForcedMoves::LeftOut =>
                {
                    met.push(Met { node: children[0], ..here });
                    PatternNode::Skipped { first_child }
                }
                (&Step::Decision { player, ref children }, _) if is_taken => {
                    let first_row = rows[player];
                    for &node in children {
                        let mut child = Met { node, ..here };
                        (child.rows[player], child.levels[player]) = (rows[player], here.levels[player] + 1);
                        rows[player] += 1;
                        met.push(child);
                    }
                    leaves += children.len() - 1;
                    PatternNode::Decision { first_child, decision: 0, first_row }
                }
                (&Step::Deal { child: node }, Cutting::Nowhere) => {
                    met.extend(self.tree.boards[here.board].children.clone().map(|board| Met { node, board, ..here }));
                    PatternNode::Skipped { first_child }
                }
                (Step::End { .. }, _) => PatternNode::End,
                _ => PatternNode::Exit { outlet: 0, entrance: 0 },
            });
        }
        (met, places)
    }

    /// Puts a player's decisions in groups, and gives their rows their final numbers.
    fn side(&self, player: Player, entrances: usize, met: &mut [Met], places: &mut [PatternNode]) -> PatternRows {
        let shape = |index: usize| match (&self.tree.nodes[met[index].node].step, places[index]) {
            (Step::Decision { player: mover, children }, PatternNode::Decision { .. }) if *mover == player => {
                Some((met[index].levels[player] as usize, children.len(), index))
            }
            _ => None,
        };
        let mut decisions: Vec<(usize, usize, usize)> = (0..met.len()).filter_map(shape).collect();
        decisions.sort_unstable();
        let all_rows = entrances + decisions.iter().map(|&(_, actions, _)| actions).sum::<usize>();
        let (mut side, mut renumbered) =
            (PatternRows { rows: entrances, ..PatternRows::default() }, Vec::from_iter(0..all_rows as u32));
        for members in decisions.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let ((level, actions, _), first) = (members[0], side.parents.len());
            side.groups.push(RowGroup {
                level,
                actions,
                decisions: first..first + members.len(),
                first_row: side.rows,
            });
            for &(.., index) in members {
                let PatternNode::Decision { decision, first_row, .. } = &mut places[index] else { continue };
                renumbered[*first_row as usize..][..actions]
                    .iter_mut()
                    .zip(side.rows as u32..)
                    .for_each(|(row, new)| *row = new);
                (*decision, *first_row) = (side.parents.len() as u32, side.rows as u32);
                side.parents.push(renumbered[met[index].rows[player] as usize]);
                side.rows += actions;
            }
        }
        met.iter_mut().for_each(|node| node.rows[player] = renumbered[node.rows[player] as usize]);
        side
    }

    /// Packs `(place, node)` pairs into few forests: the largest first, each into the first that has room.
    fn gather_forests(&self, mut trees: Vec<(usize, usize)>) -> Vec<Vec<(usize, usize)>> {
        trees.sort_by_key(|&(_, node)| std::cmp::Reverse((self.leaves[node], node)));
        let (mut forests, mut rooms): (Vec<Vec<_>>, Vec<usize>) = (Vec::new(), Vec::new());
        for (place, node) in trees {
            let forest = rooms.iter().position(|&room| room >= self.leaves[node]).unwrap_or(rooms.len());
            if forest == rooms.len() {
                forests.push(Vec::new());
                rooms.push(self.most_leaves());
            }
            forests[forest].push((place, node));
            rooms[forest] = rooms[forest].saturating_sub(self.leaves[node]);
        }
        forests
    }
}
