//! Goofspiel with prizes in descending order, where players learn only who won each prize.

use std::cmp::Ordering;

use crate::limits::Size;
use crate::{Game, Node, Player};

/// More cards than any memory holds: the tree has (cards!)^2 leaves.
const MAX_CARDS: usize = 16;

pub(super) struct Goofspiel {
    pub cards: usize,
}

/// What one player has played and seen.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct View {
    /// Each finished round's card, and how it compared with the opponent's.
    rounds: [(u8, Ordering); MAX_CARDS],
    finished: u8,
}

#[derive(Clone, Copy)]
pub(super) struct GoofspielState {
    views: [View; 2],
    /// Player 1's card, face down.
    waiting: Option<u8>,
}

impl View {
    fn history(&self) -> &[(u8, Ordering)] {
        &self.rounds[..usize::from(self.finished)]
    }

    fn after(mut self, card: u8, opposing: u8) -> Self {
        self.rounds[usize::from(self.finished)] = (card, card.cmp(&opposing));
        self.finished += 1;
        self
    }
}

impl Goofspiel {
    /// Exact in the leaves. Each order of a hand is seen with up to 2^cards lists of results.
    pub(super) fn size(&self) -> Size {
        let orders: f64 = (1..=self.cards.min(200)).map(|card| card as f64).product();
        Size { sequences: orders * 2f64.powf(self.cards as f64), entries: orders * orders, ..Size::default() }
    }

    /// The card at a position in the player's hand, lowest first.
    fn card(&self, view: &View, position: usize) -> u8 {
        let mut hand = (1..=self.cards as u8).filter(|&card| view.history().iter().all(|round| round.0 != card));
        hand.nth(position).expect("each action is a card in hand")
    }
}

impl Game for Goofspiel {
    type State = GoofspielState;
    type Infoset = View;

    fn root(&self) -> GoofspielState {
        GoofspielState { views: [View { rounds: [(0, Ordering::Equal); MAX_CARDS], finished: 0 }; 2], waiting: None }
    }

    fn node(&self, state: &GoofspielState) -> Node<View> {
        let actions = self.cards - usize::from(state.views[0].finished);
        if actions > 1 {
            let player = if state.waiting.is_none() { Player::One } else { Player::Two };
            return Node::Decision { player, infoset: state.views[player], actions };
        }
        let [one, two] = state.views.map(|view| self.card(&view, 0));
        let view = state.views[0].after(one, two);
        let prizes = (1..=self.cards as i32).rev();
        let lead: i32 = view.history().iter().zip(prizes).map(|(round, prize)| round.1 as i32 * prize).sum();
        Node::Terminal([lead, -lead].map(|lead| f64::from(lead.signum())))
    }

    fn child(&self, state: &GoofspielState, action: usize) -> GoofspielState {
        let [one, two] = state.views;
        let Some(first) = state.waiting else {
            return GoofspielState { waiting: Some(self.card(&one, action)), ..*state };
        };
        let second = self.card(&two, action);
        GoofspielState { views: [one.after(first, second), two.after(second, first)], waiting: None }
    }

    fn infoset_label(&self, view: &View) -> String {
        let round = |&(card, result): &(u8, Ordering)| match result {
            Ordering::Less => format!("{card} lost"),
            Ordering::Equal => format!("{card} tied"),
            Ordering::Greater => format!("{card} won"),
        };
        let rounds: Vec<String> = view.history().iter().map(round).collect();
        if rounds.is_empty() { "start".to_owned() } else { rounds.join(", ") }
    }

    fn action_label(&self, view: &View, action: usize) -> String {
        self.card(view, action).to_string()
    }
}
