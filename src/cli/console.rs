//! Text for people: results on standard output, and progress and warnings on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::flags::flag;
use crate::error::Result;
use crate::message::Message;
use crate::report::text::printable;

/// How results are printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Text,
    Json,
}

/// Prints a line. A reader that has gone away, such as `head`, is no error.
pub(super) fn print(line: impl Display) -> Result<()> {
    match writeln!(io::stdout().lock(), "{line}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(crate::Error::from(error).in_file("standard output".as_ref()))
        }
        _ => Ok(()),
    }
}

static IS_MUTED: AtomicBool = AtomicBool::new(false);

/// For a rank whose warnings the leader gives as well.
#[cfg(feature = "mpi")]
pub(super) fn mute() {
    IS_MUTED.store(true, Ordering::Relaxed);
}

pub(super) fn tell(kind: &str, message: &Message) {
    if !IS_MUTED.load(Ordering::Relaxed) {
        drop(writeln!(io::stderr().lock(), "{kind}: {}", printable(&message.spelled(flag))));
    }
}

impl Style {
    /// Prints a result in whichever form was asked for.
    pub(super) fn print(self, json: &impl serde::Serialize, text: impl FnOnce() -> String) -> Result<()> {
        match self {
            Self::Json => print_json(json),
            Self::Text => print(printable_lines(&text())),
        }
    }
}

/// JSON must escape only the first 32 control characters, and a terminal obeys the others as well.
pub(super) fn print_json(json: &impl serde::Serialize) -> Result<()> {
    let text = serde_json::to_string(json).map_err(io::Error::from)?;
    let escape = |c: char| if c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() };
    print(if text.contains(char::is_control) { text.chars().map(escape).collect() } else { text })
}

pub(super) fn printable_lines(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

const BAR: &str = "{bar:24} {elapsed:>4}  {wide_msg}";

/// Adds a line below a bar, or replaces it.
pub(super) fn show_below(bar: &ProgressBar, line: String) {
    bar.set_style(ProgressStyle::with_template(&format!("{BAR}\n{{prefix}}")).expect("the template is valid"));
    bar.set_prefix(line);
}

/// A bar that shows only on a terminal, and leaves nothing behind.
pub(super) fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template(BAR).expect("the template is valid");
    let bar = ProgressBar::new(length).with_style(style).with_finish(indicatif::ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar
}
