//! A solution as people study it: saved with its game, and in a spot asked about one line at a time.

mod part;
mod save;
mod shown;
mod situation;
mod solution;
mod walk;

pub(crate) use part::Part;
pub(crate) use save::{check_kept, check_street, lack_of_game, not_a_save};
pub(crate) use situation::{HandAt, Situation};
pub(crate) use solution::Study;
