//! What the solver asks of a back end.

use super::sketch::{SKETCH_SIZE, add_to_sketch};
use super::{Coefficients, Field, Rule, Updates};
use crate::error::Result;
use crate::layout::Symmetry;
use crate::{Player, SequenceForm};

/// All that stays fixed while an engine runs.
#[derive(Clone, Debug)]
pub(crate) struct EngineSpec {
    pub rule: Rule,
    pub updates: Updates,
    pub mode: Mode,
    /// The vectors that the engine must hold.
    pub fields: Vec<Field>,
    /// The dilated regulariser's weight at each infoset, unless all are 1.
    pub weights: Option<[Vec<f64>; 2]>,
    pub symmetry: Symmetry,
}

/// How much a run holds for each sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Full,
    /// Only regrets and their average, which stands for the best strategy so far. Behaviour and plan follow from the
    /// regrets, so they can be read but are never written.
    Lean,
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

    /// Both players' current plans, projected onto a few numbers.
    fn sketch(&mut self) -> Result<Vec<f64>> {
        let mut sketch = vec![0.0; SKETCH_SIZE];
        Player::try_both(|player| {
            self.read(player, Field::Plan).map(|plan| add_to_sketch(&mut sketch, player, &plan))
        })?;
        Ok(sketch)
    }

    /// Restarts regret matching from some plans, which become the current ones and the anchor. Each infoset's regrets
    /// are spread over its new play. Infosets that the plans never reach keep their play and their regrets.
    fn move_play(&mut self, game: &SequenceForm, plans: Field) -> Result<()> {
        for player in Player::BOTH {
            let plan = self.read(player, plans)?;
            let (mut behaviour, mut regrets) =
                (self.read(player, Field::Behaviour)?, self.read(player, Field::Memory)?);
            for h in game.treeplex(player).top_down() {
                let reach: f64 = plan[h.actions.clone()].iter().sum();
                if reach > 0.0 {
                    let total: f64 = regrets[h.actions.clone()].iter().map(|regret| regret.max(0.0)).sum();
                    for i in h.actions {
                        behaviour[i] = plan[i] / reach;
                        regrets[i] = total * behaviour[i];
                    }
                }
            }
            self.write(player, Field::Behaviour, &behaviour)?;
            self.write(player, Field::Anchor, &behaviour)?;
            self.write(player, Field::Memory, &regrets)?;
            self.copy(player, plans, Field::Plan)?;
        }
        Ok(())
    }

    /// Gives its memory back, ahead of the engine that replaces it. It must not be used again.
    fn release(&mut self) {}

    /// The bytes that have gone to a GPU and come back.
    fn transferred_bytes(&self) -> u64 {
        0
    }

    /// Runs the latest iteration again, kernel by kernel, if the engine has kernels.
    fn profile(&mut self) -> Result<Vec<KernelProfile>> {
        Ok(Vec::new())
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

    /// As for an [`Engine`].
    fn release(&mut self) {}

    fn transferred_bytes(&self) -> u64 {
        0
    }
}

/// One iteration's cost, counted from the layout.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traffic {
    pub dispatches: Option<usize>,
    /// Bytes read and written, if each array moves once per pass.
    pub bytes: Option<usize>,
}

/// One kind of work in a GPU's iteration. All but the time is counted from the layout.
#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct KernelProfile {
    pub kernel: &'static str,
    pub dispatches: usize,
    pub bytes: usize,
    /// Of numbers and indices in the device's memory.
    pub loads: usize,
    /// With cells of G, or their like in a sweep.
    pub multiplications: usize,
    /// The most loop rounds that any one thread runs in one dispatch.
    pub serial_rounds: usize,
    /// If the adapter has timestamps.
    pub seconds: Option<f64>,
}
