//! A matrix as MATLAB or Octave prints it: a wide one in parts, and perhaps under a common factor.

use super::cell::starts_as_a_number;
use super::rows::Row;
use crate::error::{Error, ErrorKind, Result};

/// Some of the columns, and the heading above them.
struct Part<'a> {
    line: u64,
    /// The first and the last column, from 1. A matrix in one part has no heading.
    heading: Option<(usize, usize)>,
    rows: Vec<(u64, &'a str)>,
}

/// The rows of the whole matrix, or nothing if the text has neither parts nor a factor.
pub(super) fn rows(text: &str) -> Result<Option<Vec<Row>>> {
    let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    let opens = |line: &str| exponent(line).is_some() || heading(line).is_some_and(|(first, last)| first < last);
    let mut lines = lines.skip_while(|&(_, line)| !opens(line)).peekable();
    let exponent = lines.next_if(|(_, line)| exponent(line).is_some()).and_then(|(_, line)| exponent(line));

    let mut parts = Vec::<Part<'_>>::new();
    for (line, content) in lines {
        match (heading(content), parts.last_mut()) {
            (Some(columns), _) => parts.push(Part { line, heading: Some(columns), rows: Vec::new() }),
            (None, _) if !is_a_row(content) => {}
            (None, Some(part)) => part.rows.push((line, content)),
            (None, None) => parts.push(Part { line, heading: None, rows: vec![(line, content)] }),
        }
    }
    let Some(first) = parts.first().filter(|first| !first.rows.is_empty()) else { return Ok(None) };
    parts.iter().try_fold(0, |columns, part| part.columns_with(columns, first.rows.len()))?;
    let whole_row = |(index, &(line, _)): (usize, &(u64, &str))| {
        let cells = parts.iter().flat_map(|part| part.rows[index].1.split_whitespace());
        Row::new(line, cells.map(|cell| format!("{cell}{}", exponent.unwrap_or_default())))
    };
    Ok(Some(first.rows.iter().enumerate().filter_map(whole_row).collect()))
}

impl Part<'_> {
    /// The columns so far, if this part goes on from those before it and is whole.
    fn columns_with(&self, before: usize, height: usize) -> Result<usize> {
        let width_of = |row: &str| row.split_whitespace().count();
        let (first, last) = self.heading.unwrap_or_else(|| (1, width_of(self.rows[0].1)));
        if first != before + 1 || last < first {
            return Err(fault(self.line, format!("column {} of the printed matrix should come next", before + 1)));
        }
        if self.rows.len() != height {
            return Err(fault(self.line, format!("this part has {} rows, and the first {height}", self.rows.len())));
        }
        match self.rows.iter().find(|(_, row)| width_of(row) != last - before) {
            Some(&(line, _)) => Err(fault(line, format!("expected the payoffs of columns {first} to {last}"))),
            None => Ok(last),
        }
    }
}

/// Other lines are prompts and messages.
fn is_a_row(line: &str) -> bool {
    line.split_whitespace().next().is_some_and(|first| starts_as_a_number(first) || first.parse::<f64>().is_ok())
}

fn fault(line: u64, cause: String) -> Error {
    ErrorKind::Malformed.because(cause).on_line(line)
}

/// The `e+03` of `1.0e+03 *`. Put after each number, it scales that with no rounding of its own.
fn exponent(line: &str) -> Option<&str> {
    let exponent = line.strip_prefix("1.0")?.strip_suffix(" *")?;
    exponent.strip_prefix('e')?.parse::<i16>().is_ok().then_some(exponent)
}

/// The columns under `Columns 1 through 7`, `Columns 8 and 9:` or `Column 10`.
fn heading(line: &str) -> Option<(usize, usize)> {
    let words: Vec<&str> = line.strip_prefix("Column")?.trim_end_matches(':').split(' ').collect();
    match words[..] {
        ["", only] => only.parse().ok().map(|only| (only, only)),
        ["s", first, "through" | "and", last] => first.parse().ok().zip(last.parse().ok()),
        _ => None,
    }
}
