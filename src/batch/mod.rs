//! Many solves, in parallel, that survive being killed.

mod boards;
mod budget;
mod claim;
mod folder;
mod gpus;
mod jobs;
mod manifest;
mod names;
mod pool;
mod report;
mod row;
mod runner;
mod summary;

pub(crate) use boards::{ALL_FLOPS, BoardList, Boards, Template};
pub(crate) use jobs::JobList;
pub(crate) use names::{REPORT_CSV, REPORT_PAGE};
pub(crate) use runner::{Batch, Event, JobCounts, Shard};
