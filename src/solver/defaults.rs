//! What each algorithm does unless told otherwise, and which options go together.

use serde_json::{Map, Value};

use super::settings::{ADDED, SETTINGS, Setting, Topic};
use super::{Algorithm, Discount, Exploitability, Iterate, Magnet, Options, Proof, StepSize, Weights};
use crate::error::{Result, bail};
use crate::limits::cores;
use crate::message::{option, option_set_to};
use crate::{Backend, Precision, Regrets, Updates};

const KEEP_ALL: Discount = Discount { alpha: f64::INFINITY, beta: f64::INFINITY };
const DROP_NEGATIVE: Discount = Discount { alpha: f64::INFINITY, beta: f64::NEG_INFINITY };
pub(super) const DCFR: Discount = Discount { alpha: 1.5, beta: 0.0 };
pub(super) const DCFR_AVERAGE_POWER: f64 = 2.0;
const DCFR_PLUS: Discount = Discount { beta: f64::NEG_INFINITY, ..DCFR };

impl Options {
    /// The algorithm's own value for each setting of its method. One left as `None` does not apply.
    pub(super) fn method_defaults(&self) -> Self {
        use Updates::{Alternating, Simultaneous};
        let descent = |weights: Option<Weights>| Self {
            eta: Some(StepSize::Auto),
            weights,
            updates: Some(Simultaneous),
            iterate: Some(Iterate::Last),
            average_power: Some(0.0),
            ..Self::default()
        };
        let regret = |discount: Discount, average_power: f64, updates: Updates| Self {
            updates: Some(updates),
            iterate: Some(Iterate::Average),
            discount: Some(discount),
            average_power: Some(average_power),
            ..Self::default()
        };
        let mut defaults = match self.algorithm {
            Algorithm::Domwu | Algorithm::Dogda if self.weights == Some(Weights::Adaptive) => {
                Self { eta: None, updates: Some(Alternating), ..descent(Some(Weights::Unit)) }
            }
            Algorithm::Domwu | Algorithm::Dogda => descent(Some(Weights::Unit)),
            Algorithm::Mmd => {
                let magnet = if self.has_temperature() { Magnet::Fixed } else { Magnet::Moving };
                let updates = if self.magnet.unwrap_or(magnet) == Magnet::Fixed { Simultaneous } else { Alternating };
                Self { magnet: Some(magnet), updates: Some(updates), ..descent(None) }
            }
            Algorithm::Vomwu | Algorithm::Vogda => descent(None),
            Algorithm::Cfr | Algorithm::OptCfr => regret(KEEP_ALL, 0.0, Simultaneous),
            Algorithm::CfrPlus | Algorithm::OptCfrPlus => regret(DROP_NEGATIVE, 1.0, Alternating),
            Algorithm::Dcfr => regret(DCFR, DCFR_AVERAGE_POWER, Alternating),
            Algorithm::LinearCfr => regret(Discount { alpha: 1.0, beta: 1.0 }, 1.0, Alternating),
            Algorithm::DcfrPlus => regret(DCFR_PLUS, 4.0, Alternating),
            Algorithm::PcfrPlus => regret(DROP_NEGATIVE, 2.0, Alternating),
            Algorithm::PdcfrPlus => regret(Discount { alpha: 2.3, ..DCFR_PLUS }, 5.0, Alternating),
            Algorithm::RestartedDcfr => Self { iterate: None, ..regret(DCFR_PLUS, 1.0, Alternating) },
            Algorithm::Auto | Algorithm::InteriorPoint => Self::default(),
        };
        if defaults.iterate.is_some() && self.iterate.or(defaults.iterate) == Some(Iterate::Last) {
            defaults.average_power = None;
        }
        Self { algorithm: self.algorithm, ..defaults }
    }

    /// The settings that are given, but that the algorithm has no use for.
    pub(super) fn inapplicable(&self) -> impl Iterator<Item = &'static Setting> {
        let defaults = self.method_defaults();
        let method = SETTINGS.iter().filter(|setting| setting.topic == Topic::Method);
        method.filter(move |setting| setting.is_given(self) && !setting.is_given(&defaults))
    }

    /// Checks the options, whatever the game, and returns their settings with the algorithm's defaults filled in.
    pub(crate) fn with_defaults(&self) -> Result<Self> {
        self.check_values()?;
        self.check_combinations()?;
        self.check_equilibrium()?;
        let mut filled = self.method_defaults();
        SETTINGS.iter().filter(|setting| setting.is_given(self)).for_each(|setting| (setting.copy)(self, &mut filled));
        Ok(filled)
    }

    /// Every setting by name, as reports give them.
    pub(crate) fn report(&self) -> Result<Map<String, Value>> {
        let filled = self.with_defaults()?;
        Ok(SETTINGS.iter().map(|setting| (setting.name.to_owned(), (setting.get)(&filled))).collect())
    }

    /// The [`ADDED`] settings that are given, and are not the algorithm's own, with their values.
    pub(crate) fn added_settings(&self) -> impl Iterator<Item = (&'static Setting, String)> {
        let defaults = self.method_defaults();
        let given = ADDED.iter().filter_map(|setting| Some((setting, setting.text(self)?)));
        given.filter(move |(setting, text)| setting.text(&defaults).as_ref() != Some(text))
    }

    /// Whether a gap to reach is given, in any way.
    pub(crate) fn has_target(&self) -> bool {
        self.gap.is_some() || self.exploitability.is_some() || self.exact == Proof::Exact
    }

    /// Naming a device asks for a GPU, and regrets of 16 bits or several ranks ask for the CPU.
    pub(crate) fn asked_backend(&self) -> Backend {
        match self.backend {
            Backend::Auto if self.device.is_some() => Backend::Gpu,
            Backend::Auto if self.regrets == Some(Regrets::Half) || self.ranks.is_some() => Backend::Cpu,
            backend => backend,
        }
    }

    /// The most threads that a run may use.
    pub(crate) fn threads(&self) -> usize {
        self.threads.map_or_else(cores, usize::from)
    }

    fn check_values(&self) -> Result<()> {
        let exploitability = self.exploitability.map(Exploitability::number);
        for (name, value) in [
            ("gap", self.gap),
            ("exploitability", exploitability),
            ("average_power", self.average_power),
            ("temperature", self.temperature),
            ("tremble", self.tremble),
        ] {
            if let Some(value) = value.filter(|value| !(value.is_finite() && *value >= 0.0)) {
                bail!(InvalidOption, [option(name), " must be a number, 0 or more, not ", value]);
            }
        }
        if let Some(StepSize::Fixed(eta)) = self.eta
            && !(eta.is_finite() && eta > 0.0)
        {
            bail!(InvalidOption, [option("eta"), " must be a positive number, not ", eta]);
        }
        if let Some(discount) = self.discount.filter(|discount| discount.alpha.is_nan() || discount.beta.is_nan()) {
            bail!(InvalidOption, [option("discount"), " must be two numbers, not ", discount]);
        }
        Ok(())
    }

    fn check_combinations(&self) -> Result<()> {
        let (algorithm, backend) =
            (option_set_to("algorithm", self.algorithm), option_set_to("backend", self.asked_backend()));
        let in_f32 = self.precision == Some(Precision::F32);
        let off_the_cpu = matches!(self.asked_backend(), Backend::Gpu | Backend::Reference);
        if self.device.is_some() && self.asked_backend() != Backend::Gpu {
            bail!(InvalidOption, [option("device"), " does not apply to ", backend]);
        }
        if self.takes_only_newton_steps() && (in_f32 || off_the_cpu) {
            let algorithm = if self.select.is_some() { option("select") } else { algorithm };
            let (cpu, f64) = (option_set_to("backend", Backend::Cpu), option_set_to("precision", Precision::F64));
            bail!(InvalidOption, [algorithm, " runs only with ", cpu, " and ", f64]);
        }
        if self.backend == Backend::Reference && in_f32 {
            let f32 = option_set_to("precision", Precision::F32);
            bail!(InvalidOption, [f32, " does not apply to ", backend, ", which is plain f64"]);
        }
        if self.regrets == Some(Regrets::Half) && (off_the_cpu || self.precision == Some(Precision::F64)) {
            let other = if off_the_cpu { backend } else { option_set_to("precision", Precision::F64) };
            bail!(InvalidOption, [option_set_to("regrets", Regrets::Half), " does not apply to ", other]);
        }
        if off_the_cpu && self.ranks.is_some() {
            bail!(InvalidOption, [backend, " runs in one process; several ranks need the CPU"]);
        }
        if off_the_cpu && self.threads.is_some_and(|threads| threads.get() > 1) {
            bail!(InvalidOption, [option("threads"), " does not apply to ", backend]);
        }
        if self.gap.is_some() && self.exploitability.is_some() {
            bail!(
                InvalidOption,
                [option("gap"), " and ", option("exploitability"), " are two ways to give one target"]
            );
        }
        if self.checkpoint.is_none() && self.checkpoint_interval.is_some() {
            bail!(InvalidOption, [option("checkpoint_interval"), " needs ", option("checkpoint")]);
        }
        match self.inapplicable().next() {
            Some(setting) if setting.name == "average_power" && self.method_defaults().iterate.is_some() => {
                bail!(InvalidOption, [option(setting.name), " needs ", option_set_to("iterate", Iterate::Average)])
            }
            Some(setting) if setting.name == "eta" && self.method_defaults().weights.is_some() => {
                let adaptive = option_set_to("weights", Weights::Adaptive);
                bail!(InvalidOption, [option(setting.name), " does not apply to ", adaptive, ", which sets the steps"])
            }
            Some(setting) => bail!(InvalidOption, [option(setting.name), " does not apply to ", algorithm]),
            None => Ok(()),
        }
    }
}
