//! Finds the labels along a block's top and left edges, which may be numbers themselves.

use foldhash::HashSet;

use super::block::Block;
use super::cell::{are_of_a_family, counts_up};
use super::grid::{Grid, Kind};
use super::{Delimiter, TableLabels};
use crate::error::{Error, ErrorKind, Result};
use crate::message::{Message, message, option, option_set_to};

/// How many rows, such as one of units, may stand between the names and the payoffs.
const HEADER_ROWS: usize = 3;

/// A block of payoffs, and where its labels are.
pub(super) struct Layout<'a> {
    pub grid: &'a Grid,
    pub block: Block,
    pub header: Option<Header>,
    /// The column with the rows' labels.
    pub stub: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub row: usize,
    /// 1 if its names stand one column too far left, because its writer left out the corner.
    shift: usize,
}

impl<'a> Layout<'a> {
    pub(super) fn bare(grid: &'a Grid, block: Block) -> Self {
        Self { grid, block, header: None, stub: None }
    }

    /// The labels of a block that is known to hold nothing but payoffs.
    pub(super) fn around(grid: &'a Grid, block: Block, given: Option<TableLabels>) -> Self {
        let mut layout = Self::bare(grid, block);
        let is_filled = |&column: &usize| layout.block.rows.clone().all(|row| grid.kind(row, column) != Kind::Empty);
        let stub = layout.text_stub().filter(is_filled).or(layout.block.left().checked_sub(1).filter(is_filled));
        layout.stub = stub.filter(|_| given.is_none_or(TableLabels::names_rows));
        let above = layout.block.rows.start.checked_sub(1).map(|row| Header { row, shift: 0 });
        let numbered =
            above.filter(|&header| layout.stub.is_some() && layout.is_varied(header) && layout.blanks(header) == 0);
        layout.header = layout.text_header().or(numbered).filter(|_| given.is_none_or(TableLabels::names_columns));
        layout
    }

    /// The labels of a block that was found, whose own first row and column may be labels.
    pub(super) fn find(
        grid: &'a Grid,
        block: Block,
        given: Option<TableLabels>,
        warnings: &mut Vec<Message>,
    ) -> Result<Self> {
        let mut layout = Self::bare(grid, block);
        layout.stub = layout.text_stub();
        layout.block.rows.start -= usize::from(layout.has_a_bare_row_on_top());
        layout.header = layout.text_header();
        let top_is_header = match given {
            _ if layout.block.rows.len() == 1 => false,
            Some(labels) => {
                labels.names_columns() && (layout.header.is_none() || layout.top_is_header().unwrap_or(true))
            }
            None => layout.top_is_header()?,
        };
        if top_is_header {
            layout.header = Some(Header { row: layout.block.rows.start, shift: 0 });
            layout.block.rows.start += 1;
        }
        let left_is_stub = match given {
            _ if layout.block.columns.len() == 1 => false,
            Some(labels) => {
                labels.names_rows() && (!layout.has_full_stub() || layout.left_is_stub(top_is_header).unwrap_or(true))
            }
            None => layout.left_is_stub(top_is_header)?,
        };
        if left_is_stub {
            let numbers = layout.block.columns.remove(0);
            layout.stub = layout.stub.filter(|_| layout.has_full_stub() && !layout.stub_repeats()).or(Some(numbers));
            layout.header = layout.header.or_else(|| layout.text_header());
        }
        match given {
            Some(labels) => layout.obey(labels),
            None => warnings.extend(layout.doubtful_edge().map(|edge| {
                message!["the first ", edge, " was read as payoffs; if it is labels, give ", option("labels")]
            })),
        }
        layout.take_in_empty_lines()?;
        layout.stub = layout.stub.or_else(|| layout.stub_on_the_right().filter(|_| given.is_none()));
        Ok(layout)
    }

    pub(super) fn column_label(&self, column: usize) -> Option<&'a str> {
        self.header.map(|header| self.name(header, column))
    }

    pub(super) fn row_label(&self, row: usize) -> Option<&'a str> {
        self.stub.map(|stub| self.grid.text(row, stub))
    }

    /// The block with its labels.
    pub(super) fn extent(&self) -> Block {
        let rows = self.header.map_or(self.block.rows.start, |header| header.row)..self.block.rows.end;
        let mut columns: Vec<usize> = self.block.columns.iter().copied().chain(self.stub).collect();
        columns.sort_unstable();
        Block { rows, columns }
    }

    fn name(&self, header: Header, column: usize) -> &'a str {
        column.checked_sub(header.shift).map_or("", |column| self.grid.text(header.row, column))
    }

    fn top_cells(&self) -> impl Iterator<Item = &'a str> + Clone {
        self.block.columns.iter().map(|&column| self.grid.text(self.block.rows.start, column))
    }

    fn left_cells(&self) -> impl Iterator<Item = &'a str> + Clone {
        self.block.rows.clone().map(|row| self.grid.text(row, self.block.left()))
    }

    /// The nearest column on the left that has anything in it.
    fn text_stub(&self) -> Option<usize> {
        let left = self.block.left();
        let last_used = |row: usize| self.grid.kinds(row).iter().take(left).rposition(|&kind| kind != Kind::Empty);
        self.block.rows.clone().filter_map(last_used).max()
    }

    /// The column after the payoffs, if it repeats the header's names.
    fn stub_on_the_right(&self) -> Option<usize> {
        let (names, column) =
            (self.grid.rows[self.header?.row].cells().collect::<HashSet<&str>>(), self.block.span().end);
        let is_name =
            |row: usize| self.grid.kind(row, column) == Kind::Text && names.contains(self.grid.text(row, column));
        self.block.rows.clone().all(is_name).then_some(column)
    }

    /// Whether every row after the first has a label. Otherwise the stub names groups of rows, or the player.
    fn has_full_stub(&self) -> bool {
        self.stub.is_some() && self.block.rows.clone().skip(1).all(|row| self.row_label(row) != Some(""))
    }

    fn stub_repeats(&self) -> bool {
        self.block.rows.clone().skip(1).any(|row| self.row_label(row) == self.row_label(row - 1))
    }

    fn blanks(&self, header: Header) -> usize {
        self.block.columns.iter().filter(|&&column| self.name(header, column).is_empty()).count()
    }

    /// A row of units, or the name of the player, repeats itself.
    fn is_varied(&self, header: Header) -> bool {
        self.block.columns.windows(2).any(|pair| self.name(header, pair[0]) != self.name(header, pair[1]))
            || self.block.columns.len() == 1
    }

    /// The nearest row above with a name for each column.
    fn text_header(&self) -> Option<Header> {
        let fitting = (0..self.block.rows.start).rev().take(HEADER_ROWS).map_while(|row| self.as_header(row));
        fitting.clone().find(|&header| self.is_varied(header)).or(fitting.clone().next())
    }

    fn as_header(&self, row: usize) -> Option<Header> {
        let (grid, span) = (self.grid, self.block.span());
        let (cells, has_corner) = (&grid.rows[row], !grid.text(row, 0).is_empty());
        let is_too_long = has_corner && self.block.rows.clone().all(|row| grid.rows[row].len() < cells.len());
        let names_a_row = cells.cells().any(|name| Some(name) == self.row_label(self.block.rows.start));
        let is_sentence = match (grid.delimiter, self.stub) {
            (Delimiter::Space, Some(_)) => is_too_long && !names_a_row,
            (Delimiter::Space, None) => is_too_long || (has_corner && grid.has_space_after(row)),
            (_, stub) => is_too_long && stub.is_none(),
        };
        if is_sentence || cells.get(cells.len() - 1).ends_with(['=', ':']) {
            return None;
        }
        let is_shifted = self.stub.is_some() && has_corner && cells.len() + 1 == span.end;
        let header = Header { row, shift: is_shifted.into() };
        // A corner may be blank over numbers that are labels, and a margin may have no name.
        let allowed =
            usize::from(self.block.columns.len() > 1 && (self.stub.is_some() || grid.text(row, span.start).is_empty()));
        let has_enough = self.blanks(header) <= allowed && (cells.len() > 1 || self.block.columns.len() == 1);
        has_enough.then_some(header)
    }

    /// Whether a first row with numbers in it names the columns.
    fn top_is_header(&self) -> Result<bool> {
        let (grid, top) = (self.grid, self.block.rows.start);
        let stub = self.stub.filter(|_| self.has_full_stub());
        let corner = stub.unwrap_or(self.block.left());
        let names = self.top_cells().skip(usize::from(stub.is_none())).skip_while(|name| name.is_empty());
        let below = self.left_cells().skip(1);
        let mirrors_left = stub.is_none() && names.clone().nth(1).is_some() && names.clone().eq(below.clone());
        let has_header = self.header.is_some_and(|header| self.is_varied(header));
        let or_else = if stub.is_some() { TableLabels::Rows } else { TableLabels::None };
        match grid.kind(top, corner) {
            _ if grid.underlined == Some(grid.rows[top].line) => Ok(true),
            Kind::Empty if stub.is_none() && self.has_empty_diagonal() => Ok(false),
            Kind::Empty if counts_up(names.clone()) || mirrors_left => Ok(true),
            _ if has_header => Ok(false),
            Kind::Empty if stub.is_some() || grid.count(top, self.block.span(), Kind::Text) > 0 => Ok(true),
            Kind::Empty if grid.kind(top + 1, corner) == Kind::Text => Ok(true),
            Kind::Empty => {
                let cause =
                    "the corner is empty: either a payoff is missing, or the numbers beside and below it are labels";
                let hint = message!["if they are, give ", option_set_to("labels", TableLabels::Both)];
                Err(grid.rows[top].error(ErrorKind::Ambiguous, corner, cause).with_hint(hint))
            }
            Kind::Text if mirrors_left || grid.text(top, corner).contains('\\') => Ok(true),
            Kind::Text if stub.is_none() && counts_up(names.clone()) && counts_up(below) => Ok(true),
            Kind::Text if stub.is_none() => {
                let hint = message![
                    "give ",
                    option_set_to("labels", TableLabels::Both),
                    " or ",
                    self.without_top().option(grid)
                ];
                Err(grid.rows[top]
                    .error(ErrorKind::Ambiguous, corner, "this line may be labels or a title")
                    .with_hint(hint))
            }
            Kind::Text if counts_up(names) => Err(self.doubt("row", or_else)),
            Kind::Text | Kind::Gap | Kind::Payoff => Ok(false),
        }
    }

    /// Whether a first column with numbers in it names the rows.
    fn left_is_stub(&self, top_is_header: bool) -> Result<bool> {
        let (grid, left, is_index) = (self.grid, self.block.left(), counts_up(self.left_cells()));
        if self.stub.is_some() && (!self.has_full_stub() || self.stub_repeats()) && is_index {
            return Ok(true);
        }
        if let Some(header) = self.header {
            let names = self.block.columns[1..].iter().map(|&column| self.name(header, column));
            let mirrors_top = self.block.rows.len() > 1 && names.eq(self.left_cells());
            let has_corner = top_is_header && self.stub.is_none() && grid.underlined.is_none();
            return match self.name(header, left) {
                corner if corner.is_empty() || corner.contains('\\') || mirrors_top || has_corner => Ok(true),
                _ if self.stub.is_none() && is_index => Err(self.doubt("column", TableLabels::Columns)),
                _ => Ok(false),
            };
        }
        // A line with one name too few is a title, or else a header that leaves out the corner.
        let as_stub = Self {
            block: Block { columns: self.block.columns[1..].to_vec(), ..self.block.clone() },
            stub: Some(left),
            ..*self
        };
        let Some(header) = as_stub.text_header().filter(|&header| self.stub.is_none() && as_stub.blanks(header) == 0)
        else {
            return Ok(false);
        };
        let names = grid.rows[header.row].cells();
        let is_listed = grid.delimiter != Delimiter::Space && !names.clone().any(|name| name.contains(' '));
        match (is_index, rises(self.left_cells()) && self.block.rows.len() > 1) {
            (true, _) if is_listed || are_of_a_family(names) => Ok(true),
            (_, true) if !grid.has_space_after(header.row) => Err(self.doubt("column", TableLabels::None)),
            _ => Ok(false),
        }
    }

    /// Whether the row above has only a label, which the row above that has too, as a lower triangle begins.
    fn has_a_bare_row_on_top(&self) -> bool {
        let (Some(stub), Some(header)) = (self.stub, self.block.rows.start.checked_sub(2)) else { return false };
        self.is_bare(header + 1, stub, header)
    }

    fn is_bare(&self, row: usize, stub: usize, header: usize) -> bool {
        let is_named = |label: &str| self.grid.rows[header].cells().any(|name| name == label);
        let is_blank =
            || self.grid.kinds(row).iter().take(self.block.span().end).skip(stub + 1).all(|&kind| kind == Kind::Empty);
        row < self.grid.rows.len()
            && self.grid.kind(row, stub) == Kind::Text
            && is_blank()
            && is_named(self.grid.text(row, stub))
    }

    fn without_top(&self) -> Block {
        Block { rows: self.block.rows.start + 1..self.block.rows.end, ..self.block.clone() }
    }

    fn has_empty_diagonal(&self) -> bool {
        let mut diagonal = self.block.rows.clone().zip(&self.block.columns);
        self.block.rows.len() == self.block.columns.len()
            && diagonal.all(|(row, &column)| self.grid.kind(row, column) == Kind::Empty)
    }

    fn doubt(&self, edge: &str, otherwise: TableLabels) -> Error {
        let cause = format_args!("the first {edge} may be labels or payoffs");
        let hint =
            message!["give ", option_set_to("labels", TableLabels::Both), " or ", option_set_to("labels", otherwise)];
        self.grid.rows[self.block.rows.start].error(ErrorKind::Ambiguous, self.block.left(), cause).with_hint(hint)
    }

    /// An edge that was taken for payoffs, though labels often look like it.
    fn doubtful_edge(&self) -> Option<&'static str> {
        let (height, width) = (self.block.rows.len(), self.block.columns.len());
        let looks_numbered = height > 3 || self.left_cells().all(|cell| cell.ends_with('.'));
        match (self.stub, self.header) {
            (Some(_), None) if width > 1 && rises(self.top_cells()) => Some("row"),
            (None, Some(_)) if height > 2 && rises(self.left_cells()) => Some("column"),
            (None, None) if width > 2 && counts_up(self.top_cells()) && self.top_cells().next() == Some("0") => {
                Some("row")
            }
            (None, None) if looks_numbered && width > 1 && counts_up(self.left_cells()) => Some("column"),
            _ => None,
        }
    }

    /// An edge that is said to have no labels has none. Words above it are then a title, and words beside it a fault.
    fn obey(&mut self, labels: TableLabels) {
        self.header = self.header.filter(|_| labels.names_columns());
        if let Some(stub) = self.stub.take_if(|_| !labels.names_rows()) {
            self.block.columns.insert(0, stub);
        }
    }

    /// A chart with one triangle filled has a row and a column with nothing but a name. Any other name lacks payoffs.
    fn take_in_empty_lines(&mut self) -> Result<()> {
        let (grid, Some(header)) = (self.grid, self.header) else { return Ok(()) };
        self.block.rows.end +=
            usize::from(self.stub.is_some_and(|stub| self.is_bare(self.block.rows.end, stub, header.row)));

        let used = grid.used_columns(self.block.rows.clone());
        let labels: HashSet<&str> = self.block.rows.clone().filter_map(|row| self.row_label(row)).collect();
        let after_stub = self.stub.map_or(self.block.left(), |stub| stub + 1);
        let named = (after_stub..grid.rows[header.row].len() + header.shift)
            .filter(|&column| !self.name(header, column).is_empty());
        let empty: Vec<usize> = named.filter(|&column| used.get(column) != Some(&true)).collect();
        if let Some(&column) = empty.iter().find(|&&column| !labels.contains(self.name(header, column))) {
            let hint = message!["to leave it out, give ", self.block.option(grid)];
            return Err(grid.rows[header.row]
                .error(ErrorKind::Malformed, column, "this column has a name, but no payoffs")
                .with_hint(hint));
        }
        self.block.columns.extend(empty);
        self.block.columns.sort_unstable();
        let names_all_rows = labels.len() > 2
            && grid.rows[header.row].len() == labels.len()
            && grid.rows[header.row].cells().all(|name| labels.contains(name));
        if names_all_rows && self.block.columns.len() + 1 == labels.len() {
            let cause = "each row lacks one of these columns; line them up, or mark the diagonal with a dash";
            return Err(grid.rows[header.row].error(ErrorKind::Malformed, 0, cause));
        }
        Ok(())
    }
}

impl TableLabels {
    fn names_rows(self) -> bool {
        matches!(self, Self::Rows | Self::Both)
    }

    fn names_columns(self) -> bool {
        matches!(self, Self::Columns | Self::Both)
    }
}

/// Whether the cells are whole numbers that rise, as bids or years do.
fn rises<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    let numbers = cells.map(|cell| cell.parse::<u64>().ok());
    numbers.clone().zip(numbers.skip(1)).all(|(earlier, later)| earlier.is_some() && earlier < later)
}
