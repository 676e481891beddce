//! What players call a hand on a board: what it has made, and what it draws to. `docs/study.md` defines each kind.

use super::cards::{Card, Cards, Hand};
use super::strength::{Category, straight, strength};
use crate::named::{Named, names};

const ACE: u8 = 12;

/// A hand has one of the kinds up to `NoMadeHand`, which go from the best down, and any number of the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    StraightFlush,
    Quads,
    FullHouse,
    Flush,
    Straight,
    Set,
    Trips,
    TwoPair,
    Overpair,
    TopPair,
    SecondPair,
    Underpair,
    WeakPair,
    AceHigh,
    NoMadeHand,
    Draw,
    ComboDraw,
    FlushDraw,
    OpenEnded,
    Gutshot,
    BackdoorFlushDraw,
    Air,
}

names!(Kind {
    StraightFlush => "straight flush",
    Quads => "quads",
    FullHouse => "full house",
    Flush => "flush",
    Straight => "straight",
    Set => "set",
    Trips => "trips",
    TwoPair => "two pair",
    Overpair => "overpair",
    TopPair => "top pair",
    SecondPair => "second pair",
    Underpair => "underpair",
    WeakPair => "weak pair",
    AceHigh => "ace high",
    NoMadeHand => "no made hand",
    Draw => "draw",
    ComboDraw => "combo draw",
    FlushDraw => "flush draw",
    OpenEnded => "open-ended",
    Gutshot => "gutshot",
    BackdoorFlushDraw => "backdoor flush draw",
    Air => "air",
});

/// A bit for each kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Kinds(pub u32);

impl Kind {
    pub(crate) fn is_made(self) -> bool {
        self <= Self::NoMadeHand
    }
}

impl Kinds {
    pub(crate) fn of(hand: Hand, board: &[Card]) -> Self {
        let (made, mut kinds) = (made(hand, board), draws(hand, board));
        kinds.extend((made == Kind::NoMadeHand && !kinds.contains(&Kind::Draw)).then_some(Kind::Air));
        kinds.into_iter().chain([made]).collect()
    }

    pub(crate) fn has(self, kind: Kind) -> bool {
        self.0 >> kind as u32 & 1 == 1
    }

    pub(crate) fn overlaps(self, others: Self) -> bool {
        self.0 & others.0 != 0
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Kind> {
        Kind::ALL.iter().copied().filter(move |&kind| self.has(kind))
    }
}

impl FromIterator<Kind> for Kinds {
    fn from_iter<I: IntoIterator<Item = Kind>>(kinds: I) -> Self {
        Self(kinds.into_iter().fold(0, |bits, kind| bits | 1 << kind as u32))
    }
}

/// What the board gives to everybody does not count.
fn made(hand: Hand, board: &[Card]) -> Kind {
    let shared = Cards::from_iter(board.iter().copied());
    let (own, everybodys) = (strength(shared.and(hand.cards())), strength(shared));
    match Category::of(own) {
        _ if own == everybodys => {}
        Category::StraightFlush => return Kind::StraightFlush,
        Category::Quads if Category::of(everybodys) != Category::Quads => return Kind::Quads,
        Category::FullHouse => return Kind::FullHouse,
        Category::Flush => return Kind::Flush,
        Category::Straight => return Kind::Straight,
        _ => {}
    }
    let [low, high] = hand.0.map(Card::rank);
    let matches = |rank: u8| board.iter().filter(|card| card.rank() == rank).count();
    let ranks_above = |rank: u8| (shared.ranks() >> (rank + 1)).count_ones();
    match (low == high, matches(low), matches(high)) {
        (true, 0, _) if ranks_above(high) == 0 => Kind::Overpair,
        (true, 0, _) => Kind::Underpair,
        (true, ..) => Kind::Set,
        (_, 0, 0) if high == ACE => Kind::AceHigh,
        (_, 0, 0) => Kind::NoMadeHand,
        (_, 2.., _) | (_, _, 2..) => Kind::Trips,
        (_, 1, 1) => Kind::TwoPair,
        (_, low_matches, _) => match ranks_above(if low_matches > 0 { low } else { high }) {
            0 => Kind::TopPair,
            1 => Kind::SecondPair,
            _ => Kind::WeakPair,
        },
    }
}

/// Only to something better than the hand has, and with one of its own cards.
fn draws(hand: Hand, board: &[Card]) -> Vec<Kind> {
    let (shared, cards_to_come) = (Cards::from_iter(board.iter().copied()), 5 - board.len() as u32);
    let (all, category) = (shared.and(hand.cards()), Category::of(strength(shared.and(hand.cards()))));
    let suited = hand.0.map(|card| all.by_suit()[usize::from(card.suit())].count_ones());
    let lacks_for_a_flush = |cards: u32| category < Category::Flush && suited[0].max(suited[1]) + cards == 5;
    let is_an_out = |rank: &u32| straight(all.ranks() | 1 << rank) > straight(shared.ranks() | 1 << rank);
    let outs = if category < Category::Straight { (0..=ACE.into()).filter(is_an_out).count() } else { 0 };
    let kinds = [
        (Kind::Draw, lacks_for_a_flush(1) || outs > 0),
        (Kind::ComboDraw, lacks_for_a_flush(1) && outs > 0),
        (Kind::FlushDraw, lacks_for_a_flush(1)),
        (Kind::OpenEnded, outs > 1),
        (Kind::Gutshot, outs == 1),
        (Kind::BackdoorFlushDraw, lacks_for_a_flush(2) && cards_to_come == 2),
    ];
    kinds.into_iter().filter(|&(_, holds)| holds && cards_to_come > 0).map(|(kind, _)| kind).collect()
}
