//! Cards, hands of two, and sets of cards.

use std::fmt;

use crate::named::names;

pub(super) const DECK: usize = 52;
pub(crate) const RANKS: [char; 13] = ['2', '3', '4', '5', '6', '7', '8', '9', 'T', 'J', 'Q', 'K', 'A'];
pub(crate) const SUITS: [char; 4] = ['s', 'h', 'd', 'c'];
pub(crate) const HANDS: usize = DECK * (DECK - 1) / 2;

/// Four times the rank, plus the suit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Card(pub u8);

/// Two cards in rising order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Hand(pub [Card; 2]);

/// Sixteen bits for each suit, of which the low thirteen are its ranks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cards(u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Street {
    Flop,
    Turn,
    River,
}

names!(Street { Flop => "flop", Turn => "turn", River => "river" });

impl Street {
    pub(crate) fn with_cards_to_come(cards: usize) -> Self {
        [Self::River, Self::Turn, Self::Flop][cards]
    }
}

/// What each suit becomes. The first changes nothing.
pub(super) fn suit_renamings() -> impl Iterator<Item = [u8; 4]> {
    let maps = (0..=u8::MAX).map(|digits| [0, 2, 4, 6].map(|shift| digits >> shift & 3));
    let others = maps.filter(|&suits| suits != [0, 1, 2, 3] && (0..4).all(|suit| suits.contains(&suit)));
    std::iter::once([0, 1, 2, 3]).chain(others)
}

impl Card {
    pub(crate) fn new(rank: u8, suit: u8) -> Self {
        Self(4 * rank + suit)
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> + Clone {
        (0..DECK as u8).map(Self)
    }

    pub(crate) fn rank(self) -> u8 {
        self.0 / 4
    }

    pub(crate) fn suit(self) -> u8 {
        self.0 % 4
    }

    pub(super) fn renamed(self, suits: [u8; 4]) -> Self {
        Self::new(self.rank(), suits[usize::from(self.suit())])
    }
}

impl Hand {
    pub(crate) fn new(a: Card, b: Card) -> Self {
        Self([a.min(b), a.max(b)])
    }

    /// In the order of [`index`](Self::index).
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Card::all().flat_map(|low| (low.0 + 1..DECK as u8).map(move |high| Self([low, Card(high)])))
    }

    /// Its place among all hands, in lexicographic order.
    pub(crate) fn index(self) -> usize {
        let [low, high] = self.0.map(|card| usize::from(card.0));
        low * (2 * DECK - low - 3) / 2 + high - 1
    }

    pub(crate) fn cards(self) -> Cards {
        self.0.into_iter().collect()
    }

    /// The higher rank first, and a pair in the order of [`SUITS`].
    pub(crate) fn as_written(self) -> [Card; 2] {
        let [low, high] = self.0;
        if low.rank() == high.rank() { [low, high] } else { [high, low] }
    }
}

impl Cards {
    pub(crate) fn with(self, card: Card) -> Self {
        Self(self.0 | 1 << (16 * card.suit() + card.rank()))
    }

    pub(crate) fn and(self, others: Self) -> Self {
        Self(self.0 | others.0)
    }

    pub(crate) fn has(self, card: Card) -> bool {
        self.with(card) == self
    }

    pub(crate) fn overlaps(self, others: Self) -> bool {
        self.0 & others.0 != 0
    }

    /// The rest of the deck, in rising order.
    pub(crate) fn unseen(self) -> impl Iterator<Item = Card> + Clone {
        Card::all().filter(move |&card| !self.has(card))
    }

    /// A bit for each rank.
    pub(super) fn ranks(self) -> u32 {
        self.by_suit().into_iter().fold(0, |all, ranks| all | ranks)
    }

    /// For each suit, a bit for each rank.
    pub(crate) fn by_suit(self) -> [u32; 4] {
        [0, 16, 32, 48].map(|shift| u32::from((self.0 >> shift) as u16))
    }
}

impl FromIterator<Card> for Cards {
    fn from_iter<I: IntoIterator<Item = Card>>(cards: I) -> Self {
        cards.into_iter().fold(Self::default(), Self::with)
    }
}

impl fmt::Display for Card {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", RANKS[usize::from(self.rank())], SUITS[usize::from(self.suit())])
    }
}

impl fmt::Display for Hand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, second] = self.as_written();
        write!(f, "{first}{second}")
    }
}
