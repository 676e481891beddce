//! Numbers and labels in spreadsheet cells.

use super::rows::Row;
use super::{DecimalMark, Delimiter};
use crate::error::{ErrorKind, Result, quoted};
use crate::formats::number::{self, is_digits};
use crate::message::{message, option_set_to};

/// Marks that only ever group thousands.
const GROUPING: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];
const CURRENCIES: [char; 4] = ['$', '\u{20ac}', '\u{a3}', '\u{a5}'];
/// Footnote signs, signs for "about", and what is left of code.
const STRAY_MARKS: [char; 7] = ['*', '\u{2020}', '\u{2021}', '~', '\u{2248}', ';', '('];
const FRACTIONS: [(char, f64); 5] = [('½', 0.5), ('¼', 0.25), ('¾', 0.75), ('⅓', 1.0 / 3.0), ('⅔', 2.0 / 3.0)];

/// The number in a cell, read with this decimal mark.
pub(crate) fn number(cell: &str, mark: DecimalMark) -> Option<f64> {
    if (mark == DecimalMark::Point || !cell.contains('.'))
        && let Some(plain) = number::parse(cell)
    {
        return Some(plain);
    }
    if let Some((whole, part)) = FRACTIONS.iter().find_map(|&(sign, part)| Some((cell.strip_suffix(sign)?, part))) {
        let digits = whole.strip_prefix(['-', '\u{2212}']).unwrap_or(whole);
        let size = if digits.is_empty() { 0 } else { digits.parse::<u32>().ok()? };
        return Some((f64::from(size) + part) * if digits == whole { 1.0 } else { -1.0 });
    }
    if !cell.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let cell = cell.strip_prefix('\'').unwrap_or(cell);
    let cell = cell.strip_prefix("=\"").and_then(|formula| formula.strip_suffix('"')).unwrap_or(cell);
    let (cell, sign) = match cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
        // Accountants bracket a loss. A bracketed pair of payoffs is something else.
        Some(loss) if !loss.contains([',', '-', '\u{2212}']) => (loss, -1.0),
        _ => (cell, 1.0),
    };
    let (cell, divisor) = cell.strip_suffix('%').map_or((cell, 1.0), |percentage| (percentage, 100.0));
    let cell = cell.replacen(CURRENCIES, "", 1);
    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = cell.trim().split_once(decimal).map_or((cell.trim(), None), |(w, f)| (w, Some(f)));
    let whole = ungrouped(whole, thousands)?;
    let plain = fraction.map_or(whole.clone(), |fraction| format!("{whole}.{fraction}"));
    Some(sign * number::parse(&plain)? / divisor)
}

/// The whole part without its marks, if they do group thousands.
fn ungrouped(whole: &str, thousands: char) -> Option<String> {
    let groups: Vec<&str> = whole.split(|c| c == thousands || GROUPING.contains(&c)).collect();
    let leading = groups[0].trim_start_matches(|c: char| !c.is_ascii_digit());
    let leads = is_digits(leading) && leading.len() <= 3 && !leading.starts_with('0');
    let grouped = leads && groups[1..].iter().all(|group| group.len() == 3 && is_digits(group));
    (groups.len() == 1 || grouped).then(|| groups.concat())
}

pub(crate) fn is_number(cell: &str) -> bool {
    number(cell, DecimalMark::Point).or_else(|| number(cell, DecimalMark::Comma)).is_some()
}

pub(super) fn starts_as_a_number(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '\u{2212}', '.']).starts_with(char::is_numeric)
}

/// Whether a cell would be a number but for a stray mark, as `3*` would.
pub(super) fn is_marred_number(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '\u{2212}']) == "\u{221e}" || is_number(cell.trim_matches(STRAY_MARKS))
}

/// Whether a cell is like `1.0 ± 0.1`, `50% (120)` or `5 pts`.
pub(super) fn is_annotated_number(cell: &str) -> bool {
    cell.find(|c: char| c.is_whitespace() || c == '±').map(|at| cell.split_at(at)).is_some_and(|(number, rest)| {
        let goes_on = |word: &str| word.starts_with('(') || !is_number(word);
        is_number(number) && rest.split_whitespace().next().is_some_and(goes_on)
    })
}

/// Whether cells count up in ones from 0 or 1, as labels that a program made up do. Words may follow, as `Total` does.
pub(super) fn counts_up<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    let numbers = cells.take_while(|cell| is_number(cell));
    let from =
        |start: u32| numbers.clone().zip(start..).all(|(cell, expected)| cell.parse() == Ok(f64::from(expected)));
    numbers.clone().nth(1).is_some() && (from(0) || from(1))
}

/// Whether the cells are whole numbers that rise, as bids or years do.
pub(super) fn rises<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    let numbers = cells.map(|cell| cell.parse::<u64>().ok());
    numbers.clone().zip(numbers.skip(1)).all(|(earlier, later)| earlier.is_some() && earlier < later)
}

/// Whether labels differ only in their numbers, as `b1` and `b2` do.
pub(super) fn are_of_a_family<'a>(mut labels: impl Iterator<Item = &'a str>) -> bool {
    let stem = |label: &str| match label.chars().count() {
        1 => String::new(),
        _ => label.replace(|c: char| c.is_numeric() || c == '.' || c == '-', ""),
    };
    labels.next().map(stem).is_some_and(|first| labels.all(|label| stem(label) == first))
}

/// The place value of the last digit that any of these numbers needs, which tells how they may have been rounded.
pub(super) fn last_digit(numbers: impl Iterator<Item = f64>) -> f64 {
    let is_whole = |scaled: f64| (scaled - scaled.round()).abs() <= 1e-12 * scaled.abs();
    let decimals = |number: f64| (0..12).find(|&decimals| is_whole(number * 10f64.powi(decimals))).unwrap_or(12);
    0.1f64.powi(numbers.filter(|number| !number.is_nan()).map(decimals).max().unwrap_or(0))
}

/// Finds the decimal mark from the cells that can be read one way only.
pub(crate) fn decimal_mark<'a>(
    cells: impl Iterator<Item = (&'a Row, usize)>,
    delimiter: Delimiter,
) -> Result<DecimalMark> {
    let mut doubtful = None;
    for (row, column) in cells.filter(|(row, column)| row.get(*column).contains(['.', ','])) {
        match [DecimalMark::Point, DecimalMark::Comma].map(|mark| number(row.get(column), mark)) {
            [Some(_), None] => return Ok(DecimalMark::Point),
            [None, Some(_)] => return Ok(DecimalMark::Comma),
            // Cells like 1.250 or 1,250. The first is usual everywhere except between semicolons.
            [Some(_), Some(_)] if row.get(column).contains(',') || delimiter == Delimiter::Semicolon => {
                doubtful = doubtful.or(Some((row, column)));
            }
            _ => {}
        }
    }
    let Some((row, column)) = doubtful else { return Ok(DecimalMark::Point) };
    let cell = quoted(row.get(column));
    let [point, comma] = [DecimalMark::Point, DecimalMark::Comma].map(|mark| option_set_to("decimal", mark));
    let cause = message![cell, " may have decimals or thousands; give ", point, " or ", comma];
    Err(row.error(ErrorKind::Ambiguous, column, cause))
}
