//! The TOML manifest, which crosses games with algorithms and settings.

use std::path::Path;

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

use crate::cli::sweep::{Sweep, list};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::formats::read_text;

const VERSION: u64 = 1;

/// Some games, and the settings to cross them with.
pub(super) struct Section {
    pub games: Vec<String>,
    pub sweep: Sweep,
}

#[derive(Deserialize)]
struct Games(#[serde(deserialize_with = "list")] Vec<String>);

/// One section for each `[[sweep]]`, with the top level as its defaults; without any, the top level alone.
pub(super) fn read(path: &Path) -> Result<Vec<Section>> {
    let read = || parse(&read_text(std::fs::File::open(path)?)?);
    read().map_err(|error| error.in_file(path))
}

fn parse(text: &str) -> Result<Vec<Section>> {
    let locate = |error: toml::de::Error| {
        let cause = ErrorKind::Malformed.because(error.message());
        let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
        cause.at(
            before.split('\n').count() as u64,
            before.rsplit('\n').next().unwrap_or_default().chars().count() as u64 + 1,
        )
    };
    let mut top = DeTable::parse(text).map_err(locate)?;
    let version = top.get_mut().remove("version").map(decode::<u64>).transpose().map_err(locate)?;
    if let Some(other) = version.filter(|&version| version != VERSION) {
        bail!(Malformed, "the manifest has version {other}, and this treeplex reads version {VERSION}");
    }
    let tables = top.get_mut().remove("sweep").map(Spanned::into_inner);
    let defaults = section(Spanned::new(top.span(), DeValue::Table(top.into_inner()))).map_err(locate)?;
    let sections = match tables {
        None => vec![defaults],
        Some(DeValue::Array(tables)) => {
            let inherit = |Section { games, sweep }| Section {
                games: if games.is_empty() { defaults.games.clone() } else { games },
                sweep: sweep.or(&defaults.sweep),
            };
            tables.into_iter().map(|table| section(table).map(inherit).map_err(locate)).collect::<Result<_, Error>>()?
        }
        Some(_) => bail!(Malformed, "each sweep must begin with [[sweep]], in double brackets"),
    };
    if sections.is_empty() || sections.iter().any(|section| section.games.is_empty()) {
        bail!(Malformed, "no games are listed: add a line such as games = [\"kuhn\", \"poker.efg\"]");
    }
    Ok(sections)
}

fn section(mut table: Spanned<DeValue<'_>>) -> Result<Section, toml::de::Error> {
    let games = if let DeValue::Table(table) = table.get_mut() { table.remove("games") } else { None };
    Ok(Section {
        games: games.map(decode::<Games>).transpose()?.map_or(Vec::new(), |games| games.0),
        sweep: decode(table)?,
    })
}

fn decode<'a, T: Deserialize<'a>>(value: Spanned<DeValue<'a>>) -> Result<T, toml::de::Error> {
    T::deserialize(ValueDeserializer::from(value))
}
