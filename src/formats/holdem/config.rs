//! Another program's settings. Each is taken when it is honoured, so that what is left can be named.

use std::collections::BTreeMap;

use super::amounts::{self, Amount};
use super::cards::read_board;
use super::range;
use super::sizes::{self, Wager};
use crate::Player;
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::formats::place::Excerpt;
use crate::games::holdem::{BetSize, Spot};

/// No program has a tenth as many.
const MOST_SETTINGS: usize = 1000;

pub(super) struct Config<'a> {
    /// What the file is, as in "the PioSOLVER config".
    kind: &'static str,
    /// By their names in lower case.
    settings: BTreeMap<String, Setting<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub name: &'a str,
    pub value: Excerpt<'a>,
}

impl<'a> Config<'a> {
    pub(super) fn new(kind: &'static str) -> Self {
        Self { kind, settings: BTreeMap::new() }
    }

    /// `key` is what the setting will be asked for by.
    pub(super) fn set(&mut self, key: &str, Setting { name, value }: Setting<'a>) -> Result<()> {
        let value = value.trimmed();
        match self.settings.insert(key.to_lowercase(), Setting { name, value }) {
            Some(earlier) if earlier.value.text != value.text => {
                let (name, line) = (quoted(name), earlier.value.place().0);
                Err(value.fault(format_args!("{name} has another value on line {line}; a file must hold one spot")))
            }
            _ if self.settings.len() > MOST_SETTINGS => {
                Err(value.fault(format_args!("{} has over {MOST_SETTINGS} settings", self.kind)))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn take(&mut self, key: &str) -> Option<Setting<'a>> {
        self.settings.remove(&key.to_lowercase())
    }

    /// Drops the settings whose keys begin so, as they have no effect on the game.
    pub(super) fn pass_over(&mut self, starts: &[&str]) {
        self.settings.retain(|key, _| !starts.iter().any(|start| key.starts_with(&start.to_lowercase())));
    }

    /// With no sizes yet. The keys are those of the board, the pot, the stack and the two ranges.
    pub(super) fn spot(&mut self, keys: [&str; 5], doubts: &mut Vec<Error>) -> Result<Spot> {
        let [board, pot, stack, oop, ip] = keys.map(|key| {
            let given = self.take(key).filter(|setting| !setting.value.text.is_empty());
            given.ok_or_else(|| ErrorKind::Malformed.because(format_args!("{} has no `{key}`", self.kind)))
        });
        let (board, written) = (read_board(board?.value)?, [oop?.value, ip?.value]);
        Ok(Spot {
            betting: amounts::betting(&board, [pot?.amount()?, stack?.amount()?], None)?,
            board,
            ranges: Player::try_both(|player| range::read(written[player], doubts))?,
            range_places: written.map(Excerpt::place),
        })
    }

    /// A list that is not given is empty.
    pub(super) fn sizes(&mut self, key: &str, wager: Wager, doubts: &mut Vec<Error>) -> Result<Vec<BetSize>> {
        sizes::list(self.take(key).map(|setting| setting.value).as_slice(), wager, doubts)
    }

    /// A switch that is not given is off.
    pub(super) fn is_on(&mut self, key: &str) -> Result<bool> {
        let Some(setting) = self.take(key) else { return Ok(false) };
        match &*setting.value.text.to_ascii_lowercase() {
            "true" => Ok(true),
            "false" | "" => Ok(false),
            _ => Err(setting.must_be("true or false")),
        }
    }

    pub(super) fn number(&mut self, key: &str) -> Result<Option<f64>> {
        Ok(self.amount(key)?.map(|amount| amount.value))
    }

    pub(super) fn amount(&mut self, key: &str) -> Result<Option<Amount<'a>>> {
        self.take(key).filter(|setting| !setting.value.text.is_empty()).map(Setting::amount).transpose()
    }

    /// A doubt for each setting that is left, unless it is off.
    pub(super) fn name_the_rest(self, doubts: &mut Vec<Error>) {
        let left = self.settings.into_values().filter(|setting| setting.has_an_effect());
        doubts.extend(left.map(|Setting { name, value }| {
            let advice = "`treeplex spot` writes the spot as it is read, for you to edit";
            value.fault(format_args!("{} is not honoured, so the game may differ; {advice}", quoted(name)))
        }));
    }
}

impl<'a> Setting<'a> {
    fn must_be(self, wanted: &str) -> Error {
        self.value.fault(format_args!("`{}` must be {wanted}, not {}", self.name, quoted(self.value.text)))
    }

    pub(super) fn amount(self) -> Result<Amount<'a>> {
        let value = self.value.text.parse().ok().filter(|number| (0.0..f64::INFINITY).contains(number));
        let value = value.ok_or_else(|| self.must_be("a number, 0 or more"))?;
        Ok(Amount { name: self.name, value, written: self.value })
    }

    pub(super) fn has_an_effect(self) -> bool {
        let text = self.value.text;
        !(text.is_empty() || text.eq_ignore_ascii_case("false") || text.parse() == Ok(0.0))
    }
}
