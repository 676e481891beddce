//! The tasks that sketch both plans on the device, so that watching the step size reads back only the sketch.

use super::directory::Directory;
use super::image::Image;
use super::kernels::WORKGROUP_SIZE;
use super::records::{Decision, Record, SketchTask};
use super::stages::Stage;
use super::tasks::Task;
use crate::Player;
use crate::backend::sketch::SKETCH_SIZE;

/// The numbers that one thread adds up.
const FAN_IN: usize = 64;
const _: () = assert!(SKETCH_SIZE == WORKGROUP_SIZE);

/// Returns the stages, and where the last one leaves the sketch.
pub(super) fn add_sketch(image: &mut Image, directory: &Directory, sequences: [usize; 2]) -> (Vec<Stage>, usize) {
    let (mut first_result, mut stage) = (image.reals, Stage::new());
    for player in Player::BOTH {
        let (table, first_sequences) = add_slot_table(image, directory, player);
        let decision_of = |sequence: usize| first_sequences.partition_point(|&first| first <= sequence);
        for first in (0..sequences[player]).step_by(FAN_IN * SKETCH_SIZE) {
            let count = (FAN_IN * SKETCH_SIZE).min(sequences[player] - first);
            let decisions = decision_of(first).saturating_sub(1)..decision_of(first + count - 1);
            let (table, result) = (table + Decision::WORDS * decisions.start, image.reserve(SKETCH_SIZE));
            let (player, decisions) = (player as usize, decisions.len());
            stage.push(vec![Task::Sketch(SketchTask { player, first, count, result, table, decisions })]);
        }
    }
    let mut stages = vec![stage];
    while let Some(all) = stages.last().map(Vec::len).filter(|&sketches| sketches > 1) {
        let sources = std::mem::replace(&mut first_result, image.reals);
        let add = |first: usize| {
            let (count, result) = (FAN_IN.min(all - first) * SKETCH_SIZE, image.reserve(SKETCH_SIZE));
            let first = sources + first * SKETCH_SIZE;
            vec![Task::AddSketches(SketchTask { first, count, result, ..SketchTask::default() })]
        };
        stages.push((0..all).step_by(FAN_IN).map(add).collect());
    }
    (stages, first_result)
}

/// Says where each of a player's sequences is. Returns the table's address, and the first sequence of each public
/// decision if it lists those.
fn add_slot_table(image: &mut Image, directory: &Directory, player: Player) -> (usize, Vec<usize>) {
    let first_slot = image.slots[player].start;
    let rows = match directory {
        Directory::Indexed { slot_of, .. } => {
            return (image.add_words(slot_of[player].iter().map(|slot| slot + first_slot as u32)), Vec::new());
        }
        Directory::Rows(rows) => rows,
    };
    let classes: Vec<usize> =
        rows.classes[player].iter().map(|classes| image.add_words(classes.of_hand.iter().copied())).collect();
    let (table, mut first_sequences) = (image.words.len(), Vec::new());
    rows.for_each_decision(player, |decision, at| {
        image.add_records([Decision {
            first_sequence: decision.first_sequence,
            first_slot: first_slot + at.segment.slots[player].start + at.first_slot,
            stride: at.stride,
            actions: decision.actions as usize,
            classes: classes[at.board],
        }]);
        first_sequences.push(decision.first_sequence);
    });
    (table, first_sequences)
}
