//! The stepped solver, and the settings that shape an average.

use approx::assert_abs_diff_eq;
use treeplex::{
    Algorithm, Backend, Discount, ErrorKind, Iterate, Options, Player, Precision, Solver, Status, Strategy,
};

use crate::{back_ends, builtin, options, solve};

#[test]
fn stepping_and_looking_give_the_same_bits_as_solve() {
    let game = builtin("leduc:ranks=2,suits=3");
    for &algorithm in Algorithm::ALL {
        for (backend, precision) in back_ends() {
            if algorithm == Algorithm::InteriorPoint && (backend, precision) != (Backend::Cpu, Precision::F64) {
                continue;
            }
            let mut options =
                options(|o| (o.algorithm, o.backend, o.precision) = (algorithm, backend, Some(precision)));
            let mut solver = Solver::new(&game, &options).unwrap();
            for iterations in [0, 1, 8, 1, 33, 30] {
                assert_eq!(solver.advance(iterations).unwrap(), Status::IterationLimit);
                assert_eq!(solver.average().unwrap().is_none(), algorithm == Algorithm::InteriorPoint);
                assert!(game.evaluate(&solver.iterate().unwrap()).is_ok() && solver.gap().unwrap() >= 0.0);
                solver.solution().unwrap();
            }
            options.iterations = Some(73);
            let (stepped, whole) = (solver.solution().unwrap(), treeplex::solve(&game, &options).unwrap());
            assert!(stepped.strategies == whole.strategies && stepped.iterations == 73, "{algorithm} on {backend}");
        }
    }
}

#[test]
fn a_solver_outlives_its_game_and_stops_at_its_target_where_solve_does() {
    let mut solver = Solver::new(&builtin("leduc"), &options(|o| o.gap = Some(1e-10))).unwrap();
    let stepped = std::thread::spawn(move || {
        while solver.advance(37).unwrap() == Status::IterationLimit {}
        assert_eq!(solver.advance(5).unwrap(), Status::Solved);
        solver.solution().unwrap()
    });
    let (stepped, whole) = (stepped.join().unwrap(), solve(&builtin("leduc"), |o| o.gap = Some(1e-10)));
    assert!(whole.newton_steps > 0);
    assert_eq!(
        (stepped.strategies, stepped.iterations, stepped.newton_steps),
        (whole.strategies, whole.iterations, whole.newton_steps)
    );
}

#[test]
fn the_average_weighs_iterate_t_by_t_to_the_power() {
    let game = builtin("kuhn");
    for algorithm in [Algorithm::Dogda, Algorithm::Vomwu, Algorithm::OptCfrPlus] {
        for power in [0.0, 0.5, 1.0, 2.0, 8.0] {
            let set = |o: &mut Options| {
                (o.algorithm, o.iterate, o.average_power) = (algorithm, Some(Iterate::Average), Some(power));
            };
            let mut solver = Solver::new(&game, &options(set)).unwrap();
            let (mut sums, mut total) = (vec![0.0; 13], 0.0);
            for t in 1..=40 {
                solver.advance(1).unwrap();
                let (weight, plan) = (f64::from(t).powf(power), solver.iterate().unwrap()[Player::Two].plan());
                sums.iter_mut().zip(plan).for_each(|(sum, reach)| *sum += weight * reach);
                total += weight;
            }
            let average: [Strategy; 2] = solver.average().unwrap().unwrap();
            assert_eq!(solver.gap().unwrap(), game.evaluate(&average).unwrap().gap);
            for (reach, sum) in average[Player::Two].plan().into_iter().zip(sums) {
                assert_abs_diff_eq!(reach, sum / total, epsilon = 1e-13);
            }
        }
    }
}

#[test]
fn infinite_exponents_turn_dcfr_into_cfr_plus() {
    let game = builtin("leduc");
    let plus = solve(&game, |o| (o.algorithm, o.iterations) = (Algorithm::CfrPlus, Some(60)));
    let discounted = solve(&game, |o| {
        (o.algorithm, o.iterations) = (Algorithm::Dcfr, Some(60));
        (o.discount, o.average_power) = (Some("inf,-inf".parse().unwrap()), Some(1.0));
    });
    assert_eq!(discounted.strategies, plus.strategies);
}

#[test]
fn a_checkpoint_is_tied_to_its_discount_and_power_and_resumes_exactly() {
    let (game, folder) = (builtin("leduc"), tempfile::tempdir().unwrap());
    let path = Some(folder.path().join("run"));
    for algorithm in [Algorithm::Dcfr, Algorithm::RestartedDcfr] {
        let mut options = options(|o| (o.algorithm, o.average_power) = (algorithm, Some(4.5)));
        (options.discount, options.iterations) = (Some(Discount { alpha: 2.0, beta: -1.0 }), Some(300));
        let whole = treeplex::solve(&game, &options).unwrap();
        (options.iterations, options.checkpoint) = (Some(133), path.clone());
        treeplex::solve(&game, &options).unwrap();
        (options.iterations, options.checkpoint, options.resume) = (Some(300), None, path.clone());
        assert_eq!(treeplex::solve(&game, &options).unwrap().strategies, whole.strategies);
        options.discount = None;
        assert_eq!(treeplex::solve(&game, &options).unwrap_err().kind(), ErrorKind::InvalidCheckpoint);
    }
}

#[test]
fn errors_name_options_and_not_flags() {
    type Fault = (fn(&mut Options), &'static [&'static str]);
    let faults: [Fault; 5] = [
        (|o| o.discount = Some(Discount { alpha: 1.0, beta: 1.0 }), &["discount", "algorithm"]),
        (
            |o| (o.algorithm, o.discount) = (Algorithm::Dcfr, Some(Discount { alpha: f64::NAN, beta: 1.0 })),
            &["discount"],
        ),
        (|o| (o.algorithm, o.average_power) = (Algorithm::Domwu, Some(2.0)), &["average_power", "iterate"]),
        (|o| (o.algorithm, o.average_power) = (Algorithm::Dcfr, Some(-1.0)), &["average_power"]),
        (|o| o.checkpoint_interval = Some(Default::default()), &["checkpoint_interval", "checkpoint"]),
    ];
    for (set, named) in faults {
        let error = Solver::new(&builtin("rps"), &options(set)).unwrap_err();
        assert_eq!((error.kind(), error.options().collect::<Vec<_>>()), (ErrorKind::InvalidOption, named.to_vec()));
        assert!(!error.to_string().contains("--"), "{error}");
    }
}
