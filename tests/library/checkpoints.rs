//! Stopping and resuming.

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;

use treeplex::{Algorithm, Backend, ErrorKind, Options, Precision, SequenceForm, Status, StepSize, TraceSpacing};

use crate::common::fixture;
use crate::{back_ends, builtin, options, solve};

/// Runs to each stop in turn, resuming from the one before.
pub(crate) fn in_stages(
    game: &SequenceForm,
    path: &Path,
    stops: &[u64],
    set: impl Fn(&mut Options),
) -> treeplex::Solution {
    let stage = |(index, &stop): (usize, &u64)| {
        solve(game, |o| {
            set(o);
            (o.iterations, o.checkpoint, o.resume) =
                (Some(stop), Some(path.to_owned()), (index > 0).then(|| path.to_owned()));
        })
    };
    stops.iter().enumerate().map(stage).collect::<Vec<_>>().pop().unwrap()
}

#[test]
fn resuming_gives_the_same_bits_for_every_algorithm_on_every_back_end() {
    let (game, folder) = (builtin("leduc:ranks=2,suits=3"), tempfile::tempdir().unwrap());
    let path = folder.path().join("run");
    for &algorithm in Algorithm::ALL {
        for (backend, precision) in back_ends() {
            if algorithm == Algorithm::InteriorPoint && (backend, precision) != (Backend::Cpu, Precision::F64) {
                continue;
            }
            let set = |o: &mut Options| {
                (o.algorithm, o.backend, o.precision, o.trace) =
                    (algorithm, backend, Some(precision), Some(TraceSpacing::Logarithmic));
            };
            let [whole, staged] =
                [&[123][..], &[0, 1, 4, 19, 40, 77, 123]].map(|stops| in_stages(&game, &path, stops, set));
            assert_eq!(staged.strategies, whole.strategies, "{algorithm} on {backend} {precision}");
            let points = |solution: &treeplex::Solution| {
                solution.trace.iter().map(|point| (point.iteration, point.gap)).collect::<Vec<_>>()
            };
            assert_eq!(points(&staged), points(&whole));
        }
    }
}

#[test]
fn resuming_keeps_the_same_bits_through_the_newton_finish() {
    let (game, folder) = (builtin("leduc"), tempfile::tempdir().unwrap());
    let path = folder.path().join("run");
    let [whole, staged] = [&[2600][..], &[1499, 1540, 1541, 2600]].map(|stops| in_stages(&game, &path, stops, |_| {}));
    assert!(whole.newton_steps > 0);
    assert_eq!((staged.strategies, staged.newton_steps), (whole.strategies, whole.newton_steps));

    let coarse = solve(&game, |o| (o.gap, o.checkpoint) = (Some(1e-7), Some(path.clone())));
    let resumed = solve(&game, |o| (o.gap, o.resume) = (Some(1e-12), Some(path.clone())));
    assert!(coarse.newton_steps > 0 && coarse.newton_steps < resumed.newton_steps);
    assert_eq!(resumed.strategies, solve(&game, |o| o.gap = Some(1e-12)).strategies);
}

#[test]
fn pausing_at_every_iteration_changes_neither_the_finish_nor_the_stall() {
    let game = builtin("leduc");
    for (algorithm, eta) in [(Algorithm::Auto, None), (Algorithm::Dogda, Some(StepSize::Fixed(2.0)))] {
        let [whole, paused] = [None, Some(TraceSpacing::Every(std::num::NonZeroU64::MIN))]
            .map(|trace| solve(&game, |o| (o.algorithm, o.eta, o.gap, o.trace) = (algorithm, eta, Some(1e-12), trace)));
        assert!(paused.iterations == whole.iterations && paused.strategies == whole.strategies, "{algorithm}");
    }
}

#[test]
fn a_checkpoint_moves_between_back_ends() {
    let (game, folder) = (builtin("leduc"), tempfile::tempdir().unwrap());
    let path = folder.path().join("run");
    let set = |o: &mut Options, (backend, precision): (Backend, Precision), iterations: u64| {
        (o.algorithm, o.eta, o.iterations) = (Algorithm::Dogda, Some(StepSize::Fixed(0.5)), Some(iterations));
        (o.backend, o.precision) = (backend, Some(precision));
    };
    let expected = solve(&game, |o| set(o, (Backend::Reference, Precision::F64), 100)).evaluation.gap;
    for (first, second) in back_ends().into_iter().zip(back_ends().into_iter().cycle().skip(1)) {
        solve(&game, |o| {
            set(o, first, 50);
            o.checkpoint = Some(path.clone());
        });
        let resumed = solve(&game, |o| {
            set(o, second, 100);
            o.resume = Some(path.clone());
        });
        let tolerance = if (first.1, second.1) == (Precision::F64, Precision::F64) { 1e-9 } else { 1e-3 };
        approx::assert_relative_eq!(resumed.evaluation.gap, expected, max_relative = tolerance);
    }
}

#[test]
fn an_interrupted_run_saves_itself() {
    let (game, folder) = (builtin("leduc"), tempfile::tempdir().unwrap());
    let path = folder.path().join("run");
    let stopped =
        treeplex::solve_with(&game, &options(|o| o.checkpoint = Some(path.clone())), |_| ControlFlow::Break(()))
            .unwrap();
    assert_eq!(stopped.status, Status::Interrupted);
    assert_eq!(solve(&game, |o| o.resume = Some(path)).strategies, solve(&game, |_| {}).strategies);
}

#[test]
fn damaged_and_foreign_checkpoints_are_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run");
    solve(&builtin("kuhn"), |o| (o.iterations, o.checkpoint) = (Some(20), Some(path.clone())));
    let good = fs::read(&path).unwrap();
    let refusal = |bytes: &[u8], game: &SequenceForm, algorithm: Algorithm| {
        fs::write(&path, bytes).unwrap();
        let options =
            options(|o| (o.algorithm, o.resume, o.checkpoint) = (algorithm, Some(path.clone()), Some(path.clone())));
        let error = treeplex::solve(game, &options).unwrap_err();
        assert_eq!(
            (error.kind(), fs::read(&path).unwrap().as_slice()),
            (ErrorKind::InvalidCheckpoint, bytes),
            "{error}"
        );
        error.to_string()
    };
    let kuhn = builtin("kuhn");
    for place in (0..good.len()).step_by(7) {
        refusal(&good[..place], &kuhn, Algorithm::Auto);
        let mut flipped = good.clone();
        flipped[place] ^= 1;
        refusal(&flipped, &kuhn, Algorithm::Auto);
    }
    assert!(refusal(b"{}", &kuhn, Algorithm::Auto).contains("not a treeplex checkpoint"));
    assert!(refusal(&good, &builtin("leduc"), Algorithm::Auto).contains("another game"));
    assert!(refusal(&good, &kuhn, Algorithm::Dcfr).contains("`algorithm = auto`"));

    let matrix = |corner: f64| SequenceForm::from_matrix(ndarray::array![[3.0, -1.0], [-2.0, corner]].view()).unwrap();
    solve(&matrix(1.0), |o| o.checkpoint = Some(path.clone()));
    assert!(refusal(&fs::read(&path).unwrap(), &matrix(1.0 + 1e-9), Algorithm::Auto).contains("another game"));
}

/// These files were written by the release that introduced their version, and must never be regenerated.
#[test]
fn version_1_checkpoints_still_resume() {
    let game = builtin("kuhn");
    for algorithm in [Algorithm::Auto, Algorithm::Domwu, Algorithm::Vogda, Algorithm::InteriorPoint] {
        let (stored_at, end) = if algorithm == Algorithm::InteriorPoint { (2, 4) } else { (19, 35) };
        let path = fixture(&format!("stored/kuhn-{algorithm}-v1.checkpoint"));
        let resumed = |iterations: u64| {
            solve(&game, |o| (o.algorithm, o.iterations, o.resume) = (algorithm, Some(iterations), Some(path.clone())))
        };
        assert_eq!(resumed(0).iterations, stored_at);
        let whole = solve(&game, |o| (o.algorithm, o.iterations) = (algorithm, Some(end)));
        approx::assert_relative_eq!(resumed(end).evaluation.gap, whole.evaluation.gap, max_relative = 1e-6);
    }
}

/// These hold G shifted to the middle of the payoffs, which is now done only where they lie close together.
#[test]
fn version_1_checkpoints_of_games_with_positive_payoffs_still_resume() {
    let cases = [
        ("narrow.csv", Algorithm::Auto, None),
        ("wide.csv", Algorithm::CfrPlus, None),
        ("wide.efg", Algorithm::Auto, None),
        ("wide.efg", Algorithm::Domwu, Some(StepSize::Fixed(1e-3))),
    ];
    for (name, algorithm, eta) in cases {
        let game = SequenceForm::open(fixture(&format!("stored/positive/{name}")), &Default::default()).unwrap();
        let path = fixture(&format!("stored/positive/{name}-{algorithm}-v1.checkpoint"));
        let run = |iterations: u64, resume: Option<&Path>| {
            solve(&game, |o| {
                (o.algorithm, o.eta, o.iterations, o.resume) =
                    (algorithm, eta, Some(iterations), resume.map(Into::into))
            })
        };
        assert_eq!(run(0, Some(&path)).iterations, 19);
        let [resumed, whole] = [Some(&*path), None].map(|resume| run(35, resume).evaluation.gap);
        approx::assert_relative_eq!(resumed, whole, max_relative = 1e-6);
    }

    let path = fixture("stored/positive/wide.csv-cfr+-v1.checkpoint");
    let changed = crate::read(fs::read_to_string(fixture("stored/positive/wide.csv")).unwrap().replace("0.5", "0.6"));
    let refusal =
        treeplex::solve(&changed.unwrap(), &options(|o| (o.algorithm, o.resume) = (Algorithm::CfrPlus, Some(path))));
    assert!(refusal.unwrap_err().to_string().contains("another game"));
}

/// These were written when every sequence of such games had indices of its own.
#[test]
fn checkpoints_of_games_with_public_trees_from_the_first_release_carry_on() {
    for (name, game, algorithm) in
        [("leduc-cfr+", "leduc", Algorithm::CfrPlus), ("dice-dogda", "liars-dice:sides=3", Algorithm::Dogda)]
    {
        let run =
            |resume| solve(&builtin(game), |o| (o.algorithm, o.iterations, o.resume) = (algorithm, Some(25), resume));
        let resumed = run(Some(fixture(&format!("stored/{name}-v1.checkpoint"))));
        approx::assert_relative_eq!(resumed.evaluation.gap, run(None).evaluation.gap, max_relative = 1e-6);
    }
}

#[test]
fn a_checkpoint_in_f32_carries_on_to_what_f64_can_reach() {
    let (game, folder) = (builtin("kuhn"), tempfile::tempdir().unwrap());
    let path = folder.path().join("run");
    for algorithm in [Algorithm::Auto, Algorithm::RestartedDcfr, Algorithm::Dogda, Algorithm::Domwu, Algorithm::Vogda] {
        let stalled = solve(&game, |o| {
            (o.algorithm, o.gap, o.precision, o.checkpoint) =
                (algorithm, Some(1e-12), Some(Precision::F32), Some(path.clone()));
        });
        for precision in [None, Some(Precision::F64)] {
            let resumed = solve(&game, |o| {
                (o.algorithm, o.gap, o.precision, o.resume) = (algorithm, Some(1e-12), precision, Some(path.clone()))
            });
            assert!(
                resumed.status == Status::Solved && resumed.notes.is_empty(),
                "{algorithm}: {stalled:?} {resumed:?}"
            );
        }
    }
}
