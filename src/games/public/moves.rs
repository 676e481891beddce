//! Explores the moves of a game with a public tree, meeting each state once.

use foldhash::HashMap;

use super::rules::{PublicGame, Turn};
use crate::Player;
use crate::error::{Result, bail};
use crate::form::{PublicNode, Step};

pub(crate) struct Moves<State> {
    /// As in a [`PublicTree`](crate::form::PublicTree), but with stakes in the game's units.
    pub nodes: Vec<PublicNode>,
    pub states: Vec<State>,
    pub streets: Vec<Street>,
}

/// What happens on each board with a certain number of cards. Counts are floats, as they may be astronomical.
#[derive(Clone, Default)]
pub(crate) struct Street {
    pub decisions: [f64; 2],
    pub actions: [f64; 2],
    /// By ending, the stakes that it comes with.
    pub stakes: Vec<Vec<f64>>,
    /// How many cards can come next.
    pub cards: usize,
}

/// A state on the line that is being explored.
struct Open<State> {
    state: State,
    street: usize,
    children: Vec<State>,
    /// The nodes of those of them that are done.
    done: Vec<usize>,
}

impl<State: Copy + Eq + std::hash::Hash> Moves<State> {
    pub(crate) fn explore<G: PublicGame<State = State>>(game: &G) -> Result<Self> {
        let open = |state, street| Open { state, street, children: game.children(state), done: Vec::new() };
        let mut moves = Self { nodes: Vec::new(), states: Vec::new(), streets: Vec::new() };
        let (mut known, mut line) = (HashMap::default(), vec![open(game.root(), 0)]);
        while let Some(mut last) = line.pop() {
            let turn = game.turn(last.state);
            let Some(&child) = last.children.get(last.done.len()) else {
                known.insert(last.state, moves.nodes.len());
                moves.add(turn, last);
                continue;
            };
            let street = last.street + usize::from(matches!(turn, Turn::Reveal { .. }));
            let node = known.get(&child).copied();
            last.done.extend(node);
            line.push(last);
            line.extend(node.is_none().then(|| open(child, street)));
            if line.len() > G::LONGEST_LINE {
                bail!(TooLarge, "the game has a line of over {} moves", G::LONGEST_LINE);
            }
            if known.len() > G::MOST_STATES {
                let most = G::MOST_STATES;
                bail!(TooLarge, "the game is too large to count: its moves lead to over {most} distinct positions");
            }
        }
        moves.count_by_street();
        Ok(moves)
    }

    fn add(&mut self, turn: Turn, Open { state, street, done: children, .. }: Open<State>) {
        let below = |player: Player| {
            children.iter().map(|&child| self.nodes[child].decisions[player]).fold(0, usize::saturating_add)
        };
        let (decisions, step) = match turn {
            Turn::Decision(player) => (
                Player::BOTH.map(|counted| below(counted).saturating_add((counted == player).into())),
                Step::Decision { player, children },
            ),
            Turn::Reveal { cards } => (
                Player::BOTH.map(|player| below(player).saturating_mul(cards)),
                Step::Reveal { cards, child: children[0] },
            ),
            Turn::End { ending, stake } => ([0, 0], Step::End { ending, stake }),
        };
        self.nodes.push(PublicNode { step, street, decisions });
        self.states.push(state);
    }

    fn count_by_street(&mut self) {
        let mut visits = vec![0.0; self.nodes.len()];
        visits[self.nodes.len() - 1] = 1.0;
        for (index, node) in self.nodes.iter().enumerate().rev() {
            self.streets.resize_with(self.streets.len().max(node.street + 1), Street::default);
            let (street, times) = (&mut self.streets[node.street], visits[index]);
            match node.step {
                Step::Decision { player, ref children } => {
                    street.decisions[player] += times;
                    street.actions[player] += times * children.len() as f64;
                    children.iter().for_each(|&child| visits[child] += times);
                }
                Step::Reveal { cards, child } => (street.cards, visits[child]) = (cards, visits[child] + times),
                Step::End { ending, stake } => {
                    street.stakes.resize_with(street.stakes.len().max(ending + 1), Vec::new);
                    street.stakes[ending].push(stake);
                }
            }
        }
        let endings = self.streets.iter().map(|street| street.stakes.len()).max().unwrap_or(0);
        self.streets.iter_mut().for_each(|street| street.stakes.resize_with(endings, Vec::new));
    }
}
