//! Rhode Island hold'em (Shi and Littman, 2001): one private card each, two public ones, and three rounds of betting.

use super::holdem::{Card, RANKS, SUITS};
use super::limit::{LimitBetting, LimitState};
use crate::error::{Result, bail};
use crate::{CardChance, Player, PrivateHand, PublicGame, PublicNode};

const BETTING: LimitBetting = LimitBetting { ante: 5, bets: &[10, 20, 20], raises: 3 };

/// Card `suits * rank + suit`, of a deck with only the highest ranks.
pub(super) struct RhodeIsland {
    ranks: usize,
    suits: usize,
}

/// With three cards, straights are rarer than flushes.
enum ThreeCardHand {
    HighCard,
    Pair,
    Flush,
    Straight,
    Trips,
    StraightFlush,
}

impl RhodeIsland {
    pub(super) fn new(ranks: usize, suits: usize) -> Result<Self> {
        if ranks > RANKS.len() || suits > SUITS.len() {
            bail!(UnknownGame, "rhode-island has at most {} ranks and {} suits", RANKS.len(), SUITS.len());
        }
        if ranks * suits < 4 {
            bail!(UnknownGame, "rhode-island deals four cards, but ranks={ranks} and suits={suits} make fewer");
        }
        Ok(Self { ranks, suits })
    }

    fn deck(&self) -> std::ops::Range<usize> {
        0..self.ranks * self.suits
    }

    fn name(&self, card: usize) -> String {
        Card::new((RANKS.len() - self.ranks + card / self.suits) as u8, (card % self.suits) as u8).to_string()
    }

    fn strength(&self, cards: [usize; 3]) -> i32 {
        let mut ranks = cards.map(|card| card / self.suits);
        ranks.sort_unstable();
        let ([low, middle, high], is_flush) =
            (ranks, cards.iter().all(|card| card % self.suits == cards[0] % self.suits));
        let is_straight = middle == low + 1 && (high == middle + 1 || (low == 0 && high == self.ranks - 1));
        let straight = [if high == middle + 1 { high } else { middle }, 0, 0];
        let (kind, ties) = match () {
            () if low == high => (ThreeCardHand::Trips, [high, 0, 0]),
            () if low == middle => (ThreeCardHand::Pair, [middle, high, 0]),
            () if middle == high => (ThreeCardHand::Pair, [middle, low, 0]),
            () if is_straight && is_flush => (ThreeCardHand::StraightFlush, straight),
            () if is_straight => (ThreeCardHand::Straight, straight),
            () if is_flush => (ThreeCardHand::Flush, [high, middle, low]),
            () => (ThreeCardHand::HighCard, [high, middle, low]),
        };
        ties.into_iter().fold(kind as usize, |strength, rank| strength * RANKS.len() + rank) as i32
    }
}

impl PublicGame for RhodeIsland {
    type State = LimitState;

    fn root(&self) -> LimitState {
        BETTING.root()
    }

    fn node(&self, state: &LimitState) -> PublicNode<LimitState> {
        BETTING.node(*state)
    }

    fn hands(&self, _player: Player) -> Vec<PrivateHand> {
        self.deck().map(|card| PrivateHand::new(self.name(card)).with_cards([card])).collect()
    }

    fn next_cards(&self, board: &[usize]) -> Vec<(usize, CardChance)> {
        let chance = 1.0 / (self.deck().len() - board.len() - 2) as f64;
        self.deck().filter(|card| !board.contains(card)).map(|card| (card, CardChance::Fixed(chance))).collect()
    }

    fn strengths(&self, board: &[usize], _player: Player) -> Vec<i32> {
        self.deck().map(|card| self.strength([card, board[0], board[1]])).collect()
    }

    /// Each suit can be swapped with the first.
    fn symmetries(&self) -> Vec<Vec<usize>> {
        let swap = |suit: usize| {
            let mut cards = Vec::from_iter(self.deck());
            cards.chunks_mut(self.suits).for_each(|of_rank| of_rank.swap(0, suit));
            cards
        };
        (1..self.suits).map(swap).collect()
    }

    /// A thousandth of the ante.
    fn default_gap(&self) -> Option<f64> {
        Some(BETTING.ante as f64 / 1000.0)
    }

    fn action_label(&self, state: &LimitState, action: usize) -> String {
        BETTING.action_label(*state, action)
    }

    fn card_label(&self, card: usize) -> String {
        format!("/ {} /", self.name(card))
    }
}
