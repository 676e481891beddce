//! What a solve gives back, at its end and along the way.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::message::{Message, message, option, option_set_to};
use crate::named::names;
use crate::{Backend, Evaluation, Precision, Rational, Strategy};

/// The strategies that a solve ended with, and what is proven about them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// Why the run stopped.
    pub status: Status,
    /// The best strategies seen. Asked for an exact number of iterations, the paper's algorithms and the CFR
    /// family return that very iterate or average instead.
    pub strategies: [Strategy; 2],
    /// The value and the gap of `strategies`, computed in f64.
    pub evaluation: Evaluation,
    /// The game's value, if [`Proof::Exact`](crate::Proof::Exact) was asked for and a proof was found. The strategies
    /// then have [fractions](Strategy::fractions). Otherwise a note says why there is none.
    pub exact_value: Option<Rational>,
    /// Iterations since the start of the whole run. In a walked game they are rounds of the double oracle.
    pub iterations: u64,
    /// The Newton steps with which [`Algorithm::Auto`](crate::Algorithm::Auto) finished, on the CPU.
    pub newton_steps: u64,
    /// The step size at the end, for algorithms that have one.
    pub eta: Option<f64>,
    /// The back end at the end. Never [`Backend::Auto`].
    pub backend: Backend,
    /// The precision at the end.
    pub precision: Precision,
    /// The name of the GPU adapter, if one was used.
    pub adapter: Option<String>,
    /// The bytes that went to a GPU and came back, in this call.
    pub transferred_bytes: u64,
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
    /// The iterates oscillate or drift instead of converging.
    #[non_exhaustive]
    Diverging {
        /// A smaller step to try.
        suggested_eta: f64,
    },
    /// [`Algorithm::Auto`](crate::Algorithm::Auto) could not finish with Newton's method, for this reason.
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
}

impl Note {
    pub(crate) fn message(&self) -> Message {
        match self {
            Self::ProjectionsOnCpu => "the payoff products ran on the GPU, and the projections on the CPU".into(),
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
            Self::TakenAsFraction(reading) => reading.into(),
            Self::CheckpointFailed(cause) => message!["the checkpoint was not saved: ", cause],
            Self::CheckpointSetAside(path) => {
                message!["the checkpoint that was there is of another run, and is kept as ", path.display()]
            }
            Self::PrecisionExhausted(Precision::F32) => {
                message!["f32 precision allows no smaller gap; leave out ", option("precision"), " to carry on in f64"]
            }
            Self::PrecisionExhausted(precision) => message![precision, " precision allows no smaller gap"],
            Self::Diverging { suggested_eta } => {
                let (smaller, auto) =
                    (option_set_to("eta", format_args!("{suggested_eta:.1e}")), option_set_to("eta", "auto"));
                message!["the run is diverging; try a smaller step, such as ", smaller, ", or ", auto]
            }
        }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message().as_str())
    }
}
