//! The tasks of one player's product in a game with a public tree. Each end writes a row of terms.

use super::frame::Frame;
use super::image::Image;
use super::tasks::Task;
use crate::Player;
use crate::form::Operator;
use crate::layout::{Rows, Sweep};

/// `frames` are by player and segment.
pub(super) fn add_products(image: &mut Image, rows: &Rows, player: Player, frames: &[Vec<Frame>; 2]) {
    let opponent = player.opponent();
    // By pattern: where each end's factor is, and which of the opponent's rows it multiplies.
    let mut of_patterns = vec![None; rows.patterns.len()];
    for (index, segment) in rows.segments.iter().enumerate() {
        let (pattern, own, opposing) =
            (&rows.patterns[segment.pattern], frames[player][index], frames[opponent][index]);
        let operator =
            |end: usize| rows.tree.boards[segment.board + pattern.ends[end].board].operator(pattern.ends[end].ending);
        let opposing_row = |end: usize| pattern.ends[end].rows[opponent] - pattern.entries as u32;
        let (factors, opposing_rows) = *of_patterns[segment.pattern].get_or_insert_with(|| {
            let factors =
                pattern.ends.iter().enumerate().map(|(index, end)| operator(index).sign_for(player) * end.stake);
            (image.constant(factors.collect()), image.add_words((0..pattern.ends.len()).map(opposing_row)))
        });
        let sweep = rows.sweep(segment.board, player).map(|sweep| add_sweep(image, &sweep));
        let (width, columns, mut first_end) = (own.width as usize, opposing.width as usize, 0);
        for alike in pattern.ends.chunk_by(|a, b| (a.board, a.ending) == (b.board, b.ending)) {
            let (ends, terms) =
                (first_end..first_end + alike.len(), |end: usize| own.first_term as usize + end * width);
            first_end = ends.end;
            if let Operator::Table(table) = operator(ends.start) {
                let cells = image
                    .constant(rows.table(segment.board + alike[0].board, player, table).t().iter().copied().collect());
                let (inputs, factors) = (opposing_rows + ends.start, factors + ends.start);
                let shared = [width, columns, cells, opposing.first_slot as usize, inputs, factors, terms(ends.start)];
                let table = image.add_words(shared.map(|word| word as u32));
                let tasks = Task::shares(ends.len() * width)
                    .map(|(first, count)| vec![Task::Table { table, first, count, columns }]);
                image.work[player].product.extend(tasks);
                continue;
            }
            image.work[player].product.extend(ends.filter(|_| width > 0).filter_map(|end| {
                Some(vec![Task::Sweep {
                    is_showdown: matches!(operator(end), Operator::Showdown(_)),
                    sweep: sweep?,
                    inputs: opposing.first_slot as usize + opposing_row(end) as usize * columns,
                    factor: factors + end,
                    terms: terms(end),
                }])
            }));
        }
    }
}

/// Writes a sweep as `shaders/rows/sweep.wgsl` reads it, and returns its address.
fn add_sweep(image: &mut Image, Sweep { steps, cards, readings, weights }: &Sweep) -> usize {
    let pair = |[low, high]: [u16; 2]| u32::from(low) | u32::from(high) << 16;
    let first_weight = image.constant(weights.concat());
    let address = image.add_words([steps.len(), readings.len(), first_weight].map(|word| word as u32));
    image.words.extend(steps.as_flattened().iter().map(|&class| u32::from(class)));
    for reading in readings {
        image.words.extend([0, 1, 2].map(|hands| pair([reading.weaker[hands], reading.not_stronger[hands]])));
        image.words.extend(reading.cards.map(|card| pair(cards[usize::from(card)])));
        image.words.push(reading.identical.into());
    }
    address
}
