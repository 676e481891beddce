//! What the Python package needs besides the library's interface. It is built from the same commit, so nothing here is
//! promised to anyone else.

mod answers;
mod arrays;
mod boards;
mod games;
mod listing;
mod results;
mod studies;
mod text;

pub use crate::limits::abandon;
pub use answers::Answers;
pub use arrays::{Arrays, Dilated};
pub use boards::{BoardBatch, BoardTensors};
pub use games::{
    NamedContents, check_entries_fit, check_tree_fits, constant_sum, counts, labelled_matrix, listed_with, named_game,
    read_game, titled_game, titled_public_game,
};
pub use listing::{CHANCE, Listing, TERMINAL};
pub use results::{Report, behaviour, pack, probabilities, rows_of, write_page};
pub use studies::{BoardRun, BoardSource, Serving, Studied, betting_tree, solve_boards};
pub use text::{cause, message, set_option, set_read_option, warnings};
