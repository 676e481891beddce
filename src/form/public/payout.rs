//! What an end of a public tree pays each player.

use crate::Player;

/// The position of the fold among the endings of a tree that has one. Its operator holds the chances alone.
pub(super) const FOLD: usize = 0;

/// In a built tree these are losses on G. Until then they are payoffs, in the game's units.
#[derive(Clone, Copy)]
pub(crate) struct Payout {
    pub ending: usize,
    /// Player 1's amount is this times the board's operator for the ending, and player 2's is the opposite.
    pub stake: f64,
    /// Each player's own amount besides, as a factor on the fold's operator.
    pub side: [f64; 2],
}

impl Payout {
    pub(super) fn has_side(self) -> bool {
        self.side != [0.0; 2]
    }

    /// What adds up to G as `player` meets it. Their loss is that G times their sign.
    #[inline]
    pub(super) fn terms(self, player: Player) -> impl Iterator<Item = Term> {
        let (Self { ending, stake, .. }, side) = (self, player.sign() * self.side[player]);
        let [with_stake, apart] = if ending == FOLD { [side, 0.0] } else { [0.0, side] };
        let first = Term { ending, factor: stake + with_stake, size: stake.abs() + with_stake.abs() };
        std::iter::once(first).chain((apart != 0.0).then_some(Term { ending: FOLD, factor: apart, size: apart.abs() }))
    }

    /// The same amounts, in as few products as a back end can make them. A sweep finds a showdown and a fold from the
    /// same sums, so only a showdown that `is_swept` keeps its side payments apart.
    pub(crate) fn parts(self, is_swept: bool) -> impl Iterator<Item = EndPart> {
        let Self { ending, stake, side } = self;
        let as_fold = |stake: f64| {
            let stakes = Player::BOTH.map(|player| stake + player.sign() * side[player]);
            EndPart { ending: FOLD, stakes, side: [0.0; 2] }
        };
        let own = |side| EndPart { ending, stakes: [stake; 2], side };
        let (first, second) = match ending {
            _ if !self.has_side() || is_swept => (own(side), None),
            FOLD => (as_fold(stake), None),
            _ => (own([0.0; 2]), Some(as_fold(0.0))),
        };
        std::iter::once(first).chain(second)
    }
}

/// A factor on an ending's operator.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub ending: usize,
    pub factor: f64,
    /// That of its parts, which may cancel. Its rounding is a share of this.
    pub size: f64,
}

/// One product's share of a [`Payout`].
#[derive(Clone, Copy)]
pub(crate) struct EndPart {
    pub ending: usize,
    /// The factor on the ending's operator in G, as each player meets it.
    pub stakes: [f64; 2],
    /// Each player's own loss besides, whoever wins. Only a swept showdown has any.
    pub side: [f64; 2],
}
