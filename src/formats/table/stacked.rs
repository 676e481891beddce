//! The grammar of both players' payoffs side by side: one matrix under the other, perhaps after a line of sizes as
//! lrsnash takes them, or in neighbouring lines, as pairs end up when nothing quotes their commas.

use super::TableCells;
use super::block::Block;
use super::grid::{Grid, Kind};
use super::layout::{Layout, Odds};
use super::payoffs::PayoffReader;
use crate::ReadOptions;
use crate::message::option_set_to;

/// With fewer different payoffs, neighbours have one total in many a plain game, such as matching pennies.
const CONVINCING: usize = 3;

/// Weighs the `plain` layouts against a line of sizes, and against two matrices with a blank line between them.
pub(super) fn propose<'a>(
    grid: &'a Grid,
    found: &Block,
    plain: Vec<Layout<'a>>,
    options: &ReadOptions,
) -> Vec<Layout<'a>> {
    let (top, count, width) = (found.rows[0], found.rows.len(), found.columns.len());
    let split = |skipped: usize, height: usize| {
        let (first, second) = found.rows[skipped..].split_at(height);
        let second = (!second.is_empty()).then(|| found.with(0, second.to_vec()));
        let asides = Vec::from_iter((skipped > 0).then_some((0, top, "the sizes")));
        Layout { second, asides, ..Layout::bare(grid, found.with(0, first.to_vec())) }
    };
    let sizes: Option<Vec<usize>> =
        grid.rows[top].cells().map(|cell| cell.parse().ok().filter(|&size| size > 0)).collect();
    let mut breaks = found.rows[..count - 1].iter().filter(|&&row| grid.has_space_after(row));
    let is_halved =
        count > 2 && count % 2 == 0 && breaks.next() == Some(&found.rows[count / 2 - 1]) && breaks.next().is_none();
    let is_filled = grid.census(&found.rows[1..]).len() >= found.span(1).end;
    let (layout, is_sure, reason) = match sizes.as_deref() {
        // Above two columns, the sizes look like one more row.
        Some(&[height @ stated] | &[height, stated])
            if stated == width && [height, height.saturating_mul(2)].contains(&(count - 1)) && is_filled =>
        {
            (
                split(1, height),
                grid.payoffs_in(top) < width || grid.has_space_after(top),
                "the first line may give the sizes",
            )
        }
        _ if is_halved && found.rows.iter().all(|&row| !grid.kinds(row).contains(&Kind::Text)) => {
            (split(0, count / 2), false, "the blank line may part two matrices")
        }
        _ => return plain,
    };
    let odds = if is_sure || common_total(&layout, options).is_some() { Odds::Sure } else { Odds::Slight };
    odds.weigh(plain, vec![layout], reason)
}

/// Weighs a layout against one in which each strategy takes two of its rows or columns.
pub(super) fn propose_neighbours<'a>(mut plain: Layout<'a>, options: &ReadOptions) -> Vec<Layout<'a>> {
    let is_open = plain.grid.cells == TableCells::Numbers && options.cells != Some(TableCells::Numbers);
    let is_even = [0, 1].map(|axis| plain.block.lines(axis).len().is_multiple_of(2));
    for axis in [1, 0].into_iter().filter(|&axis| is_open && is_even[axis]) {
        let [block, second] =
            [0, 1].map(|start| plain.block.with(axis, plain.block.lines(axis).iter().copied().skip(start).step_by(2)));
        let paired = Layout {
            block,
            second: Some(second),
            options: vec![option_set_to("cells", TableCells::Pairs)],
            ..plain.clone()
        };
        let Some(total) = common_total(&paired, options) else { continue };
        let mut different = Vec::new();
        let is_varied = paired.block.places().map(|(row, column)| plain.grid.text(row, column)).any(|cell| {
            different.extend((!different.contains(&cell)).then_some(cell));
            different.len() >= CONVINCING
        });
        let odds = match options.cells {
            Some(_) => Odds::Sure,
            None if is_named_in_twos(&plain, axis) => Odds::Even,
            None => {
                if is_varied && plain.block.lines(axis).len() > 2 {
                    Odds::Slight
                } else {
                    Odds::None
                }
            }
        };
        let reason =
            format!("each two {} add up to {total}, as both players' payoffs would", ["rows", "columns"][axis]);
        plain.options.extend((odds == Odds::Even).then(|| option_set_to("cells", TableCells::Numbers)));
        return odds.weigh(vec![plain], vec![paired], &reason);
    }
    vec![plain]
}

/// Whether each of several names along an axis covers two lines: it comes twice, or a blank follows it.
pub(super) fn is_named_in_twos(layout: &Layout<'_>, axis: usize) -> bool {
    layout.names(axis).is_some_and(|names| {
        let is_shared = |two: &[&str]| matches!(two, [first, second] if first == second || second.is_empty());
        names.len() > 2 && names[0] != names[2] && names.chunks(2).all(is_shared)
    })
}

/// What the two players' payoffs add up to, if that is the same in every cell.
fn common_total(layout: &Layout<'_>, options: &ReadOptions) -> Option<f64> {
    let (reader, second) =
        (PayoffReader::new(layout.grid, layout.block.places(), options).ok()?, layout.second.as_ref()?);
    let mut pairs = layout.block.places().zip(second.places()).map(|(one, two)| [reader.peek(one), reader.peek(two)]);
    let total: f64 = pairs.clone().next()?.iter().sum();
    pairs.all(|[one, two]| (one + two - total).abs() <= 1e-9 * one.abs().max(two.abs())).then_some(total)
}
