//! What the solver asks of a back end.

use super::{Coefficients, Field, Rule, Updates};
use crate::Player;
use crate::error::Result;
use crate::layout::Symmetry;

/// All that stays fixed while an engine runs.
#[derive(Clone, Debug)]
pub(crate) struct EngineSpec {
    pub rule: Rule,
    pub updates: Updates,
    /// The vectors that the engine must hold.
    pub fields: Vec<Field>,
    /// The dilated regulariser's weight at each infoset, unless all are 1.
    pub weights: Option<[Vec<f64>; 2]>,
    pub symmetry: Symmetry,
}

impl EngineSpec {
    /// Whether behaviour and plan follow from the regrets, so that they can be read but are never written.
    pub(crate) fn plays_its_regrets(&self) -> bool {
        !self.fields.contains(&Field::Plan)
    }
}

/// One run's state on one back end. Vectors cross this boundary in the sequence form's order, in f64.
///
/// Whoever writes the plan also writes the behaviour that gives it, so an engine may keep only that.
pub(crate) trait Engine: Send {
    /// Runs one iteration for each set of coefficients. Nothing need be read back.
    fn advance(&mut self, iterations: &[Coefficients]) -> Result<()>;

    /// Each player's least loss against the opponent's plan in `plans`, in the engine's own precision.
    /// The gap is minus their sum.
    fn least_losses(&mut self, plans: Field) -> Result<[f64; 2]>;

    fn copy(&mut self, player: Player, from: Field, to: Field) -> Result<()> {
        let values = self.read(player, from)?;
        self.write(player, to, &values)
    }

    fn read(&mut self, player: Player, field: Field) -> Result<Vec<f64>>;

    /// Both players' halves of a stored field in f32, with no copy in f64 on the way if the engine can help it.
    fn read_compactly(&mut self, field: Field) -> Result<[Vec<f32>; 2]> {
        Player::try_both(|player| Ok(self.read(player, field)?.iter().map(|&value| value as f32).collect()))
    }

    fn write(&mut self, player: Player, field: Field, values: &[f64]) -> Result<()>;

    /// Whether a new engine already holds the start from uniform play.
    fn starts_uniform(&self) -> bool {
        false
    }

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
