//! A layout that explains every number in its grid, and the game that it gives.

use foldhash::HashSet;

use super::cell::{counts_up, is_annotated_number, is_number, starts_as_a_number};
use super::chart::{fill_gaps, is_chart};
use super::grid::Kind;
use super::layout::Layout;
use super::options::column_letters;
use super::payoffs::{PayoffReader, fault_in, not_a_payoff};
use super::stacked::is_named_in_twos;
use super::{Delimiter, list};
use crate::ReadOptions;
use crate::error::{ErrorKind, Result, quoted};
use crate::form::MatrixLabels;
use crate::form::{MatrixGame, TableReading};
use crate::message::{Message, message};
use crate::tree::TextList;

/// A table has at most so many more lines of titles and notes than of payoffs.
pub(super) const NOTE_LINES: usize = 4;

pub(super) struct Reading<'a> {
    pub layout: Layout<'a>,
    /// Of numbers that it takes for notes, and that may be more.
    pub warnings: Vec<Message>,
}

impl<'a> Reading<'a> {
    /// For a layout that a user has named, and so has said that all else is notes.
    pub(super) fn given(layout: Layout<'a>) -> Self {
        Self { layout, warnings: Vec::new() }
    }

    /// Fails if the numbers that the layout leaves out could be a table, or a part of this one.
    pub(super) fn new(layout: Layout<'a>) -> Result<Self> {
        let mut reading = Self::given(layout);
        reading.explain_rows()?;
        if reading.layout.keys.is_none() {
            reading.explain_columns()?;
            reading.explain_text()?;
        }
        Ok(reading)
    }

    /// The rows or the columns of the grid that have no role. Those of a list have one from its first to its last.
    fn spare(&self, axis: usize) -> Vec<usize> {
        let Layout { grid, block, second, header, stub, keys, asides, .. } = &self.layout;
        let mut is_spare = match axis {
            0 => Vec::from_iter((0..grid.rows.len()).map(|row| keys.is_none() || !block.span(0).contains(&row))),
            _ => grid.census(&block.rows).iter().map(|column| column.filled > 0).collect(),
        };
        let labels = [header.map(|header| header.row), *stub][axis]
            .into_iter()
            .chain(keys.filter(|_| axis == 1).into_iter().flatten());
        let asides = asides.iter().filter(|aside| aside.0 == axis).map(|aside| aside.1);
        let payoffs = [Some(block), second.as_ref()].into_iter().flatten().flat_map(|block| block.lines(axis)).copied();
        for line in payoffs.chain(labels).chain(asides) {
            is_spare.get_mut(line).into_iter().for_each(|is_spare| *is_spare = false);
        }
        (0..is_spare.len()).filter(|&line| is_spare[line]).collect()
    }

    fn refuse(&self, axis: usize, lines: &[usize], cause: &str) -> Result<()> {
        let Layout { grid, block, options, .. } = &self.layout;
        let (other, row) = (block.with(axis, lines.to_vec()), [lines[0], block.rows[0]][axis]);
        let hint = message!["give ", options[0].clone(), " or ", other.option(grid)];
        Err(grid.rows[row].error(ErrorKind::Ambiguous, other.columns[0], cause).with_hint(hint))
    }

    /// A title or a note has words, and at most one number.
    fn explain_rows(&mut self) -> Result<()> {
        let (Layout { grid, block, .. }, spare) = (&self.layout, self.spare(0));
        let numbered = Vec::from_iter(spare.iter().copied().filter(|&row| grid.payoffs_in(row) > 0));
        // R and pandas print a wide table in parts, each with the labels of all the rows.
        let comes_again =
            |&row: &usize| self.layout.stub.is_some() && self.layout.name(0, row) == self.layout.name(0, block.rows[0]);
        let is_as_wide = |&row: &usize| grid.payoffs_in(row) >= (block.columns.len() - 1).max(2);
        for (is_refused, cause) in [
            (
                &comes_again as &dyn Fn(&usize) -> bool,
                "the table's rows come again here; if it goes on, put each row on one line",
            ),
            (&is_as_wide, "this line has payoffs too, apart from the others"),
        ] {
            let rows = Vec::from_iter(numbered.iter().copied().filter(is_refused));
            rows.chunk_by(|a, b| a + 1 == *b).try_for_each(|rows| self.refuse(0, rows, cause))?;
        }
        let touches = |row: usize| {
            (row + 1 == block.rows[0] && !grid.has_space_after(row))
                || (row == block.span(0).end && !grid.has_space_after(row - 1))
        };
        let is_cut_short = |row: usize| {
            touches(row)
                && grid.count(row, block.span(1), Kind::Payoff) > 0
                && grid.count(row, block.span(1), Kind::Text) == 0
        };
        let doubtful = numbered.iter().find(|&&row| grid.payoffs_in(row) > 1 || is_cut_short(row));
        self.warnings.extend(
            doubtful.map(|&row| message!["line ", grid.rows[row].line, " has numbers, but was left out as a note"]),
        );
        if spare.len() + grid.comments.len() > block.rows.len() + NOTE_LINES {
            self.warnings.push(doubt("most of the file was left out, so it may be no table at all", &self.layout));
        }
        Ok(())
    }

    /// A column of notes has numbers in at most half of its rows, unless it counts them.
    fn explain_columns(&mut self) -> Result<()> {
        let (Layout { grid, block, .. }, spare) = (&self.layout, self.spare(1));
        let (census, cells) =
            (grid.census(&block.rows), |column: usize| block.rows.iter().map(move |&row| grid.text(row, column)));
        let is_index = |column: usize| column < block.columns[0] && counts_up(cells(column));
        let full = Vec::from_iter(
            spare.iter().copied().filter(|&own| 2 * census[own].payoffs > block.rows.len() && !is_index(own)),
        );
        let mut tables =
            full.chunk_by(|a, b| a + 1 == *b).filter(|columns| columns.len() > 1 || full.len() >= block.columns.len());
        tables
            .try_for_each(|columns| self.refuse(1, columns, "these columns have payoffs too, apart from the others"))?;
        let has_failed = |&&own: &&usize| {
            own == block.span(1).end && (census[own].payoffs > 0 || cells(own).all(starts_as_a_number))
        };
        let doubtful = full.first().or(spare.iter().find(has_failed));
        self.warnings
            .extend(doubtful.map(|&column| {
                message!["column ", column_letters(column), " has numbers, but was left out as a note"]
            }));
        Ok(())
    }

    /// Numbers with more in their cells, such as an error or a count, may be the table.
    fn explain_text(&mut self) -> Result<()> {
        let layout @ Layout { grid, block, .. } = &self.layout;
        let cells = |top: usize| {
            (top..grid.rows.len()).flat_map(|row| (0..grid.rows[row].len()).map(move |column| (row, column)))
        };
        let is_annotated = |&(row, column): &(usize, usize)| {
            column > 0 && grid.kind(row, column) == Kind::Text && is_annotated_number(grid.text(row, column))
        };
        let mut annotated = cells(block.rows[0]).filter(is_annotated).peekable();
        if let Some(&(row, column)) = annotated.peek()
            && annotated.count() >= block.rows.len() * block.columns.len()
        {
            return Err(not_a_payoff(grid, row, column)
                .with_hint(message!["if such cells are labels or notes, give ", block.option(grid)]));
        }
        // As `50 (12) 60 (8)` has, once spaces have cut it.
        let has_brackets_in_turn = |&row: &usize| {
            let is_loss = |column: usize| grid.text(row, column).starts_with('(') && is_number(grid.text(row, column));
            let mut losses = block.columns.iter().copied().filter(|&column| is_loss(column));
            losses.clone().nth(1).is_some() && losses.all(|column| column > block.columns[0] && !is_loss(column - 1))
        };
        if grid.delimiter == Delimiter::Space && block.rows.iter().all(has_brackets_in_turn) {
            self.warnings
                .push("numbers in brackets were played as losses; if they are counts or errors, take them out".into());
        }
        // A game that leaves a player no choice is seldom meant, so any number but one in each label may be of another.
        let has_more = |&(row, column): &(usize, usize)| {
            let is_label = layout.stub == Some(column) || layout.header.is_some_and(|header| header.row == row);
            let mut numbers = grid.text(row, column).split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty());
            let is_played = block.span(0).contains(&row) && block.span(1).contains(&column);
            !is_played && (grid.kind(row, column) == Kind::Gap || numbers.nth(is_label.into()).is_some())
        };
        let single = [(&block.rows, "row"), (&block.columns, "column")].into_iter().find(|(lines, _)| lines.len() == 1);
        if let Some(((_, line), (row, _))) = single.and_then(|single| Some((single, cells(0).find(has_more)?))) {
            let cause = format!("only one {line} was read as payoffs, and line {} may have more", grid.rows[row].line);
            self.warnings.insert(0, doubt(&cause, layout));
        }
        // Settings and records have names beside their numbers too.
        let names = layout.names(0).unwrap_or_default();
        let are_settings = block.columns.len() == 1
            && layout.header.is_none()
            && grid.rows.iter().any(|row| row.cells().any(|cell| !is_number(cell)));
        if are_settings || (names.len() > 2 && 2 * HashSet::from_iter(&names).len() < names.len()) {
            self.warnings.push(doubt("these look like settings or records, and not like strategies", layout));
        }
        let doubled = ["rows", "columns"].into_iter().enumerate().find(|&(axis, _)| is_named_in_twos(layout, axis));
        self.warnings
            .extend(doubled.map(|(_, lines)| message!["each label covers two ", lines, ", and both are played"]));
        Ok(())
    }

    /// `place` says where the payoffs are, if the grid's lines do not.
    pub(super) fn into_game(self, place: Option<&str>, options: &ReadOptions) -> Result<MatrixGame> {
        let layout @ Layout { grid, block, .. } = &self.layout;
        let mut reader = PayoffReader::new(grid, block.places(), options)?;
        let (mut payoffs, mut names) = match layout.keys {
            Some(keys) => list::read(layout, keys, &mut reader, options)?,
            None => (reader.read_block(block, options)?, [0, 1].map(|axis| layout.names(axis))),
        };
        let fault = |row: usize, column: usize| match (&names, layout.keys) {
            ([Some(rows), Some(columns)], Some(_)) => ErrorKind::Malformed.because(format_args!(
                "the list has no payoff for {} against {}",
                quoted(rows[row]),
                quoted(columns[column])
            )),
            _ => fault_in(grid, block, block.rows[row], block.columns[column]),
        };
        let filled = fill_gaps(&mut payoffs, &names, reader.total()?, options, fault)?;
        let total = match &layout.second {
            Some(second) => reader.total_with(payoffs.view(), second, options)?,
            None => reader.total()?.unwrap_or(0.0),
        };
        if names[0].is_some() != names[1].is_some() && is_chart(payoffs.view()) {
            let shared = names.into_iter().flatten().next();
            names = [shared.clone(), shared];
        }
        let place = match layout.keys.map(|keys| keys.map(column_letters)) {
            Some([first, second]) => format!(
                "from a list with the strategies in columns {first} and {second}, and the payoffs in {}",
                column_letters(block.columns[0])
            ),
            None => place.map_or_else(|| format!("at {}", block.range(grid)), str::to_owned),
        };
        let ((rows, columns), labels, cells) = (payoffs.dim(), layout.labels().to_string(), grid.cells.to_string());
        let reading =
            TableReading { rows, columns, place, sheet: None, labels, cells, left_out: self.left_out(), filled };
        let above = grid
            .rows
            .first()
            .filter(|row| self.spare(0).first() == Some(&0) && (grid.delimiter != Delimiter::Space || row.len() == 1));
        let title = above.and_then(|row| row.cells().find(|cell| !cell.is_empty()));
        let title =
            title.filter(|title| !title.starts_with("```") && title.contains(char::is_alphabetic)).unwrap_or_default();
        let labels = MatrixLabels {
            title: title.to_owned(),
            players: None,
            strategies: names.map(|names| names.map(TextList::from_iter)),
        };
        Ok(MatrixGame::new(payoffs, total, labels)?.read_as(reading).read_beside(grid.bytes()))
    }

    /// Each line or column that is neither payoffs nor labels, with what it holds.
    fn left_out(&self) -> Vec<String> {
        let layout @ Layout { grid, block, second, asides, .. } = &self.layout;
        let seconds = second.iter().flat_map(|second| {
            let axis = usize::from(second.rows == block.rows);
            second.lines(axis).iter().map(move |&line| (axis, line, "the column player's payoffs"))
        });
        let rows = self
            .spare(0)
            .into_iter()
            .map(|row| (0, row, if row < block.rows[0] { "above the table" } else { "below the table" }));
        let columns = self.spare(1).into_iter().map(|column| (1, column, "beside the table"));
        let lines = Vec::from_iter(asides.iter().copied().chain(seconds).chain(rows).chain(columns));
        let runs = lines
            .chunk_by(|a, b| (a.0, a.1 + 1, a.2) == *b)
            .map(|run| layout.describe(run[0].0, [run[0].1, run[run.len() - 1].1], run[0].2));
        let comments = grid.comments.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
            [first, .., last] => format!("lines {first} to {last} (a comment)"),
            _ => format!("line {} (a comment)", run[0]),
        });
        runs.chain(comments).collect()
    }
}

fn doubt(cause: &str, layout: &Layout<'_>) -> Message {
    message![cause, "; if that is right, give ", layout.options[0].clone()]
}
