//! The named algorithms: what the paper claims of them, and their options.

use std::num::NonZeroU64;
use std::ops::ControlFlow;
use std::time::Duration;

use treeplex::{
    Algorithm, Backend, ErrorKind, Iterate, Note, Options, Player, Precision, Status, StepSize, Strategy, TraceSpacing,
    Updates, Weights,
};

use crate::common::gpu;
use crate::{OPTIMISTIC, builtin, options, solve};

#[test]
fn the_four_optimistic_last_iterates_converge_on_kuhn() {
    for algorithm in OPTIMISTIC {
        for eta in [StepSize::Auto, StepSize::Fixed(1.0)] {
            let solution =
                solve(&builtin("kuhn"), |o| (o.algorithm, o.eta, o.iterations) = (algorithm, Some(eta), Some(20_000)));
            assert!(solution.evaluation.gap < 1e-12 && solution.notes.is_empty(), "{algorithm} {eta}: {solution:?}");
        }
    }
}

#[test]
fn simultaneous_cfr_circles_rock_paper_scissors_while_its_average_converges() {
    let game = builtin("rps");
    let rock = Player::BOTH.map(|player| Strategy::from_fn(&game, player, |_| [1.0, 0.0, 0.0]).unwrap());
    for algorithm in [Algorithm::Cfr, Algorithm::OptCfr, Algorithm::CfrPlus, Algorithm::OptCfrPlus] {
        let run = |iterate: Iterate| {
            solve(&game, |o| {
                (o.algorithm, o.updates, o.iterate) = (algorithm, Some(Updates::Simultaneous), Some(iterate));
                (o.init, o.iterations, o.trace) =
                    (Some(rock.clone()), Some(10_000), Some(TraceSpacing::Every(NonZeroU64::MIN)));
            })
        };
        assert!(run(Iterate::Last).trace.iter().all(|point| point.gap > 0.3), "{algorithm}");
        assert!(run(Iterate::Average).evaluation.gap < 0.03, "{algorithm}");
    }
}

#[test]
fn the_automatic_step_converges_on_every_built_in_game() {
    for name in
        ["kuhn:cards=5", "leduc", "liars-dice:sides=3", "goofspiel", "pursuit:rounds=3", "pursuit:rounds=3,traces=true"]
    {
        let game = builtin(name);
        for algorithm in OPTIMISTIC {
            let solution = solve(&game, |o| (o.algorithm, o.gap) = (algorithm, Some(1e-3 * game.payoff_range())));
            assert_eq!(solution.status, Status::Solved, "{algorithm} on {name}");
        }
    }
}

#[test]
fn every_choice_of_weights_updates_and_iterate_converges() {
    let game = builtin("kuhn");
    for algorithm in [Algorithm::Domwu, Algorithm::Dogda] {
        for weights in [Weights::Unit, Weights::Theory, Weights::Scaled] {
            for (updates, iterate) in [(Updates::Alternating, Iterate::Last), (Updates::Simultaneous, Iterate::Average)]
            {
                let solution = solve(&game, |o| {
                    (o.algorithm, o.gap) = (algorithm, Some(1e-4));
                    (o.weights, o.updates, o.iterate) = (Some(weights), Some(updates), Some(iterate));
                });
                assert_eq!(solution.status, Status::Solved, "{algorithm} {weights} {updates} {iterate}");
            }
        }
    }
}

#[test]
fn the_theory_step_is_one_over_eight_times_the_sequences() {
    let solution = solve(&builtin("rps"), |o| {
        (o.algorithm, o.eta, o.iterations) = (Algorithm::Vogda, Some(StepSize::Theory), Some(1))
    });
    assert_eq!(solution.eta, Some(1.0 / 64.0));
}

#[test]
fn a_diverging_run_says_so_and_a_slow_one_does_not() {
    let game = builtin("leduc");
    let notes = |algorithm: Algorithm, eta: f64, iterations: u64| {
        let solution = solve(&game, |o| {
            (o.algorithm, o.eta, o.iterations) = (algorithm, Some(StepSize::Fixed(eta)), Some(iterations))
        });
        assert!(solution.evaluation.gap.is_finite());
        solution.notes
    };
    for algorithm in OPTIMISTIC {
        for eta in [32.0, 1e3, 1e12] {
            let notes = notes(algorithm, eta, 1000);
            assert!(
                matches!(notes[..], [Note::Diverging { suggested_eta, .. }] if suggested_eta < 1.0),
                "{algorithm} {eta}: {notes:?}"
            );
        }
        for (eta, iterations) in [(0.5, 100), (0.5, 2000), (0.01, 1000)] {
            assert_eq!(notes(algorithm, eta, iterations), [], "{algorithm} {eta}");
        }
    }
    let stalled = solve(&game, |o| (o.algorithm, o.eta) = (Algorithm::Dogda, Some(StepSize::Fixed(2.0))));
    assert!(
        stalled.status == Status::Stalled && matches!(stalled.notes[..], [Note::Diverging { .. }]),
        "{:?}",
        stalled.notes
    );
}

#[test]
fn options_that_do_not_apply_are_refused() {
    let faults: [fn(&mut Options); 11] = [
        |o| o.eta = Some(StepSize::Fixed(1.0)),
        |o| o.updates = Some(Updates::Simultaneous),
        |o| o.iterate = Some(Iterate::Last),
        |o| (o.algorithm, o.eta) = (Algorithm::CfrPlus, Some(StepSize::Auto)),
        |o| (o.algorithm, o.weights) = (Algorithm::Vogda, Some(Weights::Unit)),
        |o| (o.algorithm, o.eta) = (Algorithm::Domwu, Some(StepSize::Fixed(f64::NAN))),
        |o| (o.algorithm, o.eta) = (Algorithm::Domwu, Some(StepSize::Fixed(1e300))),
        |o| (o.algorithm, o.backend) = (Algorithm::InteriorPoint, Backend::Gpu),
        |o| (o.backend, o.precision) = (Backend::Reference, Some(Precision::F32)),
        |o| o.gap = Some(-1.0),
        |o| o.gap = Some(f64::NAN),
    ];
    for (index, fault) in faults.into_iter().enumerate() {
        assert_eq!(
            treeplex::solve(&builtin("kuhn"), &options(fault)).unwrap_err().kind(),
            ErrorKind::InvalidOption,
            "{index}"
        );
    }
}

#[test]
fn vanilla_runs_on_the_gpu_say_where_their_projections_ran() {
    for &precision in gpu::precisions() {
        let solution = solve(&builtin("kuhn"), |o| {
            (o.algorithm, o.backend, o.precision, o.iterations) =
                (Algorithm::Vomwu, Backend::Gpu, Some(precision), Some(3))
        });
        assert!(solution.adapter.is_some() && solution.notes == [Note::ProjectionsOnCpu]);
    }
}

#[test]
fn a_trace_records_the_run_without_changing_it() {
    let game = builtin("leduc");
    for algorithm in [Algorithm::Domwu, Algorithm::CfrPlus, Algorithm::Auto] {
        let run = |iterations: u64, trace: Option<TraceSpacing>| {
            solve(&game, |o| (o.algorithm, o.iterations, o.trace) = (algorithm, Some(iterations), trace))
        };
        let traced = run(333, Some(TraceSpacing::Logarithmic));
        assert_eq!(traced.strategies, run(333, None).strategies);
        assert!(
            traced.trace.len() < 50
                && traced.trace.is_sorted_by(|a, b| a.iteration < b.iteration && a.seconds <= b.seconds)
        );
        let (first, last) = (traced.trace[0], traced.trace[traced.trace.len() - 1]);
        assert_eq!((first.iteration, last.iteration, last.gap), (1, 333, traced.evaluation.gap));
        if algorithm != Algorithm::Auto {
            let at_100 = traced.trace.iter().find(|point| point.iteration == 100).unwrap();
            assert_eq!(at_100.gap, run(100, None).evaluation.gap);
        }
    }
}

#[test]
fn an_observer_sees_each_checked_iterate_and_can_stop_the_run() {
    let game = builtin("leduc");
    let mut gaps = Vec::new();
    let solution = treeplex::solve_with(&game, &options(|o| o.algorithm = Algorithm::Dogda), |progress| {
        let exact = game.evaluate(&progress.strategies().unwrap()).unwrap().gap;
        approx::assert_abs_diff_eq!(progress.gap(), exact, epsilon = 1e-12);
        gaps.push(exact);
        if gaps.len() == 30 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })
    .unwrap();
    assert_eq!((solution.status, solution.iterations), (Status::Interrupted, 300));
    assert!(gaps.iter().all(|&gap| solution.evaluation.gap <= gap + 1e-12), "the best strategies seen are returned");
}

#[test]
fn limits_stop_a_run_with_their_own_status() {
    let game = builtin("leduc");
    assert_eq!(solve(&game, |o| o.time_limit = Some(Duration::ZERO)).status, Status::TimeLimit);
    let short = solve(&game, |o| (o.gap, o.iterations) = (Some(1e-9), Some(37)));
    assert_eq!((short.status, short.iterations), (Status::IterationLimit, 37));
    assert_eq!(solve(&builtin("rps"), |o| o.iterations = Some(5000)).iterations, 5000);
}

#[test]
fn the_cfr_family_carries_on_from_a_good_start() {
    use Algorithm::{Cfr, CfrPlus, Dcfr, OptCfr, OptCfrPlus, RestartedDcfr};
    for name in ["leduc", "goofspiel:cards=4", "liars-dice:sides=4"] {
        let game = builtin(name);
        let start = solve(&game, |o| (o.algorithm, o.gap) = (Dcfr, Some(1e-5))).strategies;
        for algorithm in [Cfr, CfrPlus, Dcfr, OptCfr, OptCfrPlus, RestartedDcfr] {
            for iterations in [10, 300] {
                let warm = solve(&game, |o| {
                    (o.algorithm, o.iterations, o.init) = (algorithm, Some(iterations), Some(start.clone()))
                });
                assert!(warm.evaluation.gap < 2e-4, "{name}, {algorithm}, {iterations}: {:e}", warm.evaluation.gap);
            }
        }
    }
}
