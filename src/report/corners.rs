//! The corners of a matrix game, to check by eye that it is the one that was meant.

use serde::Serialize;

use super::text;
use crate::{Player, SequenceForm};

/// The lines that are shown at each end of a long edge.
const AT_EACH_END: usize = 3;
const LONGEST_LABEL: usize = 16;

#[derive(Serialize)]
pub(crate) struct Corners {
    /// The positions, from 1, and the labels of the rows and of the columns that are shown.
    rows: Vec<(usize, String)>,
    columns: Vec<(usize, String)>,
    payoffs: Vec<Vec<f64>>,
}

impl Corners {
    pub(crate) fn of(game: &SequenceForm) -> Option<Self> {
        game.matrix_column(0)?;
        let [rows, columns] = Player::BOTH.map(|player| {
            let count = game.treeplex(player).sequences() - 1;
            let shown = (0..count)
                .filter(|&index| count <= 2 * AT_EACH_END + 1 || index < AT_EACH_END || index + AT_EACH_END >= count);
            shown.map(|index| (index + 1, game.action_label(player, 0, index).into_owned())).collect::<Vec<_>>()
        });
        let by_column = columns.iter().map(|(column, _)| game.matrix_column(column - 1)).collect::<Option<Vec<_>>>()?;
        let payoffs =
            rows.iter().map(|(row, _)| by_column.iter().map(|column| column[row - 1] + 0.0).collect()).collect();
        Some(Self { rows, columns, payoffs })
    }

    pub(crate) fn text(&self) -> String {
        let short = |label: &str| text::printable(label).chars().take(LONGEST_LABEL).collect::<String>();
        let line = |label: String, mut cells: Vec<String>| {
            mark_skip(&mut cells, &self.columns, "...".to_owned());
            std::iter::once(label).chain(cells).collect::<Vec<String>>()
        };
        let mut lines: Vec<Vec<String>> = (self.rows.iter().zip(&self.payoffs))
            .map(|((_, label), payoffs)| line(short(label), payoffs.iter().copied().map(text::payoff).collect()))
            .collect();
        mark_skip(&mut lines, &self.rows, vec!["...".to_owned()]);
        lines.insert(0, line(String::new(), self.columns.iter().map(|(_, label)| short(label)).collect()));
        let width =
            |column: usize| lines.iter().filter_map(|line| line.get(column)).map(|cell| cell.chars().count()).max();
        let pad = |(column, cell): (usize, &String)| match (column, width(column).unwrap_or(0)) {
            (0, width) => format!("{cell:width$}"),
            (_, width) => format!("  {cell:>width$}"),
        };
        lines.iter().map(|line| line.iter().enumerate().map(pad).collect::<String>()).collect::<Vec<_>>().join("\n")
    }
}

/// Puts a mark between the two ends of an edge, if any of its lines are not `shown`.
fn mark_skip<T>(items: &mut Vec<T>, shown: &[(usize, String)], mark: T) {
    if shown.last().is_some_and(|&(last, _)| last > shown.len()) {
        items.insert(AT_EACH_END, mark);
    }
}
