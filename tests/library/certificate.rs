//! The bounds on a game's value hold in exact arithmetic, and penalties are solved like any other payoff.

use std::fmt::Write;

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use treeplex::ndarray::{Array2, array};
use treeplex::{Algorithm, ErrorKind, Player, SequenceForm, Solution, Status, Strategy};

use crate::{builtin, read, solve};

fn exact(number: f64) -> BigRational {
    BigRational::from_float(number).unwrap()
}

/// The value of a matrix game, by the simplex method with Bland's rule.
fn exact_value(payoffs: &[Vec<BigRational>]) -> BigRational {
    let (rows, columns) = (payoffs.len(), payoffs[0].len());
    let shift = BigRational::one() - payoffs.iter().flatten().min().unwrap();
    let number = |is_one: bool| BigRational::from_integer(u8::from(is_one).into());
    let constraint = |(index, row): (usize, &Vec<BigRational>)| -> Vec<BigRational> {
        row.iter().map(|payoff| payoff + &shift).chain((0..=rows).map(|k| number(k == index || k == rows))).collect()
    };
    let mut tableau: Vec<Vec<BigRational>> = payoffs.iter().enumerate().map(constraint).collect();
    tableau.push((0..=columns + rows).map(|k| -number(k < columns)).collect());
    let (mut basis, last): (Vec<usize>, usize) = ((columns..columns + rows).collect(), columns + rows);
    while let Some(entering) = tableau[rows][..last].iter().position(Signed::is_negative) {
        let bounding = (0..rows).filter(|&row| tableau[row][entering].is_positive());
        let leaving = bounding.min_by_key(|&row| (&tableau[row][last] / &tableau[row][entering], basis[row])).unwrap();
        let pivot: Vec<BigRational> = tableau[leaving].iter().map(|cell| cell / &tableau[leaving][entering]).collect();
        for row in &mut tableau {
            let factor = row[entering].clone();
            row.iter_mut().zip(&pivot).for_each(|(cell, pivot)| *cell -= &factor * pivot);
        }
        (tableau[leaving], basis[leaving]) = (pivot, entering);
    }
    tableau[rows][last].recip() - shift
}

fn exact_matrix_value(payoffs: &Array2<f64>) -> BigRational {
    exact_value(&payoffs.rows().into_iter().map(|row| row.iter().copied().map(exact).collect()).collect::<Vec<_>>())
}

#[track_caller]
fn assert_holds([lowest, highest]: [f64; 2], value: &BigRational, case: impl std::fmt::Debug) {
    assert!(exact(lowest) <= *value && *value <= exact(highest), "{case:?}: [{lowest:e}, {highest:e}] lacks {value}");
}

fn width(solution: &Solution) -> f64 {
    solution.evaluation.value_bounds[1] - solution.evaluation.value_bounds[0]
}

/// Draws payoffs whose sizes, signs and common part follow from the seed.
fn mixed_scales(seed: u64) -> impl FnMut() -> f64 {
    let mut random = fastrand::Rng::with_seed(seed);
    let (base, spread) = ([0.0, 0.0, 5.0, 1e9, -3e15][random.usize(..5)], [0, 8, 30, 280][random.usize(..4)]);
    let signs = [&[1.0][..], &[-1.0], &[1.0, -1.0]][random.usize(..3)];
    move || {
        let exponent = if random.usize(..3) == 0 { random.i32(-spread..=spread) } else { 0 };
        base + signs[random.usize(..signs.len())] * random.f64() * 10f64.powi(exponent)
    }
}

/// The bounds of a finished solve are the tightest, and those of other strategies must hold as well.
fn assert_all_bounds_hold(game: &SequenceForm, value: &BigRational, seed: u64) {
    let tight = solve(game, |o| (o.gap, o.iterations) = (Some(0.0), Some(300)));
    assert_holds(tight.evaluation.value_bounds, value, seed);
    assert_holds(solve(game, |o| o.iterations = Some(7)).evaluation.value_bounds, value, seed);
}

#[test]
fn the_bounds_hold_the_exact_value_of_matrices_of_mixed_scales() {
    for seed in 0..300 {
        let shape = (1 + seed as usize % 5, 1 + seed as usize / 5 % 5);
        let payoffs = Array2::from_shape_simple_fn(shape, mixed_scales(seed));
        let game = SequenceForm::from_matrix(payoffs.view()).unwrap();
        assert_all_bounds_hold(&game, &exact_matrix_value(&payoffs), seed);
    }
}

/// Chance picks one of three cards, which only player 1 sees. Both choose between two actions, and a hidden coin that
/// lands one way in three times picks between two payoffs.
#[test]
fn the_bounds_hold_the_exact_value_of_trees_of_mixed_scales() {
    let fraction = |above: i32, below: i32| BigRational::new(above.into(), below.into());
    for seed in 300..450 {
        let (mut draw, mut outcomes) = (mixed_scales(seed), 0);
        let mut text = String::from("EFG 2 R \"\" { \"A\" \"B\" }\nc \"\" 1 \"\" { \"\" 1/7 \"\" 2/7 \"\" 4/7 } 0\n");
        let mut normal_form = vec![vec![BigRational::zero(); 2]; 8];
        for card in 0..3 {
            writeln!(text, r#"p "" 1 {} "" {{ "" "" }} 0"#, card + 1).unwrap();
            for action in 0..2 {
                text += "p \"\" 2 1 \"\" { \"\" \"\" } 0\n";
                for reply in 0..2 {
                    text += "c \"\" 2 \"\" { \"\" 1/3 \"\" 2/3 } 0\n";
                    let first = draw();
                    // Now and then the coin's two sides all but cancel.
                    for (thirds, payoff) in
                        [(1, first), (2, if outcomes % 6 == 0 { 0.1 - first / 2.0 } else { draw() })]
                    {
                        outcomes += 1;
                        writeln!(text, r#"t "" {outcomes} "" {{ {payoff:e} {:e} }}"#, -payoff).unwrap();
                        for (_, row) in
                            normal_form.iter_mut().enumerate().filter(|(plan, _)| plan >> card & 1 == action)
                        {
                            row[reply] += fraction(thirds << card, 21) * exact(payoff);
                        }
                    }
                }
            }
        }
        assert_all_bounds_hold(&read(text).unwrap(), &exact_value(&normal_form), seed);
    }
}

#[test]
fn a_penalty_that_is_never_met_does_not_widen_the_bounds() {
    for penalty in [1e6, 1e17, 1e30, 1e250] {
        let game = SequenceForm::from_matrix(array![[3.0, 1.0, penalty], [1.0, 2.0, penalty]].view()).unwrap();
        let plays = [&[1.0 / 3.0, 2.0 / 3.0][..], &[1.0 / 3.0, 2.0 / 3.0, 0.0]];
        let strategies = Player::BOTH.map(|player| Strategy::from_fn(&game, player, |_| plays[player]).unwrap());
        let bounds = game.evaluate(&strategies).unwrap().value_bounds;
        assert_holds(bounds, &(exact(5.0) / exact(3.0)), penalty);
        assert!(bounds[1] - bounds[0] < 1e-13, "{penalty}: {bounds:?}");
    }
}

#[test]
fn matrices_with_penalties_are_solved_by_default() {
    for seed in 0..400 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (rows, columns) = (random.usize(3..7), random.usize(3..7));
        let base = [-5.0, 0.0, 1.0, 100.0][random.usize(..4)];
        let mut payoffs = Array2::from_shape_simple_fn((rows, columns), || base + 10.0 * random.f64());
        let penalty = 10f64.powi(random.i32(6..=30));
        let mut cell = || [random.usize(..rows), random.usize(..columns)];
        match seed % 6 {
            0 => payoffs[cell()] = penalty,
            1 => payoffs[cell()] = -penalty,
            2 => payoffs.row_mut(0).fill(-penalty),
            3 => payoffs.column_mut(0).fill(penalty),
            4 => (payoffs[cell()], payoffs[cell()]) = (penalty, -penalty),
            _ => payoffs.rows_mut().into_iter().skip(2).for_each(|mut row| row.fill(-penalty)),
        }
        let solution = solve(&SequenceForm::from_matrix(payoffs.view()).unwrap(), |_| {});
        assert_holds(solution.evaluation.value_bounds, &exact_matrix_value(&payoffs), seed);
        // With most moves forbidden, only the size of the payoffs met is left to go by.
        let allowed = if seed % 6 == 5 { 16e-6 * (base + 10.0) } else { 1e-5 };
        assert!(solution.status == Status::Solved && width(&solution) <= allowed, "seed {seed}: {solution:?}");
    }
}

#[test]
fn a_tree_with_a_penalty_at_a_leaf_is_solved_by_default() {
    for name in ["kuhn", "leduc", "goofspiel:cards=3", "liars-dice:sides=3"] {
        let (plain, mut random, mut text) = (builtin(name), fastrand::Rng::with_seed(5), Vec::new());
        plain.write_efg(&mut text).unwrap();
        let lines: Vec<&str> = std::str::from_utf8(&text).unwrap().lines().collect();
        let leaves: Vec<usize> = (0..lines.len()).filter(|&line| lines[line].trim_start().starts_with("t ")).collect();
        for penalty in [1e6, -1e6, 1e12, -1e12, 1e20, -1e20, 1e30, -1e30] {
            let (mut changed, leaf) = (lines.clone(), format!(r#"t "" 999999 "" {{ {penalty:e} {:e} }}"#, -penalty));
            changed[leaves[random.usize(..leaves.len())]] = &leaf;
            let solution = solve(&read(changed.join("\n")).unwrap(), |_| {});
            let is_tight = width(&solution) <= 1.01e-6 * plain.payoff_range();
            assert!(solution.status == Status::Solved && is_tight, "{name} {penalty:e}: {:?}", solution.evaluation);
        }
    }
}

#[test]
fn a_slow_algorithm_does_not_call_a_penalty_game_solved() {
    let game = SequenceForm::from_matrix(array![[3.0, 1.0, 1e17], [1.0, 2.0, 1e17]].view()).unwrap();
    for &algorithm in Algorithm::ALL {
        let solution = solve(&game, |o| o.algorithm = algorithm);
        assert_holds(solution.evaluation.value_bounds, &(exact(5.0) / exact(3.0)), algorithm);
        assert!(solution.status != Status::Solved || width(&solution) < 2.01e-6, "{algorithm}: {solution:?}");
    }
}

#[test]
fn huge_outcomes_that_cancel_along_a_path_leave_the_small_ones() {
    let text = r#"EFG 2 R "" { "A" "B" } p "" 1 1 "" { "" } 1 "" { 1e30 -1e30 }
        p "" 2 1 "" { "" } 2 "" { 0.25 -0.25 } t "" 3 "" { -1e30 1e30 }"#;
    assert_eq!(solve(&read(text).unwrap(), |_| {}).evaluation.value, 0.25);
}

#[test]
fn huge_outcomes_excuse_no_fault_in_the_sum_of_the_others() {
    let with_rows = |small: &str, huge: &str, copies: usize| {
        read(format!(r#"NFG 1 R "" {{ "A" "B" }} {{ {} 1 }} {small} {}"#, 2 + copies, huge.repeat(copies)))
    };
    for (huge, copies) in [("1e10 -1e10 ", 1), ("-1e30 1e30 ", 1), ("1e14 -1e14 ", 5)] {
        assert_eq!(with_rows("3 3 1 1", huge, copies).unwrap_err().kind(), ErrorKind::NotConstantSum);
        // The huge outcomes have lost this total to rounding, which is no fault.
        with_rows("3 -2 0.5 0.5", huge, copies).unwrap();
    }
    with_rows("5.5e-17 0 1 -1", "2 -2 ", 1).unwrap();
}
