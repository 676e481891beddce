//! The tasks of one player's product in a game with a public tree. Each end writes a row of terms.

use std::ops::Range;

use foldhash::HashMap;
use ndarray::Axis;

use super::image::Image;
use super::kernels::{COPIES, GROUP_SUMS, STAGED_QUADS, STAGED_SUMS, WORKGROUP_SIZE};
use super::records::{Frame, Reading, Sweep, SweepTask, TableTask};
use super::stages::Stage;
use super::tasks::{CellPage, Panel, SweepSize, Task};
use crate::Player;
use crate::form::Operator;
use crate::layout::{self, CHAINS, End, MOST_STEPS, Rows};

const _: () = assert!(CHAINS * (MOST_STEPS + 1) <= STAGED_SUMS);

pub(super) struct RowProducts<'a> {
    rows: &'a Rows,
    player: Player,
    /// By player and segment.
    frames: &'a [Vec<Frame>; 2],
    /// By pattern: the addresses of each end's word, of its factor, and of its side payment.
    of_patterns: Vec<[usize; 3]>,
    /// By board, and the panels by ending too. A board may have several segments.
    sweeps: HashMap<usize, Option<(usize, SweepSize)>>,
    panels: HashMap<(usize, usize), Vec<(CellPage, usize)>>,
}

impl<'a> RowProducts<'a> {
    pub(super) fn new(image: &mut Image, rows: &'a Rows, player: Player, frames: &'a [Vec<Frame>; 2]) -> Self {
        let mut of_patterns = vec![None; rows.patterns.len()];
        for segment in &rows.segments {
            of_patterns[segment.pattern].get_or_insert_with(|| {
                let operator = |end: &End| rows.tree.boards[segment.board + end.board].operator(end.part.ending);
                let (ends, is_showdown) =
                    (&rows.patterns[segment.pattern].ends, |end| matches!(operator(end), Operator::Showdown(_)));
                let described = ends.iter().map(|end| 2 * end.rows[player.opponent()] + u32::from(is_showdown(end)));
                let factors = ends.iter().map(|end| operator(end).sign_for(player) * end.part.stakes[player]);
                let sides = ends.iter().map(|end| end.part.side[player]);
                [image.add_words(described), image.constant(factors.collect()), image.constant(sides.collect())]
            });
        }
        let of_patterns = of_patterns.into_iter().map(Option::unwrap_or_default).collect();
        Self { rows, player, frames, of_patterns, sweeps: HashMap::default(), panels: HashMap::default() }
    }

    /// A stage for the tables of some segments, and one for their sweeps.
    pub(super) fn tasks(&mut self, image: &mut Image, members: &[usize]) -> Vec<Stage> {
        let Self { rows, player, frames, .. } = *self;
        let (mut tables, mut sweeps) = (Stage::new(), Stage::new());
        for &index in members.iter().filter(|&&index| frames[player][index].width > 0) {
            let segment = &rows.segments[index];
            let operator = |end: &End| rows.tree.boards[segment.board + end.board].operator(end.part.ending);
            let table = |end: &End| operator(end).matchups().is_none().then_some((end.board, end.part.ending));
            let mut ends = 0..0;
            for alike in rows.patterns[segment.pattern].ends.chunk_by(|a, b| table(a) == table(b)) {
                ends = ends.end..ends.end + alike.len();
                match operator(&alike[0]) {
                    table @ (Operator::Table(_) | Operator::Runouts(_)) => {
                        let place = (segment.board + alike[0].board, alike[0].part.ending);
                        self.add_table(image, (index, ends.clone()), (place, table), &mut tables);
                    }
                    _ => self.add_sweeps(image, (index, ends.clone()), &mut sweeps),
                }
            }
        }
        vec![tables, sweeps]
    }

    /// What a task has that begins at an end of a segment: `opposing`, `described`, `factors` and `terms`.
    fn addresses(&self, segment: usize, end: usize) -> [usize; 4] {
        let (own, opposing) = (self.frames[self.player][segment], self.frames[self.player.opponent()][segment]);
        let [described, factors, _] = self.of_patterns[self.rows.segments[segment].pattern];
        [opposing.first_reach, described + end, factors + end, own.first_term + end * own.width]
    }

    fn add_table(
        &mut self,
        image: &mut Image,
        (segment, all): (usize, Range<usize>),
        (place @ (board, _), table): ((usize, usize), &Operator),
        stage: &mut Stage,
    ) {
        let [width, columns] = [self.player, self.player.opponent()].map(|side| self.frames[side][segment].width);
        let panels = self.panels.entry(place).or_insert_with(|| {
            let cells = table.to_table();
            let table = self.rows.table(board, self.player, cells.view());
            table.axis_chunks_iter(Axis(0), WORKGROUP_SIZE).map(|panel| image.add_panel(panel)).collect()
        });
        for ((page, first_cell), (first_hand, hands)) in panels.clone().into_iter().zip(Task::shares(width)) {
            let most = (WORKGROUP_SIZE / hands * COPIES).min(STAGED_QUADS);
            stage.extend(all.clone().step_by(most).map(|first| {
                let (ends, [opposing, described, factors, terms]) =
                    (most.min(all.end - first), self.addresses(segment, first));
                let terms = terms + first_hand;
                let task = TableTask { hands, ends, first_cell, width, columns, opposing, described, factors, terms };
                vec![Task::Table(task, Panel { page, is_first: first == all.start })]
            }));
        }
    }

    /// A workgroup takes as many ends as it can stage.
    fn add_sweeps(&mut self, image: &mut Image, (segment, all): (usize, Range<usize>), stage: &mut Stage) {
        let board = self.rows.segments[segment].board;
        let add = || self.rows.sweep(board, self.player).map(|sweep| add_sweep(image, &sweep));
        let Some((sweep, size)) = *self.sweeps.entry(board).or_insert_with(add) else { return };
        let (most, [.., sides]) = (STAGED_SUMS / size.sums, self.of_patterns[self.rows.segments[segment].pattern]);
        stage.extend(all.clone().step_by(most).map(|first| {
            let (ends, [opposing, described, factors, terms]) =
                (most.min(all.end - first), self.addresses(segment, first));
            let task = SweepTask { ends, sweep, opposing, described, factors, sides: sides + first, terms };
            vec![Task::Sweep(task, SweepSize { is_first: first == all.start, ..size })]
        }));
    }
}

/// Writes a sweep as `shaders/rows/sweep.wgsl` reads it, and returns its address.
fn add_sweep(
    image: &mut Image,
    layout::Sweep { steps, cards, readings, weights }: &layout::Sweep,
) -> (usize, SweepSize) {
    let (chain_sums, [classes, opposing_classes]) = (steps.len() + 1, weights.each_ref().map(Vec::len));
    let groups = (CHAINS * chain_sums).div_ceil(GROUP_SUMS);
    // The opponent's classes count from 1 there. No hand becomes the first class here, with no weight.
    let (class, weight) = (
        |hand: u16| hand.saturating_sub(1),
        |hand: u16| hand.checked_sub(1).map_or(0.0, |own| weights[1][usize::from(own)]),
    );
    let mut added =
        Vec::from_iter((0..CHAINS).flat_map(|chain| [0].into_iter().chain(steps.iter().map(move |step| step[chain]))));
    added.resize(groups * GROUP_SUMS, 0);
    let end_to_end = |place: u16| usize::from(place) % CHAINS * chain_sums + usize::from(place) / CHAINS;
    let pair = |[low, high]: [u16; 2]| end_to_end(low) | end_to_end(high) << 16;
    let reading = |reading: &layout::Reading| {
        let [all, first_card, second_card] =
            [0, 1, 2].map(|hands| pair([reading.weaker[hands], reading.not_stronger[hands]]));
        let [first_ends, second_ends] = reading.cards.map(|card| pair(cards[usize::from(card)]));
        Reading { all, first_card, second_card, first_ends, second_ends, identical: class(reading.identical).into() }
    };
    let both_weights = weights[0].iter().zip(readings).flat_map(|(&own, reading)| [own, weight(reading.identical)]);
    let sweep = Sweep {
        groups,
        per_group: (1_usize << 16).div_ceil(groups),
        first_groups: (0..STAGED_SUMS / GROUP_SUMS).step_by(groups).map(|group| 1 << group).sum(),
        total: steps.len(),
        added_classes: image
            .add_words(added.chunks(2).map(|two| u32::from(class(two[0])) | u32::from(class(two[1])) << 16)),
        added_weights: image.constant(added.iter().map(|&hand| weight(hand)).collect()),
        classes,
        opposing_classes,
        readings: image.add_records(readings.iter().map(reading)),
        weights: image.constant(both_weights.collect()),
    };
    (image.add_records([sweep]), SweepSize { sums: added.len(), classes, opposing_classes, is_first: true })
}
