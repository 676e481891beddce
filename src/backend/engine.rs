//! What the solver asks of a back end.

use super::shared_average::SharedAverage;
use super::sketch::{SKETCH_SIZE, add_to_sketch};
use super::{Coefficients, Field, Regrets, Rule, Updates, Weighting};
use crate::error::Result;
use crate::form::Symmetry;
use crate::{Player, SequenceForm};

/// Both players' slots in one batch of a lean run on a GPU. Their scratch is about 25 MB, which a large cache holds.
pub(crate) const GPU_BATCH_SLOTS: usize = 1 << 21;

/// All that stays fixed while an engine runs.
#[derive(Clone, Debug)]
pub(crate) struct EngineSpec {
    pub rule: Rule,
    pub updates: Updates,
    pub mode: Mode,
    /// The vectors that the engine must hold.
    pub fields: Vec<Field>,
    pub weighting: Weighting,
    pub symmetry: Symmetry,
    pub regrets: Regrets,
}

/// How much a run holds for each sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Mode {
    Full,
    /// Only regrets and their average, which stands for the best strategy so far. Behaviour and plan follow from the
    /// regrets, so they can be read but are never written.
    Lean,
}

/// Take a vector, and fill one in, a part at a time and in order.
pub(crate) type TakePart<'a> = &'a mut dyn FnMut(&[f64]) -> Result<()>;
pub(crate) type FillPart<'a> = &'a mut dyn FnMut(&mut [f64]) -> Result<()>;

/// One run's state on one back end. Vectors cross this boundary in the sequence form's order, in f64.
///
/// Whoever writes the plan also writes the behaviour that gives it, so an engine may keep only that.
pub(crate) trait Engine: Send {
    /// Runs one iteration for each set of coefficients. Nothing need be read back.
    fn advance(&mut self, iterations: &[Coefficients]) -> Result<()>;

    /// Each player's least loss against the opponent's plan in `plans`, in the engine's own precision and at no
    /// temperature. With a constant sum, the gap is minus their sum.
    fn least_losses(&mut self, plans: Field) -> Result<[f64; 2]>;

    /// The same, less each player's loss with their own plan there, if the engine can tell.
    fn least_less_played(&mut self, _plans: Field) -> Result<Option<[f64; 2]>> {
        Ok(None)
    }

    fn copy(&mut self, player: Player, from: Field, to: Field) -> Result<()> {
        let values = self.read(player, from)?;
        self.write(player, to, &values)
    }

    fn read(&mut self, player: Player, field: Field) -> Result<Vec<f64>>;

    /// Like [`read`](Self::read) for a field that the engine holds, with no copy of the whole if it can help it.
    fn read_in_parts(&mut self, player: Player, field: Field, take: TakePart<'_>) -> Result<()> {
        take(&self.read(player, field)?)
    }

    /// The average where it lies, if the engine can share it. An engine that goes on meanwhile makes itself a copy.
    fn share_average(&mut self) -> Option<SharedAverage> {
        None
    }

    /// Both players' halves of a stored field in f32, with no copy in f64 on the way if the engine can help it.
    fn read_compactly(&mut self, field: Field) -> Result<[Vec<f32>; 2]> {
        Player::try_both(|player| Ok(self.read(player, field)?.iter().map(|&value| value as f32).collect()))
    }

    fn write(&mut self, player: Player, field: Field, values: &[f64]) -> Result<()>;

    /// Like [`write`](Self::write) for a player with so many sequences, with no copy of the whole if it can help it.
    fn write_in_parts(&mut self, (player, sequences): (Player, usize), field: Field, fill: FillPart<'_>) -> Result<()> {
        let mut values = vec![0.0; sequences];
        fill(&mut values)?;
        self.write(player, field, &values)
    }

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
            let (treeplex, plan) = (game.treeplex(player), self.read(player, plans)?);
            let (mut behaviour, mut regrets) =
                (self.read(player, Field::Behaviour)?, self.read(player, Field::Memory)?);
            let free_play = treeplex.free_play(treeplex.normalised(plan.clone()));
            for h in treeplex.top_down().filter(|h| plan[h.actions.clone()].iter().sum::<f64>() > 0.0) {
                let total: f64 = regrets[h.actions.clone()].iter().map(|regret| regret.max(0.0)).sum();
                h.actions.for_each(|i| (behaviour[i], regrets[i]) = (free_play[i], total * free_play[i]));
            }
            self.write(player, Field::Behaviour, &behaviour)?;
            self.write(player, Field::Anchor, &behaviour)?;
            self.write(player, Field::Memory, &regrets)?;
            self.copy(player, plans, Field::Plan)?;
        }
        Ok(())
    }

    /// Plans near the latest ones, whose gap without the temperature is at most this, or the least that the engine can
    /// find. Only Newton's method looks for any.
    fn plans_at_no_temperature(&mut self, _gap: f64, _must_stop: &dyn Fn() -> bool) -> Option<[Vec<f64>; 2]> {
        None
    }

    /// Gives its memory back, ahead of the engine that replaces it. It must not be used again.
    fn release(&mut self) {}

    fn gpu_bytes(&self) -> GpuBytes {
        GpuBytes::default()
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

impl dyn Engine + '_ {
    /// Each player's least loss in the game that is being solved, as [`gap_of`](crate::form::gap_of) takes it. What
    /// the engine cannot tell, as at a temperature, the host works out in f64.
    pub(crate) fn least_losses_in(&mut self, game: &SequenceForm, plans: Field) -> Result<[f64; 2]> {
        if game.perturbation().temperature() == 0.0 {
            if game.has_constant_sum() {
                return self.least_losses(plans);
            } else if let Some(least) = self.least_less_played(plans)? {
                return Ok(least);
            }
        }
        Ok(game.least_losses(&game.plans_from_weights(Player::try_both(|player| self.read(player, plans))?)))
    }
}

/// The payoff products alone, for rules that run on the host.
pub(crate) trait Products: Send {
    /// The loss of each of `player`'s sequences against the opponent's plan.
    fn losses(&mut self, player: Player, opponent_plan: &[f64]) -> Result<Vec<f64>>;

    /// As for an [`Engine`].
    fn release(&mut self) {}

    fn gpu_bytes(&self) -> GpuBytes {
        GpuBytes::default()
    }
}

/// The bytes that have gone to a GPU and come back, and the most that have been held there.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct GpuBytes {
    pub transferred: u64,
    pub held: u64,
}

impl GpuBytes {
    /// With those of an engine that has replaced this one.
    pub(crate) fn then(self, next: Self) -> Self {
        Self { transferred: self.transferred + next.transferred, held: self.held.max(next.held) }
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
    /// Those that must cross the memory bus, and those that a lean run passes through scratch, which fits a large cache.
    pub bytes: usize,
    pub scratch_bytes: usize,
    /// Of numbers and indices in the device's memory.
    pub loads: usize,
    /// With cells of G, or their like in a sweep.
    pub multiplications: usize,
    /// The most loop rounds that any one thread runs in one dispatch.
    pub serial_rounds: usize,
    /// If the adapter has timestamps.
    pub seconds: Option<f64>,
}
