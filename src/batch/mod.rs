//! Many solves, in parallel, that survive being killed.

mod budget;
mod claim;
mod folder;
mod gpus;
mod jobs;
mod manifest;
mod names;
mod pool;
mod runner;
mod summary;

pub(crate) use jobs::JobList;
pub(crate) use runner::{Batch, Event, JobCounts, Shard};
