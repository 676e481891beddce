//! What the solver asks of a back end.

use crate::error::Result;
use crate::{Player, Updates};

/// How an engine moves from one iterate to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// A rule at each infoset, which every back end runs in its own passes.
    Local(Local),
    /// A projection onto the whole treeplex, which runs on the CPU between a back end's products.
    Vanilla(Vanilla),
    /// Newton steps along the central path. Its memory is the reduced costs.
    InteriorPoint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Local {
    /// DOMWU. Its memory is the logarithm of the centre's probabilities.
    DilatedEntropy,
    /// DOGDA. Its memory is the centre's probabilities.
    DilatedEuclidean,
    /// The CFR family. Its memory is the regrets.
    RegretMatching,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Vanilla {
    /// VOMWU. Its memory is the logarithm of the centre's plan.
    Entropy,
    /// VOGDA. Its memory is the centre's plan.
    Euclidean,
}

/// All that stays fixed while an engine runs.
#[derive(Clone, Debug)]
pub(crate) struct Scheme {
    pub rule: Rule,
    pub updates: Updates,
    /// The vectors that the engine must hold.
    pub fields: Vec<Field>,
    /// The dilated regulariser's weight at each infoset, unless all are 1.
    pub weights: Option<[Vec<f64>; 2]>,
}

/// A vector with one number per sequence of each player.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Field {
    /// The current iterate's probabilities at each infoset.
    Behaviour,
    /// The current iterate's realisation plan.
    Plan,
    /// What the [`Rule`] remembers.
    Memory,
    /// A weighted average of plans.
    Average,
    /// The recent behaviour towards which regret matching is pulled.
    Anchor,
    /// The best plan seen.
    Best,
}

impl Field {
    pub(crate) const COUNT: usize = 6;
}

/// The numbers that may change from one iteration to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Step {
    /// Mirror descent: the step from the centre to the iterate.
    pub eta: f64,
    /// Mirror descent: the step that first moves each player's centre. Zero until the player has an iterate.
    pub centre_eta: [f64; 2],
    /// Regret matching: the shares of positive and of negative regret that are kept.
    pub keep_positive: f64,
    pub keep_negative: f64,
    /// Regret matching: how much of the latest regret is expected to repeat.
    pub optimism: f64,
    /// Regret matching: the pull towards the anchor, as a share of the positive regrets.
    pub pull: f64,
    /// The new plan's share of the average.
    pub average_share: f64,
}

/// One run's state on one back end. Vectors cross this boundary in the sequence form's order, in f64.
pub(crate) trait Engine: Send {
    /// Runs one iteration per step. Nothing need be read back.
    fn advance(&mut self, steps: &[Step]) -> Result<()>;

    /// Each player's least loss against the opponent's plan in `plans`, in the engine's own precision.
    /// The gap is minus their sum.
    fn least_losses(&mut self, plans: Field) -> Result<[f64; 2]>;

    fn copy(&mut self, player: Player, from: Field, to: Field) -> Result<()> {
        let values = self.read(player, from)?;
        self.write(player, to, &values)
    }

    fn read(&mut self, player: Player, field: Field) -> Result<Vec<f64>>;

    fn write(&mut self, player: Player, field: Field, values: &[f64]) -> Result<()>;

    /// What one iteration costs, where the engine can count it.
    fn traffic(&self) -> Traffic {
        Traffic::default()
    }
}

/// The payoff products alone, for rules that run on the host.
pub(crate) trait Products: Send {
    /// The loss of each of `player`'s sequences against the opponent's plan.
    fn losses(&mut self, player: Player, opponent_plan: &[f64]) -> Result<Vec<f64>>;
}

/// One iteration's cost, counted from the layout.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traffic {
    pub dispatches: Option<usize>,
    /// Bytes read and written, if each array moves once per pass.
    pub bytes: Option<usize>,
}

impl Local {
    /// How many prox steps or values each infoset passes up at once.
    pub(crate) fn channels(self) -> usize {
        if self == Self::RegretMatching { 1 } else { 2 }
    }
}

impl Updates {
    /// The players who move together, turn by turn.
    pub(crate) fn turns(self) -> &'static [&'static [Player]] {
        match self {
            Self::Simultaneous => &[&Player::BOTH],
            Self::Alternating => &[&[Player::One], &[Player::Two]],
        }
    }
}
