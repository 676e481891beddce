//! The grammar of a list with a row for each pair of strategies, which two columns go through.

use foldhash::{HashMap, HashSet};
use ndarray::Array2;

use super::ListColumns;
use super::block::Block;
use super::cell::counts_up;
use super::chart::Names;
use super::grid::{Grid, Kind};
use super::layout::{Header, Layout, Odds};
use super::payoffs::{PayoffReader, not_a_payoff};
use crate::ReadOptions;
use crate::error::{ErrorKind, Result, bail, quoted, suggestion};
use crate::form::MatrixGame;
use crate::message::{message, option, option_set_to};

/// The strategies are looked for in so many first columns.
const KEY_COLUMNS: usize = 8;
/// With fewer rows, numbers go through all their pairs by chance.
const CONVINCING_ROWS: usize = 6;

/// A column's different cells in order of first appearance, and which of them each row has.
struct Keys<'a> {
    column: usize,
    names: Vec<&'a str>,
    of_rows: Vec<usize>,
    has_blanks: bool,
}

/// Weighs the `plain` layouts of a block against a list, with each column that could be its payoff.
pub(super) fn propose<'a>(grid: &'a Grid, found: &Block, plain: Vec<Layout<'a>>) -> Vec<Layout<'a>> {
    let Some(list) = around(grid, [0, 1, found.columns[0].max(2).min(found.span(1).end - 1)]) else { return plain };
    let (rows, census) = (&list.block.rows, grid.census(&list.block.rows));
    let columns = (0..census.len().min(KEY_COLUMNS)).filter_map(|column| Keys::of(&list, column, rows.len() / 2 + 1));
    let columns = Vec::from_iter(columns.filter(|keys| (2..rows.len()).contains(&keys.names.len())));
    let pairs = (0..columns.len()).flat_map(|first| (first + 1..columns.len()).map(move |second| [first, second]));
    let rated = pairs.map(|pair| pair.map(|index| &columns[index])).map(|keys| (keys, odds_of_a_list(&list, keys)));
    let Some((keys, (.., odds))) = rated.rev().max_by_key(|&(_, rating)| rating) else { return plain };

    let [first, second] = keys.map(|keys| keys.column);
    let is_payoffs = |&column: &usize| ![first, second].contains(&column) && 2 * census[column].payoffs > rows.len();
    let mut payoffs = Vec::from_iter((0..census.len()).filter(is_payoffs));
    let cells = |column: usize| rows.iter().map(move |&row| grid.text(row, column));
    // An index, or a number that is the same throughout.
    let is_idle = |column: usize| {
        (column < first && counts_up(cells(column))) || cells(column).all(|cell| Some(cell) == cells(column).next())
    };
    let is_alone = payoffs.len() == 1;
    payoffs.retain(|&column| is_alone || !is_idle(column));
    let lists = Vec::from_iter(payoffs.into_iter().filter_map(|payoff| around(grid, [first, second, payoff])));
    let odds = odds.min([Odds::None, Odds::Sure, Odds::Even][lists.len().min(2)]);
    odds.weigh(plain, lists, "this looks like a list with a row for each pair of strategies")
}

/// How many of two columns are words and whether no pair repeats, if they may be a list's strategies, and the odds.
fn odds_of_a_list(list: &Layout<'_>, keys @ [first, second]: [&Keys<'_>; 2]) -> (usize, bool, Odds) {
    let (grid, rows, all_pairs) = (list.grid, &list.block.rows, first.names.len() * second.names.len());
    let has_words = |column: usize| rows.iter().any(|&row| grid.kind(row, column) == Kind::Text);
    let words = keys.iter().filter(|keys| has_words(keys.column)).count();
    let pairs = HashSet::from_iter(first.of_rows.iter().zip(&second.of_rows));
    let (are_distinct, is_small) = (pairs.len() == rows.len(), rows.len() < CONVINCING_ROWS);
    let index = |keys: &Keys<'_>, key: usize| keys.names[key].parse::<usize>().ok();
    let indices = Vec::from_iter(pairs.iter().filter_map(|&(&one, &two)| index(first, one).zip(index(second, two))));
    let orders = HashSet::from_iter(indices.iter().map(|(one, two)| one.cmp(two)));
    let is_part = !is_small
        && indices.len() == rows.len()
        && 2 * rows.len() > all_pairs
        && (orders.len() < 3 || 4 * rows.len() >= 3 * all_pairs);
    // A small matrix of small numbers goes through all pairs easily enough, but hardly of indices side by side.
    let stand_first = first.column + 1 == second.column
        && first.column <= usize::from(list.header.is_some() && !has_words(0))
        && keys.iter().all(|keys| {
            (0..keys.names.len()).all(|key| index(keys, key).is_some_and(|own| own <= keys.names.len() + 1))
        })
        && !(is_small && list.block.places().all(|(row, column)| ["-1", "0", "1"].contains(&grid.text(row, column))));
    let odds = match words {
        _ if second.has_blanks || (first.has_blanks && first.column + 1 != second.column) => Odds::None,
        2 => Odds::Sure,
        _ if !are_distinct || !(rows.len() == all_pairs || is_part) => Odds::None,
        0 if rows.len() < 2 * CONVINCING_ROWS && !stand_first => Odds::None,
        _ if list.header.is_some() && (words == 1 || !is_small) => Odds::Sure,
        _ => Odds::Even,
    };
    if odds == Odds::None { (0, false, odds) } else { (words, are_distinct, odds) }
}

/// The list whose columns a user has named.
pub(super) fn named<'a>(grid: &'a Grid, ListColumns(names): &ListColumns) -> Result<Layout<'a>> {
    let has =
        |row: usize, name: &str| grid.rows[row].cells().position(|cell| cell.to_lowercase() == name.to_lowercase());
    let number = |name: &str| name.parse::<usize>().ok()?.checked_sub(1);
    let headings = |row: usize| names.iter().filter(|name| number(name).is_none() && has(row, name).is_some()).count();
    let header = (0..grid.rows.len()).rev().max_by_key(|&row| (headings(row), grid.rows[row].len()));
    let find = |name: &String| {
        let known = Vec::from_iter(header.iter().flat_map(|&row| grid.rows[row].cells().take(20)));
        let cause =
            || message![option("columns"), ": there is no column ", quoted(name), "; ", suggestion(name, &known)];
        number(name).or_else(|| has(header?, name)).ok_or_else(|| ErrorKind::Malformed.because(cause()))
    };
    let columns @ [first, second, payoff] = [find(&names[0])?, find(&names[1])?, find(&names[2])?];
    let Some(list) = around(grid, columns).filter(|_| first != second && ![first, second].contains(&payoff)) else {
        bail!(Malformed, [option("columns"), " must name three different columns, the last with payoffs in it"]);
    };
    Ok(list)
}

/// The rows that have a payoff in the last of these columns, under the line that has a heading there.
fn around(grid: &Grid, columns @ [first, second, payoff]: [usize; 3]) -> Option<Layout<'_>> {
    let is_entry = |&row: &usize| grid.kind(row, payoff) == Kind::Payoff && grid.rows[row].len() >= 3;
    let third = (0..grid.rows.len()).filter(is_entry).nth(2).unwrap_or(grid.rows.len());
    let is_header = |&row: &usize| grid.kind(row, payoff) == Kind::Text && grid.payoffs_in(row) == 0;
    let header = (0..third).rev().find(is_header).filter(|&row| (row..grid.rows.len()).any(|row| is_entry(&row)));
    let mut rows = Vec::from_iter((header.map_or(0, |row| row + 1)..grid.rows.len()).filter(is_entry));
    // A last line of totals has no strategies.
    let has_others = rows.len() > 1 && grid.kind(rows[rows.len() - 2], first.max(second)) != Kind::Empty;
    let totals = rows.pop_if(|last| has_others && grid.kind(*last, first.max(second)) == Kind::Empty);
    // A heading names its column, if it needs no quotes in a shell.
    let name = |column: usize| {
        let (row, heading) = header.map(|row| (&grid.rows[row], grid.text(row, column)))?;
        let is_plain =
            heading.starts_with(char::is_alphabetic) && heading.chars().all(|c| c.is_alphanumeric() || c == '_');
        (is_plain && row.cells().filter(|cell| cell.eq_ignore_ascii_case(heading)).count() == 1)
            .then(|| heading.to_owned())
    };
    (!rows.is_empty()).then(|| Layout {
        header: header.map(|row| Header { row, shift: 0 }),
        keys: Some([first, second]),
        asides: totals.map(|row| (0, row, "totals")).into_iter().collect(),
        options: vec![option_set_to(
            "columns",
            columns.map(|own| name(own).unwrap_or((own + 1).to_string())).join(","),
        )],
        ..Layout::bare(grid, Block { rows, columns: vec![payoff] })
    })
}

impl<'a> Keys<'a> {
    /// Nothing, if there are more than `most` names. A blank cell repeats the one above, as merged cells are saved.
    fn of(list: &Layout<'a>, column: usize, most: usize) -> Option<Self> {
        let (mut keys, mut index) =
            (Self { column, names: Vec::new(), of_rows: Vec::new(), has_blanks: false }, HashMap::default());
        for name in list.block.rows.iter().map(|&row| list.grid.text(row, column)) {
            keys.has_blanks |= name.is_empty();
            let key =
                if name.is_empty() { *keys.of_rows.last()? } else { *index.entry(name).or_insert(keys.names.len()) };
            keys.names.extend((key == keys.names.len()).then_some(name));
            (keys.names.len() <= most).then(|| keys.of_rows.push(key))?;
        }
        Some(keys)
    }
}

/// A list's payoffs, with NaN for a pair that has no row, and both players' strategies.
pub(super) fn read<'a>(
    list: &Layout<'a>,
    [first, second]: [usize; 2],
    reader: &mut PayoffReader<'_>,
    options: &ReadOptions,
) -> Result<(Array2<f64>, Names<'a>)> {
    let (grid, rows, payoff) = (list.grid, &list.block.rows, list.block.columns[0]);
    let keys = |column: usize| {
        let blank = rows.iter().find(|&&row| grid.kind(row, column) == Kind::Empty).unwrap_or(&rows[0]);
        let keys = Keys::of(list, column, usize::MAX).filter(|keys| !keys.has_blanks || column < first.max(second));
        keys.ok_or_else(|| {
            grid.rows[*blank].error(ErrorKind::Malformed, column, "the cell is empty, and a strategy is expected")
        })
    };
    let keys = [keys(first)?, keys(second)?];
    let names = strategies(&keys);
    let places = names.each_ref().map(|names| HashMap::<&str, usize>::from_iter(names.iter().copied().zip(0..)));
    let is_entry =
        |row: usize| places[0].contains_key(grid.text(row, first)) && places[1].contains_key(grid.text(row, second));
    if let Some(row) = (rows[0]..grid.rows.len()).find(|&row| is_entry(row) && grid.kind(row, payoff) == Kind::Text) {
        return Err(not_a_payoff(grid, row, payoff));
    }
    let shape @ [height, width] = [names[0].len(), names[1].len()];
    MatrixGame::check_size(height as f64, width as f64)?;
    if options.empty.is_none() && height * width > 4 * rows.len() + 1000 {
        let cause = format!("the list has {} of its {height} x {width} pairs", rows.len());
        bail!(Malformed, [cause, "; give the others' payoff with ", option("empty")]);
    }
    let mut payoffs = Array2::from_elem(shape, f64::NAN);
    for (index, &row) in rows.iter().enumerate() {
        let ([one, two], value) =
            (keys.each_ref().map(|keys| keys.names[keys.of_rows[index]]), reader.read(row, payoff)?);
        let earlier = std::mem::replace(&mut payoffs[[places[0][one], places[1][two]]], value);
        if !earlier.is_nan() && earlier != value {
            let cause = format_args!("{} against {} has had another payoff before", quoted(one), quoted(two));
            return Err(grid.rows[row].error(ErrorKind::Malformed, payoff, cause));
        }
    }
    Ok((payoffs, names.map(Some)))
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
