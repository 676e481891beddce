//! The Newton finish: its two factorisations, its supports, and what `auto` does without it.

use std::num::NonZeroUsize;

use treeplex::ndarray::Array2;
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

/// In any one game, rounding alone moves this ratio twentyfold, as the two layouts of Liar's Dice show.
#[test]
fn without_newton_steps_auto_says_so_and_keeps_up_with_dcfr() {
    let mut exported = Vec::new();
    builtin("liars-dice").write_efg(&mut exported).unwrap();
    let ratios = [builtin("liars-dice"), read(exported).unwrap(), builtin("leduc:ranks=13")].map(|game| {
        let [auto, dcfr] = [Algorithm::Auto, Algorithm::Dcfr].map(|algorithm| {
            solve(&game, |o| (o.algorithm, o.precision, o.iterations) = (algorithm, Some(Precision::F32), Some(4000)))
        });
        assert!(matches!(auto.notes[..], [Note::NoNewtonSteps(_)]) && dcfr.notes.is_empty(), "{:?}", auto.notes);
        auto.evaluation.gap / dcfr.evaluation.gap
    });
    assert!(ratios.iter().product::<f64>().cbrt() < 3.0, "{ratios:?}");
}
