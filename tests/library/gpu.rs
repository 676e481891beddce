//! A run on the GPU stays there.

use treeplex::{
    Algorithm, Backend, ErrorKind, Note, Options, Precision, SequenceForm, Solution, Solver, Status, StepSize,
};

use crate::common::gpu::precisions;
use crate::{builtin, options, solve};

fn on_gpu(game: &SequenceForm, set: impl FnOnce(&mut Options)) -> Solution {
    solve(game, |options| {
        options.backend = Backend::Gpu;
        set(options);
    })
}

/// The second hundred iterations have checks, restarts and changes of the step, and neither a start nor an end.
#[test]
fn the_bytes_that_iterations_move_do_not_grow_with_the_game() {
    let games = ["kuhn", "leduc:ranks=8", "goofspiel:cards=5"].map(builtin);
    let is_local =
        |algorithm: &&Algorithm| !matches!(algorithm, Algorithm::Vogda | Algorithm::Vomwu | Algorithm::InteriorPoint);
    for &algorithm in Algorithm::ALL.iter().filter(is_local).filter(|_| !precisions().is_empty()) {
        let moved = games.each_ref().map(|game| {
            let bytes = |iterations| {
                on_gpu(game, |o| (o.algorithm, o.iterations) = (algorithm, Some(iterations))).transferred_bytes
            };
            bytes(130) - bytes(30)
        });
        // Whether each of the ten checks restarts depends on the play, and a restart sends 256 bytes of coefficients.
        // One vector of either larger game would be more than three times all that.
        let restarts = if matches!(algorithm, Algorithm::Auto | Algorithm::RestartedDcfr) { 10 * 256 } else { 0 };
        assert!(
            moved[0] > 0 && moved.iter().all(|bytes| bytes.abs_diff(moved[0]) <= restarts),
            "{algorithm}: {moved:?}"
        );
    }
    assert_eq!(solve(&games[0], |o| o.backend = Backend::Cpu).transferred_bytes, 0);
}

#[test]
fn restarts_and_the_watch_on_the_step_do_on_the_device_what_they_do_on_the_host() {
    if !precisions().contains(&Precision::F64) {
        return;
    }
    for game in ["leduc:ranks=9", "goofspiel"].map(builtin) {
        for (algorithm, eta, iterations) in
            [(Algorithm::Domwu, Some(StepSize::Auto), 250), (Algorithm::RestartedDcfr, None, 40)]
        {
            let [host, device] = [Backend::Cpu, Backend::Gpu].map(|backend| {
                let set = |o: &mut Options| {
                    (o.algorithm, o.eta, o.backend, o.precision) = (algorithm, eta, backend, Some(Precision::F64))
                };
                let mut solver = Solver::new(&game, &options(set)).unwrap();
                solver.advance(iterations).unwrap();
                (solver.solution().unwrap().eta, game.evaluate(&solver.iterate().unwrap()).unwrap().gap)
            });
            assert!(
                host.0 == device.0 && (host.1 / device.1 - 1.0).abs() < 1e-4,
                "{game:?}, {algorithm}: {host:?} {device:?}"
            );
        }
    }
}

#[test]
fn a_run_leaves_f32_only_when_it_must() {
    if precisions().is_empty() {
        return;
    }
    // This target is within the reach of f32, if not by much.
    let game = builtin("kuhn");
    let stays = on_gpu(&game, |o| o.algorithm = Algorithm::RestartedDcfr);
    assert_eq!((stays.status, stays.precision), (Status::Solved, Precision::F32));
    let leaves = on_gpu(&game, |o| (o.algorithm, o.gap) = (Algorithm::RestartedDcfr, Some(1e-12)));
    assert!(leaves.status == Status::Solved && matches!(leaves.notes[..], [Note::MovedToF64 { .. }]));
    assert!(leaves.transferred_bytes > stays.transferred_bytes);
}

#[test]
fn a_device_is_chosen_by_its_number() {
    let (game, adapters) = (builtin("kuhn"), treeplex::adapters());
    for adapter in adapters.iter().take(1) {
        let solution = solve(&game, |o| (o.device, o.iterations) = (Some(adapter.device), Some(1)));
        assert_eq!((solution.backend, solution.adapter.as_ref()), (Backend::Gpu, Some(&adapter.name)));
    }
    let refusal = |backend, device| {
        treeplex::solve(&game, &options(|o| (o.backend, o.device) = (backend, Some(device)))).unwrap_err().kind()
    };
    assert_eq!(
        [refusal(Backend::Gpu, adapters.len()), refusal(Backend::Cpu, 0)],
        [ErrorKind::NoGpu, ErrorKind::InvalidOption]
    );
}
