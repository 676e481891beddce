//! Folds and showdowns as running sums, with every index worked out in advance so that nothing branches.
//!
//! The opponent's weighted reach is added up along three *chains*, side by side. The first has all of their hands, from
//! the weakest up. The other two each take half of the cards, and for one card after another the hands that hold it, in
//! that same order. Of any stretch of hands, ours then meets a difference of two sums, less one for each of its cards.

use super::classes::Classes;
use crate::Player;
use crate::form::{MOST_CARDS, MOST_HANDS, Matchups, RankedHand};

pub(crate) const CHAINS: usize = 3;
/// The most hands, and room for the halves of the cards to differ.
pub(crate) const MOST_STEPS: usize = MOST_HANDS + MOST_CARDS.div_ceil(2);

/// The sum of a chain after so many steps has the *place* `CHAINS * steps + chain`. Here the opponent's classes count
/// from 1, and 0 stands for no hand.
pub(crate) struct Sweep {
    /// What each chain adds.
    pub steps: Vec<[u16; CHAINS]>,
    /// For each card that both players can hold, the places before its first hand and after its last. The first is for
    /// all other cards, and is empty.
    pub cards: Vec<[u16; 2]>,
    /// For each of our classes.
    pub readings: Vec<Reading>,
    /// Ours and the opponent's, by class from 0.
    pub weights: [Vec<f64>; 2],
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Reading {
    /// Positions in [`Sweep::cards`].
    pub cards: [u16; 2],
    /// The opponent's hand with the same cards, which both of them take away.
    pub identical: u16,
    /// Among all hands and among those with each card: the places after the weaker ones, and before the stronger ones.
    pub weaker: [u16; 3],
    pub not_stronger: [u16; 3],
}

impl Sweep {
    pub(super) fn new(matchups: &Matchups, player: Player, own: &Classes, opposing: &Classes) -> Self {
        let (ours, theirs) = (&matchups.hands[player], &matchups.hands[player.opponent()]);
        let class = |hand: u16| opposing.of_hand[usize::from(hand)] as u16 + 1;
        let (cards, position_of) = lay_out_cards(ours, theirs);
        let last_place = cards.iter().map(|&[_, end]| usize::from(end)).max().unwrap_or(0);
        let mut steps = vec![[0; CHAINS]; theirs.len().max(last_place / CHAINS)];

        // Each chain's latest place: that of all hands, and then each card's.
        let (mut all, mut by_card) = (0, [0; MOST_CARDS + 1]);
        by_card.iter_mut().zip(&cards).for_each(|(latest, &[start, _])| *latest = start);
        let mut waiting = matchups.by_strength[player.opponent()].iter().copied().peekable();
        let mut add_those_below = |strength: i64| {
            while let Some(hand) = waiting.next_if(|&hand| i64::from(theirs[usize::from(hand)].strength) < strength) {
                let mut add_to = |latest: &mut u16| {
                    steps.as_flattened_mut()[usize::from(*latest)] = class(hand);
                    *latest += CHAINS as u16;
                };
                add_to(&mut all);
                let positions = theirs[usize::from(hand)].cards.map(|card| position_of[usize::from(card)]);
                positions
                    .into_iter()
                    .filter(|&position| position > 0)
                    .for_each(|position| add_to(&mut by_card[usize::from(position)]));
            }
            (all, by_card)
        };
        let (mut by_hand, strength) =
            (vec![Reading::default(); ours.len()], |hand: u16| i64::from(ours[usize::from(hand)].strength));
        for equals in matchups.by_strength[player].chunk_by(|&a, &b| strength(a) == strength(b)) {
            let so_far = [add_those_below(strength(equals[0])), add_those_below(strength(equals[0]) + 1)];
            for hand in equals.iter().map(|&hand| usize::from(hand)) {
                let cards @ [first, second] = ours[hand].cards.map(|card| position_of[usize::from(card)]);
                let [weaker, not_stronger] = so_far
                    .each_ref()
                    .map(|(all, by_card)| [*all, by_card[usize::from(first)], by_card[usize::from(second)]]);
                by_hand[hand] = Reading {
                    cards,
                    identical: matchups.identical[player][hand].map_or(0, class),
                    weaker,
                    not_stronger,
                };
            }
        }
        add_those_below(i64::MAX);

        let weights = [(own, player), (opposing, player.opponent())]
            .map(|(classes, side)| classes.leaders.iter().map(|&hand| matchups.weight(side, hand as usize)).collect());
        Self { steps, cards, readings: own.leaders.iter().map(|&hand| by_hand[hand as usize]).collect(), weights }
    }
}

/// Returns [`Sweep::cards`], and each card's position there.
fn lay_out_cards(ours: &[RankedHand], theirs: &[RankedHand]) -> (Vec<[u16; 2]>, [u16; MOST_CARDS + 1]) {
    let [own_holders, holders] = [ours, theirs].map(|hands| {
        let mut holders = [0_u16; MOST_CARDS + 1];
        hands.iter().flat_map(|hand| hand.cards).for_each(|card| holders[usize::from(card)] += 1);
        holders
    });
    let (mut cards, mut position_of, mut ends) = (vec![[0, 0]], [0; MOST_CARDS + 1], [1, 2]);
    for card in (0..MOST_CARDS).filter(|&card| own_holders[card] > 0 && holders[card] > 0) {
        let shorter = &mut ends[usize::from(ends[1] < ends[0])];
        position_of[card] = cards.len() as u16;
        cards.push([*shorter, *shorter + CHAINS as u16 * holders[card]]);
        *shorter += CHAINS as u16 * holders[card];
    }
    (cards, position_of)
}
