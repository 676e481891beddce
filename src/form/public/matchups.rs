//! Two players' hands of up to two cards on one board, and their products in time linear in the hands.
//!
//! A hand meets all of the opponent's but those that share a card with it. So of any set of hands it meets the total
//! reach, less the reach of those with its first card and of those with its second. That takes the hand with both of
//! its cards away twice, and it is put back once.

use std::sync::Arc;

use ndarray::Array2;

use super::hands::Hands;
use crate::Player;

/// The back ends keep a sweep in fixed room, which these limits are for.
pub(crate) const MOST_CARDS: usize = 63;
pub(crate) const MOST_HANDS: usize = 1176;
/// Fills up a hand of fewer than two cards.
const NO_CARD: u8 = MOST_CARDS as u8;
/// Card removal subtracts from a total. With less than this share of the weights left, only rounding would be.
const LEAST_DEALT_SHARE: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct RankedHand {
    /// In rising order.
    pub cards: [u8; 2],
    /// The greater wins a showdown.
    pub strength: i32,
    /// Its position among all of the player's hands.
    number: u16,
}

pub(crate) struct Matchups {
    pub hands: [Vec<RankedHand>; 2],
    /// Each player's hands from the weakest up.
    pub by_strength: [Vec<u16>; 2],
    /// For each hand of two cards, the opponent's with the same.
    pub identical: [Vec<Option<u16>>; 2],
    /// By number, and the same on all boards. A deal's chance is in proportion to the product of its two weights.
    weights: Arc<[Vec<f64>; 2]>,
}

impl RankedHand {
    pub(super) fn new((hands, player): (&Hands, Player), number: usize, strength: i32) -> Self {
        let hand = &hands.of(player)[number];
        let cards = [0, 1].map(|index| hand.cards.get(index).map_or(NO_CARD, |&card| card as u8));
        Self { cards, strength, number: number as u16 }
    }

    pub(super) fn can_meet(&self, other: &Self) -> bool {
        self.cards.iter().all(|card| *card == NO_CARD || !other.cards.contains(card))
    }
}

impl Matchups {
    /// Whether a game's hands can be held this way.
    pub(super) fn can_hold(hands: &Hands) -> bool {
        let fits = |cards: &[usize]| cards.len() <= 2 && cards.iter().all(|&card| card < MOST_CARDS);
        let all_fit = |player: Player| {
            hands.of(player).len() <= MOST_HANDS && hands.of(player).iter().all(|hand| fits(&hand.cards))
        };
        hands.table.is_none() && hands.dealt_share() > LEAST_DEALT_SHARE && Player::BOTH.into_iter().all(all_fit)
    }

    /// Nothing, if a player has the same two cards twice or if identical hands do not tie.
    pub(super) fn new(hands: [Vec<RankedHand>; 2], weights: Arc<[Vec<f64>; 2]>) -> Option<Self> {
        let key = |hand: &RankedHand| usize::from(hand.cards[0]) * MOST_CARDS + usize::from(hand.cards[1]);
        let mut identical = hands.each_ref().map(|hands| vec![None; hands.len()]);
        let mut holders = vec![[None; 2]; MOST_CARDS * MOST_CARDS];
        for player in Player::BOTH {
            for (hand, index) in hands[player].iter().zip(0_u16..).filter(|(hand, _)| hand.cards[1] != NO_CARD) {
                holders[key(hand)][player].replace(index).is_none().then_some(())?;
                if let [Some(one), Some(two)] = holders[key(hand)] {
                    (hands[0][usize::from(one)].strength == hand.strength).then_some(())?;
                    (identical[0][usize::from(one)], identical[1][usize::from(two)]) = (Some(two), Some(one));
                }
            }
        }
        let by_strength = hands.each_ref().map(|hands| {
            let mut keys: Vec<i64> =
                hands.iter().zip(0..).map(|(hand, index)| i64::from(hand.strength) << 16 | index).collect();
            keys.sort_unstable();
            keys.iter().map(|&key| key as u16).collect()
        });
        Some(Self { hands, by_strength, identical, weights })
    }

    #[inline]
    pub(crate) fn weight(&self, player: Player, hand: usize) -> f64 {
        self.weights[player][usize::from(self.hands[player][hand].number)]
    }

    /// Those of all of a player's hands here.
    #[inline]
    pub(super) fn weights(&self, player: Player) -> impl Iterator<Item = f64> {
        let weights = &self.weights[player][..];
        self.hands[player].iter().map(move |hand| weights[usize::from(hand.number)])
    }

    /// The weighted reach of all of a player's hands.
    pub(super) fn total(&self, player: Player, reach: &[f64]) -> f64 {
        self.weights(player).zip(reach).map(|(weight, reach)| weight * reach).sum()
    }

    /// Adds 1 for each pair that player 1 wins and -1 for each that they lose, where the hands have these `places`.
    pub(super) fn add_net_wins(&self, places: &[Arc<[u32]>; 2], net_wins: &mut Array2<i32>) {
        // Whole rows go faster than scattered cells. A hand that is not here is masked out.
        let (mut strengths, mut masks) = (vec![0; net_wins.ncols()], vec![0; net_wins.ncols()]);
        for (hand, &place) in self.hands[1].iter().zip(&*places[1]) {
            (strengths[place as usize], masks[place as usize]) = (hand.strength, -1);
        }
        for (hand, &place) in self.hands[0].iter().zip(&*places[0]) {
            let (own, row) = (hand.strength, net_wins.row_mut(place as usize).into_slice());
            for ((wins, &other), mask) in row.expect("it was built row by row").iter_mut().zip(&strengths).zip(&masks) {
                *wins += (i32::from(own > other) - i32::from(own < other)) & mask;
            }
        }
    }

    /// For each of `player`'s hands, its weight times the weighted reach of all hands that it can meet.
    pub(super) fn meet_all(&self, player: Player, reach: &[f64], products: &mut [f64]) {
        let (opponent, mut all) = (player.opponent(), Tally::EMPTY);
        let theirs = self.hands[opponent].iter().zip(self.weights(opponent)).zip(reach);
        theirs.for_each(|((hand, weight), reach)| all.add(hand, weight * reach));
        let ours = self.hands[player].iter().zip(self.weights(player)).zip(&self.identical[player]);
        for (product, ((own, weight), identical)) in products.iter_mut().zip(ours) {
            let put_back = identical.map_or(0.0, |hand| self.weight(opponent, hand.into()) * reach[hand as usize]);
            *product = weight * (all.apart_from(own) + put_back);
        }
    }

    /// Like [`meet_all`](Self::meet_all), with one factor for weaker hands, one for stronger ones, and none for ties.
    /// The identical hand is a tie, so it needs no correction.
    pub(super) fn compare(&self, player: Player, reach: &[f64], [weaker, stronger]: [f64; 2], products: &mut [f64]) {
        let (ours, theirs, mut so_far) = (&self.hands[player], &self.hands[player.opponent()], Tally::EMPTY);
        let mut waiting = self.by_strength[player.opponent()].iter().map(|&hand| hand as usize).peekable();
        let mut add_those_below = |strength: i64, tally: &mut Tally| {
            while let Some(hand) = waiting.next_if(|&hand| i64::from(theirs[hand].strength) < strength) {
                tally.add(&theirs[hand], self.weight(player.opponent(), hand) * reach[hand]);
            }
        };
        for equals in self.by_strength[player].chunk_by(|&a, &b| ours[a as usize].strength == ours[b as usize].strength)
        {
            let (strength, equals) =
                (ours[equals[0] as usize].strength.into(), equals.iter().map(|&hand| hand as usize));
            add_those_below(strength, &mut so_far);
            equals.clone().for_each(|hand| products[hand] = weaker * so_far.apart_from(&ours[hand]));
            add_those_below(strength + 1, &mut so_far);
            equals.for_each(|hand| products[hand] -= stronger * so_far.apart_from(&ours[hand]));
        }
        add_those_below(i64::MAX, &mut so_far);
        for ((product, own), weight) in products.iter_mut().zip(ours).zip(self.weights(player)) {
            *product = weight * (*product + stronger * so_far.apart_from(own));
        }
    }
}

/// The weighted reach of some hands: in all, and by card.
struct Tally {
    total: f64,
    by_card: [f64; MOST_CARDS + 1],
}

impl Tally {
    const EMPTY: Self = Self { total: 0.0, by_card: [0.0; MOST_CARDS + 1] };

    #[inline]
    fn add(&mut self, hand: &RankedHand, weighted: f64) {
        self.total += weighted;
        hand.cards.iter().for_each(|&card| self.by_card[card as usize] += weighted);
        self.by_card[MOST_CARDS] = 0.0;
    }

    #[inline]
    fn apart_from(&self, hand: &RankedHand) -> f64 {
        self.total - self.by_card[hand.cards[0] as usize] - self.by_card[hand.cards[1] as usize]
    }
}
