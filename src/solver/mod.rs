//! Drives a back end to a target: settings, schedules, restarts, stopping and checkpoints.

mod answer;
mod checkpoint;
mod checkpoint_file;
mod defaults;
mod exploitability;
mod finish;
mod game_print;
mod main_loop;
mod memory;
mod newton_engine;
mod options;
mod oracle;
mod policy;
mod progress;
mod proving;
mod restart;
mod run;
mod sample;
mod saving;
mod schedule;
mod setting_lists;
pub(crate) mod settings;
mod setup;
mod solution;
mod state;
mod step_size;
mod stepping;
mod stopping;
mod warm_start;

pub use exploitability::Exploitability;
pub(crate) use memory::{MemoryNeed, usual_peak};
pub use options::{Algorithm, Discount, Iterate, Options, Proof, StepSize, TraceSpacing, Weights};
pub use progress::Progress;
pub(crate) use run::Run;
pub(crate) use sample::Sample;
pub(crate) use schedule::Schedule;
pub(crate) use setting_lists::SettingLists;
#[cfg(test)]
pub(crate) use setup::theory_weights;
pub use solution::{Note, Solution, Status, TracePoint};
pub use stepping::{Solver, solve, solve_with};
