//! Lists every state of a walked game once, which is all that factoring needs of its rules.

use super::guard::{check_decision, check_within};
use super::rules::{WalkedGame, WalkedNode};
use crate::error::{Result, bail};
use crate::form::factored::{Numbering, StateGraph, Turn, Watch};
use crate::tree::normalise_chance;

/// Listing so many takes some seconds, and a game that has more has far more sequences than could be held.
const MOST_STATES: usize = 1 << 22;

/// `observations` are how many each player has words for, and `bounds` are the root's.
pub(super) fn list<G: WalkedGame>(
    game: &G,
    observations: [usize; 2],
    bounds: [f64; 2],
    watch: Watch<'_>,
) -> Result<StateGraph> {
    let (mut graph, mut states, mut positions) = (StateGraph::default(), Numbering::default(), Numbering::default());
    let mut number = |state: G::State, graph: &mut StateGraph, states: &mut Numbering<G::State>| {
        let number = states.number(state);
        if number as usize == graph.positions.len() {
            graph.positions.push(positions.number(game.position(&states.items()[number as usize])));
        }
        number
    };
    number(game.root(), &mut graph, &mut states);
    let mut children = Vec::new();
    while let Some(state) = states.items().get(graph.observations.len()).cloned() {
        watch(0, graph.bytes() + 4 * size_of_val(states.items()))?;
        if states.items().len() > MOST_STATES {
            bail!(TooLarge, "it has more than {MOST_STATES} states");
        }
        let mut add_children = |count: usize, graph: &mut StateGraph| {
            children.extend((0..count).map(|action| number(game.child(&state, action), graph, &mut states)));
        };
        let (turn, observation) = match game.node(&state) {
            WalkedNode::Terminal(payoff) => check_within(payoff, bounds).map(|()| (Turn::End(payoff), 0))?,
            WalkedNode::Chance(mut chances) => {
                normalise_chance(&mut chances)?;
                add_children(chances.len(), &mut graph);
                let next = children.iter().map(|&child| graph.positions[child as usize]);
                (Turn::Chance(chances.into_iter().zip(next).collect()), 0)
            }
            WalkedNode::Decision { player, observation, actions } => {
                check_decision(player, (observation, observations[player]), actions)?;
                add_children(actions, &mut graph);
                (Turn::Decision(player), observation as u32)
            }
        };
        // Positions are numbered in the order of their first states.
        match graph.turns.get(graph.positions[graph.observations.len()] as usize) {
            None => graph.turns.push(turn),
            Some(known) if *known == turn => {}
            Some(_) => return Err(StateGraph::mismatch("whose turn it is, in the chances or in the payoff")),
        }
        graph.observations.push(observation);
        graph.children.push(children.drain(..));
    }
    Ok(graph)
}
