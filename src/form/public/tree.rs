//! A game in which each player is dealt a hidden hand, and all that follows is public.
//!
//! The moves do not depend on the cards, so they are stored once, as nodes that may be reached in many ways. What does
//! depend on the cards is stored once for each *board*, the cards that have been revealed. Infosets are numbered by
//! public decision in depth-first order, then by hand. Nothing is stored for a single sequence.

use std::ops::Range;
use std::sync::Arc;

use super::Operator;
use super::hands::Hands;
use super::payout::{EndPart, Payout};
use super::renaming::Symmetry;
use super::rules::Rules;
use crate::Player;
use crate::form::treeplex::{Counts, PublicDecision, PublicDecisions, Treeplex};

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
    pub(super) streets: Vec<Street>,
    pub symmetry: Symmetry,
    /// The share of the sequences that it merges into others.
    pub(super) merged_share: f64,
    pub(super) rules: Box<dyn Rules>,
    /// Present if there are side payments. It follows from their amounts in the game's units, and checkpoints store it.
    pub side_digest: Option<u64>,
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
    End(Payout),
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

/// What happens on each board with a certain number of cards. Counts are floats, as they may be astronomical.
#[derive(Clone, Default)]
pub(super) struct Street {
    pub decisions: [f64; 2],
    pub actions: [f64; 2],
    /// The actions that are no forced moves.
    pub choices: [f64; 2],
    pub ends: f64,
    /// By ending, the stakes that it comes with.
    pub stakes: Vec<Vec<f64>>,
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
    /// What each player has before it. A decision's sequences go by hand, then by action.
    pub before: [Counts; 2],
}

/// One public action: a sequence for each hand.
#[derive(Clone, Copy, Default)]
pub(crate) struct ActionRow {
    pub first: usize,
    pub stride: u32,
    board: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Down,
    Up,
}

impl Step {
    /// Nothing, unless it is an end.
    pub(super) fn payout(&self) -> Option<Payout> {
        if let Self::End(payout) = *self { Some(payout) } else { None }
    }
}

impl ActionRow {
    #[inline]
    pub(crate) fn sequence(self, hand: usize) -> usize {
        self.first + self.stride as usize * hand
    }
}

impl Board {
    pub(super) fn new(
        (parent, street, card): (usize, usize, usize),
        hands: [Arc<[u32]>; 2],
        held: [Arc<[u32]>; 2],
    ) -> Self {
        Self { parent, street, card, children: 0..0, hands, held, operators: Vec::new() }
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

    /// A board's cards, in the order in which they came.
    pub(crate) fn cards(&self, board: usize) -> Vec<usize> {
        cards_of(&self.boards, board)
    }

    /// Whether folds and showdowns are computed from [`Matchups`](super::Matchups) rather than stored.
    pub(crate) fn is_swept(&self) -> bool {
        self.chances[0].matchups().is_some()
    }

    /// The products that make up a node's payout. There are none unless it is an end.
    pub(crate) fn end_parts(&self, node: usize) -> impl Iterator<Item = EndPart> {
        let TreeNode { ref step, street, .. } = self.nodes[node];
        step.payout().into_iter().flat_map(move |payout| {
            payout.parts(self.is_swept() && self.endings[payout.ending] == Ending::Showdown { street })
        })
    }

    pub(super) fn top(&self) -> PathNode {
        let before = [Counts { decisions: 0, infosets: 0, sequences: 1 }; 2];
        PathNode { node: self.root(), board: 0, choice: 0, last_moves: Default::default(), before }
    }

    /// Calls `visit` with the path from `start` to each node below, on the way down and again on the way up.
    #[inline]
    pub(super) fn walk(&self, start: PathNode, mut visit: impl FnMut(Direction, &[PathNode])) {
        let (mut path, mut counts, mut direction) = (vec![start], start.before, Direction::Down);
        while let Some(here) = path.last() {
            visit(direction, &path);
            let mut choice = 0;
            if direction == Direction::Up {
                choice = here.choice + 1;
                path.pop();
            } else if let Step::Decision { player, ref children } = self.nodes[here.node].step {
                let (own, hands) = (&mut counts[player], self.boards[here.board].hands[player].len());
                own.decisions += 1;
                own.infosets += hands;
                own.sequences += hands * children.len();
            }
            let child = path.last().and_then(|parent| self.step_down(parent, choice, counts));
            direction = if child.is_some() { Direction::Down } else { Direction::Up };
            path.extend(child);
        }
    }

    #[inline]
    fn step_down(&self, parent: &PathNode, choice: usize, before: [Counts; 2]) -> Option<PathNode> {
        let (node, board) = self.child(parent.node, parent.board, choice)?;
        let mut last_moves = parent.last_moves;
        if let Step::Decision { player, ref children } = self.nodes[parent.node].step {
            let first = parent.before[player].sequences + choice;
            last_moves[player] = ActionRow { first, stride: children.len() as u32, board: board as u32 };
        }
        Some(PathNode { node, board, choice, last_moves, before })
    }

    /// The decision at a node where `player` has so many actions.
    #[inline]
    pub(super) fn decision(&self, here: &PathNode, player: Player, actions: usize) -> PublicDecision {
        let (before, parents) = (here.before[player], here.last_moves[player]);
        PublicDecision {
            index: before.decisions,
            first_infoset: before.infosets,
            first_sequence: before.sequences,
            first_parent: parents.first,
            infosets: self.boards[here.board].hands[player].len() as u32,
            actions: actions as u32,
            parent_stride: parents.stride,
            // The first board's hands are at their own positions, so its list serves where no card has come.
            places: if parents.board as usize == here.board { 0 } else { here.board as u32 },
        }
    }

    /// The decision at the root and the labels of its actions, if it is player 1's.
    #[cfg(feature = "cli")]
    pub(crate) fn first_decision(&self) -> Option<(PublicDecision, Vec<String>)> {
        let Step::Decision { player: Player::One, children } = &self.nodes[self.root()].step else { return None };
        let labels = (0..children.len()).map(|action| self.rules.action_label(self.root(), action));
        Some((self.decision(&self.top(), Player::One, children.len()), labels.collect()))
    }

    /// Visits a player's decisions in order.
    pub(crate) fn for_each_decision(&self, player: Player, visit: &mut dyn FnMut(&PublicDecision)) {
        self.walk(self.top(), |direction, path| {
            if let (Direction::Down, [.., here]) = (direction, path)
                && let Step::Decision { player: mover, ref children } = self.nodes[here.node].step
                && mover == player
            {
                visit(&self.decision(here, player, children.len()));
            }
        });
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

    /// Calls `visit` with each end's board and payout, and the moves that lead to it.
    #[inline]
    pub(super) fn for_each_end(&self, mut visit: impl FnMut(usize, Payout, [ActionRow; 2])) {
        self.walk(self.top(), |direction, path| {
            if let (Direction::Down, [.., here]) = (direction, path)
                && let Step::End(payout) = self.nodes[here.node].step
            {
                visit(here.board, payout, here.last_moves);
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

    /// The sum over all boards of a player's hands there, each times a number for the board's street.
    pub(super) fn over_hands(&self, player: Player, count: fn(&Street) -> [f64; 2]) -> f64 {
        self.boards
            .iter()
            .map(|board| count(&self.streets[board.street])[player] * board.hands[player].len() as f64)
            .sum()
    }

    pub(super) fn treeplexes(self: &Arc<Self>) -> [Treeplex; 2] {
        Player::BOTH.map(|player| {
            let (tree, places) = (self.clone(), self.boards.iter().map(|board| board.hands[player].clone()).collect());
            let decisions = PublicDecisions::new(Box::new(move |visit| tree.for_each_decision(player, visit)), places);
            let infosets = self.over_hands(player, |street| street.decisions) as usize;
            Treeplex::of_decisions(decisions, infosets, 1 + self.over_hands(player, |street| street.actions) as usize)
        })
    }
}
