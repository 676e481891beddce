//! The results of a solve, as JSON, CSV and text. Keys may be added, but never changed or removed.

use std::path::Path;
use std::time::Duration;

use serde::Serialize;

use super::{Exit, console};
use crate::error::{Error, Result};
use crate::output::write_whole;
use crate::solver::Method;
use crate::{Options, Player, SequenceForm, Solution, Status, Strategy, TracePoint};

/// Games with no more sequences than this have their strategies printed.
const SHOWN_SEQUENCES: usize = 120;

/// What `solve --json` prints.
#[derive(Serialize)]
pub(super) struct SolveReport {
    pub status: String,
    pub value: f64,
    pub gap: f64,
    value_bounds: [f64; 2],
    pub iterations: u64,
    newton_steps: u64,
    algorithm: String,
    eta: Option<f64>,
    backend: String,
    precision: String,
    adapter: Option<String>,
    infosets: [usize; 2],
    sequences: [usize; 2],
    pub seconds: Times,
    notes: Vec<String>,
    game: String,
    settings: Settings,
    version: &'static str,
}

#[derive(Serialize)]
pub(super) struct Times {
    setup: f64,
    pub solve: f64,
}

/// What was asked for, with the algorithm's defaults filled in.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct Settings {
    pub algorithm: String,
    pub gap: Option<f64>,
    pub iterations: Option<u64>,
    pub time_limit: Option<f64>,
    pub eta: Option<String>,
    pub weights: Option<String>,
    pub updates: Option<String>,
    pub iterate: Option<String>,
    pub backend: String,
    pub precision: Option<String>,
    pub threads: Option<usize>,
}

#[derive(Serialize)]
pub(super) struct ErrorReport {
    kind: &'static str,
    message: String,
    line: Option<u64>,
    column: Option<u64>,
}

impl From<&Error> for ErrorReport {
    fn from(error: &Error) -> Self {
        Self { kind: error.kind().name(), message: error.to_string(), line: error.line(), column: error.column() }
    }
}

impl Settings {
    pub(super) fn new(options: &Options) -> Result<Self> {
        let method = Method::new(options)?;
        Ok(Self {
            algorithm: options.algorithm.to_string(),
            gap: options.gap,
            iterations: options.iterations,
            time_limit: options.time_limit.map(|limit| limit.as_secs_f64()),
            eta: method.eta.map(|eta| eta.to_string()),
            weights: method.weights.map(|weights| weights.to_string()),
            updates: method.updates.map(|updates| updates.to_string()),
            iterate: method.iterate.map(|iterate| iterate.to_string()),
            backend: options.backend.to_string(),
            precision: options.precision.map(|precision| precision.to_string()),
            threads: options.threads.map(usize::from),
        })
    }
}

impl SolveReport {
    /// `load_time` is what reading or building the game took.
    pub(super) fn new(
        name: &str,
        game: &SequenceForm,
        load_time: Duration,
        options: &Options,
        solution: &Solution,
    ) -> Result<Self> {
        Ok(Self {
            status: solution.status.to_string(),
            value: solution.evaluation.value,
            gap: solution.evaluation.gap,
            value_bounds: solution.evaluation.value_bounds,
            iterations: solution.iterations,
            newton_steps: solution.newton_steps,
            algorithm: options.algorithm.to_string(),
            eta: solution.eta,
            backend: solution.backend.to_string(),
            precision: solution.precision.to_string(),
            adapter: solution.adapter.clone(),
            infosets: game.infoset_counts(),
            sequences: game.sequence_counts(),
            seconds: Times {
                setup: (load_time + solution.setup_time).as_secs_f64(),
                solve: solution.solve_time.as_secs_f64(),
            },
            notes: game.warnings.iter().cloned().chain(solution.notes.iter().map(ToString::to_string)).collect(),
            game: name.to_owned(),
            settings: Settings::new(options)?,
            version: env!("CARGO_PKG_VERSION"),
        })
    }

    pub(super) fn text(&self) -> String {
        let Self { infosets, sequences, seconds, .. } = self;
        let [lowest, highest] = self.value_bounds.map(console::payoff);
        let step = self.eta.map(|eta| format!(", step {}", console::payoff(eta))).unwrap_or_default();
        let newton =
            if self.newton_steps > 0 { format!(", and {} Newton steps", self.newton_steps) } else { String::new() };
        let adapter = self.adapter.as_ref().map(|adapter| format!(", on {adapter}")).unwrap_or_default();
        console::facts([
            (
                "game",
                format!(
                    "{} ({} + {} infosets, {} + {} sequences)",
                    self.game, infosets[0], infosets[1], sequences[0], sequences[1]
                ),
            ),
            ("status", self.status.clone()),
            (
                "value",
                format!(
                    "{} to player 1; the game's value is between {lowest} and {highest}",
                    console::payoff(self.value)
                ),
            ),
            ("gap", console::gap(self.gap)),
            ("algorithm", format!("{}{step}", self.algorithm)),
            ("iterations", format!("{}{newton}", self.iterations)),
            ("backend", format!("{}, {}{adapter}", self.backend, self.precision)),
            ("time", format!("{} set-up, {} solve", console::seconds(seconds.setup), console::seconds(seconds.solve))),
        ])
    }
}

impl Exit {
    pub(super) fn after(options: &Options, status: Status) -> Self {
        match status {
            Status::Interrupted => Self::Interrupted,
            Status::Solved => Self::Done,
            _ if options.gap.is_some() => Self::GapMissed,
            _ => Self::Done,
        }
    }
}

/// The strategies of a small game, with an infoset on each line.
pub(super) fn strategy_tables(game: &SequenceForm, strategies: &[Strategy; 2]) -> Option<String> {
    let table = |player: Player| {
        let rows = (0..game.treeplex(player).infosets()).map(|infoset| {
            let show = |(action, &probability): (usize, &f64)| {
                let label = game.action_label(player, infoset, action);
                let label = if label.is_empty() { format!("#{}", action + 1) } else { label.into_owned() };
                let rounded = (probability * 1e4).round() / 1e4;
                if rounded == 0.0 && probability > 0.0 {
                    format!("{label} {probability:.0e}")
                } else {
                    format!("{label} {rounded}")
                }
            };
            let play: Vec<String> = strategies[player].probabilities(infoset).iter().enumerate().map(show).collect();
            [
                format!("  {}", game.infoset_id(player, infoset)),
                game.infoset_label(player, infoset).into_owned(),
                play.join(", "),
            ]
        });
        let name = game.player_name(player);
        let heading = if name.is_empty() || name.eq_ignore_ascii_case(&player.to_string()) {
            player.to_string()
        } else {
            format!("{player} ({name})")
        };
        let body =
            if game.treeplex(player).infosets() == 0 { "  never moves".to_owned() } else { console::table(rows) };
        format!("{}\n{body}", console::table([[heading]]))
    };
    (game.sequence_counts().iter().sum::<usize>() <= SHOWN_SEQUENCES).then(|| Player::BOTH.map(table).join("\n\n"))
}

/// Writes rows as CSV, whole or not at all.
pub(super) fn write_csv<Row: Serialize>(
    path: &Path,
    header: &[&str],
    rows: impl IntoIterator<Item = Row>,
) -> Result<()> {
    write_whole(path, |out| {
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(out);
        writer.write_record(header).map_err(std::io::Error::from)?;
        rows.into_iter().try_for_each(|row| writer.serialize(row)).map_err(std::io::Error::from)?;
        Ok(writer.flush()?)
    })
}

pub(super) fn write_trace(path: &Path, trace: &[TracePoint]) -> Result<()> {
    write_csv(path, &["iteration", "seconds", "gap", "value"], trace)
}

/// Writes several traces into one file, each row after its run's name.
pub(super) fn write_traces<'a>(path: &Path, runs: impl IntoIterator<Item = (&'a str, &'a [TracePoint])>) -> Result<()> {
    let rows = runs.into_iter().flat_map(|(name, trace)| trace.iter().map(move |point| (name, point)));
    write_csv(path, &["run", "iteration", "seconds", "gap", "value"], rows)
}
