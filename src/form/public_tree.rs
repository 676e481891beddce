//! A game in which each player is dealt a hidden hand, and all that follows is public.
//!
//! The moves do not depend on the cards, so they are stored once, as nodes that may be reached in many ways. What does
//! depend on the cards is stored once for each *board*, the cards that have been revealed. Infosets are numbered by
//! public decision in depth-first order, then by hand. Nothing is stored for a single sequence.

use std::ops::Range;
use std::sync::Arc;

use super::Operator;
use super::treeplex::{Run, Treeplex};
use crate::Player;

/// Both players move on every board before play ends or another card comes.
#[derive(Debug)]
pub(crate) struct PublicTree {
    /// Each after all of its children, so that the root is the last.
    pub nodes: Vec<PublicNode>,
    /// Each before its children, so that the first has no card.
    pub boards: Vec<Board>,
}

#[derive(Debug)]
pub(crate) struct PublicNode {
    pub step: Step,
    /// How many cards have been revealed.
    pub street: usize,
    /// Each player's public decisions from here on, this one included.
    pub decisions: [usize; 2],
}

#[derive(Debug)]
pub(crate) enum Step {
    Decision {
        player: Player,
        children: Vec<usize>,
    },
    /// One of so many cards comes. Whichever it is, the same node follows.
    Reveal {
        cards: usize,
        child: usize,
    },
    /// Player 1's loss is `stake` times the board's operator for this ending.
    End {
        ending: usize,
        stake: f64,
    },
}

#[derive(Debug)]
pub(crate) struct Board {
    pub parent: usize,
    pub street: usize,
    /// The boards with one more card.
    pub children: Range<usize>,
    /// The hands that each player can hold, by their positions among those of the parent.
    pub hands: [Arc<[u32]>; 2],
    /// By ending. Only those that can occur on this street are there.
    pub operators: Vec<Option<Operator>>,
    /// Present if the game has symmetries.
    pub twin: Option<Twin>,
}

/// Of all that a symmetry can turn a board and its hands into, the ones that stand for the rest.
#[derive(Debug)]
pub(crate) struct Twin {
    /// It is its own twin, and its parent is the twin of this board's parent.
    pub board: usize,
    /// For each hand, the position on that board of the hand that stands for it.
    pub hands: [Vec<u32>; 2],
}

/// A node as a walk meets it.
#[derive(Clone, Copy)]
pub(crate) struct Stop {
    pub node: usize,
    pub board: usize,
    /// The action or the card that led here.
    pub choice: usize,
    /// Each player's last move.
    pub last_moves: [Row; 2],
    /// If this is a decision, the first of its sequences. They go by hand, then by action.
    pub first_sequence: usize,
}

/// One public action: a sequence for each hand.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub first: usize,
    pub stride: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Way {
    Down,
    Up,
}

impl Row {
    #[inline]
    pub(crate) fn sequence(self, hand: usize) -> usize {
        self.first + self.stride * hand
    }
}

impl Board {
    pub(crate) fn operator(&self, ending: usize) -> &Operator {
        self.operators[ending].as_ref().expect("a board has the endings of its street")
    }
}

impl PublicTree {
    pub(crate) fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    /// Calls `visit` with the path from the root to each node, on the way down and again on the way up.
    #[inline]
    pub(crate) fn walk(&self, mut visit: impl FnMut(Way, &[Stop])) {
        let (mut path, mut sequences) = (Vec::new(), [1, 1]);
        let last_moves = [Row { first: 0, stride: 0 }; 2];
        let mut next = Some(Stop { node: self.root(), board: 0, choice: 0, last_moves, first_sequence: 0 });
        loop {
            if let Some(mut stop) = next {
                if let Step::Decision { player, ref children } = self.nodes[stop.node].step {
                    stop.first_sequence = sequences[player];
                    sequences[player] += children.len() * self.boards[stop.board].hands[player].len();
                }
                path.push(stop);
                visit(Way::Down, &path);
                next = self.child(&stop, 0);
            } else {
                visit(Way::Up, &path);
                let (Some(left), Some(parent)) = (path.pop(), path.last()) else { return };
                next = self.child(parent, left.choice + 1);
            }
        }
    }

    #[inline]
    fn child(&self, parent: &Stop, choice: usize) -> Option<Stop> {
        match self.nodes[parent.node].step {
            Step::Decision { player, ref children } => {
                let mut stop = Stop { node: *children.get(choice)?, choice, ..*parent };
                stop.last_moves[player] = Row { first: parent.first_sequence + choice, stride: children.len() };
                Some(stop)
            }
            Step::Reveal { cards, child } => {
                let board = self.boards[parent.board].children.start + choice;
                (choice < cards).then_some(Stop { node: child, board, choice, ..*parent })
            }
            Step::End { .. } => None,
        }
    }

    /// Calls `visit` with each end's board, ending and stake, and the moves that lead to it.
    #[inline]
    pub(super) fn for_each_end(&self, mut visit: impl FnMut(&Board, usize, f64, [Row; 2])) {
        self.walk(|way, path| {
            if let (Way::Down, [.., stop]) = (way, path)
                && let Step::End { ending, stake } = self.nodes[stop.node].step
            {
                visit(&self.boards[stop.board], ending, stake, stop.last_moves);
            }
        });
    }

    /// The choices that lead to one of a player's decisions, each with the node and the board that it is made at, and
    /// then the decision's own node and board.
    pub(crate) fn trace(
        &self,
        player: Player,
        mut decision: usize,
        mut each_move: impl FnMut(usize, usize, usize),
    ) -> (usize, usize) {
        let (mut node, mut board) = (self.root(), 0);
        loop {
            match self.nodes[node].step {
                Step::Decision { player: mover, .. } if mover == player && decision == 0 => return (node, board),
                Step::Decision { player: mover, ref children } => {
                    decision -= usize::from(mover == player);
                    let mut choice = 0;
                    while let Some(later) = decision.checked_sub(self.nodes[children[choice]].decisions[player]) {
                        (decision, choice) = (later, choice + 1);
                    }
                    each_move(node, board, choice);
                    node = children[choice];
                }
                Step::Reveal { child, .. } => {
                    let (card, each) = (decision / self.nodes[child].decisions[player], self.nodes[child].decisions);
                    each_move(node, board, card);
                    (node, board, decision) =
                        (child, self.boards[board].children.start + card, decision % each[player]);
                }
                Step::End { .. } => unreachable!("the decision exists"),
            }
        }
    }

    /// A run of infosets for each public decision.
    pub(crate) fn treeplexes(&self) -> [Treeplex; 2] {
        let counts = self.nodes[self.root()].decisions;
        let (mut runs, mut infosets) = (counts.map(Vec::with_capacity), [0, 0]);
        let mut boards_moved_on = Vec::new();
        self.walk(|way, path| {
            let (Way::Down, [before @ .., stop]) = (way, path) else { return };
            boards_moved_on.truncate(before.len());
            let mut moved_on: [usize; 2] = boards_moved_on.last().copied().unwrap_or_default();
            if let Step::Decision { player, ref children } = self.nodes[stop.node].step {
                let (hands, parents) = (self.boards[stop.board].hands[player].len(), stop.last_moves[player]);
                runs[player].push(Run {
                    first_infoset: infosets[player] as u32,
                    infosets: hands as u32,
                    first_sequence: stop.first_sequence as u32,
                    actions: children.len() as u32,
                    first_parent: parents.first as u32,
                    parent_stride: parents.stride as u32,
                    // The first board's hands are at their own positions, so its list serves where no card has come.
                    places: if moved_on[player] == stop.board { 0 } else { stop.board as u32 },
                });
                (infosets[player], moved_on[player]) = (infosets[player] + hands, stop.board);
            }
            boards_moved_on.push(moved_on);
        });
        Player::BOTH.map(|player| {
            let places = self.boards.iter().map(|board| board.hands[player].clone()).collect();
            Treeplex::of_runs(std::mem::take(&mut runs[player]), places)
        })
    }
}
