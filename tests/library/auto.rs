//! The default algorithm, which must need no tuning on any game.

use approx::assert_abs_diff_eq;
use treeplex::ndarray::Array2;
use treeplex::{Algorithm, Backend, Note, Player, Precision, ReadOptions, SequenceForm, Status};

use crate::common::random_game::RandomGame;
use crate::common::{fixture, gpu};
use crate::{builtin, solve, solve_to};

#[test]
fn five_hundred_random_games_reach_a_billionth_of_their_range() {
    for seed in 0..500 {
        let game = SequenceForm::from_game(RandomGame::new(seed)).unwrap();
        let solution = solve_to(&game, 1e-9);
        let evaluation = game.evaluate(&solution.strategies).unwrap();
        assert!(evaluation.gap <= 1e-9 * game.payoff_range(), "seed {seed}");
        let [lowest, highest] = evaluation.value_bounds;
        assert!(lowest <= evaluation.value && evaluation.value <= highest, "seed {seed}");
    }
}

#[test]
fn the_interior_point_method_alone_agrees_on_random_games() {
    for seed in 500..600 {
        let game = SequenceForm::from_game(RandomGame::new(seed)).unwrap();
        let solution = solve(&game, |o| (o.algorithm, o.gap) = (Algorithm::InteriorPoint, Some(1e-10)));
        assert!(solution.status == Status::Solved && solution.iterations < 60, "seed {seed}");
        assert_abs_diff_eq!(solution.evaluation.value, solve_to(&game, 1e-10).evaluation.value, epsilon = 1e-9);
    }
}

#[test]
fn dense_degenerate_and_ill_conditioned_matrices_are_solved() {
    let mut random = fastrand::Rng::with_seed(11);
    let dense = Array2::from_shape_simple_fn((120, 90), || random.f64());
    let matrices = [
        Array2::from_shape_fn((80, 80), |(row, column)| dense[[row % 7, column % 5]]),
        Array2::from_shape_fn((60, 60), |(row, column)| {
            (0..2).map(|k| (dense[[row, k]] - 0.5) * (dense[[column, k + 2]] - 0.5)).sum()
        }),
        Array2::from_shape_fn((40, 40), |(row, column)| 1.0 / (row + column + 1) as f64),
        Array2::from_shape_fn((40, 40), |(row, column)| (row as f64 - column as f64).powi(2)),
        Array2::from_shape_fn((7, 7), |(row, column)| if row == column { 0.1f64.powi(row as i32) } else { 0.0 }),
        Array2::from_shape_fn((30, 30), |(row, column)| {
            (dense[[row, column]] - 0.5) * 0.5f64.powi(row.max(column) as i32)
        }),
        ndarray::array![[0.5 + 1e-7, 0.5], [0.0, 1.0]],
        Array2::from_shape_simple_fn((50, 70), || f64::from(random.i8(0..2))),
        Array2::from_elem((3, 4), 7.0),
        dense,
    ];
    for matrix in matrices {
        solve_to(&SequenceForm::from_matrix(matrix.view()).unwrap(), 1e-9);
    }
}

#[test]
fn matrices_with_near_copies_of_rows_and_columns_are_solved_at_once() {
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (rows, columns, blur) = (random.usize(1..60), random.usize(1..60), 0.1f64.powi(random.i32(4..11)));
        let originals = Array2::from_shape_simple_fn((rows, columns), || random.f64() - 0.5);
        let copies = Array2::from_shape_fn((90, 70), |(i, j)| originals[[i % rows, j % columns]] + blur * random.f64());
        let solution = solve_to(&SequenceForm::from_matrix(copies.view()).unwrap(), 1e-10);
        assert!(solution.iterations < 3000, "seed {seed}: {}", solution.iterations);
    }
}

#[test]
fn scaling_or_shifting_the_payoffs_changes_nothing() {
    for seed in [3, 14, 15, 92] {
        let changed = |scale: f64, shift: f64| {
            SequenceForm::from_game(RandomGame { scale, shift, ..RandomGame::new(seed) }).unwrap()
        };
        let plain = solve_to(&changed(1.0, 0.0), 1e-9);
        assert_eq!(solve_to(&changed(2f64.powi(-300), 0.0), 1e-9).strategies, plain.strategies, "seed {seed}");
        for (scale, shift) in [(1e200, 0.0), (3e-200, 0.0), (1.0, 1e6), (7.0, -1000.0)] {
            let solution = solve_to(&changed(scale, shift), 1e-9);
            assert_abs_diff_eq!((solution.evaluation.value - shift) / scale, plain.evaluation.value, epsilon = 5e-9);
            assert!(solution.iterations <= 2 * plain.iterations + 100, "seed {seed}: {scale} {shift}");
        }
    }
}

#[test]
fn forced_f32_stalls_and_names_the_cause() {
    let gpu = gpu::precisions().first().map(|_| Backend::Gpu);
    for backend in [Some(Backend::Cpu), gpu].into_iter().flatten() {
        let solution = solve(&builtin("kuhn:cards=7"), |o| {
            (o.backend, o.precision, o.gap) = (backend, Some(Precision::F32), Some(1e-13))
        });
        assert_eq!(
            (solution.status, solution.notes),
            (Status::Stalled, vec![Note::PrecisionExhausted(Precision::F32)])
        );
        assert!(solution.evaluation.gap < 1e-6);
    }
}

#[test]
fn a_gpu_run_moves_to_f64_only_when_the_target_needs_it() {
    let Some(&finest) = gpu::precisions().last() else { return };
    let game = builtin("leduc");
    let coarse = solve(&game, |o| (o.backend, o.gap) = (Backend::Gpu, Some(1e-3)));
    assert_eq!((coarse.status, coarse.precision, coarse.notes), (Status::Solved, Precision::F32, vec![]));
    let fine = solve(&game, |o| (o.backend, o.gap) = (Backend::Gpu, Some(1e-10)));
    assert_eq!((fine.status, fine.precision), (Status::Solved, Precision::F64));
    assert_eq!(fine.backend == Backend::Gpu, finest == Precision::F64);
    assert!(matches!(fine.notes[..], [Note::MovedToF64 { .. }]));
}

#[test]
fn an_unreachable_target_ends_as_stalled_near_the_rounding_floor() {
    let solution = solve(&builtin("leduc"), |o| o.gap = Some(0.0));
    assert!(
        matches!(solution.status, Status::Stalled | Status::Solved) && solution.evaluation.gap < 1e-13,
        "{solution:?}"
    );
}

#[test]
fn a_very_deep_game_turns_to_newton_steps_early() {
    let game = SequenceForm::open(fixture("cases/deep_chain.efg.gz"), &ReadOptions::default()).unwrap();
    let solution = solve_to(&game, 1e-9);
    assert!(solution.iterations <= 100 && solution.newton_steps > 0, "{}", solution.iterations);
}

#[test]
fn strategies_have_no_dust() {
    for name in ["leduc", "goofspiel", "pursuit"] {
        let game = builtin(name);
        for strategy in solve_to(&game, 1e-9).strategies {
            let mut probabilities =
                (0..game.treeplex(strategy.player()).infosets()).flat_map(|infoset| strategy.probabilities(infoset));
            assert!(probabilities.all(|&probability| probability == 0.0 || probability >= 1e-12), "{name}");
        }
    }
}

#[test]
fn play_is_sensible_where_the_players_own_strategy_never_leads() {
    let game = SequenceForm::open(fixture("cases/off_path_choice.efg"), &ReadOptions::default()).unwrap();
    for algorithm in [Algorithm::Auto, Algorithm::InteriorPoint, Algorithm::Domwu, Algorithm::CfrPlus] {
        let strategy = &solve(&game, |o| o.algorithm = algorithm).strategies[Player::One];
        assert_eq!([strategy.probabilities(0), strategy.probabilities(1)], [[1.0, 0.0], [0.0, 1.0]], "{algorithm}");
    }
}
