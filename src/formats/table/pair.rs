//! Cells that hold both players' payoffs, such as `(2, -2)`, or their scores, such as `6-4`.

use super::cell::{is_number, number};
use super::rows::Row;
use super::{DecimalMark, TableCells};
use crate::ReadOptions;
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::message::{message, option_set_to};

const BRACKETS: [(char, char); 3] = [('(', ')'), ('[', ']'), ('{', '}')];
/// Some of these part a pair only in brackets, since they may be the table's delimiter.
const SEPARATORS: [&str; 7] = [", ", "/", ":", "\\", ",", "\u{2013}", "-"];
const SEPARATORS_IN_BRACKETS: [&str; 3] = [";", "|", " "];
/// The cells that are looked at to tell pairs from numbers.
const SAMPLE: usize = 20_000;
/// So many different fractions or decimals do not have one total by chance.
const CONVINCING: usize = 5;

pub(super) fn pair(cell: &str) -> Option<[f64; 2]> {
    let inner = BRACKETS.iter().find_map(|&(open, close)| cell.strip_prefix(open)?.strip_suffix(close));
    let more: &[&str] = if inner.is_some() { &SEPARATORS_IN_BRACKETS } else { &[] };
    let text = inner.unwrap_or(cell.trim_start_matches('\'')).trim();
    let parted_by = |separator: &&str| {
        let (first, second) = text.split_once(separator)?;
        // A bare comma cannot be a decimal mark as well, and scores are never negative.
        let is_unclear = match *separator {
            "," => second.contains(','),
            "-" | "\u{2013}" => second.trim_start().starts_with(['-', '\u{2212}']),
            _ => false,
        };
        let read = |part: &str| number(part, if part.contains(',') { DecimalMark::Comma } else { DecimalMark::Point });
        let [first, second] = [first, second].map(str::trim).map(|part| read(part).filter(|_| !part.contains(' ')));
        Some([first?, second?]).filter(|_| !is_unclear)
    };
    SEPARATORS.iter().chain(more).find_map(parted_by)
}

/// Whether a table holds pairs. `6/4` and `3,7` are numbers too, and then only one total throughout speaks for pairs.
pub(super) fn notation(rows: &[Row], options: &ReadOptions) -> Result<TableCells> {
    match options.cells {
        // Pairs that no cell holds are in neighbouring cells.
        Some(TableCells::Pairs) if rows.iter().flat_map(Row::cells).any(|cell| pair(cell).is_some()) => {
            return Ok(TableCells::Pairs);
        }
        Some(_) => return Ok(TableCells::Numbers),
        None => {}
    }
    // Labels may look like either, so the first row with digits and each row's first cell are passed over.
    let with_digits = rows.iter().filter(|row| row.cells().any(|cell| pair(cell).is_some() || is_number(cell)));
    let skipped = usize::from(with_digits.clone().nth(1).is_some());
    let inner = with_digits.clone().skip(skipped).flat_map(|row| row.cells().skip(usize::from(row.len() > 1)));
    let lead = |cell: &str| if pair(cell).is_some() { 1 } else { -i32::from(is_number(cell)) };
    let pairs_lead = inner.take(SAMPLE).map(lead).sum::<i32>();

    let places = with_digits.flat_map(|row| (0..row.len()).map(move |column| (row, column))).take(SAMPLE);
    let mut pairs: Vec<(&Row, usize, [f64; 2])> =
        places.filter_map(|(row, column)| Some((row, column, pair(row.get(column))?))).collect();
    pairs.sort_by(|a, b| (a.2[0] + a.2[1]).total_cmp(&(b.2[0] + b.2[1])));
    let Some(&(_, _, middle)) = pairs.get(pairs.len() / 2) else { return Ok(TableCells::Numbers) };
    let total = middle[0] + middle[1];
    let has_total = |[one, two]: [f64; 2]| (one + two - total).abs() <= 1e-9 * one.abs().max(two.abs());
    let mut agreeing: Vec<_> = pairs.iter().filter(|(_, _, payoffs)| has_total(*payoffs)).collect();
    let (all_agree, most_agree) = (agreeing.len() == pairs.len(), 4 * agreeing.len() >= 3 * pairs.len());
    agreeing.sort_by(|a, b| a.2[0].total_cmp(&b.2[0]));
    agreeing.dedup_by_key(|(_, _, payoffs)| *payoffs);
    let no_numbers = pairs.iter().filter(|(row, column, _)| !is_number(row.get(*column))).count();

    // Margins are plain numbers, and can outnumber the pairs of a small chart.
    let is_chart = all_agree && pairs.len() >= 4 && agreeing.len() > 1 && no_numbers > 0;
    if is_chart || (pairs_lead > 0 && (4 * no_numbers > pairs.len() || (no_numbers > 0 && most_agree))) {
        return Ok(TableCells::Pairs);
    }
    let could_be_pairs =
        pairs.len() >= 3 && if all_agree { agreeing.len() >= 2 } else { most_agree && agreeing.len() >= 3 };
    if pairs_lead < 0 || !could_be_pairs || options.decimal == Some(DecimalMark::Comma) {
        return Ok(TableCells::Numbers);
    }
    if all_agree && agreeing.len() >= CONVINCING {
        return Ok(TableCells::Pairs);
    }
    let &(row, column, _) = agreeing[agreeing.len() - 1];
    let cause = format!(
        "{} may be one number, or two payoffs whose total is {total} as in other cells",
        quoted(row.get(column))
    );
    Err(pairs_or_numbers(row, column, cause))
}

/// A refusal, because the cells may be either.
pub(super) fn pairs_or_numbers(row: &Row, column: usize, cause: String) -> Error {
    let [pairs, numbers] = [TableCells::Pairs, TableCells::Numbers].map(|cells| option_set_to("cells", cells));
    row.error(ErrorKind::Ambiguous, column, cause).with_hint(message!["give ", pairs, " or ", numbers])
}
