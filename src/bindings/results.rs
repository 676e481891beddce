//! A solution as a report and as a page.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use super::text::keyword;
use crate::error::Result;
use crate::form::Behaviour;
use crate::limits::check_memory;
use crate::message::{message, option};
use crate::output::write_whole;
use crate::report::SolveReport;
use crate::strategy::Focus;
use crate::view::Page;
use crate::{Note, Options, SequenceForm, Solution, Strategy};

/// A table's row with its two labels, here and in Python.
const ROW_BYTES: f64 = 400.0;

/// What `solve` prints.
pub struct Report {
    /// With `--json`.
    pub json: String,
    /// Without.
    pub text: String,
    /// The notes that a user must not miss.
    pub warnings: Vec<String>,
}

impl Report {
    /// `name` is the game's.
    pub fn new(name: &str, game: &SequenceForm, options: &Options, solution: &Solution) -> Result<Self> {
        let report = SolveReport::new(name, game, Duration::ZERO, options, solution, keyword)?;
        let is_grave = |note: &&Note| {
            matches!(
                note,
                Note::CheckpointFailed(_)
                    | Note::CheckpointSetAside(_)
                    | Note::Diverging { .. }
                    | Note::PrecisionExhausted(_)
            )
        };
        let warnings = solution.notes.iter().filter(is_grave).map(|note| note.message().spelled(keyword)).collect();
        Ok(Self { warnings, json: serde_json::to_string(&report).map_err(std::io::Error::from)?, text: report.text() })
    }
}

/// Each action's probability, by sequence. A strategy in f32 is left so.
pub fn behaviour(strategy: &Strategy) -> Vec<f64> {
    strategy.to_behaviour()
}

/// One infoset's part of that.
pub fn probabilities(strategy: &Strategy, infoset: usize) -> Vec<f64> {
    strategy.to_probabilities(infoset)
}

/// The strategies as the game plays them, if a table of them fits in memory, or is of one line only.
pub fn rows_of(game: &SequenceForm, strategies: &[Strategy; 2], line: Option<&str>) -> Result<[Strategy; 2]> {
    let rows = if line.is_some() { 0.0 } else { game.size().sequences };
    check_memory(ROW_BYTES * rows).map_err(|error| error.with_hint(message![option("line"), " gives one decision"]))?;
    Strategy::both_played_in(strategies, game)
}

/// The page of `view`, with at most so many bytes of data if that is given.
pub fn page(
    (name, game): (&str, &SequenceForm),
    strategies: &[Strategy; 2],
    line: Option<&str>,
    trace: Vec<(u64, f64)>,
    most_bytes: Option<usize>,
) -> Result<String> {
    let focus = line.map(|line| Focus::find(game, line)).transpose()?;
    let command = ["solution.view(\"more.html\", line=".to_owned(), ")".to_owned()];
    Page { game, name: name.to_owned(), strategies, focus, trace, command }.html(most_bytes)
}

/// Whole or not at all.
pub fn write_page(path: &Path, page: &str) -> Result<()> {
    write_whole(path, |out: &mut dyn Write| Ok(out.write_all(page.as_bytes())?))
}
