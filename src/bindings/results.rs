//! A solution as a report and as a table.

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
use crate::{Note, Options, SequenceForm, Solution, Strategy, StrategyFormat};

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
                    | Note::TargetMissed { status: crate::Status::Stalled, .. }
                    | Note::OutOfMemory(_)
                    | Note::NoExactValue(_)
                    | Note::NotSelected
                    | Note::TakenAsFraction(_)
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

/// As the content of an `.npz` file, or of a JSON file if it has fractions.
pub fn pack(game: &SequenceForm, strategy: &Strategy) -> Result<Vec<u8>> {
    let (format, mut content) =
        (if strategy.has_fractions() { StrategyFormat::Json } else { StrategyFormat::Npz }, Vec::new());
    game.write_strategies(&mut content, std::slice::from_ref(strategy), format).map(|()| content)
}

/// One infoset's part of [`behaviour`].
pub fn probabilities(strategy: &Strategy, infoset: usize) -> Vec<f64> {
    strategy.to_probabilities(infoset)
}

/// The game with the infosets of the strategies, and those as it plays them, if a table of them fits in memory, or is of one line only.
pub fn rows_of(
    game: &SequenceForm,
    strategies: &[Strategy; 2],
    line: Option<&str>,
) -> Result<(SequenceForm, [Strategy; 2])> {
    let (game, strategies) = game.around(strategies, line)?;
    let rows = if line.is_some() { 0.0 } else { game.size().sequences };
    check_memory(ROW_BYTES * rows).map_err(|error| error.with_hint(message![option("line"), " gives one decision"]))?;
    Ok((game, strategies))
}

/// Whole or not at all.
pub fn write_page(path: &Path, page: &str) -> Result<()> {
    write_whole(path, |out: &mut dyn Write| Ok(out.write_all(page.as_bytes())?))
}
