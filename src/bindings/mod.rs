//! What the Python package needs besides the library's interface. It is built from the same commit, so nothing here is
//! promised to anyone else.

mod games;
mod results;
mod text;

pub use games::{
    check_entries_fit, check_tree_fits, counts, labelled_matrix, listed_with, named_game, read_game, titled_game,
    titled_public_game,
};
pub use results::{Report, behaviour, pack, page, probabilities, rows_of, write_page};
pub use text::{cause, message, set_option, set_read_option, warnings};
