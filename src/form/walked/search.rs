//! The best response in a walked game, by branch and bound.
//!
//! The search goes down the responder's infosets, and holds for each the positions that they may be in, weighted by
//! chance and by the opponent's strategy. Positions with no weight are never made. It minimises the responder's
//! [shortfall](super::weight), which only grows on the way down, so an action is cut off as soon as its shortfall
//! reaches that of a better one.
//!
//! Where the responder's own strategy leads, each played action is searched in full, and each other one against the
//! best of those. That finds every infoset at which the strategy can be improved, not only those on one best response.
//! These searches need nothing from each other, so threads share them and no result depends on their number.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::FixedState;

use super::guard::{Allowance, Guard, check_decision, check_within};
use super::lookup::{Cursor, Lookup};
use super::rules::{WalkedGame, WalkedNode};
use super::sparse::{Elsewhere, SparseStrategy};
use super::weight::Weight;
use crate::Player;
use crate::Treeplex;
use crate::error::Result;
use crate::parallel;
use crate::tree::normalise_chance;

/// So many of the responder's first moves are shared among threads, whatever their strategy lists.
const SHARED_DEPTH: u32 = 1;
/// With fewer positions, an infoset is not worth looking for repeats in.
const LEAST_MERGED: usize = 8;

/// Who responds, and to what.
pub(super) struct Query<'a, W> {
    pub player: Player,
    /// The responder's strategy, for its locks and as a guide, and its probabilities.
    pub own: (&'a SparseStrategy, &'a [W]),
    pub opposing: Lookup<W>,
    /// Player 1's, at the root.
    pub bounds: [f64; 2],
    /// How many the responder has.
    pub observations: usize,
    pub allowance: Allowance<'a>,
}

/// A move of the responder's. In a list of them, each comes after the last one with a smaller depth.
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    pub depth: u32,
    pub observation: u32,
    pub actions: u32,
    pub action: u32,
    /// Whether a best response makes it, or a lock. The others are played now, or are better than all that are.
    pub is_best: bool,
}

/// The least shortfall from some point on, and the moves from there.
pub(crate) struct Reply<W> {
    pub shortfall: W,
    pub choices: Vec<Choice>,
}

#[derive(Clone)]
struct Position<State, W> {
    state: State,
    weight: W,
    /// The most that the responder can still get. The shortfall down to this has been counted.
    ceiling: f64,
    opponent: Cursor,
    observation: u32,
    actions: u32,
}

/// Where the responder's own moves have led.
#[derive(Clone, Copy)]
struct Trail {
    depth: u32,
    /// In their strategy, if it is listed there.
    sequence: Option<usize>,
    is_played: bool,
}

/// An action, with the shortfall and the positions that it leads to before the responder's next turn.
struct Branch<W> {
    action: u32,
    shortfall: W,
    weight_left: W,
    positions: Range<usize>,
}

/// One thread's part of the search. Its vectors are stacks.
struct Search<'a, G: WalkedGame, W> {
    game: &'a G,
    query: &'a Query<'a, W>,
    guard: Guard<'a>,
    positions: Vec<Position<G::State, W>>,
    branches: Vec<Branch<W>>,
    choices: Vec<Choice>,
    /// A hash table of positions.
    slots: Vec<u32>,
}

pub(super) fn respond<G: WalkedGame, W: Weight>(game: &G, query: &Query<'_, W>) -> Result<Reply<W>> {
    let (mut search, mut shortfall) = (Search::new(game, query), W::ZERO);
    let ceiling = seen_by(query.player, query.bounds)[1];
    search.advance(game.root(), W::ONE, (Cursor::START, ceiling), 0, &mut shortfall)?;
    let (all, trail) = (0..search.positions.len(), Trail { depth: 0, sequence: Some(0), is_played: true });
    let shortfall = search.search_infosets(all, trail, shortfall, &unbounded())?;
    Ok(Reply { shortfall, choices: search.choices })
}

/// More than any shortfall.
fn unbounded<W: Weight>() -> W {
    let mut two = W::ONE;
    two.add(&W::ONE);
    two
}

/// Turns bounds on player 1's payoff into those on a player's own, and back.
#[inline]
fn seen_by(player: Player, [least, most]: [f64; 2]) -> [f64; 2] {
    if player == Player::One { [least, most] } else { [-most, -least] }
}

impl<'a, G: WalkedGame, W: Weight> Search<'a, G, W> {
    fn new(game: &'a G, query: &'a Query<'a, W>) -> Self {
        let (positions, branches, choices, slots) = Default::default();
        Self { game, query, guard: Guard::new(query.allowance), positions, branches, choices, slots }
    }

    /// Plays on until the responder's next turns, whose positions it pushes, and adds the shortfall on the way.
    fn advance(
        &mut self,
        mut state: G::State,
        mut weight: W,
        (mut opponent, ceiling): (Cursor, f64),
        mut moves: usize,
        shortfall: &mut W,
    ) -> Result<()> {
        let (game, query) = (self.game, self.query);
        let mut fall_to = |payoff: f64, weight: &W| -> Result<()> {
            if payoff < ceiling {
                shortfall.add(&weight.times(&W::share(ceiling, payoff, query.bounds)?));
            }
            Ok(())
        };
        loop {
            moves += 1;
            self.guard.step(moves, || size_of_val(&*self.positions) + size_of_val(&*self.choices))?;
            let (observation, actions) = match game.node(&state) {
                WalkedNode::Terminal(payoff) => {
                    check_within(payoff, seen_by(query.player, [seen_by(query.player, query.bounds)[0], ceiling]))?;
                    return fall_to(query.player.sign() * payoff, &weight);
                }
                WalkedNode::Chance(mut chances) => {
                    normalise_chance(&mut chances)?;
                    return self.spread(&state, &weight, W::chances(&chances)?, (opponent, ceiling), moves, shortfall);
                }
                WalkedNode::Decision { player, observation, actions } if player == query.player => {
                    check_decision(player, (observation, query.observations), actions)?;
                    let floor = seen_by(player, query.bounds)[0];
                    let ceiling = seen_by(player, game.payoff_bounds(&state))[1].min(ceiling).max(floor);
                    fall_to(ceiling, &weight)?;
                    let (observation, actions) = (observation as u32, actions as u32);
                    self.positions.push(Position { state, weight, ceiling, opponent, observation, actions });
                    return Ok(());
                }
                WalkedNode::Decision { player, observation, actions } => {
                    check_decision(player, (observation, usize::MAX), actions)?;
                    (observation, actions)
                }
            };
            let played = query.opposing.find(opponent, observation, actions)?;
            match played.map(|decision| &query.opposing.moves[query.opposing.decisions[decision].moves()]) {
                Some([only]) => {
                    (state, weight) = (game.child(&state, only.action as usize), weight.times(&only.weight));
                    opponent = only.next;
                }
                Some(several) => {
                    return several.iter().try_for_each(|each| {
                        let (child, weight) = (game.child(&state, each.action as usize), weight.times(&each.weight));
                        self.advance(child, weight, (each.next, ceiling), moves, shortfall)
                    });
                }
                None if query.opposing.elsewhere == Elsewhere::First => {
                    (state, opponent) = (game.child(&state, 0), Cursor::UNLISTED);
                }
                None => {
                    let shares = std::iter::repeat_n(W::one_in(actions), actions);
                    return self.spread(&state, &weight, shares, (Cursor::UNLISTED, ceiling), moves, shortfall);
                }
            }
        }
    }

    /// Advances each child of a state that has a share of its weight.
    #[inline(never)]
    fn spread(
        &mut self,
        state: &G::State,
        weight: &W,
        shares: impl IntoIterator<Item = W>,
        context: (Cursor, f64),
        moves: usize,
        shortfall: &mut W,
    ) -> Result<()> {
        shares.into_iter().enumerate().filter(|(_, share)| *share != W::ZERO).try_for_each(|(action, share)| {
            self.advance(self.game.child(state, action), weight.times(&share), context, moves, shortfall)
        })
    }

    /// Takes an action in each position of an infoset. It stops early once the shortfall reaches `bound`.
    #[inline]
    fn branch(&mut self, infoset: Range<usize>, action: u32, trail: Trail, bound: &W) -> Result<Branch<W>> {
        let (first, mut shortfall, mut weight_left) = (self.positions.len(), W::ZERO, W::ZERO);
        for index in infoset {
            let Position { ref state, ref weight, ceiling, opponent, .. } = self.positions[index];
            let (child, weight) = (self.game.child(state, action as usize), weight.clone());
            self.advance(child, weight, (opponent, ceiling), trail.depth as usize, &mut shortfall)?;
            if shortfall >= *bound {
                self.positions.truncate(first);
                break;
            }
        }
        self.positions[first..].iter().for_each(|position| weight_left.add(&position.weight));
        Ok(Branch { action, shortfall, weight_left, positions: first..self.positions.len() })
    }

    /// Adds to `shortfall` that of each infoset among some positions, until it reaches `bound`.
    fn search_infosets(&mut self, positions: Range<usize>, trail: Trail, mut shortfall: W, bound: &W) -> Result<W> {
        self.positions[positions.clone()].sort_unstable_by_key(|position| position.observation);
        let mut first = positions.start;
        while first < positions.end && shortfall < *bound {
            let Position { observation, actions, .. } = self.positions[first];
            let mut end = first + 1;
            while end < positions.end && self.positions[end].observation == observation {
                Treeplex::check_actions(actions as usize, self.positions[end].actions as usize)?;
                end += 1;
            }
            let (infoset, own) = (self.merge_repeats(first..end), self.query.own.0);
            let listed = trail.sequence.and_then(|sequence| own.trie.find(sequence, observation));
            listed.map(|listed| Treeplex::check_actions(own.at(listed).len(), actions as usize)).transpose()?;
            let least = match listed {
                Some(listed) if own.locked[listed] => self.follow_lock(infoset, trail, listed),
                _ if trail.is_played && (listed.is_some() || trail.depth < SHARED_DEPTH) => {
                    self.improve_on_play(infoset, trail, listed)
                }
                _ => self.find_best(infoset, trail, listed, bound.less(&shortfall)),
            }?;
            shortfall.add(&least);
            first = end;
        }
        Ok(shortfall)
    }

    /// The least shortfall of an infoset if that is below `bound`, and otherwise the bound.
    fn find_best(&mut self, infoset: Range<usize>, trail: Trail, listed: Option<usize>, mut bound: W) -> Result<W> {
        let (positions, branches, choices) = (self.positions.len(), self.branches.len(), self.choices.len());
        for action in 0..self.positions[infoset.start].actions {
            let branch = self.branch(infoset.clone(), action, trail, &bound)?;
            if branch.shortfall < bound && !branch.positions.is_empty() {
                self.branches.push(branch);
            } else if branch.shortfall < bound {
                self.choices.truncate(choices);
                self.choices.push(self.choice(&infoset, action, trail));
                bound = branch.shortfall;
                if bound == W::ZERO {
                    break;
                }
            }
        }
        // The most promising come first: those that have lost the least so far, and then won the most.
        self.branches[branches..].sort_unstable_by(|a, b| {
            (&b.shortfall, &b.weight_left, b.action).cmp(&(&a.shortfall, &a.weight_left, a.action))
        });
        while self.branches.len() > branches
            && let Some(branch) = self.branches.pop_if(|branch| branch.shortfall < bound)
        {
            let (best_choices, next) = (choices..self.choices.len(), self.after(trail, listed, branch.action, false));
            self.choices.push(self.choice(&infoset, branch.action, trail));
            let shortfall = self.search_infosets(branch.positions, next, branch.shortfall, &bound)?;
            if shortfall < bound {
                bound = shortfall;
                self.choices.drain(best_choices);
            } else {
                self.choices.truncate(best_choices.end);
            }
        }
        self.positions.truncate(positions);
        self.branches.truncate(branches);
        Ok(bound)
    }

    /// The least shortfall of an infoset that the responder's own strategy reaches.
    #[inline(never)]
    fn improve_on_play(&mut self, infoset: Range<usize>, trail: Trail, listed: Option<usize>) -> Result<W> {
        let is_played = |&action: &u32| listed.map_or(action == 0, |at| self.query.own.0.at(at)[action as usize] > 0.0);
        let (played, others): (Vec<u32>, Vec<u32>) = (0..self.positions[infoset.start].actions).partition(is_played);
        let try_each = |actions: &[u32], is_played: bool, bound: &W| -> Result<Vec<Reply<W>>> {
            let next = |action: u32| self.after(trail, listed, action, is_played);
            let search = |&action: &u32| self.try_apart(&infoset, action, (trail, next(action)), bound);
            parallel::map(self.query.allowance.threads, actions, &search).into_iter().collect()
        };
        let least_of = |replies: &[Reply<W>]| replies.iter().map(|reply| reply.shortfall.clone()).min();

        let mut replies = try_each(&played, true, &unbounded())?;
        if let Some(bound) = least_of(&replies).filter(|bound| *bound > W::ZERO) {
            replies.extend(try_each(&others, false, &bound)?.into_iter().filter(|reply| reply.shortfall < bound));
        }
        let least = least_of(&replies).expect("every infoset has a played action");
        let best = replies.iter().position(|reply| reply.shortfall == least);
        for (index, mut reply) in replies.into_iter().enumerate() {
            reply.choices[0].is_best = Some(index) == best;
            self.choices.extend(reply.choices);
        }
        self.query.allowance.check(size_of_val(&*self.choices)).map(|()| least)
    }

    #[inline(never)]
    fn follow_lock(&mut self, infoset: Range<usize>, trail: Trail, listed: usize) -> Result<W> {
        let ((own, probabilities), mut mean) = (self.query.own, W::ZERO);
        let lock = (0..).zip(&probabilities[own.trie.treeplex.actions(listed)]);
        for (action, probability) in lock.filter(|(_, probability)| **probability != W::ZERO) {
            let next = self.after(trail, Some(listed), action, trail.is_played);
            let reply = self.try_apart(&infoset, action, (trail, next), &unbounded())?;
            mean.add(&reply.shortfall.times(probability));
            self.choices.extend(reply.choices);
        }
        Ok(mean)
    }

    /// Searches one action on stacks of its own.
    fn try_apart(&self, infoset: &Range<usize>, action: u32, trails: (Trail, Trail), bound: &W) -> Result<Reply<W>> {
        let mut search = Self::new(self.game, self.query);
        search.positions.extend_from_slice(&self.positions[infoset.clone()]);
        search.choices.push(self.choice(infoset, action, trails.0));
        let branch = search.branch(0..infoset.len(), action, trails.0, bound)?;
        let shortfall = search.search_infosets(branch.positions, trails.1, branch.shortfall, bound)?;
        Ok(Reply { shortfall, choices: search.choices })
    }

    #[inline]
    fn choice(&self, infoset: &Range<usize>, action: u32, trail: Trail) -> Choice {
        let Position { observation, actions, .. } = self.positions[infoset.start];
        Choice { depth: trail.depth, observation, actions, action, is_best: true }
    }

    #[inline]
    fn after(&self, trail: Trail, listed: Option<usize>, action: u32, is_played: bool) -> Trail {
        let sequence = listed.map(|at| self.query.own.0.trie.treeplex.actions(at).start + action as usize);
        Trail { depth: trail.depth + 1, sequence, is_played }
    }

    /// Adds up the weights of positions from which play goes on alike, and returns where those that are left lie.
    fn merge_repeats(&mut self, infoset: Range<usize>) -> Range<usize> {
        if infoset.len() < LEAST_MERGED {
            return infoset;
        }
        let (positions, mut kept) = (&mut self.positions[infoset.clone()], 0);
        self.slots.clear();
        self.slots.resize((2 * positions.len()).next_power_of_two(), u32::MAX);
        let mask = self.slots.len() - 1;
        for index in 0..positions.len() {
            let (earlier, [position, ..]) = positions.split_at_mut(index) else { break };
            let key = (&position.state, position.opponent, position.ceiling.to_bits());
            let is_another = |other: &Position<_, _>| (&other.state, other.opponent, other.ceiling.to_bits()) != key;
            let mut slot = FixedState::default().hash_one(key) as usize & mask;
            while earlier.get(self.slots[slot] as usize).is_some_and(is_another) {
                slot = (slot + 1) & mask;
            }
            if let Some(same) = earlier.get_mut(self.slots[slot] as usize) {
                same.weight.add(&position.weight);
            } else {
                positions.swap(kept, index);
                (self.slots[slot], kept) = (kept as u32, kept + 1);
            }
        }
        infoset.start..infoset.start + kept
    }
}
