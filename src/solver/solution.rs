//! What a solve gives back, at its end and along the way.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::message::{Message, message, option, option_set_to};
use crate::named::names;
use crate::{Algorithm, Backend, Evaluation, Precision, Rational, Regrets, Strategy};

/// The strategies that a solve ended with, and what is proven about them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// Why the run stopped.
    pub status: Status,
    /// The best strategies seen. Asked for an exact number of iterations, the paper's algorithms and the CFR
    /// family return that very iterate or average instead.
    pub strategies: [Strategy; 2],
    /// The value and the gap of `strategies`, computed in f64. With a [temperature](crate::Options::temperature) the gap
    /// and the gains are those of the regularised game, and with a [tremble](crate::Options::tremble) the bounds too.
    pub evaluation: Evaluation,
    /// With either of those, the same in the game as it was given.
    pub plain: Option<Evaluation>,
    /// With a temperature, the proven interval that holds the regularised game's value, entropies included.
    pub regularised_value_bounds: Option<[f64; 2]>,
    /// The game's value, if [`Proof::Exact`](crate::Proof::Exact) was asked for and a proof was found. The strategies
    /// then have [fractions](Strategy::fractions). Otherwise a note says why there is none.
    pub exact_value: Option<Rational>,
    /// Iterations since the start of the whole run. In a walked game they are rounds of the double oracle.
    pub iterations: u64,
    /// The Newton steps with which [`Algorithm::Auto`] finished, on the CPU.
    pub newton_steps: u64,
    /// The step size at the end, for algorithms that have one.
    pub eta: Option<f64>,
    /// The back end at the end. Never [`Backend::Auto`].
    pub backend: Backend,
    /// The precision at the end.
    pub precision: Precision,
    /// How the regrets were stored.
    pub regrets: Regrets,
    /// The name of the GPU adapter, if one was used.
    pub adapter: Option<String>,
    /// The bytes that went to a GPU and came back, in this call.
    pub transferred_bytes: u64,
    /// The most bytes that the run has held on a GPU, without the buffers of a transfer.
    pub device_bytes: u64,
    /// The time taken to lay the game out and start the back end.
    pub setup_time: Duration,
    /// The time of the whole run, without tracing, observing and checkpoints.
    pub solve_time: Duration,
    /// Empty unless [`Options::trace`](crate::Options::trace) is set.
    pub trace: Vec<TracePoint>,
    /// What a person should know about the run.
    pub notes: Vec<Note>,
}

/// Why a run stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The target gap was reached.
    Solved,
    /// The iterations ran out.
    IterationLimit,
    /// The time ran out.
    TimeLimit,
    /// The gap stopped improving.
    Stalled,
    /// The interrupt flag or the observer stopped it.
    Interrupted,
}

names!(Status {
    Solved => "solved",
    IterationLimit => "iteration-limit",
    TimeLimit => "time-limit",
    Stalled => "stalled",
    Interrupted => "interrupted",
});

/// How a run stood after some iteration, in f64 and in the game's units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TracePoint {
    /// The iteration.
    pub iteration: u64,
    /// The solve time until then.
    pub seconds: f64,
    /// The duality gap.
    pub gap: f64,
    /// Player 1's expected payoff.
    pub value: f64,
}

/// Something that happened in a run. Its `Display` is a sentence for a person.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Note {
    /// The products ran on the GPU, and the projections on the CPU.
    ProjectionsOnCpu,
    /// [`Backend::Auto`] found a GPU, but could not use it.
    GpuUnusable(String),
    /// f32 could not reach the target, so the run carried on in f64.
    #[non_exhaustive]
    MovedToF64 {
        /// When.
        iteration: u64,
        /// Where it carried on.
        backend: Backend,
    },
    /// The run stalled on the rounding errors of this precision.
    PrecisionExhausted(Precision),
    /// The regrets have [16 bits](Regrets::Half), although that was not asked for.
    HalfRegrets,
    /// The run stalled on the rounding of such regrets.
    RegretsExhausted,
    /// The iterates oscillate or drift instead of converging.
    #[non_exhaustive]
    Diverging {
        /// A smaller step to try.
        suggested_eta: f64,
    },
    /// [`Algorithm::Auto`] could not finish with Newton's method, for this reason.
    NoNewtonSteps(String),
    /// The checkpoint could not be written, for this reason. The run went on.
    CheckpointFailed(String),
    /// The checkpoint's path held that of another run, or of this one further on. It now has this name.
    CheckpointSetAside(PathBuf),
    /// The double oracle's next round did not fit in memory, for this reason.
    OutOfMemory(String),
    /// No exact value was proven, for this reason.
    NoExactValue(String),
    /// A number that was written with all the digits of an f64 was taken for a fraction, as this says.
    TakenAsFraction(String),
    /// Which GPU was taken, and why that may not be the one that was meant.
    AdapterInDoubt(String),
    /// The run ended before it had found the equilibrium that it was to [select](crate::Options::select).
    NotSelected,
    /// The run ended short of its target.
    #[non_exhaustive]
    TargetMissed {
        /// Why it ended.
        status: Status,
        /// What it ran.
        algorithm: Algorithm,
    },
    /// The gap stopped falling in a game without a constant sum, where no theorem says that it must.
    StalledWithoutConstantSum,
}

impl Note {
    /// For a run that had a target, unless it has reached that or another note has the cause and the remedy.
    pub(super) fn of_a_miss(solution: &Solution, algorithm: Algorithm) -> Option<Self> {
        let explains = |note: &Self| {
            use Note::{Diverging, PrecisionExhausted, RegretsExhausted, StalledWithoutConstantSum};
            matches!(note, PrecisionExhausted(_) | RegretsExhausted | Diverging { .. } | StalledWithoutConstantSum)
        };
        let is_explained = solution.status == Status::Solved || solution.notes.iter().any(explains);
        (!is_explained).then_some(Self::TargetMissed { status: solution.status, algorithm })
    }

    pub(crate) fn message(&self) -> Message {
        match self {
            Self::ProjectionsOnCpu => "the payoff products ran on the GPU, and the projections on the CPU".into(),
            Self::AdapterInDoubt(doubt) => doubt.into(),
            Self::GpuUnusable(cause) => message!["ran on the CPU, as the GPU could not be used: ", cause],
            Self::MovedToF64 { iteration, backend } => {
                let cause = "f32 could not reach the target";
                message![cause, ", so the run carried on in f64 on the ", backend, " from iteration ", iteration]
            }
            Self::NoNewtonSteps(cause) => {
                message!["Newton's method could not be used, so small gaps come slowly: ", cause]
            }
            Self::OutOfMemory(cause) => message!["the run ended with the bounds that it had, as ", cause],
            Self::NoExactValue(cause) => message!["no exact value was proven, and the bounds stand: ", cause],
            Self::NotSelected => "the gap holds, but these strategies may not be those of greatest entropy".into(),
            Self::TakenAsFraction(reading) => reading.into(),
            Self::CheckpointFailed(cause) => message!["the checkpoint was not saved: ", cause],
            Self::CheckpointSetAside(path) => {
                message!["the checkpoint that was there is of another run, and is kept as ", path.display()]
            }
            Self::PrecisionExhausted(Precision::F32) => {
                message!["f32 precision allows no smaller gap; leave out ", option("precision"), " to carry on in f64"]
            }
            Self::PrecisionExhausted(precision) => {
                let remedies = message!["ask for a larger ", option("gap"), ", or for ", option("exact")];
                message![precision, " precision allows no smaller gap; ", remedies]
            }
            Self::HalfRegrets => "regrets are stored in 16 bits, as the memory or the checkpoint calls for".into(),
            Self::RegretsExhausted => {
                let remedies = message![
                    "ask for a larger ",
                    option("gap"),
                    ", or go on with ",
                    option_set_to("regrets", Regrets::Full)
                ];
                message!["regrets of 16 bits allow no smaller gap; ", remedies]
            }
            Self::TargetMissed { status, algorithm } => miss_and_remedy(*status, *algorithm),
            Self::StalledWithoutConstantSum => message![
                "the target was missed, as the gap stopped falling, which it may where payoffs have no constant sum; ",
                "the gap that is given holds; ask for a larger ",
                option("gap")
            ],
            Self::Diverging { suggested_eta } => {
                let (smaller, auto) =
                    (option_set_to("eta", format_args!("{suggested_eta:.1e}")), option_set_to("eta", "auto"));
                message!["the run is diverging; try a smaller step, such as ", smaller, ", or ", auto]
            }
        }
    }
}

fn miss_and_remedy(status: Status, algorithm: Algorithm) -> Message {
    let (cause, remedy) = match status {
        Status::TimeLimit => ("the time ran out", message!["raise ", option("time_limit")]),
        Status::IterationLimit => ("the iterations ran out", message!["raise ", option("iterations")]),
        Status::Interrupted => ("the run was interrupted", message!["resume it from a ", option("checkpoint")]),
        Status::Stalled | Status::Solved => ("the gap stopped falling", message!["ask for a larger ", option("gap")]),
    };
    let other = match (status, algorithm) {
        (Status::Stalled, Algorithm::Auto) => Some(Algorithm::InteriorPoint),
        (Status::Interrupted, _) | (_, Algorithm::Auto) => None,
        _ => Some(Algorithm::Auto),
    };
    let other = other.map(|other| message![", or try ", option_set_to("algorithm", other)]).unwrap_or_default();
    message!["the target was missed, as ", cause, "; ", remedy, other]
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message().as_str())
    }
}
