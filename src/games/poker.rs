//! Kuhn and Leduc poker: one private card each, of which only the rank matters.

use ndarray::Array2;

use super::limit::{LimitBetting, LimitState};
use crate::error::{Result, bail};
use crate::limits::{Footprint, Size};
use crate::{CardChance, Player, PrivateHand, PublicGame, PublicNode};

/// Hands and public cards are ranks. A rank can come more than once, so chances are tables and nothing clashes.
pub(super) struct Poker {
    ranks: usize,
    suits: usize,
    betting: LimitBetting,
}

impl Poker {
    pub(super) fn kuhn(cards: usize) -> Self {
        Self { ranks: cards, suits: 1, betting: LimitBetting { ante: 1, bets: &[1], raises: 1 } }
    }

    pub(super) fn leduc(ranks: usize, suits: usize, raises: usize) -> Result<Self> {
        if ranks.saturating_mul(suits) < 3 {
            bail!(UnknownGame, "leduc deals three cards, but ranks={ranks} and suits={suits} make fewer");
        }
        Ok(Self { ranks, suits, betting: LimitBetting { ante: 1, bets: &[2, 4], raises } })
    }

    pub(super) fn size(&self) -> Size {
        let (ranks, raises) = (self.ranks as f64, self.betting.raises as f64);
        let boards = if self.betting.bets.len() > 1 { ranks } else { 0.0 };
        let rounds = 1.0 + (2.0 * raises + 1.0) * boards;
        Size {
            sequences: ranks * rounds * (6.0 * raises + 2.0),
            cells: ranks * ranks * 2.0 * (boards + 1.0),
            covered_cells: ranks * ranks * rounds * (4.0 * raises + 1.0),
            public_decisions: rounds * (2.0 * raises + 2.0),
            boards: boards + 1.0,
            footprint: Footprint::Tables,
            ..Size::default()
        }
    }

    /// The cards of a rank, and all cards, once those `gone` have left the deck.
    fn left(&self, rank: usize, gone: &[usize]) -> [f64; 2] {
        let of_rank = self.suits.saturating_sub(gone.iter().filter(|&&card| card == rank).count());
        [of_rank as f64, self.ranks as f64 * self.suits as f64 - gone.len() as f64]
    }

    fn rank_label(&self, rank: usize) -> String {
        let names = if self.ranks == 13 { "23456789TJQKA" } else { "23456789TJQK" };
        match names.len().checked_sub(self.ranks) {
            Some(lowest) => names[lowest + rank..][..1].to_owned(),
            None => (rank + 1).to_string(),
        }
    }
}

impl PublicGame for Poker {
    type State = LimitState;

    /// The size is checked beforehand.
    const MAX_STATES: usize = usize::MAX;

    fn root(&self) -> LimitState {
        self.betting.root()
    }

    fn node(&self, state: &LimitState) -> PublicNode<LimitState> {
        self.betting.node(*state)
    }

    fn hands(&self, _player: Player) -> Vec<PrivateHand> {
        (0..self.ranks).map(|rank| PrivateHand::new(self.rank_label(rank))).collect()
    }

    fn deal_chances(&self) -> Option<Array2<f64>> {
        Some(Array2::from_shape_fn((self.ranks, self.ranks), |(one, two)| {
            let (first, second) = (self.left(one, &[]), self.left(two, &[one]));
            (first[0] * second[0]) / (first[1] * second[1])
        }))
    }

    fn next_cards(&self, _board: &[usize]) -> Vec<(usize, CardChance)> {
        let chances = |rank: usize| {
            Array2::from_shape_fn((self.ranks, self.ranks), |(one, two)| {
                let [of_rank, all] = self.left(rank, &[one, two]);
                of_rank / all
            })
        };
        (0..self.ranks).map(|rank| (rank, CardChance::ByHands(chances(rank)))).collect()
    }

    fn strengths(&self, board: &[usize], _player: Player) -> Vec<i32> {
        (0..self.ranks).map(|rank| if board.contains(&rank) { i32::MAX } else { rank as i32 }).collect()
    }

    fn action_label(&self, state: &LimitState, action: usize) -> String {
        self.betting.action_label(*state, action)
    }

    fn card_label(&self, rank: usize) -> String {
        format!("[{}]", self.rank_label(rank))
    }
}
