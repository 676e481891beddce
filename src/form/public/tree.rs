//! A game in which each player is dealt a hidden hand, and all that follows is public.
//!
//! The moves do not depend on the cards, so they are stored once, as nodes that may be reached in many ways. What does
//! depend on the cards is stored once for each *board*, the cards that have been revealed. Infosets are numbered by
//! public decision in depth-first order, then by hand. Nothing is stored for a single sequence.

use std::ops::Range;
use std::sync::Arc;

use super::Operator;
use super::hands::Hands;
use super::rules::Rules;
use crate::Player;
use crate::form::treeplex::{PublicDecision, Treeplex};

/// Both players move on every board before play ends or another card comes, if only to *wait*.
pub(crate) struct PublicTree {
    /// Each after all of its children, so that the root is the last.
    pub nodes: Vec<TreeNode>,
    pub(super) endings: Vec<Ending>,
    /// Breadth first, so that the first has no card.
    pub boards: Vec<Board>,
    /// By board. Times the factor of its street, this is the chance of each pair of hands together with the board.
    pub chances: Vec<Operator>,
    pub street_factors: Vec<f64>,
    /// The most roundings in such a chance.
    pub(in crate::form) chance_roundings: f64,
    pub hands: Hands,
    pub(super) rules: Box<dyn Rules>,
}

pub(crate) struct TreeNode {
    pub step: Step,
    /// How many public cards have come.
    pub street: usize,
    /// Each player's public decisions from here on, this one included.
    pub decisions: [usize; 2],
    /// Whether it is a decision with one action that the rules do not have.
    pub(super) is_wait: bool,
}

pub(crate) enum Step {
    Decision {
        player: Player,
        children: Vec<usize>,
    },
    /// A card comes. Whichever it is, the same node follows.
    Deal {
        child: usize,
    },
    /// Player 1's loss is `stake` times the board's operator for this ending.
    End {
        ending: usize,
        stake: f64,
    },
}

/// A way in which play ends. Ends with the same one differ only in their stakes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Ending {
    Fold,
    /// Hands are compared on this street. On an earlier one, that is after the remaining cards have come.
    Showdown {
        street: usize,
    },
    Table(usize),
}

pub(crate) struct Board {
    pub parent: usize,
    pub street: usize,
    /// The last that came.
    pub(super) card: usize,
    /// The boards with one more card.
    pub children: Range<usize>,
    /// The hands that each player can hold, by their positions among those of the parent.
    pub hands: [Arc<[u32]>; 2],
    /// The same, by their positions among all hands.
    pub held: [Arc<[u32]>; 2],
    /// By ending. Only those that can occur on this street are there.
    pub operators: Vec<Option<Operator>>,
    /// Present if the game has symmetries.
    pub canonical: Option<Canonical>,
}

/// The canonical board and hands under the game's symmetries, such as those of suits.
pub(crate) struct Canonical {
    /// Its parent is canonical too.
    pub board: usize,
    /// For each hand, the position of its canonical hand on that board.
    pub hands: [Vec<u32>; 2],
}

/// A node as a walk meets it.
#[derive(Clone, Copy)]
pub(crate) struct PathNode {
    pub node: usize,
    pub board: usize,
    /// The action or the card that led here.
    pub choice: usize,
    /// Each player's last move.
    pub last_moves: [ActionRow; 2],
    /// If this is a decision, the first of its sequences. They go by hand, then by action.
    pub first_sequence: usize,
}

/// One public action: a sequence for each hand.
#[derive(Clone, Copy)]
pub(crate) struct ActionRow {
    pub first: usize,
    pub stride: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Down,
    Up,
}

impl ActionRow {
    #[inline]
    pub(crate) fn sequence(self, hand: usize) -> usize {
        self.first + self.stride * hand
    }
}

impl Board {
    pub(super) fn new(
        (parent, street, card): (usize, usize, usize),
        hands: [Arc<[u32]>; 2],
        held: [Arc<[u32]>; 2],
    ) -> Self {
        Self { parent, street, card, children: 0..0, hands, held, operators: Vec::new(), canonical: None }
    }

    pub(crate) fn operator(&self, ending: usize) -> &Operator {
        self.operators[ending].as_ref().expect("a board has the endings of its street")
    }

    /// How many hands each player can hold.
    pub(super) fn shape(&self) -> (usize, usize) {
        (self.held[0].len(), self.held[1].len())
    }

    /// Turns the positions of two hands on this board into those among all hands.
    #[inline]
    pub(super) fn numbers(&self, [one, two]: [usize; 2]) -> [usize; 2] {
        [self.held[0][one] as usize, self.held[1][two] as usize]
    }
}

/// A board's cards, in the order in which they came.
pub(super) fn cards_of(boards: &[Board], board: usize) -> Vec<usize> {
    let way_up = std::iter::successors(Some(board), |&board| Some(boards[board].parent));
    let mut cards = Vec::from_iter(way_up.take_while(|&board| board != 0).map(|board| boards[board].card));
    cards.reverse();
    cards
}

impl PublicTree {
    pub(crate) fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    /// Whether folds and showdowns are computed from [`Matchups`](super::Matchups) rather than stored.
    pub(crate) fn is_swept(&self) -> bool {
        self.chances[0].matchups().is_some()
    }

    /// Calls `visit` with the path from the root to each node, on the way down and again on the way up.
    #[inline]
    pub(crate) fn walk(&self, mut visit: impl FnMut(Direction, &[PathNode])) {
        let (mut path, mut sequences) = (Vec::new(), [1, 1]);
        let last_moves = [ActionRow { first: 0, stride: 0 }; 2];
        let mut next = Some(PathNode { node: self.root(), board: 0, choice: 0, last_moves, first_sequence: 0 });
        loop {
            if let Some(mut here) = next {
                if let Step::Decision { player, ref children } = self.nodes[here.node].step {
                    here.first_sequence = sequences[player];
                    sequences[player] += children.len() * self.boards[here.board].hands[player].len();
                }
                path.push(here);
                visit(Direction::Down, &path);
                next = self.step_down(&here, 0);
            } else {
                visit(Direction::Up, &path);
                let (Some(left), Some(parent)) = (path.pop(), path.last()) else { return };
                next = self.step_down(parent, left.choice + 1);
            }
        }
    }

    #[inline]
    fn step_down(&self, parent: &PathNode, choice: usize) -> Option<PathNode> {
        let (node, board) = self.child(parent.node, parent.board, choice)?;
        let mut child = PathNode { node, board, choice, ..*parent };
        if let Step::Decision { player, ref children } = self.nodes[parent.node].step {
            child.last_moves[player] = ActionRow { first: parent.first_sequence + choice, stride: children.len() };
        }
        Some(child)
    }

    /// The node and the board after an action or a card, if there are that many.
    #[inline]
    pub(super) fn child(&self, node: usize, board: usize, choice: usize) -> Option<(usize, usize)> {
        match self.nodes[node].step {
            Step::Decision { ref children, .. } => Some((*children.get(choice)?, board)),
            Step::Deal { child } => Some((child, self.boards[board].children.clone().nth(choice)?)),
            Step::End { .. } => None,
        }
    }

    /// Calls `visit` with each end's board, ending and stake, and the moves that lead to it.
    #[inline]
    pub(super) fn for_each_end(&self, mut visit: impl FnMut(usize, usize, f64, [ActionRow; 2])) {
        self.walk(|direction, path| {
            if let (Direction::Down, [.., here]) = (direction, path)
                && let Step::End { ending, stake } = self.nodes[here.node].step
            {
                visit(here.board, ending, stake, here.last_moves);
            }
        });
    }

    /// The choices that lead to one of a player's decisions, each with the node and the board that it is made at, and
    /// then the decision's own node and board.
    pub(super) fn trace(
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
                Step::Deal { child } => {
                    let (card, each) = (decision / self.nodes[child].decisions[player], self.nodes[child].decisions);
                    each_move(node, board, card);
                    (node, board, decision) =
                        (child, self.boards[board].children.start + card, decision % each[player]);
                }
                Step::End { .. } => unreachable!("the decision exists"),
            }
        }
    }

    pub(super) fn treeplexes(&self) -> [Treeplex; 2] {
        let counts = self.nodes[self.root()].decisions;
        let (mut decisions, mut infosets) = (counts.map(Vec::with_capacity), [0, 0]);
        let mut boards_moved_on = Vec::new();
        self.walk(|direction, path| {
            let (Direction::Down, [before @ .., here]) = (direction, path) else { return };
            boards_moved_on.truncate(before.len());
            let mut moved_on: [usize; 2] = boards_moved_on.last().copied().unwrap_or_default();
            if let Step::Decision { player, ref children } = self.nodes[here.node].step {
                let (hands, parents) = (self.boards[here.board].hands[player].len(), here.last_moves[player]);
                decisions[player].push(PublicDecision {
                    first_infoset: infosets[player] as u32,
                    infosets: hands as u32,
                    first_sequence: here.first_sequence as u32,
                    actions: children.len() as u32,
                    first_parent: parents.first as u32,
                    parent_stride: parents.stride as u32,
                    // The first board's hands are at their own positions, so its list serves where no card has come.
                    places: if moved_on[player] == here.board { 0 } else { here.board as u32 },
                });
                (infosets[player], moved_on[player]) = (infosets[player] + hands, here.board);
            }
            boards_moved_on.push(moved_on);
        });
        Player::BOTH.map(|player| {
            let places = self.boards.iter().map(|board| board.hands[player].clone()).collect();
            Treeplex::of_decisions(std::mem::take(&mut decisions[player]), places)
        })
    }
}
