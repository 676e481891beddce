//! The tasks of one player's product in a game with a public tree. Each end writes a row of terms.

use std::ops::Range;

use ndarray::{ArrayView2, Axis};

use super::frame::Frame;
use super::image::Image;
use super::shaders::{COPIES, STAGED_SUMS, WORKGROUP_SIZE};
use super::stages::Stage;
use super::tasks::{SweepPlace, Task};
use crate::Player;
use crate::form::Operator;
use crate::layout::{CHAINS, End, Rows, Sweep};

/// A sweep's crew has a thread for each chain, and some to spare.
const LEAST_CREW: usize = 8;

/// One player's view of the ends of a segment.
struct EndsOnDevice {
    own: Frame,
    opposing: Frame,
    /// Shared by the pattern: the addresses of each end's word, and of its factor.
    described: usize,
    factors: usize,
}

/// `frames` are by player and segment.
pub(super) fn add_products(image: &mut Image, rows: &Rows, player: Player, frames: &[Vec<Frame>; 2]) {
    let (mut of_patterns, mut stage) = (vec![None; rows.patterns.len()], Stage::new());
    for (index, segment) in rows.segments.iter().enumerate() {
        let pattern = &rows.patterns[segment.pattern];
        let operator = |end: &End| rows.tree.boards[segment.board + end.board].operator(end.ending);
        let (described, factors) = *of_patterns[segment.pattern].get_or_insert_with(|| {
            let opposing_row = |end: &End| end.rows[player.opponent()] - pattern.entrances as u32;
            let described = pattern
                .ends
                .iter()
                .map(|end| 2 * opposing_row(end) + u32::from(matches!(operator(end), Operator::Showdown(_))));
            let factors = pattern.ends.iter().map(|end| operator(end).sign_for(player) * end.stake);
            (image.add_words(described), image.constant(factors.collect()))
        });
        let ends =
            EndsOnDevice { own: frames[player][index], opposing: frames[player.opponent()][index], described, factors };
        let sweep = rows.sweep(segment.board, player).map(|sweep| add_sweep(image, &sweep));
        let table = |end: &End| operator(end).matchups().is_none().then_some((end.board, end.ending));
        let mut range = 0..0;
        for alike in pattern.ends.chunk_by(|a, b| table(a) == table(b)).filter(|_| ends.own.width > 0) {
            range = range.end..range.end + alike.len();
            match (operator(&alike[0]), sweep) {
                (Operator::Table(table), _) => {
                    let table = rows.table(segment.board + alike[0].board, player, table);
                    ends.add_table(image, table.view(), range.clone(), &mut stage);
                }
                (_, sweep) => stage.extend(sweep.into_iter().flat_map(|sweep| ends.sweep_tasks(sweep, range.clone()))),
            }
        }
    }
    image.work[player].product = stage;
}

impl EndsOnDevice {
    fn terms(&self, end: usize) -> usize {
        self.own.first_term as usize + end * self.own.width as usize
    }

    fn add_table(&self, image: &mut Image, table: ArrayView2<'_, f64>, all: Range<usize>, stage: &mut Stage) {
        let shape = image.add_words([self.own.width, self.opposing.width, self.opposing.first_slot]);
        for (panel, first_hand) in table.axis_chunks_iter(Axis(0), WORKGROUP_SIZE).zip((0..).step_by(WORKGROUP_SIZE)) {
            let ((hands, columns), cells) = (panel.dim(), image.add_cells(panel.t().iter().copied()));
            let most = WORKGROUP_SIZE / hands * COPIES;
            stage.extend(all.clone().step_by(most).map(|first| {
                let (ends, described, factors) =
                    (most.min(all.end - first), self.described + first, self.factors + first);
                vec![Task::Table {
                    hands,
                    ends,
                    columns,
                    cells,
                    described,
                    factors,
                    terms: self.terms(first) + first_hand,
                    shape,
                }]
            }));
        }
    }

    /// A workgroup takes as many ends as it can stage.
    fn sweep_tasks(&self, sweep: SweepPlace, all: Range<usize>) -> impl Iterator<Item = Vec<Task>> {
        let most = 1 << (STAGED_SUMS / sweep.sums).min(WORKGROUP_SIZE / LEAST_CREW).ilog2();
        all.clone().step_by(most).map(move |first| {
            let ends = most.min(all.end - first);
            let (crew, first_slot) = (WORKGROUP_SIZE / ends.next_power_of_two(), self.opposing.first_slot as usize);
            let (described, factors, terms) = (self.described + first, self.factors + first, self.terms(first));
            vec![Task::Sweep { ends, crew, sweep, described, factors, terms, first_slot }]
        })
    }
}

/// Writes a sweep as `shaders/rows/sweep.wgsl` reads it.
fn add_sweep(image: &mut Image, Sweep { steps, cards, readings, weights }: &Sweep) -> SweepPlace {
    let pair = |[low, high]: [u16; 2]| u32::from(low) | u32::from(high) << 16;
    let first_weight = image.constant(weights.concat());
    let address =
        image.add_words([steps.len(), readings.len(), weights[1].len(), first_weight].map(|word| word as u32));
    image.words.extend(steps.as_flattened().iter().map(|&class| u32::from(class)));
    for reading in readings {
        image.words.extend([0, 1, 2].map(|hands| pair([reading.weaker[hands], reading.not_stronger[hands]])));
        image.words.extend(reading.cards.map(|card| pair(cards[usize::from(card)])));
        image.words.push(reading.identical.into());
    }
    SweepPlace { address, sums: CHAINS * (steps.len() + 1), classes: readings.len() }
}
