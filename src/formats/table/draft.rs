//! A table's payoffs and labels, between being found and being a game.

use std::ops::Range;

use ndarray::{Array2, s};

use super::block::Block;
use super::chart::{Names, fill_gaps, is_chart};
use super::edges::Layout;
use super::grid::{Grid, Kind};
use super::leftovers::{title, unused};
use super::margins::{self, Certainty};
use super::neighbours::{Neighbours, are_named_in_twos};
use super::options::column_letters;
use super::pair::pairs_or_numbers;
use super::payoffs::{fault_in, not_a_payoff, read_block};
use super::{TableCells, TableLabels};
use crate::ReadOptions;
use crate::error::{ErrorKind, Result, bail};
use crate::form::{MatrixGame, MatrixLabels, TableReading};
use crate::message::{Message, message, option, option_set_to};
use crate::tree::TextList;

/// What runs along each axis.
const LINES: [&str; 2] = ["row", "column"];

pub(super) struct Draft<'a> {
    pub payoffs: Array2<f64>,
    pub names: Names<'a>,
    /// What the two players' payoffs add up to, if the file has both.
    pub total: Option<f64>,
    pub title: &'a str,
    pub reading: TableReading,
}

/// A draft that still knows where in the grid its cells are.
pub(super) struct Placed<'a> {
    pub draft: Draft<'a>,
    grid: &'a Grid,
    block: Block,
    /// The block with its labels and its margins, and the row of its header.
    extent: Block,
    header: Option<usize>,
    /// Rows outside that, and what they hold.
    pub asides: Vec<(Range<usize>, &'static str)>,
}

impl Draft<'_> {
    pub(super) fn into_game(mut self, cells: TableCells) -> Result<MatrixGame> {
        let labels = match &self.names {
            [Some(_), Some(_)] => TableLabels::Both,
            [Some(_), None] => TableLabels::Rows,
            [None, Some(_)] => TableLabels::Columns,
            [None, None] => TableLabels::None,
        };
        if matches!(labels, TableLabels::Rows | TableLabels::Columns) && is_chart(self.payoffs.view()) {
            let shared = self.names.into_iter().flatten().next();
            self.names = [shared.clone(), shared];
        }
        let (rows, columns) = self.payoffs.dim();
        let reading =
            TableReading { rows, columns, labels: labels.to_string(), cells: cells.to_string(), ..self.reading };
        let strategies = self.names.map(|names| names.map(TextList::from_iter));
        let labels = MatrixLabels { title: self.title.to_owned(), players: None, strategies };
        Ok(MatrixGame::new(self.payoffs, self.total.unwrap_or(0.0), labels)?.read_as(reading))
    }

    /// Makes one strategy of each two rows or columns that hold both players' payoffs.
    fn join_neighbours(&mut self) -> Result<()> {
        let Some(neighbours) = Neighbours::find(&self.payoffs) else {
            let cause = " is given, but no cell holds a pair, and no neighbouring cells have one total";
            bail!(Malformed, [option_set_to("cells", TableCells::Pairs), cause]);
        };
        let Neighbours { axis, total } = neighbours;
        (self.payoffs, self.total) = (neighbours.first_players(&self.payoffs).to_owned(), Some(total));
        self.names[axis] = self.names[axis].take().map(|names| names.into_iter().step_by(2).collect());
        self.reading.left_out.push(format!("every second {} (the column player's payoffs)", LINES[axis]));
        Ok(())
    }
}

impl<'a> Placed<'a> {
    pub(super) fn new(layout: &Layout<'a>, options: &ReadOptions) -> Result<Self> {
        let (grid, block, extent) = (layout.grid, layout.block.clone(), layout.extent());
        let (payoffs, total) = read_block(grid, &block, options)?;
        let names = [
            block.rows.clone().map(|row| layout.row_label(row)).collect(),
            block.columns.iter().map(|&column| layout.column_label(column)).collect(),
        ];
        let draft =
            Draft { payoffs, names, total, title: title(grid, extent.rows.start), reading: TableReading::default() };
        Ok(Self { draft, grid, block, extent, header: layout.header.map(|header| header.row), asides: Vec::new() })
    }

    pub(super) fn trim_margins(&mut self, options: &ReadOptions, warnings: &mut Vec<Message>) -> Result<()> {
        let (payoffs, names) = (self.draft.payoffs.view(), &self.draft.names);
        let Some(core) = margins::find(payoffs, names).or_else(|| margins::around_a_chart(payoffs, names)) else {
            return Ok(());
        };
        let (grid, top, [rows, columns]) = (self.grid, self.block.rows.start, core.lines.clone());
        let inner =
            Block { rows: top + rows.start..top + rows.end, columns: self.block.columns[columns.clone()].to_vec() };
        let describe = |&(axis, line, content): &(usize, usize, &str)| match axis {
            0 => format!("line {} ({content})", grid.rows[top + line].line),
            _ => format!("column {} ({content})", column_letters(self.block.columns[line])),
        };
        let margins: Vec<String> = core.margins.iter().map(describe).collect();
        let cause = format!("{} may sum up the table, or be played", margins.join(" and "));
        match core.certainty {
            Certainty::Sure => {}
            Certainty::Doubtful if options.labels.is_none() => {
                let (axis, line, _) = core.margins[0];
                let place = if axis == 0 { (top + line, self.block.left()) } else { (top, self.block.columns[line]) };
                let hint = message![
                    "give ",
                    inner.option(grid),
                    " to leave that out, or ",
                    self.block.option(grid),
                    " or ",
                    option("labels"),
                    " to keep it"
                ];
                return Err(grid.rows[place.0].error(ErrorKind::Ambiguous, place.1, cause).with_hint(hint));
            }
            Certainty::Doubtful | Certainty::Slight => {
                warnings.push(message![cause, "; it is played, and ", inner.option(grid), " would leave it out"]);
                return Ok(());
            }
        }
        self.draft.payoffs = self.draft.payoffs.slice(s![rows, columns]).to_owned();
        for (names, kept) in self.draft.names.iter_mut().zip(core.lines) {
            *names = names.take().map(|names| names[kept].to_vec());
        }
        (self.block, self.draft.reading.left_out) = (inner, margins);
        Ok(())
    }

    /// Without a header, an empty column may stand between two tables.
    pub(super) fn check_is_in_one_piece(&self) -> Result<()> {
        let first = self.block.columns.chunk_by(|a, b| a + 1 == *b).next().unwrap_or_default();
        if self.header.is_some() || first.len() == self.block.columns.len() {
            return Ok(());
        }
        let (left, place) = (
            Block { columns: first.to_vec(), ..self.block.clone() },
            (self.block.rows.start, first[first.len() - 1] + 1),
        );
        Err(self.block.doubt(&left, self.grid, place, "this column is empty, and may part two tables"))
    }

    /// Speaks up if a strategy seems to take two rows or columns.
    pub(super) fn check_neighbours(&self, options: &ReadOptions, warnings: &mut Vec<Message>) -> Result<()> {
        if options.cells.is_some() || self.grid.cells == TableCells::Pairs {
            return Ok(());
        }
        let Draft { payoffs, names, .. } = &self.draft;
        let doubled = (0..2).find(|&axis| are_named_in_twos(names, axis));
        let found = Neighbours::find(payoffs).filter(|found| doubled == Some(found.axis) || found.is_striking(payoffs));
        let Some(Neighbours { axis, total }) = found else {
            let both_played = |axis: usize| message!["each label covers two ", LINES[axis], "s, and both are played"];
            warnings.extend(doubled.map(both_played));
            return Ok(());
        };
        let cause = format!("each two {}s add up to {total}, as both players' payoffs would", LINES[axis]);
        if doubled == Some(axis) {
            return Err(pairs_or_numbers(&self.grid.rows[self.block.rows.start], self.block.left(), cause));
        }
        let pairs = option_set_to("cells", TableCells::Pairs);
        warnings.push(message![cause, "; all are played, and ", pairs, " would join them"]);
        Ok(())
    }

    /// Fills the gaps, and accounts for what is around the block.
    pub(super) fn completed(self, options: &ReadOptions) -> Result<Draft<'a>> {
        let Self { mut draft, grid, block, extent, header, mut asides } = self;
        let place = |row: usize, column: usize| (block.rows.start + row, block.columns[column]);
        // One word all along the diagonal, such as `mirror`, marks it as empty.
        let corner = place(0, 0);
        let is_marked = block.rows.len() > 1
            && draft.payoffs.is_square()
            && (0..block.rows.len())
                .map(|index| place(index, index))
                .all(|(row, column)| grid.text(row, column) == grid.text(corner.0, corner.1));
        for ((row, column), _) in draft
            .payoffs
            .indexed_iter()
            .filter(|&((row, column), payoff)| payoff.is_nan() && !(is_marked && row == column))
        {
            let (row, column) = place(row, column);
            if grid.kind(row, column) == Kind::Text {
                return Err(not_a_payoff(grid, row, column));
            }
        }
        let fault = |row: usize, column: usize| fault_in(grid, &block, place(row, column).0, place(row, column).1);
        draft.reading.filled = fill_gaps(&mut draft.payoffs, &draft.names, draft.total, options, fault)?;
        if options.cells == Some(TableCells::Pairs) && grid.cells == TableCells::Numbers {
            draft.join_neighbours()?;
        }

        if let Some(header) = header.filter(|&header| header + 1 < block.rows.start && grid.payoffs_in(header + 1) == 0)
        {
            asides.push((header + 1..header + 2, "more of the header"));
        }
        draft.reading.place = format!("at {}", block.range(grid));
        draft.reading.left_out.extend(unused(grid, &extent, block.rows, &asides));
        Ok(draft)
    }
}
