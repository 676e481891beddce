//! What a caller can ask of a solve.

use std::fmt;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::Exploitability;
use crate::error::{Error, Result, bail, quoted};
use crate::named::{Named, names};
use crate::ranks::Ranks;
use crate::{Backend, Precision, Regrets, Strategy, Updates};

/// How to solve a game. Start from `Options::default()`, which needs no tuning, and set what you want.
///
/// An option left as `None` takes the algorithm's own default. One that does not apply to it is refused.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub algorithm: Algorithm,
    /// Stop at this duality gap, in the game's units. With no way to stop given, it is 1e-6 of the range of the
    /// payoffs that matter in play, which leaves out huge penalties that the players avoid. In a spot it is an
    /// exploitability of 0.1% of the pot.
    pub gap: Option<f64>,
    /// Another way to give `gap`.
    pub exploitability: Option<Exploitability>,
    /// Whether to go on to a proof in fractions. The default target is then 1e-13 of the payoffs' range.
    pub exact: Proof,
    /// Stop at this iteration, counted from the start of the whole run. Without `gap`, run exactly so many.
    pub iterations: Option<u64>,
    /// Stop after this long, counted from this call.
    pub time_limit: Option<Duration>,
    /// The step size of the mirror-descent algorithms.
    pub eta: Option<StepSize>,
    /// The weights of DOMWU's and DOGDA's regulariser.
    pub weights: Option<Weights>,
    /// Whether the players move together or in turn.
    pub updates: Option<Updates>,
    /// Which iterate is returned.
    pub iterate: Option<Iterate>,
    /// How the CFR family discounts its regrets.
    pub discount: Option<Discount>,
    /// Iterate t has the weight t^P in the average, for this P of 0 or more.
    pub average_power: Option<f64>,
    /// Solve the game in which each player also gains this much, in the game's units, for each unit of their plan's
    /// dilated entropy. Its one equilibrium is the logit equilibrium. Gaps are then that game's, and the default target
    /// is 1e-9 of it, except in a large spot. With a [moving](Magnet::Moving) magnet it is only its strength.
    pub temperature: Option<f64>,
    /// Solve the game in which every action that is not locked has at least this probability. Gaps and bounds are then
    /// that game's.
    pub tremble: Option<f64>,
    /// Which of several equilibria is wanted.
    pub select: Option<Selection>,
    /// The magnet of [`Algorithm::Mmd`].
    pub magnet: Option<Magnet>,
    /// Where play starts, if not uniform.
    ///
    /// In a matrix game they may be those of a corner of it, with fewer rows or columns.
    pub init: Option<[Strategy; 2]>,
    /// What runs the iterations.
    pub backend: Backend,
    /// Run on this GPU, by its [number](crate::Adapter::device). If not given, a GPU is the first.
    pub device: Option<usize>,
    /// If not given, a GPU starts in f32 and moves to f64 when the target needs it, and the CPU uses f64. In a spot
    /// the CPU does as a GPU does.
    pub precision: Option<Precision>,
    /// How a lean run in a game with a public tree stores its regrets. If not given, they have 16 bits only where
    /// nothing else would fit in memory.
    pub regrets: Option<Regrets>,
    /// The most CPU threads. If not given, one per core. The results do not depend on it.
    pub threads: Option<NonZeroUsize>,
    /// Record the gap along the way, in [`Solution::trace`](crate::Solution::trace).
    pub trace: Option<TraceSpacing>,
    /// Save the run to this file periodically, and when it stops.
    pub checkpoint: Option<PathBuf>,
    /// The time between checkpoints. If not given, a minute.
    pub checkpoint_interval: Option<Duration>,
    /// Carry on from this checkpoint, which must be of the same game and algorithm.
    pub resume: Option<PathBuf>,
    /// Set this from any thread to stop the run promptly, as [interrupted](crate::Status::Interrupted).
    pub interrupt: Option<Arc<AtomicBool>>,
    /// Present if this process leads others.
    pub(crate) ranks: Option<Arc<Ranks>>,
}

/// What is proven about a game's value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// Bounds in f64.
    #[default]
    Bounds,
    /// Also [the value as a fraction](crate::Solution::exact_value), if strategies that prove it are found.
    Exact,
}

/// A solution method. `docs/algorithms.md` gives each one's rule, guarantee and cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// [`RestartedDcfr`](Self::RestartedDcfr), finished by [`InteriorPoint`](Self::InteriorPoint) where that pays.
    /// In a large spot it is discounted CFR, which needs the least memory, and in a
    /// [walked](crate::WalkedGame) game a double oracle. At a temperature its iterations are DOMWU's.
    #[default]
    Auto,
    /// Dilated optimistic multiplicative weights.
    Domwu,
    /// Dilated optimistic gradient descent-ascent.
    Dogda,
    /// Vanilla optimistic gradient descent-ascent.
    Vogda,
    /// Vanilla optimistic multiplicative weights.
    Vomwu,
    /// Counterfactual regret minimisation.
    Cfr,
    /// CFR with regret matching+, alternating updates and a linear average.
    CfrPlus,
    /// CFR that expects the latest regret to repeat.
    OptCfr,
    /// CFR+ that expects the latest regret to repeat.
    OptCfrPlus,
    /// Discounted CFR, with exponents 1.5, 0 and 2.
    Dcfr,
    /// Discounted CFR+, damped by a pull towards its recent past, that restarts from its own average.
    RestartedDcfr,
    /// Primal-dual Newton steps with a sparse or a dense factorisation, on the CPU.
    InteriorPoint,
    /// Magnetic mirror descent (Sokota et al., 2023), with the dilated entropy.
    Mmd,
    /// Linear CFR: discounted CFR with all exponents 1.
    LinearCfr,
    /// CFR+ with a discount of exponent 1.5, and the weights t^4 in its average.
    DcfrPlus,
    /// Predictive CFR+: [`OptCfrPlus`](Self::OptCfrPlus) with a quadratic average.
    PcfrPlus,
    /// Predictive CFR+ with a discount of exponent 2.3, and the weights t^5 in its average.
    PdcfrPlus,
}

/// A choice among a game's equilibria.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Selection {
    /// The one of greatest dilated entropy, in which actions that are alike are played alike. It takes Newton steps on
    /// the whole game.
    MaxEntropy,
}

/// What magnetic mirror descent is pulled towards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Magnet {
    /// The plan of greatest entropy, which leads to the logit equilibrium. It is the default with a temperature.
    Fixed,
    /// A recent iterate, which leads to a Nash equilibrium.
    Moving,
}

/// The step size of mirror descent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum StepSize {
    /// Grows until the iterates oscillate, and stays just below that.
    #[default]
    Auto,
    /// The paper's 1 / (8P), for P sequences and losses scaled to at most 1.
    Theory,
    /// This step, on payoffs in the game's units.
    Fixed(f64),
}

/// The weight of each infoset in a dilated regulariser.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Weights {
    /// All 1, as in the paper's experiments.
    #[default]
    Unit,
    /// Large enough to make the regulariser 1-strongly convex, as the theorems assume.
    Theory,
    /// In proportion to the losses that the infoset can meet.
    Scaled,
    /// Found by each infoset as the run goes, in place of a step size. Updates then alternate by default.
    Adaptive,
}

/// How regret matching forgets, as in discounted CFR (Brown and Sandholm, 2019).
///
/// After iteration t a positive regret keeps t^alpha / (t^alpha + 1) of its size, and a negative one the same with
/// beta. An exponent of infinity keeps everything, and one of minus infinity nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Discount {
    /// The exponent for positive regrets.
    pub alpha: f64,
    /// The exponent for negative regrets.
    pub beta: f64,
}

/// Which point of a run stands for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Iterate {
    /// The latest strategies.
    Last,
    /// The algorithm's average of all of them.
    Average,
}

/// The iterations at which a trace has a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TraceSpacing {
    /// Twenty for each power of ten.
    #[default]
    Logarithmic,
    /// Every multiple of this.
    Every(NonZeroU64),
}

names!(Algorithm {
    Auto => "auto",
    Domwu => "domwu",
    Dogda => "dogda",
    Vogda => "vogda",
    Vomwu => "vomwu",
    Cfr => "cfr",
    CfrPlus => "cfr+",
    OptCfr => "opt-cfr",
    OptCfrPlus => "opt-cfr+",
    Dcfr => "dcfr",
    RestartedDcfr => "restarted-dcfr",
    InteriorPoint => "interior-point",
    Mmd => "mmd",
    LinearCfr => "linear-cfr",
    DcfrPlus => "dcfr+",
    PcfrPlus => "pcfr+",
    PdcfrPlus => "pdcfr+",
});
names!(Weights { Unit => "unit", Theory => "theory", Scaled => "scaled", Adaptive => "adaptive" });
names!(Selection { MaxEntropy => "max-entropy" });
names!(Magnet { Fixed => "fixed", Moving => "moving" });
names!(Iterate { Last => "last", Average => "average" });

impl Algorithm {
    /// Every algorithm.
    pub const ALL: &'static [Self] = <Self as Named>::ALL;
}

impl FromStr for Discount {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let exponent = |text: &str| text.trim().parse::<f64>().ok().filter(|exponent| !exponent.is_nan());
        match text.split_once(',').map(|(alpha, beta)| (exponent(alpha), exponent(beta))) {
            Some((Some(alpha), Some(beta))) => Ok(Self { alpha, beta }),
            _ => bail!(InvalidOption, "a discount is two exponents, such as 1.5,0 or inf,-inf, not {}", quoted(text)),
        }
    }
}

impl fmt::Display for Discount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Adding zero turns -0 into 0, so that one discount has one name.
        f.pad(&format!("{},{}", self.alpha + 0.0, self.beta + 0.0))
    }
}

impl FromStr for StepSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match (text, text.parse::<f64>()) {
            ("auto", _) => Ok(Self::Auto),
            ("theory", _) => Ok(Self::Theory),
            (_, Ok(eta)) if eta > 0.0 && eta.is_finite() => Ok(Self::Fixed(eta)),
            _ => bail!(InvalidOption, "a step size is a positive number, `theory` or `auto`, not {}", quoted(text)),
        }
    }
}

impl fmt::Display for StepSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => f.pad("auto"),
            Self::Theory => f.pad("theory"),
            Self::Fixed(eta) => eta.fmt(f),
        }
    }
}

impl TraceSpacing {
    pub(super) fn next_after(self, iteration: u64) -> u64 {
        match self {
            Self::Every(period) => (iteration / period + 1).saturating_mul(period.get()),
            Self::Logarithmic => {
                let points =
                    (20 * iteration.max(1).ilog10()..400).map(|k| 10f64.powf(f64::from(k) / 20.0).round() as u64);
                points.into_iter().find(|&point| point > iteration).unwrap_or(u64::MAX)
            }
        }
    }
}
