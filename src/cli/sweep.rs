//! Lists of settings, from flags or from a manifest, crossed into one set of options for each run.

use std::fmt::Display;
use std::num::NonZeroUsize;
use std::str::FromStr;

use serde::{Deserialize, Deserializer};

use super::arguments::{Count, Seconds, choice};
use super::report::Settings;
use crate::error::Result;
use crate::solver::Method;
use crate::{Algorithm, Backend, Iterate, Options, Precision, StepSize, Updates, Weights};

#[derive(Clone, Default, clap::Args, Deserialize)]
#[command(next_help_heading = "Settings (lists, with commas, are crossed)")]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Sweep {
    /// The algorithms
    #[arg(long = "algorithm", visible_alias = "algorithms", value_delimiter = ',', value_parser = choice::<Algorithm>())]
    #[serde(alias = "algorithm", deserialize_with = "list")]
    pub algorithms: Vec<Algorithm>,
    /// Stop at this duality gap, in the game's units
    #[arg(long, value_delimiter = ',')]
    #[serde(deserialize_with = "list")]
    pub gap: Vec<f64>,
    /// Stop at this iteration
    #[arg(long, value_delimiter = ',', value_name = "N")]
    #[serde(deserialize_with = "list")]
    pub iterations: Vec<Count>,
    /// Stop each run after this long
    #[arg(long, value_delimiter = ',', value_name = "SECONDS")]
    #[serde(deserialize_with = "list")]
    pub time_limit: Vec<Seconds>,
    /// Step sizes, for the algorithms that have one: numbers, `theory` or `auto`
    #[arg(long, value_delimiter = ',')]
    #[serde(deserialize_with = "list")]
    eta: Vec<StepSize>,
    /// The regulariser's weights, for domwu and dogda
    #[arg(long, value_delimiter = ',', value_parser = choice::<Weights>())]
    #[serde(deserialize_with = "list")]
    weights: Vec<Weights>,
    /// Whether the players move together or in turn
    #[arg(long, value_delimiter = ',', value_parser = choice::<Updates>())]
    #[serde(deserialize_with = "list")]
    updates: Vec<Updates>,
    /// Which iterate stands for a run
    #[arg(long, value_delimiter = ',', value_parser = choice::<Iterate>())]
    #[serde(deserialize_with = "list")]
    iterate: Vec<Iterate>,
    /// What runs the iterations
    #[arg(long, value_delimiter = ',', value_parser = choice::<Backend>())]
    #[serde(deserialize_with = "list")]
    pub backend: Vec<Backend>,
    /// The floating-point type of the iterations
    #[arg(long, value_delimiter = ',', value_parser = choice::<Precision>())]
    #[serde(deserialize_with = "list")]
    precision: Vec<Precision>,
    /// The most CPU threads for one run
    #[arg(long, value_delimiter = ',', value_name = "N")]
    #[serde(deserialize_with = "list")]
    threads: Vec<NonZeroUsize>,
}

/// One value or a list of them, each written as on the command line.
pub(super) fn list<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(deserializer: D) -> Result<Vec<T>, D::Error> {
    use serde::de::Error;
    let values = match toml::Value::deserialize(deserializer)? {
        toml::Value::Array(values) if values.is_empty() => return Err(Error::custom("the list is empty")),
        toml::Value::Array(values) => values,
        value => vec![value],
    };
    let parse = |value: &toml::Value| match value {
        toml::Value::String(text) => text.parse().map_err(Error::custom),
        toml::Value::Integer(_) | toml::Value::Float(_) => value.to_string().parse().map_err(Error::custom),
        _ => Err(Error::custom(format_args!("expected text or a number, not {}", value.type_str()))),
    };
    values.iter().map(parse).collect()
}

impl Sweep {
    /// Takes from `defaults` every setting that is not given here.
    pub(super) fn or(self, defaults: &Self) -> Self {
        fn or<T: Clone>(own: Vec<T>, default: &[T]) -> Vec<T> {
            if own.is_empty() { default.to_vec() } else { own }
        }
        Self {
            algorithms: or(self.algorithms, &defaults.algorithms),
            gap: or(self.gap, &defaults.gap),
            iterations: or(self.iterations, &defaults.iterations),
            time_limit: or(self.time_limit, &defaults.time_limit),
            eta: or(self.eta, &defaults.eta),
            weights: or(self.weights, &defaults.weights),
            updates: or(self.updates, &defaults.updates),
            iterate: or(self.iterate, &defaults.iterate),
            backend: or(self.backend, &defaults.backend),
            precision: or(self.precision, &defaults.precision),
            threads: or(self.threads, &defaults.threads),
        }
    }

    /// Every distinct combination, checked. A setting is left out for the algorithms it does not apply to,
    /// and refused if that is all of them.
    pub(super) fn cross(&self) -> Result<Vec<Options>> {
        fn vary<T: Copy>(runs: &mut Vec<Options>, values: &[T], set: fn(&mut Options, T)) {
            let vary_one = |options: &Options| -> Vec<Options> {
                let mut varied = vec![options.clone(); values.len().max(1)];
                varied.iter_mut().zip(values).for_each(|(options, &value)| set(options, value));
                varied
            };
            *runs = runs.iter().flat_map(vary_one).collect();
        }
        let mut runs = vec![Options::default()];
        vary(&mut runs, &self.algorithms, |options, value| options.algorithm = value);
        vary(&mut runs, &self.eta, |options, value| options.eta = Some(value));
        vary(&mut runs, &self.weights, |options, value| options.weights = Some(value));
        vary(&mut runs, &self.updates, |options, value| options.updates = Some(value));
        vary(&mut runs, &self.iterate, |options, value| options.iterate = Some(value));
        vary(&mut runs, &self.backend, |options, value| options.backend = value);
        vary(&mut runs, &self.precision, |options, value| options.precision = Some(value));
        vary(&mut runs, &self.threads, |options, value| options.threads = Some(value));
        vary(&mut runs, &self.gap, |options, value| options.gap = Some(value));
        vary(&mut runs, &self.iterations, |options, value| options.iterations = Some(value.0));
        vary(&mut runs, &self.time_limit, |options, value| options.time_limit = Some(value.0));

        let first = runs[0].clone();
        runs.iter_mut().for_each(Method::keep_applicable);
        let unused = |is_set: fn(&Options) -> bool| !runs.iter().any(is_set);
        Method::new(&Options {
            eta: first.eta.filter(|_| unused(|run| run.eta.is_some())),
            weights: first.weights.filter(|_| unused(|run| run.weights.is_some())),
            updates: first.updates.filter(|_| unused(|run| run.updates.is_some())),
            iterate: first.iterate.filter(|_| unused(|run| run.iterate.is_some())),
            ..runs[0].clone()
        })?;
        let (mut distinct, mut seen) = (Vec::new(), Vec::new());
        for options in runs {
            let settings = Settings::new(&options)?;
            if !seen.contains(&settings) {
                seen.push(settings);
                distinct.push(options);
            }
        }
        Ok(distinct)
    }
}
