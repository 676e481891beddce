//! Sizes, values and trajectories that were computed independently, and real game files.

use std::collections::HashMap;
use std::path::Path;

use approx::{assert_abs_diff_eq, relative_eq};
use treeplex::{Algorithm, Backend, Precision, ReadOptions, SequenceForm, Status};

use crate::common::{fixture, gpu, repository, tsv};
use crate::{back_ends, builtin, sizes, solve, solve_to};

fn expected_sizes(row: &HashMap<String, String>) -> [usize; 4] {
    ["infosets1", "infosets2", "sequences1", "sequences2"].map(|key| row[key].parse().unwrap())
}

#[test]
fn built_in_games_have_their_known_sizes_and_values() {
    for row in tsv(&fixture("games.tsv")) {
        let game = builtin(&row["game"]);
        assert_eq!(sizes(&game), expected_sizes(&row), "{}", row["game"]);
        assert_abs_diff_eq!(solve_to(&game, 1e-11).evaluation.value, row["value"].parse().unwrap(), epsilon = 1e-9);
    }
}

#[test]
fn every_back_end_finds_the_known_values() {
    let small = [
        "rps",
        "kuhn",
        "kuhn:cards=13",
        "leduc",
        "pursuit",
        "goofspiel",
        "liars-dice:sides=4",
        "liars-dice:dice=2,sides=2",
    ];
    for row in tsv(&fixture("games.tsv")).iter().filter(|row| small.contains(&row["game"].as_str())) {
        let game = builtin(&row["game"]);
        for (backend, precision) in back_ends() {
            let gap = if precision == Precision::F64 { 1e-9 } else { 1e-3 };
            let solution = solve(&game, |o| (o.backend, o.precision, o.gap) = (backend, Some(precision), Some(gap)));
            assert_eq!((solution.status, solution.backend), (Status::Solved, backend), "{} {precision}", row["game"]);
            assert_abs_diff_eq!(solution.evaluation.value, row["value"].parse().unwrap(), epsilon = gap);
        }
    }
}

#[test]
fn every_back_end_follows_the_known_trajectories() {
    for row in tsv(&fixture("trajectories.tsv")) {
        let (game, algorithm) = (builtin(&row["game"]), row["algorithm"].parse().unwrap());
        for (backend, precision) in back_ends() {
            let tolerance = match (precision, algorithm) {
                (Precision::F64, _) => 1e-7,
                (_, Algorithm::Domwu | Algorithm::Dogda) => 1e-3,
                _ => continue,
            };
            let solution = solve(&game, |o| {
                (o.algorithm, o.backend, o.precision) = (algorithm, backend, Some(precision));
                (o.updates, o.eta) = (Some(row["updates"].parse().unwrap()), row["eta"].parse().ok());
                o.iterations = Some(row["iterations"].parse().unwrap());
            });
            let (gap, expected) = (solution.evaluation.gap, row["gap"].parse().unwrap());
            assert!(relative_eq!(gap, expected, max_relative = tolerance), "{row:?} on {backend} {precision}: {gap}");
        }
    }
}

#[test]
fn every_back_end_follows_the_known_discounted_runs() {
    for row in tsv(&fixture("discounted.tsv")) {
        for (backend, precision) in back_ends() {
            // Regret matching amplifies rounding, so f32 follows only the short runs.
            let tolerance = match (precision, row["iterations"].as_str()) {
                (Precision::F64, _) => 1e-7,
                (_, "2") => 1e-3,
                _ => continue,
            };
            let solution = solve(&builtin(&row["game"]), |o| {
                (o.algorithm, o.backend, o.precision) = (Algorithm::Dcfr, backend, Some(precision));
                o.discount = Some(format!("{},{}", row["alpha"], row["beta"]).parse().unwrap());
                (o.average_power, o.iterations) = (row["gamma"].parse().ok(), row["iterations"].parse().ok());
            });
            let (gap, expected) = (solution.evaluation.gap, row["gap"].parse().unwrap());
            assert!(relative_eq!(gap, expected, max_relative = tolerance), "{row:?} on {backend} {precision}: {gap}");
        }
    }
}

fn check_corpus(folder: &Path) {
    for row in tsv(&folder.join("expected.tsv")) {
        match SequenceForm::open(folder.join(&row["path"]), &ReadOptions::default()) {
            Err(error) => assert_eq!(error.kind().name(), row["verdict"], "{error}"),
            Ok(game) => {
                assert_eq!((row["verdict"].as_str(), sizes(&game)), ("solve", expected_sizes(&row)), "{}", row["path"]);
                let (value, expected) = (solve_to(&game, 1e-9).evaluation.value, row["value"].parse::<f64>().unwrap());
                // The table has twelve digits.
                let tolerance = 1e-9 * game.payoff_range() + 1e-11 * expected.abs();
                assert!((value - expected).abs() <= tolerance, "{}: {value}", row["path"]);
            }
        }
    }
}

#[test]
fn our_own_cases_get_their_verdicts_and_values() {
    check_corpus(&fixture(""));
}

/// Other projects' files cannot be kept here. `TREEPLEX_CORPUS` names a folder of them with an `expected.tsv`.
#[test]
#[ignore = "skipped: TREEPLEX_CORPUS names no corpus; scripts/test runs this when it does"]
fn an_outside_corpus_gets_its_verdicts_and_values() {
    let folder = repository("").join(std::env::var_os("TREEPLEX_CORPUS").expect("TREEPLEX_CORPUS is set"));
    check_corpus(&folder);

    let leduc = SequenceForm::open(folder.join("open_spiel-export/leduc_poker.efg"), &ReadOptions::default()).unwrap();
    assert_abs_diff_eq!(solve(&leduc, |o| o.gap = Some(1e-6)).evaluation.value, -0.085606, epsilon = 1e-6);
    for &precision in gpu::precisions() {
        let solution = solve(&leduc, |o| (o.backend, o.precision, o.gap) = (Backend::Gpu, Some(precision), Some(1e-3)));
        assert_eq!(solution.status, Status::Solved);
    }
}

#[test]
fn the_example_files_have_the_values_that_they_state() {
    for (name, value) in [("bluff.efg", 0.0), ("inspection.efg", 1.0 / 3.0), ("morra.nfg", -1.0 / 12.0)] {
        let game = SequenceForm::open(repository("games").join(name), &ReadOptions::default()).unwrap();
        assert_abs_diff_eq!(solve_to(&game, 1e-12).evaluation.value, value, epsilon = 1e-11);
    }
}
