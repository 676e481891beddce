//! The TOML manifest, which crosses games with algorithms and settings.

use std::path::Path;

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

use crate::error::{Error, Result, bail, quoted, suggestion};
use crate::formats::{fault, read_text};
use crate::solver::SettingLists;
use crate::solver::settings::{SETTINGS, Setting};

const VERSION: u64 = 1;

/// Some games, and the settings to cross them with.
pub(super) struct Section {
    pub games: Vec<String>,
    /// Files of locks, where an empty name stands for none.
    pub locks: Vec<String>,
    pub sweep: SettingLists,
}

/// One section for each `[[sweep]]`, with the top level as its defaults; without any, the top level alone.
pub(super) fn read(path: &Path) -> Result<Vec<Section>> {
    let read = || parse(&read_text(std::fs::File::open(path)?)?);
    read().map_err(|error| error.in_file(path))
}

fn parse(text: &str) -> Result<Vec<Section>> {
    let mut top =
        DeTable::parse(text).map_err(|error| fault(text, error.span().unwrap_or_default(), error.message()))?;
    let version = top.get_mut().remove("version").map(|value| u64::deserialize(ValueDeserializer::from(value)));
    let version =
        version.transpose().map_err(|error| fault(text, error.span().unwrap_or_default(), error.message()))?;
    if let Some(other) = version.filter(|&version| version != VERSION) {
        bail!(Malformed, "the manifest has version {other}, and this treeplex reads version {VERSION}");
    }
    let tables = top.get_mut().remove("sweep").map(Spanned::into_inner);
    let defaults = section(text, &Spanned::new(top.span(), DeValue::Table(top.into_inner())))?;
    let sections = match tables {
        None => vec![defaults],
        Some(DeValue::Array(tables)) => {
            let inherit = |Section { games, locks, sweep }| Section {
                locks: if locks.is_empty() { defaults.locks.clone() } else { locks },
                games: if games.is_empty() { defaults.games.clone() } else { games },
                sweep: sweep.or(&defaults.sweep),
            };
            tables.iter().map(|table| section(text, table).map(inherit)).collect::<Result<_, Error>>()?
        }
        Some(_) => bail!(Malformed, "each sweep must begin with [[sweep]], in double brackets"),
    };
    if sections.is_empty() || sections.iter().any(|section| section.games.is_empty()) {
        bail!(Malformed, "no games are listed: add a line such as games = [\"kuhn\", \"poker.efg\"]");
    }
    Ok(sections)
}

fn section(text: &str, table: &Spanned<DeValue<'_>>) -> Result<Section> {
    let DeValue::Table(entries) = table.get_ref() else {
        return Err(fault(text, table.span(), "a sweep must be a table of settings"));
    };
    let mut section = Section { games: Vec::new(), locks: Vec::new(), sweep: SettingLists::default() };
    for (key, value) in entries {
        let in_value = |error: Error| fault(text, value.span(), error.message());
        if let Some(files) = [("games", &mut section.games), ("lock", &mut section.locks)]
            .into_iter()
            .find(|(name, _)| key.get_ref() == name)
        {
            *files.1 = values(value.get_ref(), 1).map_err(in_value)?;
            continue;
        }
        let name = if key.get_ref() == "algorithms" { "algorithm" } else { key.get_ref() };
        let Some(setting) = SETTINGS.iter().find(|setting| setting.key() == name) else {
            let keys: Vec<String> =
                SETTINGS.iter().map(Setting::key).chain(["games", "lock"].map(str::to_owned)).collect();
            let hint = suggestion(name, &keys.iter().map(String::as_str).collect::<Vec<_>>());
            return Err(fault(text, key.span(), format_args!("unknown field {}; {hint}", quoted(name))));
        };
        if name != key.get_ref() && entries.contains_key(name) {
            return Err(fault(text, key.span(), "give `algorithm` or `algorithms`, not both"));
        }
        let given = values(value.get_ref(), setting.parts).map_err(in_value)?;
        given.iter().try_for_each(|text| section.sweep.add(setting, text)).map_err(in_value)?;
    }
    Ok(section)
}

/// One value or a list of them, each written as on the command line. A value of several parts may also be a list of
/// its numbers.
fn values(value: &DeValue<'_>, parts: usize) -> Result<Vec<String>> {
    let is_number = |item: &Spanned<DeValue<'_>>| matches!(item.get_ref(), DeValue::Integer(_) | DeValue::Float(_));
    let text = |value: &DeValue<'_>| match value {
        DeValue::Array(items) if parts > 1 => {
            Ok(items.iter().map(|item| scalar(item.get_ref())).collect::<Result<Vec<_>>>()?.join(","))
        }
        _ => scalar(value),
    };
    match value {
        DeValue::Array(items) if items.is_empty() => bail!(Malformed, "the list is empty"),
        DeValue::Array(items) if parts == 1 || !items.iter().any(is_number) => {
            items.iter().map(|item| text(item.get_ref())).collect()
        }
        _ => Ok(vec![text(value)?]),
    }
}

fn scalar(value: &DeValue<'_>) -> Result<String> {
    match value {
        DeValue::String(text) => Ok(text.to_string()),
        DeValue::Boolean(switch) => Ok(switch.to_string()),
        DeValue::Float(number) => Ok(number.as_str().to_owned()),
        DeValue::Integer(number) => match i128::from_str_radix(number.as_str(), number.radix()) {
            Ok(number) => Ok(number.to_string()),
            Err(error) => bail!(Malformed, "{error}"),
        },
        _ => bail!(Malformed, "expected text or a number, not {}", value.type_str()),
    }
}
