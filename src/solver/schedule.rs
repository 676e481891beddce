//! An algorithm is a rule and a schedule: the coefficients that the rule gets in each iteration.

use std::f64::consts::GOLDEN_RATIO;

use super::defaults::{DCFR, DCFR_AVERAGE_POWER};
use super::{Algorithm, Discount, Iterate, Magnet, Options, StepSize, Weights};
use crate::backend::{Coefficients, Field, LocalRule, Mode, Regrets, Rule, VanillaRule, weighting};
use crate::error::Result;
use crate::tuning::{FORESIGHT, LEAN_EXPONENTS, PULL};
use crate::{SequenceForm, Updates};

/// An algorithm with every choice made.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    pub algorithm: Algorithm,
    /// `interior-point` has none: its iterations are Newton steps.
    pub rule: Option<Rule>,
    pub updates: Updates,
    /// Each of these is `None` where it does not apply.
    pub iterate: Option<Iterate>,
    pub eta: Option<StepSize>,
    pub weights: Option<Weights>,
    pub magnet: Option<Magnet>,
    /// In the game's units.
    pub temperature: Option<f64>,
    pub has_tremble: bool,
    discount: Option<Discount>,
    optimism: f64,
    pull: f64,
    foresight: f64,
    average_power: f64,
    /// Whether the engine holds an average, which it may do only to be looked at.
    averages: bool,
    pub mode: Mode,
    pub regrets: Regrets,
}

impl Schedule {
    pub(crate) fn new(options: &Options) -> Result<Self> {
        const REGRET_MATCHING: Option<Rule> = Some(Rule::Local(LocalRule::RegretMatching));
        let mut chosen = options.with_defaults()?;
        let algorithm = if options.takes_only_newton_steps() { Algorithm::InteriorPoint } else { options.algorithm };
        if algorithm == Algorithm::Auto && options.has_temperature() {
            chosen = Options { algorithm: Algorithm::Domwu, weights: Some(Weights::Adaptive), ..Options::default() };
            chosen = Options { iterate: None, ..chosen.with_defaults()? };
        } else if algorithm == Algorithm::Auto {
            chosen = Options { algorithm: Algorithm::RestartedDcfr, ..Options::default() }.method_defaults();
        }
        let (rule, optimism) = match chosen.algorithm {
            Algorithm::Domwu | Algorithm::Mmd => (Some(Rule::Local(LocalRule::DilatedEntropy)), 0.0),
            Algorithm::Dogda => (Some(Rule::Local(LocalRule::DilatedEuclidean)), 0.0),
            Algorithm::Vomwu => (Some(Rule::Vanilla(VanillaRule::Entropy)), 0.0),
            Algorithm::Vogda => (Some(Rule::Vanilla(VanillaRule::Euclidean)), 0.0),
            Algorithm::Cfr | Algorithm::CfrPlus | Algorithm::LinearCfr => (REGRET_MATCHING, 0.0),
            Algorithm::Dcfr | Algorithm::DcfrPlus | Algorithm::RestartedDcfr => (REGRET_MATCHING, 0.0),
            Algorithm::OptCfr | Algorithm::OptCfrPlus => (REGRET_MATCHING, 1.0),
            Algorithm::PcfrPlus | Algorithm::PdcfrPlus => (REGRET_MATCHING, 1.0),
            Algorithm::InteriorPoint | Algorithm::Auto => (None, 0.0),
        };
        Ok(Self {
            algorithm,
            rule,
            updates: chosen.updates.unwrap_or(Updates::Alternating),
            iterate: chosen.iterate,
            eta: chosen.eta,
            weights: chosen.weights,
            magnet: chosen.magnet,
            temperature: options.temperature.filter(|_| options.has_temperature()),
            has_tremble: options.has_tremble(),
            discount: chosen.discount,
            optimism,
            pull: if chosen.algorithm == Algorithm::RestartedDcfr { PULL } else { 0.0 },
            average_power: chosen.average_power.unwrap_or(0.0),
            averages: chosen.average_power.is_some(),
            foresight: 0.0,
            mode: Mode::Full,
            regrets: Regrets::Full,
        })
    }

    /// The same run, in which `auto` does not restart.
    pub(super) fn lean(self) -> Self {
        Self { mode: Mode::Lean, ..self }
    }

    /// What `auto` iterates in a lean run.
    pub(super) fn as_lean_auto(self) -> Self {
        let [alpha, beta, average_power] = LEAN_EXPONENTS;
        Self { foresight: FORESIGHT, ..self.as_dcfr(Discount { alpha, beta }, average_power).lean() }
    }

    pub(crate) fn is_lean(&self) -> bool {
        self.mode == Mode::Lean
    }

    pub(super) fn may_finish_by_newton(&self, game: &SequenceForm) -> bool {
        self.algorithm == Algorithm::Auto && game.has_constant_sum()
    }

    /// The same run, with an average kept even if it is not what the run returns.
    pub(super) fn with_average(self) -> Self {
        if self.averages || self.rule.is_none() {
            return self;
        }
        let averaged = Options { algorithm: self.algorithm, iterate: Some(Iterate::Average), ..Options::default() };
        Self { averages: true, average_power: averaged.method_defaults().average_power.unwrap_or(0.0), ..self }
    }

    /// The same run, iterating as `dcfr` does by default.
    pub(super) fn as_plain_dcfr(self) -> Self {
        self.as_dcfr(DCFR, DCFR_AVERAGE_POWER)
    }

    fn as_dcfr(self, discount: Discount, average_power: f64) -> Self {
        Self { discount: Some(discount), average_power, pull: 0.0, ..self }
    }

    pub(crate) fn restarts(&self) -> bool {
        matches!(self.algorithm, Algorithm::Auto | Algorithm::RestartedDcfr)
            && self.matches_regrets()
            && !self.is_lean()
    }

    /// Whether regret matching needs more than its regrets to know how it plays.
    pub(super) fn predicts(&self) -> bool {
        self.optimism > 0.0
    }

    pub(super) fn matches_regrets(&self) -> bool {
        self.rule == Some(Rule::Local(LocalRule::RegretMatching))
    }

    /// The plans that stand for the run at any moment.
    pub(crate) fn outcome(&self) -> Field {
        let is_average = self.restarts() || self.is_lean() || self.iterate == Some(Iterate::Average);
        if is_average { Field::Average } else { Field::Plan }
    }

    /// The field with the best plans so far.
    pub(super) fn best(&self) -> Field {
        if self.is_lean() { Field::Average } else { Field::Best }
    }

    /// The vectors that the engine holds.
    pub(crate) fn fields(&self) -> Vec<Field> {
        if self.is_lean() {
            return vec![Field::Memory, Field::Average];
        }
        let (behaviour, average) = (self.rule.map(|_| Field::Behaviour), self.averages.then_some(Field::Average));
        let anchor = self.restarts().then_some(Field::Anchor);
        let magnet = (self.magnet == Some(Magnet::Moving)).then_some(Field::Magnet);
        let weight = self.weights.filter(|&weights| weights != Weights::Unit).map(|_| Field::Weight);
        [behaviour, Some(Field::Plan), Some(Field::Memory), average, anchor, magnet, weight, Some(Field::Best)]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The vectors that decide the run, in the order in which checkpoints store them.
    pub(super) fn stored_fields(&self) -> Vec<Field> {
        let weights = self.weights.filter(|&weights| weights == Weights::Adaptive);
        Self { averages: self.outcome() == Field::Average, weights, ..*self }.fields()
    }

    /// The share that the `n`th iterate in the average takes of it: n^P / (1^P + ... + n^P).
    ///
    /// The usual powers have closed forms. For the others, `total` carries that sum over n^P from one call to the next.
    pub(super) fn average_share(&self, n: u64, total: &mut f64) -> f64 {
        let n = n as f64;
        match self.average_power {
            0.0 => 1.0 / n,
            1.0 => 2.0 / (n + 1.0),
            2.0 => 6.0 * n / ((n + 1.0) * (2.0 * n + 1.0)),
            power => {
                // A restart makes the current iterate the first, without a call.
                let before = if n == 2.0 { 1.0 } else { *total };
                *total = 1.0 + before * ((n - 1.0) / n).powf(power);
                1.0 / *total
            }
        }
    }

    /// The share of a positive regret at the start that is left after the first iterations.
    pub(super) fn kept_by_discounts(&self) -> f64 {
        self.discount.map_or(1.0, |discount| (1..=30).map(|t| kept_share(t, discount.alpha)).product())
    }

    /// The coefficients that produce iterate `t`.
    ///
    /// Mirror descent starts from iterate 0. The CFR family's start is iterate 1, so that one needs no work.
    pub(super) fn coefficients(&self, t: u64, eta: f64, average_share: f64) -> Option<Coefficients> {
        let common = Coefficients { average_share, ..Coefficients::default() };
        match self.rule {
            None => Some(common),
            // It has one step, whose result is both the centre and the iterate.
            Some(_) if self.magnet.is_some() => Some(Coefficients { centre_eta: [eta; 2], ..common }),
            Some(Rule::Local(LocalRule::DilatedEntropy | LocalRule::DilatedEuclidean) | Rule::Vanilla(_)) => {
                let has_iterate = [t > 1, t > 1 || self.updates == Updates::Alternating];
                let centre_eta = has_iterate.map(|has_iterate| if has_iterate { eta } else { 0.0 });
                let optimism = if self.weights == Some(Weights::Adaptive) { weighting::OPTIMISM } else { 1.0 };
                Some(Coefficients { eta: optimism * eta, centre_eta, ..common })
            }
            Some(Rule::Local(LocalRule::RegretMatching)) => {
                let Discount { alpha, beta } = self.discount.filter(|_| t > 1)?;
                let [keep_positive, keep_negative] = [alpha, beta].map(|exponent| kept_share(t - 1, exponent));
                // Multiples of the golden ratio spread most evenly.
                let (Self { optimism, pull, foresight, .. }, dither) = (*self, (t as f64 * GOLDEN_RATIO).fract());
                Some(Coefficients { keep_positive, keep_negative, optimism, pull, foresight, dither, ..common })
            }
        }
    }
}

/// t^exponent / (t^exponent + 1).
fn kept_share(t: u64, exponent: f64) -> f64 {
    let t = t as f64;
    let power = match exponent {
        f64::INFINITY => return 1.0,
        f64::NEG_INFINITY => return 0.0,
        // DCFR's own exponents avoid `powf`, which is slower and differs between systems in its last bit.
        0.0 => 1.0,
        1.5 => t * t.sqrt(),
        _ => t.powf(exponent),
    };
    1.0 - 1.0 / (power + 1.0)
}
