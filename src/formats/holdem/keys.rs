//! The tables of a spot's TOML, with every fault at its place.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::amounts::Amount;
use crate::error::{Error, Result, quoted, suggestion};
use crate::formats::place::{Excerpt, fault};
use crate::message::Message;

/// A table whose keys have been checked.
#[derive(Clone, Copy)]
pub(super) struct Keys<'a> {
    file: &'a str,
    table: &'a DeTable<'a>,
}

#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    file: &'a str,
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Keys<'a> {
    pub(super) fn unchecked(file: &'a str, table: &'a DeTable<'a>) -> Self {
        Self { file, table }
    }

    /// `top_level` are the keys that belong above the first heading, where people forget to put them.
    pub(super) fn allowing(self, known: &[&str], top_level: &[&str]) -> Result<Self> {
        let unknown = self.table.keys().filter(|key| !known.contains(&&**key.get_ref()));
        let Some(key) = unknown.min_by_key(|key| key.span().start) else { return Ok(self) };
        let name: &str = key.get_ref();
        let cause = if top_level.contains(&name) {
            format!("`{name}` must come before the first [heading]")
        } else {
            format!("unknown key {}; {}", quoted(name), suggestion(name, known))
        };
        Err(fault(self.file, key.span(), cause))
    }

    pub(super) fn entries(self) -> impl Iterator<Item = (&'a str, Value<'a>)> {
        self.table
            .iter()
            .map(move |(key, value)| (&**key.get_ref(), Value { file: self.file, key: key.get_ref(), value }))
    }

    pub(super) fn get(self, key: &'a str) -> Option<Value<'a>> {
        self.table.get(key).map(|value| Value { file: self.file, key, value })
    }
}

impl<'a> Value<'a> {
    pub(super) fn fault(self, cause: impl Into<Message>) -> Error {
        fault(self.file, self.value.span(), cause)
    }

    pub(super) fn must_be(self, wanted: &str) -> Error {
        let written = self.file.get(self.value.span()).unwrap_or_default();
        self.fault(format_args!("`{}` must be {wanted}, not {}", self.key, quoted(written.trim_matches('"'))))
    }

    pub(super) fn table(self) -> Result<Keys<'a>> {
        let DeValue::Table(table) = self.value.get_ref() else { return Err(self.must_be("a table")) };
        Ok(Keys::unchecked(self.file, table))
    }

    pub(super) fn text(self) -> Result<Excerpt<'a>> {
        let DeValue::String(text) = self.value.get_ref() else { return Err(self.must_be("text in quotes")) };
        Ok(Excerpt::quoted(self.file, self.value.span(), text))
    }

    /// The values of a list, or this one alone.
    pub(super) fn list(self) -> Vec<Self> {
        let DeValue::Array(values) = self.value.get_ref() else { return vec![self] };
        values.iter().map(|value| Self { value, ..self }).collect()
    }

    /// A text or a number, or a list of them.
    pub(super) fn items(self) -> Result<Vec<Excerpt<'a>>> {
        let item = |value: &'a Spanned<DeValue<'a>>| match value.get_ref() {
            DeValue::Integer(_) | DeValue::Float(_) => {
                Ok(Excerpt::quoted(self.file, value.span(), &self.file[value.span()]))
            }
            _ => Self { value, ..self }.text(),
        };
        match self.value.get_ref() {
            DeValue::Array(values) => values.iter().map(item).collect(),
            _ => Ok(vec![item(self.value)?]),
        }
    }

    /// A finite number, 0 or more.
    pub(super) fn number(self) -> Result<f64> {
        let number = match self.value.get_ref() {
            DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix()).ok().map(|n| n as f64),
            DeValue::Float(number) => number.as_str().parse().ok(),
            _ => None,
        };
        number.filter(|number| (0.0..f64::INFINITY).contains(number)).ok_or_else(|| self.must_be("a number, 0 or more"))
    }

    pub(super) fn amount(self) -> Result<Amount<'a>> {
        let written = Excerpt::quoted(self.file, self.value.span(), &self.file[self.value.span()]);
        Ok(Amount { name: self.key, value: self.number()?, written })
    }

    pub(super) fn count(self) -> Result<usize> {
        let count = self.number().ok().filter(|count| count.fract() == 0.0);
        count.map(|count| count as usize).ok_or_else(|| self.must_be("a whole number, 0 or more"))
    }

    /// `0.2`, `"20%"` or `"0.2x"`. A bare number from `doubtful` up was surely meant in per cent, and gets a doubt.
    pub(super) fn ratio(self, doubtful: f64, doubts: &mut Vec<Error>) -> Result<f64> {
        let Ok(Excerpt { text, .. }) = self.text() else {
            let (key, bare) = (self.key, self.number()?);
            let cause = format_args!(
                "{key} = {bare} is read as {}%; write \"{bare}x\" if that is meant, or \"{bare}%\" for {}",
                100.0 * bare,
                bare / 100.0
            );
            doubts.extend((bare >= doubtful).then(|| self.fault(cause)));
            return Ok(bare);
        };
        let with_unit = |unit: &[char], whole: f64| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? / whole);
        let ratio = with_unit(&['%'], 100.0).or(with_unit(&['x', 'X'], 1.0));
        (ratio.filter(|ratio| (0.0..f64::INFINITY).contains(ratio)))
            .ok_or_else(|| self.must_be("a number such as 0.2, or a text such as \"20%\""))
    }
}
