//! Explores the moves of a game with a public tree, meeting each state once.

use std::collections::BTreeSet;

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::payout::{FOLD, Payout};
use super::rules::{PublicGame, PublicNode};
use super::tree::{Ending, Step, Street, TreeNode};
use crate::Player;
use crate::error::{Error, ErrorKind, Result, bail, quoted};
use crate::tree::check_payoff;

/// It also ends the exploration of a game that never does.
const MAX_MOVES: usize = 10_000;
/// The most moves that an error spells out.
const MOVES_SHOWN: usize = 12;

#[derive(Default)]
pub(super) struct Moves {
    /// As in a [`PublicTree`](super::PublicTree), but with stakes in the game's units.
    pub nodes: Vec<TreeNode>,
    pub endings: Vec<Ending>,
    /// How many cards come on the longest line.
    pub deals: usize,
}

/// All that decides which node a state becomes.
#[derive(Clone, PartialEq, Eq, Hash)]
struct StateKey<State> {
    state: State,
    street: usize,
    /// On this street.
    has_moved: [bool; 2],
}

/// A state on the line that is being explored.
struct OpenLine<State> {
    key: StateKey<State>,
    /// Its children are those that are done.
    step: Step,
    waiting: std::vec::IntoIter<State>,
}

struct Explorer<'a, G: PublicGame> {
    game: &'a G,
    moves: Moves,
    states: Vec<Option<G::State>>,
    /// Until all are known, endings are numbered as they are met.
    endings: HashMap<Ending, usize>,
    line: Vec<OpenLine<G::State>>,
}

impl Moves {
    /// Also returns the state of each node.
    pub(super) fn explore<G: PublicGame>(game: &G) -> Result<(Self, Vec<Option<G::State>>)> {
        let (moves, endings) = Default::default();
        let (mut explorer, mut known) =
            (Explorer { game, moves, states: Vec::new(), endings, line: Vec::new() }, HashMap::default());
        explorer.open(StateKey { state: game.root(), street: 0, has_moved: [false; 2] })?;
        while let Some(last) = explorer.line.last_mut() {
            let node = match last.next_child() {
                Some(child) => match known.get(&child) {
                    Some(&node) => node,
                    None => {
                        explorer.open(child)?;
                        continue;
                    }
                },
                None => {
                    let (key, node) = explorer.close();
                    known.insert(key, node);
                    node
                }
            };
            explorer.line.last_mut().into_iter().for_each(|parent| parent.link(node));
            if known.len() > G::MAX_STATES {
                let most = G::MAX_STATES;
                bail!(TooLarge, "the game is too large to count: its moves lead to over {most} distinct positions");
            }
        }
        explorer.moves.sort_endings(&explorer.endings);
        Ok((explorer.moves, explorer.states))
    }

    fn sort_endings(&mut self, numbers: &HashMap<Ending, usize>) {
        self.endings = Vec::from_iter(BTreeSet::from_iter(numbers.keys().copied()));
        let mut sorted = vec![0; numbers.len()];
        self.endings.iter().enumerate().for_each(|(position, ending)| sorted[numbers[ending]] = position);
        for node in &mut self.nodes {
            if let Step::End(Payout { ending, .. }) = &mut node.step {
                *ending = sorted[*ending];
            }
        }
    }

    /// Fills in each node's decisions, given how many cards can come on each street.
    pub(super) fn count_decisions(&mut self, cards: &[usize]) {
        for index in 0..self.nodes.len() {
            let node = &self.nodes[index];
            let below = |child: usize, player: Player| self.nodes[child].decisions[player];
            self.nodes[index].decisions = Player::BOTH.map(|counted| match node.step {
                Step::Decision { player, ref children } => {
                    let each = children.iter().map(|&child| below(child, counted));
                    each.fold((counted == player).into(), usize::saturating_add)
                }
                Step::Deal { child } => below(child, counted).saturating_mul(cards[node.street]),
                Step::End { .. } => 0,
            });
        }
    }

    /// Nothing, if there are no side payments. It depends only on which pairs of amounts there are.
    pub(super) fn side_digest(&self) -> Option<u64> {
        let payouts = self.payouts().map(|(_, payout)| payout).filter(|payout| payout.has_side());
        let sides = BTreeSet::from_iter(payouts.map(|payout| payout.side.map(|side| (side + 0.0).to_le_bytes())));
        (!sides.is_empty()).then(|| xxh3_64(&Vec::from_iter(sides.into_iter().flatten().flatten())))
    }

    /// Each with its street.
    pub(super) fn payouts(&self) -> impl Iterator<Item = (usize, Payout)> {
        self.nodes.iter().filter_map(|node| Some((node.street, node.step.payout()?)))
    }

    pub(super) fn streets(&self) -> Vec<Street> {
        let empty = Street { stakes: vec![Vec::new(); self.endings.len()], ..Street::default() };
        let (mut streets, mut visits) = (vec![empty; self.deals + 1], vec![0.0; self.nodes.len()]);
        visits[self.nodes.len() - 1] = 1.0;
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let (street, times) = (&mut streets[node.street], visits[index]);
            match node.step {
                Step::Decision { player, ref children } => {
                    street.decisions[player] += times;
                    street.actions[player] += times * children.len() as f64;
                    street.choices[player] += if children.len() > 1 { times * children.len() as f64 } else { 0.0 };
                    children.iter().for_each(|&child| visits[child] += times);
                }
                Step::Deal { child } => visits[child] += times,
                Step::End(payout) => {
                    street.ends += times;
                    street.stakes[payout.ending].push(payout.stake);
                    if payout.has_side() {
                        street.stakes[FOLD].push(0.0);
                    }
                }
            }
        }
        streets
    }
}

impl<State> OpenLine<State> {
    fn next_child(&mut self) -> Option<StateKey<State>> {
        let (state, mut has_moved) = (self.waiting.next()?, self.key.has_moved);
        let Step::Decision { player, .. } = self.step else {
            return Some(StateKey { state, street: self.key.street + 1, has_moved: [false; 2] });
        };
        has_moved[player] = true;
        Some(StateKey { state, street: self.key.street, has_moved })
    }

    fn link(&mut self, node: usize) {
        match &mut self.step {
            Step::Decision { children, .. } => children.push(node),
            Step::Deal { child } => *child = node,
            Step::End { .. } => {}
        }
    }
}

impl<G: PublicGame> Explorer<'_, G> {
    fn open(&mut self, key: StateKey<G::State>) -> Result<()> {
        let (step, children) = match self.game.node(&key.state) {
            PublicNode::Decision { player, children } if children.is_empty() => {
                return Err(self.fault(format_args!("{player} has no action")));
            }
            PublicNode::Decision { player, children } => (Step::Decision { player, children: Vec::new() }, children),
            PublicNode::Deal(next) => match self.runout(next.clone(), key.street + 1)? {
                Some(end) => (end, Vec::new()),
                None => (Step::Deal { child: 0 }, vec![next]),
            },
            PublicNode::Fold { payoff } => (self.end(&key.state, Ending::Fold, payoff)?, Vec::new()),
            PublicNode::Showdown { stake } => {
                (self.end(&key.state, Ending::Showdown { street: key.street }, stake)?, Vec::new())
            }
            PublicNode::Table { number, stake } => (self.end(&key.state, Ending::Table(number), stake)?, Vec::new()),
        };
        self.moves.deals = self.moves.deals.max(key.street);
        self.line.push(OpenLine { key, step, waiting: children.into_iter() });
        check_length(self.line.len())
    }

    /// If only cards lie between a state and a showdown, as after an all-in: one end that stands for them all.
    fn runout(&mut self, mut state: G::State, mut street: usize) -> Result<Option<Step>> {
        loop {
            check_length(street)?;
            match self.game.node(&state) {
                PublicNode::Deal(next) => (state, street) = (next, street + 1),
                PublicNode::Showdown { stake } => {
                    self.moves.deals = self.moves.deals.max(street);
                    return self.end(&state, Ending::Showdown { street }, stake).map(Some);
                }
                _ => return Ok(None),
            }
        }
    }

    fn end(&mut self, state: &G::State, ending: Ending, stake: f64) -> Result<Step> {
        let side = self.game.side_payments(state);
        [stake, side[0], side[1]].into_iter().try_for_each(check_payoff).map_err(|error| self.fault(error))?;
        let payout = Payout { ending: self.number_of(ending), stake, side };
        if payout.has_side() {
            self.number_of(Ending::Fold);
        }
        Ok(Step::End(payout))
    }

    fn number_of(&mut self, ending: Ending) -> usize {
        let next = self.endings.len();
        *self.endings.entry(ending).or_insert(next)
    }

    /// Adds the last state of the line, after a wait for each player who would leave the street without a move.
    fn close(&mut self) -> (StateKey<G::State>, usize) {
        let OpenLine { key, step, .. } = self.line.pop().expect("a state is open");
        let leaves_street = !matches!(step, Step::Decision { .. });
        let mut node = self.add(step, key.street, Some(key.state.clone()));
        for player in [Player::Two, Player::One].into_iter().filter(|&player| leaves_street && !key.has_moved[player]) {
            node = self.add(Step::Decision { player, children: vec![node] }, key.street, None);
        }
        (key, node)
    }

    fn add(&mut self, step: Step, street: usize, state: Option<G::State>) -> usize {
        self.moves.nodes.push(TreeNode { step, street, decisions: [0, 0], is_wait: state.is_none() });
        self.states.push(state);
        self.states.len() - 1
    }

    /// An error at the state that the line leads to.
    fn fault(&self, cause: impl std::fmt::Display) -> Error {
        let label = |open: &OpenLine<G::State>| match &open.step {
            Step::Decision { children, .. } => self.game.action_label(&open.key.state, children.len()),
            _ => "/".to_owned(),
        };
        let shown = &self.line[self.line.len().saturating_sub(MOVES_SHOWN)..];
        let moves = quoted(&Vec::from_iter(shown.iter().map(label)).join(" "));
        ErrorKind::Malformed.because(match shown.len() {
            0 => format!("at the start: {cause}"),
            all if all == self.line.len() => format!("after {moves}: {cause}"),
            _ => format!("after a line that ends in {moves}: {cause}"),
        })
    }
}

fn check_length(moves: usize) -> Result<()> {
    if moves > MAX_MOVES {
        bail!(TooLarge, "the game has a line of over {MAX_MOVES} moves");
    }
    Ok(())
}
