//! Boards as players compare them: their texture, and the flops that differ by more than the names of their suits.

use std::collections::BTreeMap;

use super::cards::{Card, Cards, RANKS, suit_renamings};

pub(crate) struct Texture {
    pub high: char,
    pub suits: &'static str,
    pub pairing: &'static str,
    pub connection: &'static str,
}

impl Texture {
    pub(crate) fn of(board: &[Card]) -> Self {
        let cards = Cards::from_iter(board.iter().copied());
        let of_a_rank = |card: &Card| board.iter().filter(|other| other.rank() == card.rank()).count();
        let with_low_ace = cards.ranks() << 1 | cards.ranks() >> (RANKS.len() - 1);
        let most_within = |ranks: usize| {
            (0..=RANKS.len()).map(|lowest| (with_low_ace >> lowest & ((1 << ranks) - 1)).count_ones()).max()
        };
        Self {
            high: RANKS[cards.ranks().ilog2() as usize],
            suits: match cards.by_suit().map(|ranks| ranks.count_ones() as usize).into_iter().max() {
                Some(most) if most == board.len() => "monotone",
                Some(4) => "four-flush",
                Some(3) => "three-flush",
                Some(2) => "two-tone",
                _ => "rainbow",
            },
            pairing: match board.iter().map(of_a_rank).max() {
                Some(4) => "quads",
                Some(3) => "trips",
                Some(2) => "paired",
                _ => "unpaired",
            },
            connection: match [5, 3].map(most_within) {
                [Some(3..), _] => "connected",
                [_, Some(2..)] => "semi-connected",
                _ => "disconnected",
            },
        }
    }
}

/// One flop of each kind, from the highest down, with how many it stands for.
pub(crate) fn all_flops() -> Vec<([Card; 3], u32)> {
    let order = |card: &Card| (RANKS.len() as u8 - card.rank(), card.suit());
    let mut counts = BTreeMap::new();
    for (first, second) in Card::all().flat_map(|first| (0..first.0).map(move |second| (first, Card(second)))) {
        for third in (0..second.0).map(Card) {
            let renamed = |suits: [u8; 4]| {
                let mut flop = [first, second, third].map(|card| card.renamed(suits));
                flop.sort_by_key(order);
                (flop.each_ref().map(|card| order(card).0), flop.map(Card::suit), flop)
            };
            *counts.entry(suit_renamings().map(renamed).min().expect("there are renamings")).or_insert(0) += 1;
        }
    }
    counts.into_iter().map(|((.., flop), count)| (flop, count)).collect()
}
