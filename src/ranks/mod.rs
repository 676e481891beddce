//! The processes that solve one game together. Rank 0 *leads*: it alone decides, reads the clock and writes files. The
//! others do what it asks.
#![cfg_attr(not(feature = "mpi"), allow(dead_code, reason = "without MPI, only tests have more than one rank"))]

#[cfg(test)]
mod channels;
mod group;
#[cfg(feature = "mpi")]
mod mpi;
mod requests;
mod streams;

#[cfg(test)]
pub(crate) use channels::connected;
pub(crate) use group::{LEADER, Ranks};
#[cfg(feature = "mpi")]
pub(crate) use mpi::join;
#[cfg(any(test, feature = "mpi"))]
pub(crate) use requests::Request;
pub(crate) use requests::{Conversation, Handle};
pub(crate) use streams::{Inbox, Outbox};
