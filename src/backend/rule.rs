//! The rules that move from one iterate to the next, and the numbers that they take.
//!
//! Every `match` on a rule names each variant, so that the compiler finds the places that a new one needs.

use crate::Player;
use crate::named::names;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// An update at each infoset, which every back end runs in its own passes.
    Local(LocalRule),
    /// A projection onto the whole treeplex, which runs on the CPU between a back end's products.
    Vanilla(VanillaRule),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub(crate) enum LocalRule {
    /// DOMWU and magnetic mirror descent. Its memory is the logarithm of the centre's probabilities.
    DilatedEntropy,
    /// DOGDA. Its memory is the centre's probabilities.
    DilatedEuclidean,
    /// The CFR family. Its memory is the regrets.
    RegretMatching,
}

// The names of their files. Tests go through this list, so they cannot miss a rule.
names!(LocalRule {
    DilatedEntropy => "dilated_entropy",
    DilatedEuclidean => "dilated_euclidean",
    RegretMatching => "regret_matching",
});

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum VanillaRule {
    /// VOMWU. Its memory is the logarithm of the centre's plan.
    Entropy,
    /// VOGDA. Its memory is the centre's plan.
    Euclidean,
}

impl LocalRule {
    /// How many values an infoset passes up: mirror descent has one for the centre and one for the iterate.
    pub(crate) fn channels(self) -> usize {
        match self {
            Self::DilatedEntropy | Self::DilatedEuclidean => 2,
            Self::RegretMatching => 1,
        }
    }
}

/// The numbers that may change from one iteration to the next.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Coefficients {
    /// Mirror descent: the step from the centre to the iterate.
    pub eta: f64,
    /// Mirror descent: the step that first moves each player's centre. Zero until the player has an iterate.
    pub centre_eta: [f64; 2],
    /// The dilated entropy: the strength of the magnet, on G.
    pub temperature: f64,
    /// Regret matching: the shares of positive and of negative regret that are kept.
    pub keep_positive: f64,
    pub keep_negative: f64,
    /// Regret matching: how much of the latest regret is expected to repeat.
    pub optimism: f64,
    /// Regret matching: the pull towards the anchor, as a share of the positive regrets.
    pub pull: f64,
    /// Regret matching in a lean run: the share of the value passed up that is the new play's, not the old one's.
    pub foresight: f64,
    /// Where [regrets of 16 bits](super::Regrets::Half) begin to be rounded up, between 0 and 1.
    pub dither: f64,
    /// The new plan's share of the average.
    pub average_share: f64,
}

/// The order of the players' updates in one iteration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Updates {
    /// Both answer the previous iterate.
    Simultaneous,
    /// Player 2 answers player 1's new strategy.
    Alternating,
}

names!(Updates { Simultaneous => "simultaneous", Alternating => "alternating" });

impl Updates {
    /// The players who move together, turn by turn.
    pub(crate) fn turns(self) -> &'static [&'static [Player]] {
        match self {
            Self::Simultaneous => &[&Player::BOTH],
            Self::Alternating => &[&[Player::One], &[Player::Two]],
        }
    }
}
