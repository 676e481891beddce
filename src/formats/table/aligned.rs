//! Tables whose cells are parted by spaces alone, where only its position tells which column a cell is in.

use std::ops::Range;

use super::rows::Row;

/// Words that belong together, and the characters of their line that they cover.
struct Phrase {
    text: String,
    span: Range<usize>,
}

/// Undoes the cutting at every space: it makes one cell of a sentence and of a label, and puts cells into the columns
/// that they stand in if some are missing. `is_cell` tells payoffs and marks for gaps from words.
pub(super) fn align(text: &str, rows: Vec<Row>, is_cell: impl Fn(&str) -> bool) -> Vec<Row> {
    let lines: Vec<&str> = text.split('\n').collect();
    let line_of = |row: &Row| lines.get(row.line as usize - 1).copied().unwrap_or_default();
    let mut rows = join_words(rows, line_of, &is_cell);
    let is_inside = |row: &Row| row.cells().any(&is_cell);
    let (Some(first), Some(last)) = (rows.iter().position(is_inside), rows.iter().rposition(is_inside)) else {
        return rows;
    };
    // A chart's first or last row may have nothing but its name.
    let is_named_by = |row: usize, header: usize| {
        rows.get(row).is_some_and(|row| rows[header].cells().any(|name| name == row.get(0)))
    };
    let header = first.saturating_sub(if first >= 2 && is_named_by(first - 1, first - 2) { 2 } else { 1 });
    let last = last + usize::from(header < first && is_named_by(last + 1, header));
    let could_lack_a_diagonal = header < first && is_named_by(last, header);
    if rows[first..=last].iter().all(|row| row.len() == rows[last].len()) && !could_lack_a_diagonal {
        return rows;
    }
    // The line above the first payoff may be a header or a title, and that line itself a title with a number in it.
    let header = if rows[header].len() > 1 { header } else { first };
    let placed_from = |top: usize| Some((top, place(&rows[top..=last], |row| phrases(line_of(row), &is_cell))?));
    if let Some((top, placed)) = [header, first, (first + 1).min(last)].into_iter().find_map(placed_from) {
        rows.splice(top..=last, placed);
    }
    rows
}

fn join_words<'a>(rows: Vec<Row>, line_of: impl Fn(&Row) -> &'a str, is_cell: impl Fn(&str) -> bool) -> Vec<Row> {
    let cells_in = |row: &Row| row.cells().filter(|cell| is_cell(cell)).count();
    let leading_words = |row: &Row| row.cells().position(&is_cell).unwrap_or(0);
    let inside: Vec<&Row> = rows.iter().filter(|row| row.cells().any(&is_cell)).collect();
    let Some(usual) = inside.get(inside.len() / 2) else { return rows };
    let (usual_cells, usual_length) = (cells_in(usual), usual.len());
    // In a list, each of the two first words comes again and again.
    let repeats = |column: usize| inside.iter().filter(|row| row.get(column) == usual.get(column)).nth(1).is_some();
    let is_list = leading_words(usual) == 2 && repeats(0) && repeats(1);

    let joined = |row: &Row| {
        let (words, line) = (leading_words(row), line_of(row).trim());
        let is_sentence = || {
            let cells = cells_in(row);
            let is_odd = cells < usual_cells || (usual_cells == 1 && (row.len() != usual_length || words < 2));
            2 * cells < row.len() && is_odd && !line.contains("  ")
        };
        if row.cells().any(&is_cell) && is_sentence() {
            return Row::new(row.line, [line]);
        }
        let label = row.cells().take(words).collect::<Vec<_>>().join(" ");
        (words > 1 && !is_list && line.starts_with(&label)).then_some(())?;
        Row::new(row.line, std::iter::once(&*label).chain(row.cells().skip(words)))
    };
    rows.into_iter().map(|row| joined(&row).unwrap_or(row)).collect()
}

/// The rows with each phrase in its column, unless two of one line would share a column or columns do not line up.
fn place(rows: &[Row], phrases_of: impl Fn(&Row) -> Vec<Phrase>) -> Option<Vec<Row>> {
    let (mut covered, mut most_phrases, mut all_phrases) = (Vec::new(), 0, 0);
    for phrases in rows.iter().map(&phrases_of) {
        (most_phrases, all_phrases) = (most_phrases.max(phrases.len()), all_phrases + phrases.len());
        covered.resize(covered.len().max(phrases.last()?.span.end), false);
        phrases.into_iter().for_each(|phrase| covered[phrase.span].fill(true));
    }
    let starts: Vec<usize> = (0..covered.len()).filter(|&at| covered[at] && (at == 0 || !covered[at - 1])).collect();
    // A chart's row lacks its diagonal, and its header the corner. Half of it may be empty.
    (starts.len() <= most_phrases + 1 && starts.len() * rows.len() <= 3 * all_phrases).then_some(())?;
    let placed = rows.iter().map(|row| {
        let mut cells = vec![String::new(); starts.len()];
        for phrase in phrases_of(row) {
            let column = starts.partition_point(|&start| start <= phrase.span.start) - 1;
            std::mem::replace(&mut cells[column], phrase.text).is_empty().then_some(())?;
        }
        Row::new(row.line, cells)
    });
    placed.collect()
}

/// In a line that parts its columns by wider spaces, words with a single space between them belong together.
fn phrases(line: &str, is_cell: impl Fn(&str) -> bool) -> Vec<Phrase> {
    let (mut phrases, mut start, has_gutters) = (Vec::<Phrase>::new(), 0, line.trim().contains("  "));
    for word in line.split([' ', '\u{a0}']) {
        let end = start + word.chars().count();
        let continues = |last: &Phrase| {
            let is_open_pair = last.text.starts_with('(') && !last.text.ends_with(')');
            last.span.end + 1 == start && (is_open_pair || (has_gutters && !is_cell(word) && !is_cell(&last.text)))
        };
        match phrases.last_mut() {
            _ if word.is_empty() => {}
            Some(last) if continues(last) => {
                last.text.extend([" ", word]);
                last.span.end = end;
            }
            _ => phrases.push(Phrase { text: word.trim_matches('"').to_owned(), span: start..end }),
        }
        start = end + 1;
    }
    phrases
}
