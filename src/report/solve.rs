//! How a solve ended, or why it failed.

use std::time::Duration;

use serde::Serialize;
use serde_json::{Map, Value};

use super::{LockReport, SpotReport, text};
use crate::error::{Error, Result};
use crate::form::TableReading;
use crate::limits::show_bytes;
use crate::message::Spelling;
use crate::{Note, Options, Proof, SequenceForm, Solution, Status};

/// What `solve --json` prints.
#[derive(Serialize)]
pub(crate) struct SolveReport {
    pub status: String,
    pub value: f64,
    pub gap: f64,
    gains: [f64; 2],
    payoffs: [f64; 2],
    /// Null if the game has no value.
    value_bounds: Option<[f64; 2]>,
    /// Present with a temperature or a tremble.
    #[serde(skip_serializing_if = "Option::is_none")]
    plain_gap: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    regularised_value_bounds: Option<[f64; 2]>,
    /// Present if a proof in fractions was asked for, and null if none was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    exact_value: Option<Option<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    spot: Option<SpotReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    locks: Option<LockReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    table: Option<TableReading>,
    pub iterations: u64,
    newton_steps: u64,
    algorithm: String,
    eta: Option<f64>,
    backend: String,
    precision: String,
    regrets: String,
    adapter: Option<String>,
    transferred_bytes: u64,
    device_bytes: u64,
    /// These two are null in a walked game, which has `listed` instead.
    infosets: Option<[usize; 2]>,
    sequences: Option<[usize; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    listed: Option<ListedCounts>,
    pub seconds: Times,
    notes: Vec<String>,
    game: String,
    /// What was asked for, with the algorithm's defaults filled in.
    settings: Map<String, Value>,
    version: &'static str,
}

/// What the strategies of a walked game list.
#[derive(Serialize)]
struct ListedCounts {
    infosets: [usize; 2],
    sequences: [usize; 2],
}

#[derive(Serialize)]
pub(crate) struct Times {
    setup: f64,
    pub solve: f64,
}

#[derive(Serialize)]
pub(crate) struct ErrorReport {
    kind: &'static str,
    message: String,
    line: Option<u64>,
    column: Option<u64>,
}

impl ErrorReport {
    pub(crate) fn new(error: &Error, spelling: Spelling) -> Self {
        let message = error.message().spelled(spelling);
        Self { kind: error.kind().name(), message, line: error.line(), column: error.column() }
    }
}

impl SolveReport {
    /// `load_time` is what reading or building the game took.
    pub(crate) fn new(
        name: &str,
        game: &SequenceForm,
        load_time: Duration,
        options: &Options,
        solution: &Solution,
        spelling: Spelling,
    ) -> Result<Self> {
        let notes = game.warnings.iter().cloned().chain(solution.notes.iter().map(Note::message));
        let listed = game.with_infosets_of(&solution.strategies)?;
        let (infosets, sequences) = (listed.infoset_counts(), listed.sequence_counts());
        Ok(Self {
            status: solution.status.to_string(),
            value: solution.evaluation.value,
            gap: solution.evaluation.gap,
            gains: solution.evaluation.gains,
            payoffs: solution.evaluation.payoffs,
            value_bounds: solution.evaluation.bounds(),
            plain_gap: solution.plain.map(|plain| plain.gap),
            regularised_value_bounds: solution.regularised_value_bounds,
            exact_value: (options.exact == Proof::Exact)
                .then(|| solution.exact_value.as_ref().map(ToString::to_string)),
            spot: SpotReport::new(game, &solution.strategies, &solution.plain.unwrap_or(solution.evaluation)),
            locks: LockReport::new(game, &solution.strategies)?,
            table: game.table.as_deref().cloned(),
            iterations: solution.iterations,
            newton_steps: solution.newton_steps,
            algorithm: options.algorithm.to_string(),
            eta: solution.eta,
            backend: solution.backend.to_string(),
            precision: solution.precision.to_string(),
            regrets: solution.regrets.to_string(),
            adapter: solution.adapter.clone(),
            transferred_bytes: solution.transferred_bytes,
            device_bytes: solution.device_bytes,
            infosets: (!listed.is_walked()).then_some(infosets),
            sequences: (!listed.is_walked()).then_some(sequences),
            listed: listed.is_walked().then_some(ListedCounts { infosets, sequences }),
            seconds: Times {
                setup: (load_time + solution.setup_time).as_secs_f64(),
                solve: solution.solve_time.as_secs_f64(),
            },
            notes: notes.map(|note| note.spelled(spelling)).collect(),
            game: name.to_owned(),
            settings: options.report()?,
            version: env!("CARGO_PKG_VERSION"),
        })
    }

    pub(crate) fn text(&self) -> String {
        let seconds = &self.seconds;
        let size = match (&self.listed, self.infosets.zip(self.sequences).unwrap_or_default()) {
            (Some(ListedCounts { infosets: [one, two], .. }), _) => {
                format!("walked; the strategies list {one} + {two} infosets")
            }
            (None, ([one, two], [rows, columns])) => format!("{one} + {two} infosets, {rows} + {columns} sequences"),
        };
        let rounds = if self.listed.is_some() { " rounds of the double oracle" } else { "" };
        let step = self.eta.map(|eta| format!(", step {}", text::payoff(eta))).unwrap_or_default();
        let newton =
            if self.newton_steps > 0 { format!(", and {} Newton steps", self.newton_steps) } else { String::new() };
        let adapter = self.adapter.as_ref().map(|adapter| format!(", on {adapter}")).unwrap_or_default();
        let moved = (self.transferred_bytes > 0).then(|| {
            let [held, moved] = [self.device_bytes, self.transferred_bytes].map(|bytes| show_bytes(bytes as f64));
            format!("; {held} on the GPU, and {moved} to and from it")
        });
        let spot = self.spot.as_ref().map(|spot| format!("\n\n{}", spot.text())).unwrap_or_default();
        let (perturbed, whose) = match (self.regularised_value_bounds, self.plain_gap) {
            (None, Some(_)) if self.settings.get("tremble").and_then(Value::as_f64) > Some(0.0) => {
                ("with trembles", "the value with trembles")
            }
            _ => ("at this temperature", "the game's value"),
        };
        let plain = self.plain_gap.map(|gap| format!(" {perturbed}, and {} in the plain game", text::gap(gap)));
        let worth = match self.value_bounds.map(|bounds| bounds.map(text::payoff)) {
            Some([lowest, highest]) => (
                "value",
                format!("{} to player 1; {whose} is between {lowest} and {highest}", text::payoff(self.value)),
            ),
            None => text::payoffs(self.payoffs),
        };
        let mut facts = vec![
            ("game", format!("{} ({size})", self.game)),
            ("status", self.status.clone()),
            worth,
            ("gap", text::gap(self.gap) + &plain.unwrap_or_default()),
            ("algorithm", format!("{}{step}", self.algorithm)),
            ("iterations", format!("{}{rounds}{newton}", self.iterations)),
            ("backend", format!("{}, {}{adapter}{}", self.backend, self.precision, moved.unwrap_or_default())),
            ("time", format!("{} set-up, {} solve", text::seconds(seconds.setup), text::seconds(seconds.solve))),
        ];
        facts.splice(4..4, self.value_bounds.is_none().then(|| text::gains(self.gains)));
        facts.splice(3..3, self.exact_value.iter().map(|exact| ("exact value", text::exact_value(exact.as_deref()))));
        facts.splice(1..1, self.table.iter().map(|table| ("table", table.to_string())));
        text::facts(facts)
            + &spot
            + &self.locks.as_ref().map(|locks| format!("\n\n{}", locks.text())).unwrap_or_default()
    }
}

/// Whether a run did what was asked of it, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Done,
    GapMissed,
    Failed,
    Interrupted,
}

impl Verdict {
    pub(crate) fn of_solution(options: &Options, solution: &Solution) -> Self {
        Self::of(options, solution.status, solution.exact_value.as_ref().map_or(Proof::Bounds, |_| Proof::Exact))
    }

    pub(crate) fn of(options: &Options, status: Status, given: Proof) -> Self {
        match status {
            Status::Interrupted => Self::Interrupted,
            _ if options.exact == Proof::Exact && given != Proof::Exact => Self::GapMissed,
            Status::Solved => Self::Done,
            _ if options.has_target() => Self::GapMissed,
            _ => Self::Done,
        }
    }
}
