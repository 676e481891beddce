//! One solve's play in a spot: the first solve's, or that of a later street which was solved again.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;

use super::situation::CardMeans;
use crate::form::{Behaviour, PublicDecision, PublicState, Step};
use crate::games::holdem::{HANDS, Pot, Range};
use crate::{Player, SequenceForm, Strategy};

pub(crate) struct Part {
    pub(super) game: SequenceForm,
    pub(super) play: Play,
    pub(super) start: Start,
    /// What is known of the cards so far, by the first of player 1's decisions after each deal.
    deals: Mutex<HashMap<usize, Arc<Deal>>>,
}

pub(super) enum Play {
    Whole([Strategy; 2]),
    /// That of so many streets, by decision. The deals that end them must all be known.
    Early(usize, [HashMap<usize, Vec<f64>>; 2]),
}

/// How play gets to a part.
pub(super) struct Start {
    pub moves: Vec<String>,
    pub reach: f64,
    /// As in a [`Situation`](super::Situation).
    pub solved_again: Option<f64>,
}

/// All that the streets before a card need to know of those after it.
pub(super) struct Deal {
    /// By hand, weighted by its arrival.
    pub losses: [Vec<f64>; 2],
    pub cards: Vec<CardMeans>,
}

#[derive(Clone)]
pub(super) struct Position {
    pub choices: Vec<usize>,
    pub state: PublicState,
    /// By hand, the probability of its player's own moves so far.
    pub reach: [Vec<f64>; 2],
}

impl Part {
    pub(super) fn new(game: SequenceForm, play: Play) -> Self {
        let start = Start { moves: Vec::new(), reach: 1.0, solved_again: None };
        Self { game, play, start, deals: Mutex::default() }
    }

    pub(crate) fn pot(&self) -> &Pot {
        self.game.spot().expect("only a spot is asked about lines")
    }

    /// How many streets it has the play of.
    pub(crate) fn streets(&self) -> usize {
        if let Play::Early(streets, _) = self.play { streets } else { usize::MAX }
    }

    /// Who acts in a state, and their decision.
    pub(super) fn decision(&self, state: PublicState) -> Option<(Player, PublicDecision)> {
        let Step::Decision { player, .. } = self.pot().tree.nodes[state.node].step else { return None };
        Some((player, self.game.treeplex(player).public_decisions()[state.decisions[player]]))
    }

    /// By hand and then by action. It is empty where nobody acts.
    pub(super) fn play_at(&self, state: PublicState) -> Vec<f64> {
        let mut play = Vec::new();
        match (&self.play, self.decision(state)) {
            (_, None) => {}
            (Play::Whole(both), Some((player, decision))) => both[player].append_decision(&mut play, &decision),
            (Play::Early(_, both), Some((player, decision))) => play.extend(&both[player][&decision.index]),
        }
        play
    }

    pub(super) fn known_deal(&self, state: PublicState) -> Option<Arc<Deal>> {
        self.deals.lock().unwrap_or_else(PoisonError::into_inner).get(&state.decisions[0]).cloned()
    }

    pub(super) fn remember(&self, state: PublicState, deal: Arc<Deal>) {
        self.deals.lock().unwrap_or_else(PoisonError::into_inner).insert(state.decisions[0], deal);
    }

    /// The last choice may be the card that ends its streets.
    pub(super) fn position(&self, choices: &[usize]) -> Position {
        let tree = &self.pot().tree;
        let reach = Player::BOTH.map(|player| vec![1.0; tree.hands.of(player).len()]);
        let first = Position { choices: Vec::new(), state: tree.start(), reach };
        choices.iter().fold(first, |at, &choice| self.next_positions(&at, &self.play_at(at.state)).swap_remove(choice))
    }

    pub(super) fn next_positions(&self, at: &Position, play: &[f64]) -> Vec<Position> {
        let (tree, states) = (&self.pot().tree, self.pot().tree.next_states(at.state));
        let after = |(choice, &state): (usize, &PublicState)| {
            let reach = Player::BOTH.map(|player| match tree.nodes[at.state.node].step {
                Step::Decision { player: mover, .. } if mover == player => at.reach[player]
                    .iter()
                    .zip(play.chunks_exact(states.len()))
                    .map(|(r, play)| r * play[choice])
                    .collect(),
                Step::Deal { .. } => {
                    tree.boards[state.board].hands[player].iter().map(|&hand| at.reach[player][hand as usize]).collect()
                }
                _ => at.reach[player].clone(),
            });
            Position { choices: [&at.choices[..], &[choice]].concat(), state, reach }
        };
        states.iter().enumerate().map(after).collect()
    }

    /// For each hand, the probability that chance and the opponent lead here with it.
    pub(super) fn arrivals(&self, at: &Position, player: Player) -> Vec<f64> {
        self.pot().tree.arrivals(player, at.state.board, &at.reach[player.opponent()])
    }

    /// The probability that play gets to a position from this part's start.
    pub(super) fn reach(&self, at: &Position) -> f64 {
        at.reach[0].iter().zip(self.arrivals(at, Player::One)).map(|(own, arrival)| own * arrival).sum()
    }

    /// How much of each hand is still in a player's range.
    pub(super) fn range(&self, at: &Position, player: Player) -> Range {
        let (pot, mut range) = (self.pot(), Box::new([0.0; HANDS]));
        for ((hand, _), reach) in pot.hands(at.state.board, player).zip(&at.reach[player]) {
            range[hand.index()] = pot.spot.ranges[player][hand.index()] * reach;
        }
        range
    }

    /// The names of some choices, after those of the moves that lead to this part.
    pub(crate) fn moves(&self, choices: &[usize]) -> Vec<String> {
        let (tree, mut moves) = (&self.pot().tree, self.start.moves.clone());
        choices.iter().fold(tree.start(), |state, &choice| {
            moves.push(tree.move_name(state, choice));
            tree.next_states(state)[choice]
        });
        moves
    }
}
