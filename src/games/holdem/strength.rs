//! How strong the best five of seven cards are. Sets of ranks are bit masks, with the ace highest.

use super::cards::Cards;

const RANK_BITS: u32 = 13;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Category {
    HighCard,
    Pair,
    TwoPair,
    Trips,
    Straight,
    Flush,
    FullHouse,
    Quads,
    StraightFlush,
}

impl Category {
    pub(super) fn of(strength: u32) -> Self {
        use Category::{Flush, FullHouse, HighCard, Pair, Quads, Straight, StraightFlush, Trips, TwoPair};
        let all = [HighCard, Pair, TwoPair, Trips, Straight, Flush, FullHouse, Quads, StraightFlush];
        all[(strength >> (2 * RANK_BITS)) as usize]
    }
}

/// A positive number, greater for the hand that wins: its category, then the ranks that make it, then its kickers.
#[inline]
pub(super) fn strength(cards: Cards) -> u32 {
    let suits @ [s, h, d, c] = cards.by_suit();
    let ranks = s | h | d | c;
    let made =
        |category: Category, main: u32, kickers: u32| ((category as u32) << RANK_BITS | main) << RANK_BITS | kickers;
    // Five cards of one suit leave too few for quads or a full house.
    if let Some(flush) = suits.into_iter().find(|suit| suit.count_ones() >= 5) {
        return match straight(flush) {
            Some(top) => made(Category::StraightFlush, top, 0),
            None => made(Category::Flush, highest(5, flush), 0),
        };
    }
    let pairs = (s & h) | (d & c) | ((s | h) & (d | c));
    let (trips, quads) = (highest(1, (s & h & (d | c)) | (d & c & (s | h))), s & h & d & c);
    if quads != 0 {
        made(Category::Quads, quads, highest(1, ranks ^ quads))
    } else if trips != 0 && pairs != trips {
        made(Category::FullHouse, trips, highest(1, pairs ^ trips))
    } else if let Some(top) = straight(ranks) {
        made(Category::Straight, top, 0)
    } else if trips != 0 {
        made(Category::Trips, trips, highest(2, ranks ^ trips))
    } else if pairs.count_ones() >= 2 {
        made(Category::TwoPair, highest(2, pairs), highest(1, ranks ^ highest(2, pairs)))
    } else if pairs != 0 {
        made(Category::Pair, pairs, highest(3, ranks ^ pairs))
    } else {
        made(Category::HighCard, highest(5, ranks), 0)
    }
}

fn highest(count: u32, mut ranks: u32) -> u32 {
    for _ in count..ranks.count_ones() {
        ranks &= ranks - 1;
    }
    ranks
}

/// A number that rises with the best straight, if there is one.
pub(super) fn straight(ranks: u32) -> Option<u32> {
    let with_low_ace = ranks << 1 | ranks >> (RANK_BITS - 1);
    (0..5).fold(u32::MAX, |starts, step| starts & with_low_ace >> step).checked_ilog2()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::games::holdem::cards::Card;

    fn deal(count: u8, from: u8, cards: Cards, visit: &mut impl FnMut(u32)) {
        for card in from..=52 - count {
            let cards = cards.with(Card(card));
            if count == 1 { visit(strength(cards)) } else { deal(count - 1, card + 1, cards, visit) }
        }
    }

    #[test]
    fn the_census_of_all_seven_card_hands_is_the_known_one() {
        let (mut by_category, mut seen) = ([0; 9], foldhash::HashSet::default());
        deal(7, 0, Cards::default(), &mut |strength| {
            by_category[(strength >> (2 * RANK_BITS)) as usize] += 1;
            if !seen.contains(&strength) {
                seen.insert(strength);
            }
        });
        let known = [23_294_460, 58_627_800, 31_433_400, 6_461_620, 6_180_020, 4_047_644, 3_473_184, 224_848, 41_584];
        assert_eq!((by_category, seen.len()), (known, 4824));
    }
}
