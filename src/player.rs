//! The two players.

use std::fmt;
use std::ops::{Index, IndexMut};

use crate::parallel::{install, join, thread_pool};

/// One of the two players. It indexes any pair: `strategies[Player::Two]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Player {
    /// Player 1, the row player, whose payoff is the game's value.
    One,
    /// Player 2, the column player.
    Two,
}

impl Player {
    /// Both players, in order.
    pub const BOTH: [Self; 2] = [Self::One, Self::Two];

    /// The other player.
    pub fn opponent(self) -> Self {
        match self {
            Self::One => Self::Two,
            Self::Two => Self::One,
        }
    }

    /// The number that files give this player: 1 or 2.
    pub fn number(self) -> usize {
        self as usize + 1
    }

    pub(crate) fn from_number(number: u64) -> Option<Self> {
        Self::BOTH.into_iter().find(|player| player.number() as u64 == number)
    }

    /// The factor that turns player 1's loss into this player's.
    pub(crate) fn sign(self) -> f64 {
        [1.0, -1.0][self]
    }

    /// A fallible `Player::BOTH.map(make)`.
    pub(crate) fn try_both<T, E>(mut make: impl FnMut(Self) -> Result<T, E>) -> Result<[T; 2], E> {
        Ok([make(Self::One)?, make(Self::Two)?])
    }

    /// Makes something for each player from their input, on two threads if that many are allowed and granted.
    pub(crate) fn side_by_side<I: Send, T: Send>(
        threads: usize,
        [one, two]: [I; 2],
        make: impl Fn(Self, I) -> T + Sync,
    ) -> [T; 2] {
        let (first, second) = (|| make(Self::One, one), || make(Self::Two, two));
        match thread_pool(threads.min(2)) {
            Some(pool) => install(&pool, || join(first, second)).into(),
            None => [first(), second()],
        }
    }

    /// This player's half of a pair to change, and the opponent's to read.
    pub(crate) fn split<T>(self, pair: &mut [T; 2]) -> (&mut T, &T) {
        let [one, two] = pair;
        match self {
            Self::One => (one, two),
            Self::Two => (two, one),
        }
    }
}

/// A player in a message between ranks.
pub(crate) mod by_number {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::Player;

    pub(crate) fn serialize<S: Serializer>(player: &Player, out: S) -> Result<S::Ok, S::Error> {
        (player.number() as u64).serialize(out)
    }

    pub(crate) fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Player, D::Error> {
        Player::from_number(Deserialize::deserialize(from)?).ok_or_else(|| D::Error::custom("there is no such player"))
    }
}

impl fmt::Display for Player {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "player {}", self.number())
    }
}

impl<T> Index<Player> for [T; 2] {
    type Output = T;

    fn index(&self, player: Player) -> &T {
        &self[player as usize]
    }
}

impl<T> IndexMut<Player> for [T; 2] {
    fn index_mut(&mut self, player: Player) -> &mut T {
        &mut self[player as usize]
    }
}
