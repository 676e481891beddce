//! What two strategies of a walked game are worth against each other: in all, and after each listed action.

use foldhash::HashMap;

use super::guard::{Allowance, Guard, check_decision};
use super::lookup::{Coverage, Cursor, Lookup};
use super::rules::{WalkedGame, WalkedNode};
use super::sparse::{Elsewhere, SparseStrategy};
use crate::Player;
use crate::error::Result;
use crate::tree::{check_payoff, normalise_chance};

/// One player's action values, weighted by chance and the opponent.
pub(crate) struct WeightedValues {
    /// Player 1's, by sequence.
    pub payoffs: Vec<f64>,
    /// Those weights, by infoset.
    pub arrivals: Vec<f64>,
}

pub(super) struct Expectation<'a, G: WalkedGame> {
    game: &'a G,
    strategies: [&'a SparseStrategy; 2],
    lookups: [Lookup<f64>; 2],
    guard: Guard<'a>,
    /// Uniform play has no memory, so it comes to the same positions in many ways.
    known: HashMap<(G::State, [Cursor; 2]), f64>,
}

/// An action or an outcome, its probability, and the players' cursors after it.
type Step = (usize, f64, [Cursor; 2]);

impl<'a, G: WalkedGame> Expectation<'a, G> {
    pub(super) fn new(game: &'a G, strategies: [&'a SparseStrategy; 2], allowance: Allowance<'a>) -> Self {
        let lookups =
            strategies.map(|own| Lookup::new(own, Coverage::All, |sequence| Some(own.probabilities[sequence])));
        let guard = Guard::new(Allowance { threads: 1, ..allowance });
        Self { game, strategies, lookups, guard, known: HashMap::default() }
    }

    pub(super) fn value(mut self) -> Result<f64> {
        self.payoff(&self.game.root(), [Cursor::START; 2], 0)
    }

    pub(super) fn action_values(mut self, player: Player) -> Result<WeightedValues> {
        let treeplex = &self.strategies[player].trie.treeplex;
        let mut values =
            WeightedValues { payoffs: vec![0.0; treeplex.sequences()], arrivals: vec![0.0; treeplex.infosets()] };
        self.collect(player, (&self.game.root(), [Cursor::START; 2], 0), 1.0, &mut values).map(|()| values)
    }

    /// The steps from a node, which a leaf has none of, and its infoset if that is listed.
    fn steps(&self, node: WalkedNode, cursors: [Cursor; 2]) -> Result<(Vec<Step>, Option<usize>)> {
        let (player, observation, actions) = match node {
            WalkedNode::Terminal(_) => return Ok((Vec::new(), None)),
            WalkedNode::Chance(mut chances) => {
                normalise_chance(&mut chances)?;
                return Ok((chances.into_iter().enumerate().map(|(outcome, p)| (outcome, p, cursors)).collect(), None));
            }
            WalkedNode::Decision { player, observation, actions } => (player, observation, actions),
        };
        check_decision(player, (observation, usize::MAX), actions)?;
        let moved = |cursor: Cursor| Player::BOTH.map(|each| if each == player { cursor } else { cursors[each] });
        let lookup = &self.lookups[player];
        let Some(decision) = lookup.find(cursors[player], observation, actions)?.map(|at| &lookup.decisions[at]) else {
            let count = if lookup.elsewhere == Elsewhere::First { 1 } else { actions };
            return Ok((
                (0..count).map(|action| (action, 1.0 / count as f64, moved(Cursor::UNLISTED))).collect(),
                None,
            ));
        };
        let steps =
            lookup.moves[decision.moves()].iter().map(|each| (each.action as usize, each.weight, moved(each.next)));
        Ok((steps.collect(), Some(decision.infoset as usize)))
    }

    fn payoff(&mut self, state: &G::State, cursors: [Cursor; 2], depth: usize) -> Result<f64> {
        self.guard.step(depth, || self.known.capacity() * size_of::<(G::State, [Cursor; 2], f64)>())?;
        let node = self.game.node(state);
        if let WalkedNode::Terminal(payoff) = node {
            return check_payoff(payoff).map(|()| payoff);
        }
        let is_uniform = |player: Player| self.lookups[player].elsewhere == Elsewhere::Uniform;
        let key = Player::BOTH.into_iter().any(is_uniform).then(|| (state.clone(), cursors));
        if let Some(&known) = key.as_ref().and_then(|key| self.known.get(key)) {
            return Ok(known);
        }
        let mut mean = 0.0;
        for (action, probability, cursors) in self.steps(node, cursors)?.0.into_iter().filter(|step| step.1 > 0.0) {
            mean += probability * self.payoff(&self.game.child(state, action), cursors, depth + 1)?;
        }
        self.known.extend(key.map(|key| (key, mean)));
        Ok(mean)
    }

    fn collect(
        &mut self,
        player: Player,
        (state, cursors, depth): (&G::State, [Cursor; 2], usize),
        arrival: f64,
        values: &mut WeightedValues,
    ) -> Result<()> {
        if cursors[player] == Cursor::UNLISTED || arrival == 0.0 {
            return Ok(());
        }
        self.guard.step(depth, || 0)?;
        let node = self.game.node(state);
        let is_own = matches!(node, WalkedNode::Decision { player: mover, .. } if mover == player);
        let (steps, infoset) = self.steps(node, cursors)?;
        let own_infoset = infoset.filter(|_| is_own);
        own_infoset.into_iter().for_each(|infoset| values.arrivals[infoset] += arrival);
        for (action, probability, cursors) in steps {
            let child = self.game.child(state, action);
            if let Some(infoset) = own_infoset {
                let sequence = self.strategies[player].trie.treeplex.actions(infoset).start + action;
                values.payoffs[sequence] += arrival * self.payoff(&child, cursors, depth + 1)?;
            }
            let arrival = if is_own { arrival } else { arrival * probability };
            self.collect(player, (&child, cursors, depth + 1), arrival, values)?;
        }
        Ok(())
    }
}
