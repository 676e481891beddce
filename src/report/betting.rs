//! A spot's betting tree as text.

use super::text::columns;
use crate::error::{ErrorKind, Result};
use crate::games::holdem::{BettingTree, Spot};
use crate::message::{Spelling, message, option};

/// What follows a line, and its text.
pub(crate) fn betting_tree(spot: &Spot, line: &str, spelling: Spelling) -> Result<(BettingTree, String)> {
    let refuse = |cause| ErrorKind::InvalidOption.because(message![option("line"), ": ", cause]);
    let tree = spot.betting.tree(&spot.betting.follow(line).map_err(refuse)?);
    let rows = tree.branches.iter().map(|branch| {
        vec![
            format!("{}{} {}", "| ".repeat(branch.depth), branch.player, branch.action),
            branch.size.map(|size| format!("{:.0}%", 100.0 * size)).unwrap_or_default(),
            branch.pot.to_string(),
            branch.then.clone().unwrap_or_default(),
        ]
    });
    let mut text =
        columns([["action", "of the pot", "pot after", "then"].map(str::to_owned).into()].into_iter().chain(rows));
    if !tree.is_whole {
        text += &message!["\n\nThe tree is too large to list whole; ", option("line"), " lists what follows a line."]
            .spelled(spelling);
    }
    Ok((tree, text))
}
