//! Text for people: results on standard output, and progress and warnings on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::Style;
use crate::error::Result;

/// Prints a line. A reader that has gone away, such as `head`, is no error.
pub(super) fn print(line: impl Display) -> Result<()> {
    match writeln!(io::stdout().lock(), "{line}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(crate::Error::from(error).in_file("standard output".as_ref()))
        }
        _ => Ok(()),
    }
}

pub(super) fn tell(kind: &str, message: impl Display) {
    drop(writeln!(io::stderr().lock(), "{kind}: {message}"));
}

impl Style {
    /// Prints a result in whichever form was asked for.
    pub(super) fn print(self, json: &impl serde::Serialize, text: impl FnOnce() -> String) -> Result<()> {
        match self {
            Self::Json => print(serde_json::to_string(json).map_err(io::Error::from)?),
            Self::Text => print(text()),
        }
    }
}

/// Lines up cells in columns. Control characters in labels are escaped, so that they cannot steer the terminal.
pub(super) fn table<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> String {
    let printable = |cell: String| -> String {
        cell.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
    };
    let rows: Vec<[String; N]> = rows.into_iter().map(|row| row.map(printable)).collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(80));
    let line =
        |row: &[String; N]| row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect::<String>();
    rows.iter().map(|row| line(row).trim_end().to_owned()).collect::<Vec<_>>().join("\n")
}

/// A [`table`] under a row of headings.
pub(super) fn headed_table<const N: usize>(headings: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    table(std::iter::once(headings.map(str::to_owned)).chain(rows))
}

/// A [`table`] of names and values.
pub(super) fn facts<'a>(facts: impl IntoIterator<Item = (&'a str, String)>) -> String {
    table(facts.into_iter().map(|(name, value)| [name.to_owned(), value]))
}

/// A payoff to about ten significant digits.
pub(super) fn payoff(value: f64) -> String {
    if value != 0.0 && !(1e-4..1e10).contains(&value.abs()) {
        return format!("{value:.6e}");
    }
    let decimals = (9 - value.abs().max(1e-1).log10().floor() as i32).max(1) as usize;
    format!("{:.decimals$}", value + 0.0).trim_end_matches('0').trim_end_matches('.').to_owned()
}

pub(super) fn gap(gap: f64) -> String {
    if gap == 0.0 { "0".to_owned() } else { format!("{gap:.2e}") }
}

pub(super) fn seconds(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{:.2} us", seconds * 1e6),
        ..1.0 => format!("{:.2} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}

/// A bar that shows only on a terminal, and leaves nothing behind.
pub(super) fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:24} {elapsed:>4}  {wide_msg}").expect("the template is valid");
    let bar = ProgressBar::new(length).with_style(style).with_finish(indicatif::ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar
}
