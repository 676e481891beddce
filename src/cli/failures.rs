//! Files that could not be written, by a command that still has a result to report.

use serde_json::json;

use super::console::{self, Style};
use super::flags::flag;
use crate::error::{Error, ErrorKind, Result};
use crate::report::{ErrorReport, Verdict};
use crate::{Note, Solution};

/// The first of them. Each is told as it happens.
#[derive(Default)]
pub(super) struct Failures(Option<Error>);

impl Failures {
    pub(super) fn of_checkpoints(solution: &Solution) -> Self {
        let failure = |note: &Note| matches!(note, Note::CheckpointFailed(_)).then(|| ErrorKind::Io.because(note));
        Self(solution.notes.iter().rev().find_map(failure))
    }

    /// Takes the outcome of writing a file, if one was asked for.
    pub(super) fn add(&mut self, written: Option<Result<()>>) {
        if let Some(Err(error)) = written {
            console::tell("error", &error.message());
            self.0.get_or_insert(error);
        }
    }

    /// Prints the report, with an `error` if there was one, and returns how the command has ended.
    pub(super) fn report(
        self,
        style: Style,
        json: &impl serde::Serialize,
        text: impl FnOnce() -> String,
        verdict: Verdict,
    ) -> Result<Verdict> {
        let mut json = json!(json);
        self.0.iter().for_each(|error| json["error"] = json!(ErrorReport::new(error, flag)));
        style.print(&json, text)?;
        Ok(if self.0.is_some() { Verdict::Failed } else { verdict })
    }
}
