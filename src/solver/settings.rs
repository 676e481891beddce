//! The settings: those options that are plain values, and so can be written as text, swept and reported.
//!
//! [`SETTINGS`] is the one list of them. Flags, manifests, sweeps, reports, summaries, the names of batch jobs and
//! the ties of checkpoints all come from it. A new setting is a field of [`Options`] and a line at the list's end.

use std::num::NonZeroUsize;
use std::time::Duration;

use serde_json::Value;

use super::{Algorithm, Discount, Exploitability, Iterate, Magnet, Options, Proof, Selection, StepSize, Weights};
use crate::error::{ErrorKind, Result, bail, quoted};
use crate::named::Named;
use crate::{Backend, Precision, Regrets, Updates};

pub(crate) struct Setting {
    /// The field of [`Options`], and the key in reports.
    pub name: &'static str,
    pub topic: Topic,
    /// What stands for a value in help. It is empty for a switch, whose values are `true` and `false`.
    pub placeholder: &'static str,
    pub help: &'static str,
    /// How many numbers make up one value, with commas between them.
    pub parts: usize,
    /// Every value, where they can be listed.
    pub choices: fn() -> Vec<&'static str>,
    /// Reads a value as a person writes it.
    pub set: fn(&mut Options, &str) -> Result<()>,
    /// The value as reports give it, or null if there is none.
    pub get: fn(&Options) -> Value,
    pub copy: fn(from: &Options, to: &mut Options),
}

/// What a setting decides. Sweeps vary the first topic slowest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Topic {
    /// The iterates. Such a setting applies only where the algorithm has a default for it, and ties a checkpoint.
    Method,
    /// What is solved for. It ties a checkpoint too, but a sweep never leaves it out: a run takes it or is refused.
    Equilibrium,
    Hardware,
    Stopping,
}

macro_rules! settings {
    ($($topic:ident $field:ident: $type:ty, $placeholder:literal, $help:literal;)+) => {
        &[$(Setting {
            name: stringify!($field),
            topic: Topic::$topic,
            placeholder: $placeholder,
            help: $help,
            parts: <$type>::PARTS,
            choices: <$type>::choices,
            set: |options, text| <$type>::read(text).map(|value| options.$field = value.into()),
            get: |options| Option::<$type>::from(options.$field).map_or(Value::Null, SettingValue::report),
            copy: |from, to| to.$field = from.$field,
        }),+]
    };
}

pub(crate) const SETTINGS: &[Setting] = settings! {
    Method algorithm: Algorithm, "ALGORITHM", "The algorithm";
    Stopping gap: f64, "GAP",
        "Stop at this duality gap, in the game's units [default: 1e-6 of the payoffs in play, unless a limit is given]";
    Stopping iterations: u64, "N", "Stop at this iteration of the whole run; with no gap given, run exactly so many";
    Stopping time_limit: Duration, "SECONDS", "Stop a run after this long";
    Method eta: StepSize, "ETA",
        "The step of domwu, dogda, vogda, vomwu and mmd: a number, `theory` or `auto` [default: auto]";
    Method weights: Weights, "WEIGHTS", "The regulariser's weights, for domwu and dogda [default: unit]";
    Method updates: Updates, "UPDATES", "Whether the players move together or in turn [default: the algorithm's own]";
    Method iterate: Iterate, "ITERATE", "Which iterate stands for a run [default: the algorithm's own]";
    Hardware backend: Backend, "BACKEND",
        "What runs the iterations [default: auto, which takes a discrete GPU for a large game]";
    Hardware precision: Precision, "PRECISION",
        "The type of the iterations [default: f64 on the CPU; on a GPU or in a spot f32, then f64 if the target needs it]";
    Hardware threads: NonZeroUsize, "N", "The most CPU threads for one run [default: one per core]";
    Method discount: Discount, "ALPHA,BETA",
        "The CFR family's exponents for discounting positive and negative regrets, which may be inf or -inf \
         [default: the algorithm's own; 1.5,0 for dcfr]";
    Method average_power: f64, "P", "Give iterate t the weight t^P in the average [default: the algorithm's own]";
    Stopping exploitability: Exploitability, "X",
        "Stop at this mean of the two gains, which is half the gap: an amount, or a share of a spot's pot such as \
         0.5% [default in a spot: 0.1%]";
    Stopping exact: Proof, "", "Go on to find both strategies in fractions, and prove the exact value with them";
    Equilibrium temperature: f64, "T",
        "Find the logit equilibrium, in which each player also gains T for each unit of entropy, in the game's units";
    Equilibrium tremble: f64, "E", "Keep every action's probability at E or more";
    Equilibrium select: Selection, "WHICH", "Of all equilibria, find this one";
    Method magnet: Magnet, "MAGNET",
        "The magnet of mmd; a moving one leads to a Nash equilibrium [default: fixed if there is a temperature]";
    Hardware regrets: Regrets, "REGRETS",
        "How a spot's regrets are stored; 16-bit saves a quarter of the memory [default: full, if that fits]";
};

/// The settings that version 1 of the stored formats began with, and those added since.
///
/// An added setting joins the name of a job or the tie of a checkpoint only where it departs from the algorithm's
/// default, so that what was stored before it existed is still found.
pub(crate) const ORIGINAL: &[Setting] = SETTINGS.split_at(11).0;
pub(crate) const ADDED: &[Setting] = SETTINGS.split_at(ORIGINAL.len()).1;

impl Setting {
    /// The name in a manifest.
    pub(crate) fn key(&self) -> String {
        self.name.replace('_', "-")
    }

    pub(crate) fn is_given(&self, options: &Options) -> bool {
        !(self.get)(options).is_null()
    }

    /// The value in a form that [`set`](Self::set) reads back.
    pub(crate) fn text(&self, options: &Options) -> Option<String> {
        match (self.get)(options) {
            Value::Null => None,
            Value::String(text) => Some(text),
            Value::Number(number) if number.is_f64() => number.as_f64().map(|number| number.to_string()),
            other => Some(other.to_string()),
        }
    }
}

/// A type that a setting can have.
pub(crate) trait SettingValue: Sized {
    const PARTS: usize = 1;

    fn read(text: &str) -> Result<Self>;

    fn report(self) -> Value;

    fn choices() -> Vec<&'static str> {
        Vec::new()
    }
}

impl<T: Named> SettingValue for T {
    fn read(text: &str) -> Result<Self> {
        crate::named::parse(text)
    }

    fn report(self) -> Value {
        self.name().into()
    }

    fn choices() -> Vec<&'static str> {
        T::ALL.iter().map(|choice| choice.name()).collect()
    }
}

impl SettingValue for f64 {
    fn read(text: &str) -> Result<Self> {
        text.parse()
            .map_err(|_| ErrorKind::InvalidOption.because(format_args!("expected a number, not {}", quoted(text))))
    }

    fn report(self) -> Value {
        self.into()
    }
}

/// A count may be written like `1e6`.
impl SettingValue for u64 {
    fn read(text: &str) -> Result<Self> {
        let scientific = || text.parse::<f64>().ok().filter(|count| count.fract() == 0.0 && *count >= 0.0);
        match text.parse().ok().or_else(|| scientific().map(|count| count as u64)) {
            Some(count) => Ok(count),
            None => bail!(InvalidOption, "expected a whole number, 0 or more, not {}", quoted(text)),
        }
    }

    fn report(self) -> Value {
        self.into()
    }
}

impl SettingValue for NonZeroUsize {
    fn read(text: &str) -> Result<Self> {
        let Ok(count) = text.parse() else {
            bail!(InvalidOption, "expected a whole number, 1 or more, not {}", quoted(text))
        };
        Ok(count)
    }

    fn report(self) -> Value {
        self.get().into()
    }
}

impl SettingValue for Duration {
    fn read(text: &str) -> Result<Self> {
        match text.parse::<f64>() {
            Ok(seconds) if seconds >= 0.0 => Ok(Self::try_from_secs_f64(seconds).unwrap_or(Self::MAX)),
            _ => bail!(InvalidOption, "expected a number of seconds, 0 or more, not {}", quoted(text)),
        }
    }

    fn report(self) -> Value {
        self.as_secs_f64().into()
    }
}

impl SettingValue for StepSize {
    fn read(text: &str) -> Result<Self> {
        text.parse()
    }

    fn report(self) -> Value {
        self.to_string().into()
    }
}

impl SettingValue for Exploitability {
    fn read(text: &str) -> Result<Self> {
        text.parse()
    }

    fn report(self) -> Value {
        if let Self::Amount(amount) = self { amount.into() } else { self.to_string().into() }
    }
}

impl SettingValue for Discount {
    const PARTS: usize = 2;

    fn read(text: &str) -> Result<Self> {
        text.parse()
    }

    fn report(self) -> Value {
        self.to_string().into()
    }
}

impl SettingValue for Proof {
    fn read(text: &str) -> Result<Self> {
        match text.to_lowercase().parse() {
            Ok(is_exact) => Ok(if is_exact { Self::Exact } else { Self::Bounds }),
            Err(_) => bail!(InvalidOption, "expected true or false, not {}", quoted(text)),
        }
    }

    fn report(self) -> Value {
        if self == Self::Exact { true.into() } else { Value::Null }
    }
}
