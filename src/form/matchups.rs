//! Two ranges of two-card hands on one board, and their products in time linear in the hands.
//!
//! A hand meets all of the opponent's but those that share a card with it. So of any set of hands it meets the total
//! reach, less the reach of those with its first card and of those with its second. That takes the identical hand
//! away twice, and it is put back once.

use crate::Player;

/// The cards in the deck, which are numbered from 0.
pub(crate) const DECK: usize = 52;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Holding {
    /// In rising order.
    pub cards: [u8; 2],
    /// The greater wins a showdown.
    pub strength: u32,
    /// A deal's chance is in proportion to the product of its two weights.
    pub weight: f64,
}

#[derive(Debug)]
pub(crate) struct Matchups {
    pub hands: [Vec<Holding>; 2],
    /// Each player's hands from the weakest up.
    pub by_strength: [Vec<u16>; 2],
    /// For each hand, the opponent's with the same cards.
    pub identical: [Vec<Option<u16>>; 2],
}

impl Holding {
    pub(crate) fn can_meet(&self, other: &Self) -> bool {
        self.cards.iter().all(|card| !other.cards.contains(card))
    }
}

impl Matchups {
    /// Each player's hands must be in the order of their cards.
    pub(crate) fn new(hands: [Vec<Holding>; 2]) -> Self {
        let by_strength = hands.each_ref().map(|hands| {
            let mut keys: Vec<u64> =
                hands.iter().zip(0..).map(|(hand, index)| u64::from(hand.strength) << 16 | index).collect();
            keys.sort_unstable();
            keys.iter().map(|&key| key as u16).collect()
        });
        let identical = Player::BOTH.map(|player| {
            let mut theirs = hands[player.opponent()].iter().zip(0..).peekable();
            let find = |own: &Holding| {
                while theirs.next_if(|(hand, _)| hand.cards < own.cards).is_some() {}
                theirs.next_if(|(hand, _)| hand.cards == own.cards).map(|(_, index)| index)
            };
            hands[player].iter().map(find).collect()
        });
        Self { hands, by_strength, identical }
    }

    /// The weight of the deals that player 1 wins, less that of those which they lose.
    pub(crate) fn edge(&self) -> f64 {
        let [mut edges, everyone] = self.hands.each_ref().map(|hands| vec![1.0; hands.len()]);
        self.compare(Player::One, &everyone, [1.0, -1.0], &mut edges);
        edges.iter().sum()
    }

    /// For each of `player`'s hands, its weight times the weighted reach of all hands that it can meet.
    pub(super) fn meet_all(&self, player: Player, reach: &[f64], products: &mut [f64]) {
        let (theirs, mut all) = (&self.hands[player.opponent()], Tally::EMPTY);
        theirs.iter().zip(reach).for_each(|(hand, &reach)| all.add(hand, reach));
        for ((product, own), identical) in products.iter_mut().zip(&self.hands[player]).zip(&self.identical[player]) {
            let put_back = identical.map_or(0.0, |hand| theirs[hand as usize].weight * reach[hand as usize]);
            *product = own.weight * (all.apart_from(own) + put_back);
        }
    }

    /// Like [`meet_all`](Self::meet_all), with one factor for weaker hands, one for stronger ones, and none for ties.
    /// The identical hand is a tie, so it needs no correction.
    pub(super) fn compare(&self, player: Player, reach: &[f64], [weaker, stronger]: [f64; 2], products: &mut [f64]) {
        let (ours, theirs, mut so_far) = (&self.hands[player], &self.hands[player.opponent()], Tally::EMPTY);
        let mut waiting = self.by_strength[player.opponent()].iter().map(|&hand| hand as usize).peekable();
        let mut add_those_below = |strength: u32, tally: &mut Tally| {
            while let Some(hand) = waiting.next_if(|&hand| theirs[hand].strength < strength) {
                tally.add(&theirs[hand], reach[hand]);
            }
        };
        for equals in self.by_strength[player].chunk_by(|&a, &b| ours[a as usize].strength == ours[b as usize].strength)
        {
            let (strength, equals) = (ours[equals[0] as usize].strength, equals.iter().map(|&hand| hand as usize));
            add_those_below(strength, &mut so_far);
            equals.clone().for_each(|hand| products[hand] = weaker * so_far.apart_from(&ours[hand]));
            add_those_below(strength + 1, &mut so_far);
            equals.for_each(|hand| products[hand] -= stronger * so_far.apart_from(&ours[hand]));
        }
        add_those_below(u32::MAX, &mut so_far);
        for (product, own) in products.iter_mut().zip(ours) {
            *product = own.weight * (*product + stronger * so_far.apart_from(own));
        }
    }
}

/// The weighted reach of some hands: in all, and by card.
struct Tally {
    total: f64,
    by_card: [f64; DECK],
}

impl Tally {
    const EMPTY: Self = Self { total: 0.0, by_card: [0.0; DECK] };

    #[inline]
    fn add(&mut self, hand: &Holding, reach: f64) {
        let weighted = hand.weight * reach;
        self.total += weighted;
        hand.cards.iter().for_each(|&card| self.by_card[card as usize] += weighted);
    }

    #[inline]
    fn apart_from(&self, hand: &Holding) -> f64 {
        self.total - self.by_card[hand.cards[0] as usize] - self.by_card[hand.cards[1] as usize]
    }
}
