//! Each algorithm as a rule and a schedule. This is the one list of them.

use super::{Algorithm, Iterate, Options, StepSize, Updates, Weights};
use crate::backend::{Field, Local, Rule, Step, Vanilla};
use crate::error::{Result, bail};
use crate::{Backend, Precision};

/// The restarted method damps its orbit with a pull of this strength, towards where it was within this period.
const PULL: f64 = 0.01;
pub(super) const ANCHOR_PERIOD: u64 = 32;

/// An algorithm with every choice made.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Method {
    pub algorithm: Algorithm,
    pub rule: Rule,
    family: Family,
    /// Each of these is `None` where it does not apply.
    pub updates: Option<Updates>,
    pub iterate: Option<Iterate>,
    pub eta: Option<StepSize>,
    pub weights: Option<Weights>,
}

#[derive(Clone, Copy, Debug)]
enum Family {
    MirrorDescent,
    Regret { discount: Discount, optimism: f64, average: Average },
    Newton,
}

/// What becomes of old regrets.
#[derive(Clone, Copy, Debug)]
enum Discount {
    None,
    /// Regret matching+: negative regrets are dropped.
    Plus,
    /// DCFR: positive regrets keep t^1.5 / (t^1.5 + 1) of their size, and negative ones this share.
    Dcfr(f64),
}

/// The weight of iterate t in the average.
#[derive(Clone, Copy, Debug)]
enum Average {
    Equal,
    Linear,
    Quadratic,
}

impl Method {
    fn defaults(algorithm: Algorithm) -> Self {
        use Updates::{Alternating, Simultaneous};
        let bare = Self {
            algorithm,
            rule: Rule::InteriorPoint,
            family: Family::Newton,
            updates: None,
            iterate: None,
            eta: None,
            weights: None,
        };
        let descent = |rule: Rule| Self {
            rule,
            family: Family::MirrorDescent,
            updates: Some(Simultaneous),
            iterate: Some(Iterate::Last),
            eta: Some(StepSize::Auto),
            weights: matches!(rule, Rule::Local(_)).then_some(Weights::Unit),
            ..bare
        };
        let regret = |discount: Discount, optimism: f64, average: Average, updates: Updates| Self {
            rule: Rule::Local(Local::RegretMatching),
            family: Family::Regret { discount, optimism, average },
            updates: Some(updates),
            iterate: Some(Iterate::Average),
            ..bare
        };
        let restarted = Self { iterate: None, ..regret(Discount::Dcfr(0.0), 0.0, Average::Linear, Alternating) };
        match algorithm {
            Algorithm::Domwu => descent(Rule::Local(Local::DilatedEntropy)),
            Algorithm::Dogda => descent(Rule::Local(Local::DilatedEuclidean)),
            Algorithm::Vomwu => descent(Rule::Vanilla(Vanilla::Entropy)),
            Algorithm::Vogda => descent(Rule::Vanilla(Vanilla::Euclidean)),
            Algorithm::Cfr => regret(Discount::None, 0.0, Average::Equal, Simultaneous),
            Algorithm::OptCfr => regret(Discount::None, 1.0, Average::Equal, Simultaneous),
            Algorithm::CfrPlus => regret(Discount::Plus, 0.0, Average::Linear, Alternating),
            Algorithm::OptCfrPlus => regret(Discount::Plus, 1.0, Average::Linear, Alternating),
            Algorithm::Dcfr => regret(Discount::Dcfr(0.5), 0.0, Average::Quadratic, Alternating),
            Algorithm::RestartedDcfr => restarted,
            Algorithm::Auto => Self { updates: None, ..restarted },
            Algorithm::InteriorPoint => bare,
        }
    }

    /// Checks the options, whatever the game, and fills in the algorithm's defaults.
    pub(crate) fn new(options: &Options) -> Result<Self> {
        fn choose<T>(algorithm: Algorithm, flag: &str, given: Option<T>, default: Option<T>) -> Result<Option<T>> {
            if given.is_some() && default.is_none() {
                bail!(InvalidOption, "--{flag} does not apply to --algorithm {algorithm}");
            }
            Ok(given.or(default))
        }
        let (algorithm, defaults) = (options.algorithm, Self::defaults(options.algorithm));
        if let Some(gap) = options.gap.filter(|gap| !(gap.is_finite() && *gap >= 0.0)) {
            bail!(InvalidOption, "--gap must be a number, 0 or more, not {gap}");
        }
        if let Some(StepSize::Fixed(eta)) = options.eta
            && !(eta.is_finite() && eta > 0.0)
        {
            bail!(InvalidOption, "--eta must be a positive number, not {eta}");
        }
        let (backend, single) = (options.backend, options.precision == Some(Precision::F32));
        if defaults.rule == Rule::InteriorPoint && (single || matches!(backend, Backend::Gpu | Backend::Reference)) {
            bail!(InvalidOption, "--algorithm {algorithm} runs only with --backend cpu and --precision f64");
        }
        if backend == Backend::Reference && single {
            bail!(InvalidOption, "--precision f32 does not apply to --backend reference, which is plain f64");
        }
        if matches!(backend, Backend::Gpu | Backend::Reference)
            && options.threads.is_some_and(|threads| threads.get() > 1)
        {
            bail!(InvalidOption, "--threads does not apply to --backend {backend}");
        }
        if options.checkpoint.is_none() && options.checkpoint_interval.is_some() {
            bail!(InvalidOption, "--checkpoint-every needs --checkpoint");
        }
        Ok(Self {
            updates: choose(algorithm, "updates", options.updates, defaults.updates)?,
            iterate: choose(algorithm, "iterate", options.iterate, defaults.iterate)?,
            eta: choose(algorithm, "eta", options.eta, defaults.eta)?,
            weights: choose(algorithm, "weights", options.weights, defaults.weights)?,
            ..defaults
        })
    }

    /// Drops the options that do not apply to the algorithm, for commands that cross them with several.
    pub(crate) fn keep_applicable(options: &mut Options) {
        let defaults = Self::defaults(options.algorithm);
        options.updates = defaults.updates.and(options.updates);
        options.iterate = defaults.iterate.and(options.iterate);
        options.eta = defaults.eta.and(options.eta);
        options.weights = defaults.weights.and(options.weights);
    }

    pub(crate) fn restarts(&self) -> bool {
        matches!(self.algorithm, Algorithm::Auto | Algorithm::RestartedDcfr)
    }

    pub(crate) fn order(&self) -> Updates {
        self.updates.unwrap_or(Updates::Alternating)
    }

    /// The plans that stand for the run at any moment.
    pub(crate) fn outcome(&self) -> Field {
        if self.restarts() || self.iterate == Some(Iterate::Average) { Field::Average } else { Field::Plan }
    }

    /// The vectors that make up the run's state.
    pub(crate) fn fields(&self) -> Vec<Field> {
        let behaviour = (self.rule != Rule::InteriorPoint).then_some(Field::Behaviour);
        let average = (self.outcome() == Field::Average).then_some(Field::Average);
        let anchor = self.restarts().then_some(Field::Anchor);
        [behaviour, Some(Field::Plan), Some(Field::Memory), average, anchor, Some(Field::Best)]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The step that produces iterate `t`, the `averaged`-th in the average.
    ///
    /// Mirror descent starts from iterate 0. The CFR family's start is iterate 1, which so takes no step.
    pub(crate) fn step(&self, t: u64, averaged: u64, eta: f64) -> Option<Step> {
        let n = averaged as f64;
        match self.family {
            Family::Newton => Some(Step::default()),
            Family::MirrorDescent => {
                let moves = [t > 1, t > 1 || self.order() == Updates::Alternating];
                let centre_eta = moves.map(|moves| if moves { eta } else { 0.0 });
                Some(Step { eta, centre_eta, average_share: 1.0 / n, ..Step::default() })
            }
            Family::Regret { .. } if t == 1 => None,
            Family::Regret { discount, optimism, average } => {
                let age = (t - 1) as f64;
                let (keep_positive, keep_negative) = match discount {
                    Discount::None => (1.0, 1.0),
                    Discount::Plus => (1.0, 0.0),
                    Discount::Dcfr(negative) => (1.0 - 1.0 / (age * age.sqrt() + 1.0), negative),
                };
                let average_share = match average {
                    Average::Equal => 1.0 / n,
                    Average::Linear => 2.0 / (n + 1.0),
                    Average::Quadratic => 6.0 * n / ((n + 1.0) * (2.0 * n + 1.0)),
                };
                let pull = if self.restarts() { PULL } else { 0.0 };
                Some(Step { keep_positive, keep_negative, optimism, pull, average_share, ..Step::default() })
            }
        }
    }
}
