//! Aligned tables whose cells have spaces in them, as `6 - 4` has, so that only wider gaps part the columns.

use super::cell::{is_number, starts_as_a_number};

const GUTTER: &str = "  ";
/// A space at which no line is cut.
const THIN_SPACE: &str = "\u{2009}";
/// The lines that are looked at to tell whether a table is such.
const SAMPLE: usize = 40;

/// The text with each of these cells made one word, in the place that it had. Nothing, if there are no such cells.
pub(super) fn closed_up(text: &str) -> Option<String> {
    let sample: Vec<&str> = text.lines().take(SAMPLE).collect();
    let is_shown_by_header = sample.windows(2).any(|lines| names_spaced_cells(lines[0], lines[1]));
    let is_shown_by_cells = || sample.iter().any(|line| cells(line).filter_map(spaced_payoff).nth(1).is_some());
    let close_cell = |cell: &str| {
        let content = cell.trim();
        let bound = || (is_shown_by_header && is_spaced(content)).then(|| content.replace(' ', THIN_SPACE));
        let word = spaced_payoff(content).or_else(bound);
        word.map_or_else(|| cell.to_owned(), |word| format!("{word:>width$}", width = cell.chars().count()))
    };
    let close = |line: &str| line.split(GUTTER).map(close_cell).collect::<Vec<_>>().join(GUTTER);
    (is_shown_by_header || is_shown_by_cells()).then(|| text.lines().map(close).collect::<Vec<_>>().join("\n"))
}

fn cells(line: &str) -> impl Iterator<Item = &str> {
    line.split(GUTTER).map(str::trim).filter(|cell| !cell.is_empty())
}

fn is_spaced(cell: &str) -> bool {
    starts_as_a_number(cell) && cell.contains(' ')
}

/// Whether a line has one name for each cell of the next, and several of those have spaces in them.
fn names_spaced_cells(header: &str, row: &str) -> bool {
    let names = cells(header).count();
    let has_a_name_for_each = || [names, names + 1].contains(&cells(row).count());
    names > 1
        && cells(header).all(|name| !starts_as_a_number(name) && !name.contains(' '))
        && has_a_name_for_each()
        && cells(row).skip_while(|cell| !starts_as_a_number(cell)).all(is_spaced)
        && cells(row).filter(|cell| is_spaced(cell)).nth(1).is_some()
}

/// As one word, what is one payoff or one pair whatever stands around it.
fn spaced_payoff(cell: &str) -> Option<String> {
    match cell.splitn(4, ' ').collect::<Vec<_>>()[..] {
        [number, "%"] if is_number(number) => Some(format!("{number}%")),
        [first, mark @ ("-" | "\u{2013}" | "/" | ":"), second] if is_number(first) && is_number(second) => {
            Some(format!("{first}{mark}{second}"))
        }
        // The space keeps `3, 7` from being taken for a decimal.
        [first, second] if first.ends_with(',') && is_number(first) && is_number(second) && !second.ends_with(',') => {
            Some(format!("{first}{THIN_SPACE}{second}"))
        }
        _ => None,
    }
}
