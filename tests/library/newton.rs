//! The Newton finish: its two factorisations, its supports, and what `auto` does without it.

use std::num::NonZeroUsize;

use treeplex::ndarray::{Array1, Array2, s};
use treeplex::{Algorithm, Note, Precision, SequenceForm, Status};

use crate::{builtin, read, solve, solve_to};

fn random_matrix(rows: usize, columns: usize) -> SequenceForm {
    let mut random = fastrand::Rng::with_seed(7);
    SequenceForm::from_matrix(Array2::from_shape_simple_fn((rows, columns), || random.f64() - 0.5).view()).unwrap()
}

#[test]
fn dense_steps_give_the_same_bits_on_any_number_of_threads() {
    let game = random_matrix(700, 560);
    let [one, three] = [1, 3].map(|threads| {
        solve(&game, |o| {
            (o.algorithm, o.gap, o.threads) = (Algorithm::InteriorPoint, Some(1e-10), NonZeroUsize::new(threads))
        })
    });
    assert!(one.status == Status::Solved && one.iterations < 25, "{}", one.iterations);
    assert_eq!(one.strategies, three.strategies);
}

#[test]
fn games_with_one_small_side_take_few_steps() {
    for game in [random_matrix(8, 20_000), random_matrix(20_000, 8), builtin("pursuit:rounds=4,traces=true")] {
        let solution = solve(&game, |o| (o.algorithm, o.gap) = (Algorithm::InteriorPoint, Some(1e-10)));
        assert!(solution.status == Status::Solved && solution.iterations < 50, "{game:?}: {}", solution.iterations);
    }
}

#[test]
fn one_attempt_on_the_supports_is_enough() {
    for name in ["leduc:ranks=8", "goofspiel:cards=5", "liars-dice", "pursuit:rounds=5,traces=true"] {
        let solution = solve_to(&builtin(name), 1e-11);
        let (iterations, steps) = (solution.iterations, solution.newton_steps);
        assert!(iterations < 600 && (1..80).contains(&steps), "{name}: {iterations} iterations, {steps} steps");
    }
}

/// A few strong rows and columns among thousands, as in a large matchup table.
#[test]
fn a_small_support_is_all_that_is_factored() {
    let mut random = fastrand::Rng::with_seed(3);
    let weakness = |index: usize| if index < 30 { 0.0 } else { 2.0 };
    let payoffs = Array2::from_shape_fn((1500, 1500), |(row, column)| random.f64() + weakness(column) - weakness(row));
    let solution = solve_to(&SequenceForm::from_matrix(payoffs.view()).unwrap(), 1e-12);
    // The whole game's factors would be worth waiting a thousand iterations for.
    assert!(solution.iterations <= 100 && solution.newton_steps > 0, "{}", solution.iterations);
}

#[test]
fn without_newton_steps_auto_says_so_and_keeps_up_with_dcfr() {
    let mut exported = Vec::new();
    builtin("liars-dice").write_efg(&mut exported).unwrap();
    for game in [builtin("liars-dice"), read(exported).unwrap(), builtin("leduc:ranks=13")] {
        let [auto, dcfr] = [Algorithm::Auto, Algorithm::Dcfr].map(|algorithm| {
            solve(&game, |o| (o.algorithm, o.precision, o.iterations) = (algorithm, Some(Precision::F32), Some(4000)))
        });
        assert!(matches!(auto.notes[..], [Note::NoNewtonSteps(_)]) && dcfr.notes.is_empty(), "{:?}", auto.notes);
        let ratio = auto.evaluation.gap / dcfr.evaluation.gap;
        assert!(ratio < 3.0, "{game:?}: {ratio}");
    }
}

#[test]
fn sparse_steps_give_the_same_bits_on_any_number_of_threads() {
    // The matrix ends in a dense front of several tiles, and the trees have thousands of small ones.
    let mut random = fastrand::Rng::with_seed(5);
    let sparse = Array2::from_shape_simple_fn((2500, 2500), || if random.f64() < 0.0015 { random.f64() } else { 0.0 });
    let sparse = SequenceForm::from_matrix((sparse + Array2::<f64>::eye(2500)).view()).unwrap();
    for game in [sparse, builtin("leduc:ranks=13"), builtin("liars-dice")] {
        let [one, two, five] = [1, 2, 5].map(|threads| {
            solve(&game, |o| {
                (o.algorithm, o.iterations, o.threads) = (Algorithm::InteriorPoint, Some(4), NonZeroUsize::new(threads))
            })
        });
        assert!(one.strategies == two.strategies && one.strategies == five.strategies, "{game:?}");
    }
}

/// Their equilibria give some actions far less than any support would keep.
#[test]
fn a_thousand_diagonals_of_any_spread_are_solved_in_one_attempt() {
    for seed in 0..1000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (size, least, spread) = (random.usize(2..150), 4.0 * random.f64() - 3.0, 10.0 * random.f64());
        let sign = if random.bool() { 1.0 } else { -1.0 };
        let cells = Array1::from_shape_simple_fn(size, || sign * 10f64.powf(least + spread * random.f64()));
        let game = SequenceForm::from_matrix(Array2::from_diag(&cells).view()).unwrap();
        let solution = solve(&game, |o| o.gap = Some(1e-9));
        assert!(solution.status == Status::Solved && solution.iterations < 1000, "seed {seed}: {solution:?}");
        approx::assert_abs_diff_eq!(solution.evaluation.value, cells.recip().sum().recip(), epsilon = 1e-9);
    }
}

#[test]
fn matrices_of_low_numerical_rank_are_solved_to_their_last_digits() {
    let mut random = fastrand::Rng::with_seed(1);
    let [x, y] = [(); 2].map(|()| Vec::from_iter((0..200).map(|_| (0.01 + random.f64(), random.f64() - 0.5))));
    let cauchy = Array2::from_shape_fn((200, 200), |(i, j)| (x[i].1 * y[j].1).signum() / (x[i].0 + y[j].0));
    let hilbert = Array2::from_shape_fn((200, 200), |(i, j)| (-1f64).powi((i + j) as i32) / (i + j + 1) as f64);
    for matrix in [cauchy, hilbert] {
        let game = SequenceForm::from_matrix(matrix.view()).unwrap();
        for algorithm in [Algorithm::Auto, Algorithm::InteriorPoint] {
            let solution = solve(&game, |o| (o.algorithm, o.gap) = (algorithm, Some(1e-9)));
            assert!(solution.status == Status::Solved && solution.iterations < 500, "{algorithm}: {solution:?}");
        }
    }
}

#[test]
fn a_matrix_that_grew_is_solved_from_its_last_answer_by_pivots_alone() {
    for (seed, skill) in (0..12).zip([0.0, 0.0, 2.0].into_iter().cycle()) {
        let mut random = fastrand::Rng::with_seed(seed);
        // With a spread of skills the supports are small, and the newcomers are the strongest.
        let lead = |(row, column): (usize, usize)| skill * (row as f64 - column as f64) / 150.0;
        let matrix = Array2::from_shape_fn((151, 151), |cell| random.f64() + lead(cell));
        let [corner, game] =
            [150, 151].map(|size| SequenceForm::from_matrix(matrix.slice(s![..size, ..size])).unwrap());
        let last = solve_to(&corner, 1e-10).strategies;
        let warm = solve(&game, |o| (o.gap, o.init) = (Some(1e-9), Some(last.clone())));
        assert_eq!((warm.status, warm.iterations, warm.newton_steps), (Status::Solved, 0, 0), "seed {seed}");
        approx::assert_abs_diff_eq!(warm.evaluation.value, solve_to(&game, 1e-10).evaluation.value, epsilon = 2e-9);
    }
}

#[test]
fn a_start_that_is_degenerate_or_of_no_use_does_no_harm() {
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let shape = (random.usize(2..30), random.usize(2..30));
        let matrix = Array2::from_shape_simple_fn(shape, || f64::from(random.i8(-1..=1)));
        let (rows, columns) = (random.usize(1..=shape.0), random.usize(1..=shape.1));
        let corner = SequenceForm::from_matrix(matrix.slice(s![..rows, ..columns])).unwrap();
        let (game, start) = (SequenceForm::from_matrix(matrix.view()).unwrap(), solve(&corner, |_| {}).strategies);
        let warm = solve(&game, |o| (o.gap, o.init) = (Some(1e-9), Some(start.clone())));
        assert!(warm.status == Status::Solved && game.evaluate(&warm.strategies).unwrap().gap <= 1e-9, "seed {seed}");
    }
}
