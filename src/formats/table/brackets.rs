//! Matrices pasted from Python, NumPy, MATLAB, Julia or Mathematica.

use std::ops::Range;

use super::cell::{is_number, starts_as_a_number};
use super::reading::NOTE_LINES;
use super::rows::Row;
use crate::error::Result;
use crate::formats::place::fault;
use crate::message::Message;

const OPENING: [char; 2] = ['[', '{'];
const CLOSING: [char; 2] = [']', '}'];
/// Calls that leave a matrix as it is, in lower case and without their module.
const WRAPPERS: [&str; 7] = ["array", "asarray", "matrix", "mat", "tensor", "dataframe", "game"];

/// What stands between a bracket and its partner.
struct Group {
    span: Range<usize>,
    rows: Vec<Row>,
    is_nested: bool,
}

/// The rows of each matrix in the text, or nothing if it is not written with brackets.
pub(super) fn matrices(text: &str, warnings: &mut Vec<Message>) -> Result<Option<Vec<Vec<Row>>>> {
    let Some(groups) = groups(text)? else { return refuse_round_rows(text).map(|()| None) };
    let lines = |text: &str| text.lines().filter(|line| !code(line).trim().is_empty()).count();
    if lines(text)
        > groups.iter().map(|group| lines(&text[group.span.clone()]) + 2 * group.rows.len()).sum::<usize>() + NOTE_LINES
    {
        warnings.push("most of the file was left out, and may change the matrix; paste the matrix alone".into());
    }
    Ok(Some(groups.into_iter().map(Group::into_rows).collect()))
}

fn groups(text: &str) -> Result<Option<Vec<Group>>> {
    if !text.contains(OPENING) || !hold_most_numbers(text) {
        return Ok(None);
    }
    let (mut matrices, mut position, mut line) = (Vec::<Group>::new(), 0, 1);
    let mut last_was_a_row = false;
    while let Some(start) = next_opening(text, position) {
        let (skipped, before) = text[position..start].rsplit_once('\n').unwrap_or(("", &text[position..start]));
        line += text[position..start].matches('\n').count() as u64;
        let is_assigned = before.trim_end().ends_with(['=', '(']);
        let group = match read_group(text, start, &mut line) {
            Ok(group) => group,
            Err(error) if is_assigned || opens_again(&text[start + 1..]) => return Err(error),
            Err(_) => return Ok(None),
        };
        let after = code(text[group.span.end..].split('\n').next().unwrap_or_default());
        let is_row = !group.is_nested && group.rows.len() == 1;
        let has_numbers_outside = skipped.lines().skip(usize::from(position > 0)).any(is_numbers);
        if !is_plain_before(before) || !is_plain_after(after) || has_numbers_outside {
            // Brackets in a table's labels or cells.
            if !is_assigned && !group.is_nested {
                return Ok(None);
            }
            return Err(fault(text, group.span, "the code around this matrix may change it; paste the matrix alone"));
        }
        position = group.span.end;
        match matrices.last_mut() {
            Some(last) if is_row && last_was_a_row && !is_assigned => last.rows.extend(group.rows),
            _ => matrices.push(group),
        }
        last_was_a_row = is_row;
    }
    let is_all = !matrices.is_empty() && !text[position..].lines().skip(1).any(is_numbers);
    Ok(is_all.then_some(matrices))
}

/// Refuses rows in round brackets, which commas would cut into labels and a part of the payoffs.
fn refuse_round_rows(text: &str) -> Result<()> {
    let Some((before, _)) = text.split_once(',') else { return Ok(()) };
    let start = before.rfind('\n').map_or(0, |end| end + 1);
    let opening = code(&before[start..]).rsplit_once('(').filter(|(_, first)| is_number(first.trim()));
    let cause = match opening {
        Some((call, _)) if call.rsplit([' ', '(']).next() == Some("c") => {
            "this is R code; print the matrix, and paste that"
        }
        Some((call, _)) if call.contains('=') && call.ends_with('(') => {
            "these rows are in round brackets; use square ones"
        }
        _ => return Ok(()),
    };
    Err(fault(text, start..before.len(), cause))
}

impl Group {
    /// In one flat list, tuples are the rows. Elsewhere they are cells, with both players' payoffs.
    fn into_rows(self) -> Vec<Row> {
        let is_flat = !self.is_nested && (self.rows.len() == 1 || self.rows.iter().all(|row| row.len() == 1));
        let cells = self.rows.iter().flat_map(|row| row.cells().map(|cell| (row.line, cell)));
        let as_row = |(line, cell): (u64, &str)| Row::new(line, cell.strip_prefix('(')?.strip_suffix(')')?.split(','));
        let tuples: Option<Vec<Row>> = is_flat.then(|| cells.map(as_row).collect()).flatten();
        tuples.unwrap_or(self.rows)
    }
}

/// Whether brackets hold most of the numbers. If not, they are in a title or a note, as in `Source: [12]`.
fn hold_most_numbers(text: &str) -> bool {
    let (mut inside, mut outside, mut depth) = (0, 0, 0usize);
    for line in text.lines().filter(|line| !line.trim_start().starts_with(['#', '%'])) {
        let words = line.split(|c: char| c.is_whitespace() || ",;|\"$([{".contains(c));
        let numbers = words.filter(|word| starts_as_a_number(word)).count();
        depth += line.matches(OPENING).count();
        if depth > 0 {
            inside += numbers;
        } else if !line.contains('=') {
            outside += numbers;
        }
        depth = depth.saturating_sub(line.matches(CLOSING).count());
    }
    outside == 0 || inside > outside
}

/// A line without its comment.
fn code(line: &str) -> &str {
    line.split(['#', '%']).next().unwrap_or_default()
}

fn is_numbers(line: &str) -> bool {
    code(line).contains(|c: char| c.is_ascii_digit()) && !code(line).contains(|c: char| c.is_alphabetic() && c != 'e')
}

fn next_opening(text: &str, mut position: usize) -> Option<usize> {
    loop {
        position += text[position..].find(['[', '{', '#', '%'])?;
        let rest = &text[position..];
        // A notebook's prompt, as in `Out[3]:`.
        let is_prompt = rest[1..].trim_start_matches(|c: char| c.is_ascii_digit()).starts_with("]:");
        match rest.starts_with(OPENING) {
            true if is_prompt => position += 1,
            true => return Some(position),
            false => position += rest.find('\n')?,
        }
    }
}

/// Whether there is at most a prompt, an assignment and a call that wraps the matrix.
fn is_plain_before(before: &str) -> bool {
    let value = before.rsplit(['=', '>', ':']).next().unwrap_or_default().trim();
    let wraps = |call: &str| {
        let is_name = call.chars().all(|c| c.is_alphanumeric() || c == '.');
        is_name && WRAPPERS.contains(&&*call.rsplit('.').next().unwrap_or_default().to_lowercase())
    };
    value.is_empty() || value.strip_suffix('(').is_some_and(wraps)
}

fn is_plain_after(after: &str) -> bool {
    let rest = after.trim_start_matches([' ', ',']);
    let rest = if rest.starts_with("dtype") { rest.trim_start_matches(|c| c != ')') } else { rest };
    rest.trim_matches([' ', '\t', ')', ';', ',']).is_empty()
}

/// `line` is that of `start`, and ends as that of the group's end.
fn read_group(text: &str, start: usize, line: &mut u64) -> Result<Group> {
    let is_nested = opens_again(&text[start + 1..]);
    let (mut rows, mut cells, mut depth, mut position) = (Vec::new(), Vec::new(), 0, start);
    let mut row_line = *line;
    while let Some(next) = text[position..].chars().next() {
        let rest = &text[position..];
        let until = |ends: &[char]| rest.find(ends).unwrap_or(rest.len());
        let (length, ends_row) = match next {
            '[' | '{' if depth == 2 => (until(&CLOSING) + 1, None),
            '(' => (until(&[')']) + 1, None),
            '[' | '{' => {
                depth += 1;
                (1, Some(false))
            }
            ']' | '}' => {
                depth -= 1;
                (1, Some(true))
            }
            '#' | '%' => (until(&['\n']), Some(false)),
            // MATLAB carries a row on to the next line.
            '.' if !is_nested && rest.starts_with("...") => (until(&['\n']) + 1, Some(false)),
            '.' if rest.starts_with("...") => {
                return Err(fault(
                    text,
                    position..position,
                    "`...` hides a part of the matrix; save it with numpy.save",
                ));
            }
            ';' | '\n' => (1, Some(!is_nested)),
            ',' | ' ' | '\t' => (1, Some(false)),
            _ => (until(&[',', ' ', '\t', ';', '\n', '[', ']', '{', '}', '#', '%']), None),
        };
        let token = &rest[..length.min(rest.len())];
        match ends_row {
            None if cells.is_empty() => (row_line, cells) = (*line, vec![token]),
            None => cells.push(token),
            Some(true) => rows.extend(Row::new(row_line, cells.drain(..))),
            Some(false) => {}
        }
        *line += token.matches('\n').count() as u64;
        position += token.len();
        if depth == 0 {
            let has_digits = |row: &Row| row.cells().any(|cell| cell.contains(|c: char| c.is_ascii_digit()));
            if !rows.iter().any(has_digits) {
                return Err(fault(text, start..start, "these brackets hold no payoffs"));
            }
            return Ok(Group { span: start..position, rows, is_nested });
        }
    }
    Err(fault(text, start..start, "this bracket is never closed"))
}

fn opens_again(inside: &str) -> bool {
    inside
        .lines()
        .map(|line| code(line).trim())
        .find(|line| !line.is_empty())
        .is_some_and(|line| line.starts_with(OPENING))
}
