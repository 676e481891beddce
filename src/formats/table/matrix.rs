//! The grammar of a matrix: labels along a block's top and left edges, which may be numbers themselves.

use super::block::Block;
use super::cell::{are_of_a_family, counts_up, rises};
use super::grid::{Grid, Kind};
use super::layout::{Header, Layout, Odds};
use super::{Delimiter, TableLabels};
use crate::message::option_set_to;

/// How many rows, such as one of units, may stand between the names and the payoffs.
const HEADER_ROWS: usize = 3;

/// The layout of a block that is known to hold nothing but payoffs.
pub(super) fn around(grid: &Grid, block: Block, given: Option<TableLabels>) -> Layout<'_> {
    let mut layout = Layout::bare(grid, block);
    let is_filled = |&column: &usize| layout.block.rows.iter().all(|&row| grid.kind(row, column) != Kind::Empty);
    let stub = text_stub(&layout).filter(is_filled).or(layout.block.columns[0].checked_sub(1).filter(is_filled));
    layout.stub = stub.filter(|_| given.is_none_or(|labels| labels.names(0)));
    let above = layout.block.rows[0].checked_sub(1).map(|row| under(&layout, row, 0));
    let numbered = above.filter(|above| stub.is_some() && is_varied(above) && blanks(above) == 0);
    let header = text_header(&layout).or(numbered.and_then(|above| above.header));
    Layout { header: header.filter(|_| given.is_none_or(|labels| labels.names(1))), ..layout }
}

/// The layouts of a block that was found, whose own first row and column may be labels.
pub(super) fn propose(grid: &Grid, block: Block, given: Option<TableLabels>) -> Vec<Layout<'_>> {
    let mut plain = Layout::bare(grid, block);
    plain.stub = text_stub(&plain);
    plain.header = text_header(&plain);
    let obeyed = |axis: usize, has_words: bool, odds: Odds| match given {
        Some(labels) if labels.names(axis) && (!has_words || odds >= Odds::Even) => Odds::Sure,
        Some(_) => Odds::None,
        None => odds,
    };
    let (top, mut tops) = (plain.block.rows[0], vec![plain.clone()]);
    if let [_, below @ ..] = &*plain.block.rows
        && !below.is_empty()
    {
        let headed = under(&plain.narrowed(plain.block.with(0, below.to_vec())), top, 0);
        let odds = obeyed(1, plain.header.is_some(), odds_of_a_header(&plain));
        tops = odds.weigh(tops, vec![headed], "the first row may be labels or payoffs");
    }
    let lefts = tops.into_iter().flat_map(|layout| {
        let [left, _, ..] = layout.block.columns[..] else { return vec![layout] };
        // pandas heads an index that it has read back with `Unnamed: 0`.
        let is_index = |&&column: &&usize| layout.name(1, column).is_some_and(|name| name.starts_with("Unnamed: "));
        let count = 1 + layout.block.columns[1..layout.block.columns.len() - 1].iter().take_while(is_index).count();
        let mut stubbed = layout.narrowed(layout.block.with(1, layout.block.columns[count..].to_vec()));
        stubbed.asides.extend(layout.block.columns[1..count].iter().map(|&column| (1, column, "an index")));
        stubbed.stub = layout.stub.filter(|_| has_full_stub(&layout) && !repeats(&layout)).or(Some(left));
        stubbed.header = layout.header.or_else(|| text_header(&stubbed));
        let odds = obeyed(0, has_full_stub(&layout), odds_of_a_stub(&layout, &stubbed, top));
        odds.weigh(vec![layout], vec![stubbed], "the first column may be labels or payoffs")
    });
    lefts.map(|layout| finished(layout, given)).collect()
}

fn finished(mut layout: Layout<'_>, given: Option<TableLabels>) -> Layout<'_> {
    // An edge that is said to have no labels has none. Words above it are then a title, and words beside it a fault.
    layout.header = layout.header.filter(|_| given.is_none_or(|labels| labels.names(1)));
    layout.block.columns.splice(..0, layout.stub.take_if(|_| given.is_some_and(|labels| !labels.names(0))));
    let (grid, census) = (layout.grid, layout.grid.census(&layout.block.rows));
    if let Some(Header { row, shift }) = layout.header {
        // Half a chart has a column with nothing but its name.
        let named = layout.stub.map_or(layout.block.columns[0], |stub| stub + 1)..grid.rows[row].len() + shift;
        let is_bare = |&at: &usize| layout.name(1, at) != Some("") && census.get(at).is_none_or(|own| own.filled == 0);
        let bare = Vec::from_iter(named.filter(is_bare));
        layout.block.columns.extend(bare);
        layout.block.columns.sort_unstable();
        layout.block.columns.dedup();
        // The rows' labels may stand on the right.
        let (after, names) = (layout.block.span(1).end, foldhash::HashSet::from_iter(grid.rows[row].cells()));
        let is_named = |&row: &usize| grid.kind(row, after) == Kind::Text && names.contains(grid.text(row, after));
        layout.stub = layout.stub.or((given.is_none() && layout.block.rows.iter().all(is_named)).then_some(after));
    } else if let Some(part) = layout.block.columns.chunk_by(|a, b| a + 1 == *b).rev().max_by_key(|part| part.len()) {
        // With no header above it, an empty column parts two tables.
        layout.block.columns = part.to_vec();
    }
    layout.options = vec![layout.block.option(grid), option_set_to("labels", layout.labels())];
    layout
}

/// The nearest column on the left that has anything in it.
fn text_stub(Layout { grid, block, .. }: &Layout<'_>) -> Option<usize> {
    let last_used = |&row: &usize| grid.kinds(row).iter().take(block.columns[0]).rposition(|&own| own != Kind::Empty);
    block.rows.iter().filter_map(last_used).max()
}

/// Whether every row after the first has a label. Otherwise the stub names groups of rows, or the player.
fn has_full_stub(layout: &Layout<'_>) -> bool {
    layout.names(0).is_some_and(|names| !names[1..].contains(&""))
}

fn repeats(layout: &Layout<'_>) -> bool {
    layout.names(0).is_some_and(|names| names.windows(2).any(|pair| pair[0] == pair[1]))
}

fn under<'a>(layout: &Layout<'a>, row: usize, shift: usize) -> Layout<'a> {
    Layout { header: Some(Header { row, shift }), ..layout.clone() }
}

fn blanks(layout: &Layout<'_>) -> usize {
    layout.names(1).into_iter().flatten().filter(|name| name.is_empty()).count()
}

/// A row of units, or the name of the player, repeats itself.
fn is_varied(layout: &Layout<'_>) -> bool {
    layout.names(1).is_some_and(|names| names.len() == 1 || names.iter().any(|name| *name != names[0]))
}

/// The nearest row above with a name for each column.
fn text_header(layout: &Layout<'_>) -> Option<Header> {
    let Layout { grid, block, stub, .. } = layout;
    let fitting = (0..block.rows[0]).rev().take(HEADER_ROWS).map_while(|row| {
        let (cells, has_corner, is_wide) = (&grid.rows[row], !grid.text(row, 0).is_empty(), block.columns.len() > 1);
        let is_too_long = has_corner && block.rows.iter().all(|&row| grid.rows[row].len() < cells.len());
        let is_sentence = match (grid.delimiter, layout.name(0, block.rows[0])) {
            (Delimiter::Space, Some(label)) => is_too_long && !cells.cells().any(|name| name == label),
            (Delimiter::Space, None) => is_too_long || (has_corner && grid.has_space_after(row)),
            (_, label) => is_too_long && label.is_none(),
        };
        let headed = under(layout, row, (stub.is_some() && has_corner && cells.len() + 1 == block.span(1).end).into());
        // A corner may be blank over numbers that are labels, and a margin may have no name.
        let allowed = usize::from(is_wide && (stub.is_some() || grid.text(row, block.columns[0]).is_empty()));
        let has_enough = blanks(&headed) <= allowed && (cells.len() > 1 || !is_wide);
        (has_enough && !is_sentence && !cells.get(cells.len() - 1).ends_with(['=', ':'])).then_some(headed)
    });
    fitting.clone().find(is_varied).or_else(|| fitting.clone().next())?.header
}

/// That a first row with numbers in it names the columns.
fn odds_of_a_header(layout: &Layout<'_>) -> Odds {
    let (Layout { grid, block, .. }, stub) = (layout, layout.stub.filter(|_| has_full_stub(layout)));
    let (top, corner) = (block.rows[0], stub.unwrap_or(block.columns[0]));
    let cells = block.columns.iter().map(|&column| grid.text(top, column));
    let names = cells.clone().skip(usize::from(stub.is_none())).skip_while(|name| name.is_empty());
    let below = block.rows[1..].iter().map(|&row| grid.text(row, block.columns[0]));
    let mirrors_left = stub.is_none() && names.clone().nth(1).is_some() && names.clone().eq(below.clone());
    let is_blank = |(&row, &column): (&usize, &usize)| grid.kind(row, column) == Kind::Empty;
    let has_words = grid.count(top, block.span(1), Kind::Text) > 0 || grid.kind(top + 1, corner) == Kind::Text;
    match grid.kind(top, corner) {
        _ if grid.underlined == Some(grid.rows[top].line) => Odds::Sure,
        _ if stub.is_none()
            && block.rows.len() == block.columns.len()
            && block.rows.iter().zip(&block.columns).all(is_blank) =>
        {
            Odds::None
        }
        Kind::Empty if counts_up(names.clone()) || mirrors_left => Odds::Sure,
        _ if is_varied(layout) => Odds::None,
        Kind::Empty => {
            if has_words {
                Odds::Sure
            } else {
                Odds::Even
            }
        }
        Kind::Text if mirrors_left || is_a_corner(grid.text(top, corner)) => Odds::Sure,
        Kind::Text if stub.is_none() && counts_up(names.clone()) && counts_up(below) => Odds::Sure,
        Kind::Text if stub.is_none() || counts_up(names) => Odds::Even,
        _ if layout.header.is_some() || block.columns.len() == 1 => Odds::None,
        _ if layout.stub.is_some() && rises(cells.clone()) => Odds::Slight,
        _ if block.columns.len() > 2 && grid.text(top, corner) == "0" && counts_up(cells) => Odds::Slight,
        _ => Odds::None,
    }
}

/// That a first column with numbers in it names the rows, as it does in `stubbed`. `top` is the first row with numbers.
fn odds_of_a_stub(layout: &Layout<'_>, stubbed: &Layout<'_>, top: usize) -> Odds {
    let (Layout { grid, block, .. }, height) = (layout, layout.block.rows.len());
    let cells = block.rows.iter().map(|&row| grid.text(row, block.columns[0]));
    let (is_index, is_rising) = (counts_up(cells.clone()), height > 1 && rises(cells.clone()));
    let names = stubbed.names(1).unwrap_or_default();
    let mirrors_top = height > 1 && names.iter().copied().eq(cells.clone());
    // A line with one name too few is a title, or else a header that leaves out the corner.
    let is_listed = grid.delimiter != Delimiter::Space && !names.iter().any(|name| name.contains(' '));
    let above = stubbed.header.filter(|_| blanks(stubbed) == 0);
    match (layout.stub, layout.name(1, block.columns[0]), above) {
        (Some(_), ..) if is_index && (!has_full_stub(layout) || repeats(layout)) => Odds::Sure,
        (_, Some(corner), _) if corner.is_empty() || is_a_corner(corner) || mirrors_top => Odds::Sure,
        (Some(_), ..) => Odds::None,
        _ if top < block.rows[0] && grid.underlined.is_none() => Odds::Sure,
        (_, Some(_), _) if is_index => Odds::Even,
        (_, Some(_), _) => {
            if is_rising && height > 2 {
                Odds::Slight
            } else {
                Odds::None
            }
        }
        (_, _, Some(_)) if is_index && (is_listed || are_of_a_family(names.iter().copied())) => Odds::Sure,
        (_, _, Some(header)) if is_rising && !grid.has_space_after(header.row) => Odds::Even,
        _ if is_index && (height > 3 || cells.clone().all(|cell| cell.ends_with('.'))) => Odds::Slight,
        _ => Odds::None,
    }
}

/// Whether a heading can only stand over the rows' labels.
fn is_a_corner(heading: &str) -> bool {
    heading.contains('\\') || heading.starts_with("Unnamed: ")
}
