//! A list with a row for each pair of strategies, which two columns go through.

use foldhash::{HashMap, HashSet};
use ndarray::Array2;

use super::ListColumns;
use super::block::Block;
use super::cell::counts_up;
use super::grid::{Grid, Kind};
use super::payoffs::{PayoffReader, not_a_payoff};
use crate::ReadOptions;
use crate::error::{ErrorKind, Result, bail, quoted, suggestion};
use crate::form::MatrixGame;
use crate::message::{Message, message, option, option_set_to};

/// The strategies are looked for in so many first columns.
const KEY_COLUMNS: usize = 8;
/// With fewer rows, numbers go through all their pairs by chance.
const CONVINCING_ROWS: usize = 6;
const MOST_SUGGESTIONS: usize = 4;

pub(super) struct List<'a> {
    grid: &'a Grid,
    pub header: Option<usize>,
    pub rows: Vec<usize>,
    /// Those of the row player's strategy, the column player's, and the payoff.
    pub columns: [usize; 3],
}

/// What a list holds.
pub(super) struct Listed<'a> {
    /// NaN for a pair that has no row.
    pub payoffs: Array2<f64>,
    /// Both players' strategies.
    pub names: [Vec<&'a str>; 2],
    /// Present if each cell has both players' payoffs.
    pub total: Option<f64>,
}

/// A column's different cells in order of first appearance, and which of them each row has.
struct Keys<'a> {
    column: usize,
    names: Vec<&'a str>,
    of_rows: Vec<usize>,
    has_blanks: bool,
    has_words: bool,
}

impl<'a> List<'a> {
    /// The list that the grid holds, if it does. `matrix` is the block that would be read otherwise.
    pub(super) fn find(grid: &'a Grid, matrix: &Block) -> Result<Option<Self>> {
        let list = Self::around(grid, matrix.left().max(2).min(matrix.span().end - 1));
        let width = list.rows.iter().map(|&row| grid.rows[row].len()).max().unwrap_or(0);
        let most = list.rows.len() / 2 + 1;
        let repeating = |keys: &Keys<'_>| (2..list.rows.len()).contains(&keys.names.len());
        let columns: Vec<Keys<'_>> =
            (0..width.min(KEY_COLUMNS)).filter_map(|column| list.keys(column, most)).filter(repeating).collect();
        let pairs = columns
            .iter()
            .enumerate()
            .flat_map(|(index, first)| columns[index + 1..].iter().map(move |second| [first, second]));
        let ranked = pairs.filter_map(|keys| Some((keys, likeness(keys)?))).rev().max_by_key(|&(_, likeness)| likeness);
        let Some((keys, (words, _))) = ranked else { return Ok(None) };

        let [first, second] = keys.map(|keys| keys.column);
        let cells = |column: usize| list.rows.iter().map(move |&row| grid.text(row, column));
        let is_payoffs = |&column: &usize| {
            2 * list.rows.iter().filter(|&&row| grid.kind(row, column) == Kind::Payoff).count() > list.rows.len()
        };
        let mut payoffs: Vec<usize> =
            (0..width).filter(|column| ![first, second].contains(column)).filter(is_payoffs).collect();
        if payoffs.len() > 1 {
            // An index, or a number that is the same throughout.
            let is_idle = |column: usize| {
                (column < first && counts_up(cells(column)))
                    || cells(column).all(|cell| Some(cell) == cells(column).next())
            };
            payoffs.retain(|&column| !is_idle(column));
        }
        let has_labels = (0..first).any(|column| list.rows.iter().all(|&row| grid.kind(row, column) == Kind::Text));
        let is_small = list.rows.len() < CONVINCING_ROWS;
        let are_all_signs =
            || payoffs.iter().flat_map(|&column| cells(column)).all(|cell| ["-1", "0", "1"].contains(&cell));
        let (is_matrix, is_sure) = match words {
            0 => (
                list.rows.len() < 2 * CONVINCING_ROWS
                    && (has_labels || (list.header.is_none() && first > 0) || (is_small && are_all_signs())),
                !is_small && list.header.is_some(),
            ),
            1 => (false, list.header.is_some()),
            _ => (false, true),
        };
        match payoffs[..] {
            _ if is_matrix || payoffs.is_empty() => Ok(None),
            [payoff] if is_sure => Ok(Some(Self { columns: [first, second, payoff], ..Self::around(grid, payoff) })),
            _ => {
                let options = payoffs.iter().take(MOST_SUGGESTIONS).map(|&payoff| list.option([first, second, payoff]));
                let lists = options.reduce(|all, next| all.then(" or ").then(next)).unwrap_or_default();
                let hint = message![
                    "to say which columns hold it, give ",
                    lists,
                    "; for a matrix, give ",
                    matrix.option(grid)
                ];
                let cause = "this looks like a list with a row for each pair of strategies";
                Err(grid.rows[list.rows[0]].error(ErrorKind::Ambiguous, first, cause).with_hint(hint))
            }
        }
    }

    /// The list whose columns a user has named.
    pub(super) fn named(grid: &'a Grid, ListColumns(names): &ListColumns) -> Result<Self> {
        let has =
            |row: usize, name: &str| grid.rows[row].cells().position(|cell| cell.to_lowercase() == name.to_lowercase());
        let number = |name: &str| name.parse::<usize>().ok()?.checked_sub(1);
        let words: Vec<&String> = names.iter().filter(|name| number(name).is_none()).collect();
        let header = (0..grid.rows.len())
            .rev()
            .max_by_key(|&row| (words.iter().filter(|name| has(row, name).is_some()).count(), grid.rows[row].len()));
        let find = |name: &String| {
            number(name).or_else(|| has(header?, name)).ok_or_else(|| {
                let known: Vec<&str> = header.iter().flat_map(|&row| grid.rows[row].cells().take(20)).collect();
                ErrorKind::Malformed.because(message![
                    option("columns"),
                    ": there is no column ",
                    quoted(name),
                    "; ",
                    suggestion(name, &known)
                ])
            })
        };
        let columns = [find(&names[0])?, find(&names[1])?, find(&names[2])?];
        let list = Self { columns, ..Self::around(grid, columns[2]) };
        if list.rows.is_empty() || columns[0] == columns[1] || columns[..2].contains(&columns[2]) {
            bail!(Malformed, [option("columns"), " must name three different columns, the last with payoffs in it"]);
        }
        Ok(list)
    }

    /// The rows that have a payoff in a column, under the first line that has a heading there.
    fn around(grid: &'a Grid, payoff: usize) -> Self {
        let is_entry = |&row: &usize| grid.kind(row, payoff) == Kind::Payoff && grid.rows[row].len() >= 3;
        let third = (0..grid.rows.len()).filter(is_entry).nth(2).unwrap_or(grid.rows.len());
        let is_header = |&row: &usize| grid.kind(row, payoff) == Kind::Text && grid.payoffs_in(row) == 0;
        let header = (0..third).rev().find(is_header).filter(|&row| (row..grid.rows.len()).any(|row| is_entry(&row)));
        let mut rows: Vec<usize> = (header.map_or(0, |row| row + 1)..grid.rows.len()).filter(is_entry).collect();
        // A last line of totals has no strategies.
        let filled = |row: usize| grid.kinds(row).iter().take(payoff).filter(|&&kind| kind != Kind::Empty).count();
        if let [.., before, last] = rows[..]
            && filled(last) < filled(before)
            && grid.kind(last, payoff.saturating_sub(1)) == Kind::Empty
        {
            rows.pop();
        }
        Self { grid, header, rows, columns: [0; 3] }
    }

    /// Nothing, if there are more than `most` names. A blank cell repeats the one above, as merged cells are saved.
    fn keys(&self, column: usize, most: usize) -> Option<Keys<'a>> {
        let (mut keys, mut index) = (
            Keys { column, names: Vec::new(), of_rows: Vec::new(), has_blanks: false, has_words: false },
            HashMap::default(),
        );
        for &row in &self.rows {
            let name = self.grid.text(row, column);
            keys.has_words |= self.grid.kind(row, column) == Kind::Text;
            keys.has_blanks |= name.is_empty();
            let key =
                if name.is_empty() { *keys.of_rows.last()? } else { *index.entry(name).or_insert(keys.names.len()) };
            keys.names.extend((key == keys.names.len()).then_some(name));
            (keys.names.len() <= most).then(|| keys.of_rows.push(key))?;
        }
        Some(keys)
    }

    /// The option that names these columns: by their headings, where those need no quotes in a shell.
    fn option(&self, columns: [usize; 3]) -> Message {
        let name = |column: usize| {
            let row = &self.grid.rows[self.header?];
            let is_plain = row.get(column).starts_with(char::is_alphabetic)
                && row.get(column).chars().all(|c| c.is_alphanumeric() || c == '_');
            (is_plain && row.cells().filter(|cell| cell.eq_ignore_ascii_case(row.get(column))).count() == 1)
                .then(|| row.get(column).to_owned())
        };
        option_set_to("columns", columns.map(|column| name(column).unwrap_or((column + 1).to_string())).join(","))
    }

    pub(super) fn read(&self, options: &ReadOptions) -> Result<Listed<'a>> {
        let (grid, [first, second, payoff]) = (self.grid, self.columns);
        let keys = |column: usize| {
            let blank = self.rows.iter().find(|&&row| grid.kind(row, column) == Kind::Empty);
            let keys = self.keys(column, usize::MAX).filter(|keys| !keys.has_blanks || column < first.max(second));
            keys.ok_or_else(|| {
                grid.rows[*blank.unwrap_or(&self.rows[0])].error(
                    ErrorKind::Malformed,
                    column,
                    "the cell is empty, and a strategy is expected",
                )
            })
        };
        let keys = [keys(first)?, keys(second)?];
        let known = keys.each_ref().map(|keys| keys.names.iter().copied().collect::<HashSet<&str>>());
        let is_entry =
            |row: usize| known[0].contains(grid.text(row, first)) && known[1].contains(grid.text(row, second));
        if let Some(row) =
            (self.rows[0]..grid.rows.len()).find(|&row| is_entry(row) && grid.kind(row, payoff) == Kind::Text)
        {
            return Err(not_a_payoff(grid, row, payoff));
        }
        let names = strategies(&keys);
        let shape = [names[0].len(), names[1].len()];
        MatrixGame::check_size(shape[0] as f64, shape[1] as f64)?;
        if options.empty.is_none() && shape[0] * shape[1] > 4 * self.rows.len() + 1000 {
            let cause = format!(
                "the list has {} of its {} x {} pairs; give the others' payoff with ",
                self.rows.len(),
                shape[0],
                shape[1]
            );
            bail!(Malformed, [cause, option("empty")]);
        }
        let places = names.each_ref().map(|names| names.iter().copied().zip(0..).collect::<HashMap<&str, usize>>());
        let mut reader = PayoffReader::new(grid, self.rows.iter().map(|&row| (row, payoff)), options)?;
        let mut payoffs = Array2::from_elem(shape, f64::NAN);
        for (index, &row) in self.rows.iter().enumerate() {
            let pair = keys.each_ref().map(|keys| keys.names[keys.of_rows[index]]);
            let value = reader.read(row, payoff)?;
            let earlier = std::mem::replace(&mut payoffs[[places[0][pair[0]], places[1][pair[1]]]], value);
            if !earlier.is_nan() && earlier != value {
                let cause =
                    format_args!("{} against {} has had another payoff before", quoted(pair[0]), quoted(pair[1]));
                return Err(grid.rows[row].error(ErrorKind::Malformed, payoff, cause));
            }
        }
        Ok(Listed { payoffs, names, total: reader.total()? })
    }
}

/// How much two columns look like a list's strategies, if at all: how many are words, and whether no pair repeats.
fn likeness(keys: [&Keys<'_>; 2]) -> Option<(usize, bool)> {
    let [first, second] = keys;
    (!second.has_blanks && (!first.has_blanks || first.column + 1 == second.column)).then_some(())?;
    let (rows, all_pairs) = (first.of_rows.len(), first.names.len() * second.names.len());
    let are_distinct = first.of_rows.iter().zip(&second.of_rows).collect::<HashSet<_>>().len() == rows;
    let words = keys.iter().filter(|keys| keys.has_words).count();
    let indices =
        |keys: &Keys<'_>| keys.names.iter().map(|name| name.parse::<u32>().ok()).collect::<Option<Vec<u32>>>();
    let is_triangle = || {
        let (one, two) = indices(first).zip(indices(second))?;
        let pairs = first.of_rows.iter().zip(&second.of_rows).map(|(&a, &b)| (one[a], two[b]));
        Some(
            2 * rows > all_pairs
                && (pairs.clone().all(|(a, b)| a <= b)
                    || pairs.clone().all(|(a, b)| a >= b)
                    || 4 * rows >= 3 * all_pairs
                    || is_all_but_the_diagonal(pairs, keys)),
        )
    };
    // A small matrix of small numbers goes through all pairs easily enough, but hardly of indices side by side.
    let are_indices = |keys: &&Keys<'_>| {
        indices(keys)
            .and_then(|indices| indices.into_iter().max())
            .is_some_and(|last| last as usize <= keys.names.len() + 1)
    };
    let stand_first = first.column + 1 == second.column && first.column <= 1 && keys.iter().all(are_indices);
    let fits = match words {
        2 => true,
        0 if rows < 2 * CONVINCING_ROWS && !stand_first => false,
        _ => are_distinct && (rows == all_pairs || (rows >= CONVINCING_ROWS && is_triangle() == Some(true))),
    };
    fits.then_some((words, are_distinct))
}

fn is_all_but_the_diagonal(mut pairs: impl Iterator<Item = (u32, u32)>, [first, second]: [&Keys<'_>; 2]) -> bool {
    let size = first.names.len();
    second.names.len() == size && first.of_rows.len() == size * (size - 1) && pairs.all(|(a, b)| a != b)
}

/// Numbers come in their order, and words as they appear. In a chart both players have them all, in one order.
fn strategies<'a>([first, second]: &[Keys<'a>; 2]) -> [Vec<&'a str>; 2] {
    let known: HashSet<&str> = first.names.iter().copied().collect();
    let others: Vec<&str> = second.names.iter().copied().filter(|name| !known.contains(name)).collect();
    let is_whole = first.of_rows.len() >= first.names.len() * second.names.len();
    let is_chart =
        first.names.len() == second.names.len() && if is_whole { others.is_empty() } else { others.len() <= 1 };
    let mut names = if is_chart {
        [(); 2].map(|()| [&first.names[..], &others].concat())
    } else {
        [first.names.clone(), second.names.clone()]
    };
    // In this order, a list with each pair once fills one triangle.
    if is_chart && !is_whole {
        let mut rows_with: HashMap<&str, usize> = HashMap::default();
        first.of_rows.iter().for_each(|&key| *rows_with.entry(first.names[key]).or_default() += 1);
        names.iter_mut().for_each(|names| names.sort_by_key(|name| std::cmp::Reverse(rows_with.get(name).copied())));
    }
    for names in names.iter_mut().filter(|names| names.iter().all(|name| name.parse::<f64>().is_ok())) {
        names.sort_by(|a, b| a.parse::<f64>().unwrap_or(0.0).total_cmp(&b.parse().unwrap_or(0.0)));
    }
    names
}
