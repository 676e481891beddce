//! Both players' values along a spot's lines, in one walk however many places are wanted.

use std::collections::BTreeSet;
use std::ops::Bound;
use std::sync::{Arc, OnceLock};

use super::part::{Deal, Part, Position};
use super::situation::{CardMeans, HandAt, NextCard, Situation};
use crate::form::{PublicState, Step, given_arrival};
use crate::games::holdem::{Kinds, equity};
use crate::limits::cores;
use crate::sum::sum_or_zero;
use crate::{Player, parallel};

/// Each player's, by hand, and weighted by its arrival.
type Losses = [Vec<f64>; 2];

struct Walk<'a> {
    part: &'a Part,
    /// By their choices.
    wanted: &'a BTreeSet<Vec<usize>>,
    show: &'a (dyn Fn(Situation) + Sync),
}

impl Part {
    /// Shows each wanted place, in any order and from any thread. All must lie on its streets.
    pub(crate) fn show_all(&self, wanted: &BTreeSet<Vec<usize>>, show: &(dyn Fn(Situation) + Sync)) {
        let Some((first, last)) = wanted.first().zip(wanted.last()) else { return };
        let shared = first.iter().zip(last).take_while(|(one, other)| one == other).count();
        Walk { part: self, wanted, show }.losses(&self.position(&first[..shared]));
    }

    pub(super) fn situation(&self, choices: Vec<usize>) -> Situation {
        let found = OnceLock::new();
        self.show_all(&[choices].into(), &|situation| drop(found.set(situation)));
        found.into_inner().expect("the walk starts there")
    }

    /// A card must come at this position.
    pub(super) fn deal(&self, at: &Position) -> Arc<Deal> {
        Walk { part: self, wanted: &BTreeSet::new(), show: &drop }.deal(at)
    }
}

impl Walk<'_> {
    fn losses(&self, at: &Position) -> Losses {
        let (tree, PublicState { node, board, .. }) = (&self.part.pot().tree, at.state);
        let show = |situation: &dyn Fn() -> Situation| {
            if self.wanted.contains(&at.choices) {
                (self.show)(situation());
            }
        };
        match tree.nodes[node].step {
            Step::End { .. } => {
                show(&|| self.bare(at));
                Player::BOTH.map(|player| tree.losses_at_end(player, (node, board), &at.reach[player.opponent()]))
            }
            Step::Deal { .. } => {
                let deal = self.deal(at);
                show(&|| self.at_a_card(at, &deal));
                deal.losses.clone()
            }
            Step::Decision { player: mover, ref children } => {
                let play = self.part.play_at(at.state);
                let below = Vec::from_iter(self.part.next_positions(at, &play).iter().map(|next| self.losses(next)));
                let losses = Player::BOTH.map(|player| {
                    let share = |hand: usize, action: usize| {
                        if player == mover { play[hand * children.len() + action] } else { 1.0 }
                    };
                    let of_hand = |hand| {
                        below.iter().zip(0..).map(|(next, action)| share(hand, action) * next[player][hand]).sum()
                    };
                    (0..at.reach[player].len()).map(of_hand).collect()
                });
                show(&|| self.at_a_decision(at, (mover, &play), &losses, &below));
                losses
            }
        }
    }

    fn deal(&self, at: &Position) -> Arc<Deal> {
        let mut later = self.wanted.range::<Vec<usize>, _>((Bound::Excluded(&at.choices), Bound::Unbounded));
        let leads_to_a_wanted = later.next().is_some_and(|choices| choices.starts_with(&at.choices));
        if let Some(known) = self.part.known_deal(at.state).filter(|_| !leads_to_a_wanted) {
            return known;
        }
        let (next, threads) = (self.part.next_positions(at, &[]), if at.state.board == 0 { cores() } else { 1 });
        let by_card = parallel::map_apart(threads, &next, &|next| {
            let losses = self.losses(next);
            (self.card_means(next, &losses), losses)
        });
        let mut deal = Deal { losses: at.reach.each_ref().map(|own| vec![0.0; own.len()]), cards: Vec::new() };
        for (next, (means, losses)) in next.iter().zip(by_card) {
            for (player, places) in Player::BOTH.into_iter().zip(&self.part.pot().tree.boards[next.state.board].hands) {
                places.iter().zip(&losses[player]).for_each(|(&hand, loss)| deal.losses[player][hand as usize] += loss);
            }
            deal.cards.push(means);
        }
        let deal = Arc::new(deal);
        self.part.remember(at.state, deal.clone());
        deal
    }

    /// Player 1 opens every street.
    fn card_means(&self, at: &Position, losses: &Losses) -> CardMeans {
        let (arrivals, play) = (self.part.arrivals(at, Player::One), self.part.play_at(at.state));
        let (reach, actions) = (dot(&at.reach[0], &arrivals), self.part.pot().tree.next_states(at.state).len());
        let frequency = |action: usize| {
            let hands = at.reach[0].iter().zip(&arrivals).zip(play.chunks_exact(actions));
            given_arrival(hands.map(|((own, arrival), play)| own * arrival * play[action]).sum(), reach)
        };
        CardMeans {
            ev: Player::BOTH.map(|player| self.ev(at, player, dot(&at.reach[player], &losses[player]), reach)),
            frequencies: (0..actions).map(frequency).collect(),
        }
    }

    fn ev(&self, at: &Position, player: Player, loss: f64, arrival: f64) -> f64 {
        let value = self.part.game.own_payoff(player, given_arrival(loss, arrival));
        sum_or_zero(value, self.part.pot().chips_in(at.state.node)[player])
    }

    fn actions(&self, state: PublicState) -> Vec<String> {
        let tree = &self.part.pot().tree;
        (0..tree.next_states(state).len()).map(|choice| tree.move_name(state, choice)).collect()
    }

    fn bare(&self, at: &Position) -> Situation {
        let pot = self.part.pot();
        Situation {
            moves: self.part.moves(&at.choices),
            board: pot.cards(at.state.board),
            pot: pot.chips_at(at.state.node),
            player: None,
            actions: Vec::new(),
            ranges: Default::default(),
            deck: Vec::new(),
            solved_again: self.part.start.solved_again,
        }
    }

    fn at_a_card(&self, at: &Position, deal: &Deal) -> Situation {
        let (pot, next) = (self.part.pot(), self.part.next_positions(at, &[]));
        let card = |(next, means): (&Position, &CardMeans)| {
            let edges = pot.edges(Player::One, next.state.board, &next.reach[1]);
            let equity = equity(dot(&next.reach[0], &edges), self.part.reach(next));
            let card = pot.cards(next.state.board).pop().expect("a card has come");
            NextCard { card, equity: [equity, 1.0 - equity], means: means.clone() }
        };
        let deck = next.iter().zip(&deal.cards).map(card).collect();
        Situation { actions: self.actions(next[0].state), deck, ..self.bare(at) }
    }

    fn at_a_decision(
        &self,
        at: &Position,
        (mover, play): (Player, &[f64]),
        losses: &Losses,
        below: &[Losses],
    ) -> Situation {
        let (part, pot, bare) = (self.part, self.part.pot(), self.bare(at));
        let ranges = Player::BOTH.map(|player| {
            let (arrivals, range) = (part.arrivals(at, player), part.range(at, player));
            let edges = pot.edges(player, at.state.board, &at.reach[player.opponent()]);
            let decision = part.decision(at.state).filter(|_| player == mover).map(|(_, decision)| decision);
            let below = if player == mover { below } else { &[] };
            let hands = pot.hands(at.state.board, player).enumerate().map(|(index, (hand, _))| HandAt {
                hand,
                kinds: Kinds::of(hand, &bare.board),
                is_locked: decision
                    .is_some_and(|own| part.game.treeplex(player).lock(own.first_infoset + index).is_some()),
                weight: range[hand.index()],
                reach: part.start.reach * at.reach[player][index] * arrivals[index],
                equity: equity(edges[index], arrivals[index]),
                ev: self.ev(at, player, losses[player][index], arrivals[index]),
                play: play[index * below.len()..][..below.len()].to_vec(),
                evs: below.iter().map(|next| self.ev(at, player, next[player][index], arrivals[index])).collect(),
            });
            hands.collect()
        });
        Situation { player: Some(mover), actions: self.actions(at.state), ranges, ..bare }
    }
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(one, other)| one * other).sum()
}
