//! What can be counted of a real GPU's work.

use std::sync::Arc;

use super::{ALL_THE_ROOM, domwu_spec, matrix, open};
use crate::backend::EngineSpec;
use crate::backend::gpu::cost::{Cost, Role};
use crate::backend::gpu::engine::{GpuEngine, lay_out};
use crate::backend::gpu::program::Program;
use crate::{Player, Precision, SequenceForm, Treeplex};

fn iteration(game: &SequenceForm) -> Vec<Cost> {
    let mut image = lay_out(game, &EngineSpec { symmetry: game.symmetry(), ..domwu_spec() }, ALL_THE_ROOM).unwrap().0;
    image.add_fields(&domwu_spec());
    let program = Program::new(&mut image, &domwu_spec(), Vec::new(), usize::MAX);
    program.dispatches[program.iteration].iter().map(|dispatch| dispatch.needs.cost).collect()
}

#[test]
fn an_iteration_takes_few_dispatches() {
    assert_eq!(iteration(&SequenceForm::builtin("leduc").unwrap()).len(), 2);
    for name in ["leduc:ranks=13", "goofspiel:cards=5", "pursuit:rounds=5", "liars-dice", "liars-dice:sides=8"] {
        let game = SequenceForm::builtin(name).unwrap();
        let depth = game.treeplex(Player::One).depth().max(game.treeplex(Player::Two).depth());
        assert!(iteration(&game).len() <= 2 * depth + 1, "{name}");
    }
}

#[test]
fn a_load_of_a_cell_serves_four_repeats_in_rows_and_in_blocks() {
    let in_rows = SequenceForm::builtin("leduc:ranks=30,raises=3").unwrap();
    let (side, copies, mut treeplex) = (30, 64, Treeplex::new());
    for _ in 0..copies {
        treeplex.add_infoset(0, side).unwrap();
    }
    let cell = |copy: usize, index: usize| {
        (1 + copy * side + index / side, 1 + copy * side + index % side, index as f64 + 1.0)
    };
    let entries = (0..copies).flat_map(|copy| (0..side * side).map(move |index| cell(copy, index)));
    let in_blocks = SequenceForm::from_entries([treeplex.clone(), treeplex], entries).unwrap();
    for game in [in_rows, in_blocks] {
        let product = iteration(&game)[0];
        // A quarter for the cells. The rest is the plan and the factors, which thirty rows share.
        assert!(
            product.role == Role::Product && (product.loads as f64) < 0.4 * product.multiplications as f64,
            "{product:?}"
        );
    }
}

#[test]
fn no_thread_adds_up_a_large_matrix_by_itself() {
    let busiest = |cost: &Cost| cost.serial_rounds;
    // One workgroup would gather 16 x 32 terms a thread for each player.
    assert!(iteration(&matrix(4096, 4096)).iter().map(busiest).all(|rounds| rounds < 256));
}

#[test]
fn no_submission_has_more_than_its_share_of_work() {
    let Some(mut device) = open(|_, _| {}) else { return };
    device.submission_work = 200_000;
    let engine = GpuEngine::new(Arc::new(device), &matrix(700, 700), &domwu_spec(), Precision::F32).unwrap();
    let work = |turns: Vec<(usize, usize)>| {
        turns.iter().map(|&(index, _)| engine.runner.dispatches[index].needs.cost.work()).sum()
    };
    let submissions: Vec<usize> = engine.runner.submissions_of(engine.program.iteration.clone(), 3).map(work).collect();
    assert!(submissions.iter().all(|&work| work <= 200_000) && submissions.iter().sum::<usize>() > 3 * 2 * 700 * 700);
}
