//! Hold'em spots against independent answers, and against the same games written out deal by deal.

use std::collections::BTreeSet;
use std::path::PathBuf;

use treeplex::{Algorithm, Backend, ErrorKind, Exploitability, Player, Precision, SequenceForm, Status, Strategy};

use crate::common::fixture;
use crate::common::random_spot::RandomSpot;
use crate::{back_ends, builtin, options, read, sizes, solve};

fn open(name: &str) -> SequenceForm {
    SequenceForm::open(fixture("holdem").join(name), &Default::default()).unwrap()
}

fn uniform(game: &SequenceForm) -> [Strategy; 2] {
    Player::BOTH.map(|player| Strategy::uniform(game, player))
}

/// `benches/run holdem` also solves the large spots, and the Libratus endgames.
#[test]
fn spots_have_the_sizes_the_uniform_gaps_and_the_values_of_another_solver() {
    let table = std::fs::read_to_string(fixture("holdem/expected.tsv")).unwrap();
    let mut solved = 0;
    for row in
        table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>()).filter(|row| row[0].ends_with(".toml"))
    {
        let [pot, first, second, uniform_gap, value, error] =
            std::array::from_fn(|i| row[i + 1].parse::<f64>().unwrap());
        let game = open(row[0]);
        assert_eq!((game.pot(), &sizes(&game)[2..]), (Some(pot), &[first as usize, second as usize][..]), "{}", row[0]);
        if first + second > 3e6 {
            continue;
        }
        approx::assert_relative_eq!(game.evaluate(&uniform(&game)).unwrap().gap, uniform_gap, max_relative = 5e-5);
        let solution = solve(&game, |_| {});
        let [lowest, highest] = solution.evaluation.value_bounds;
        assert_eq!((solution.status, solution.precision), (Status::Solved, Precision::F32), "{}", row[0]);
        assert!(
            solution.evaluation.gap <= 0.002 * pot && lowest <= value + error && value - error <= highest,
            "{}",
            row[0]
        );
        if first + second < 10_000.0 {
            let exact = solve(&game, |options| options.exploitability = Some(Exploitability::PercentOfPot(5e-8)));
            assert!(
                exact.evaluation.gap <= 1e-9 * pot && (exact.evaluation.value - value).abs() <= error,
                "{}",
                row[0]
            );
        }
        solved += 1;
    }
    assert_eq!(solved, 11);
}

#[test]
fn betting_trees_have_the_listed_lines() {
    for name in ["river_minraise", "river_thresholds", "turn_monotone"] {
        let (game, mut decisions, mut moves) = (open(&format!("{name}.toml")), BTreeSet::new(), BTreeSet::new());
        for player in Player::BOTH {
            for infoset in 0..game.treeplex(player).infosets() {
                let label = game.infoset_label(player, infoset);
                let line: Vec<&str> = label.split_once(": ").map_or("", |(_, line)| line).split(" / ").collect();
                let line = match line[..] {
                    [turn, rest] => format!("{turn} {}", &rest[3..]),
                    [turn, _, river] => format!("{turn} / {river}"),
                    _ => line.concat(),
                };
                if decisions.insert(line.trim_end_matches(" /").to_owned()) | line.ends_with('/') {
                    let actions = 0..game.treeplex(player).actions(infoset).len();
                    moves.extend(actions.map(|action| {
                        format!("{line} {}", game.action_label(player, infoset, action)).trim().to_owned()
                    }));
                }
            }
        }
        let listed = std::fs::read_to_string(fixture(&format!("holdem/{name}.lines"))).unwrap();
        assert_eq!(
            moves.difference(&decisions).map(String::as_str).collect::<BTreeSet<_>>(),
            listed.lines().collect(),
            "{name}"
        );
    }
}

/// The written tree takes each leaf's payoff from the two hands alone, and is read back as stored matrices.
#[test]
fn operators_equal_dense_matrices() {
    for (seed, board_cards) in [(0, 5), (1, 5), (2, 5), (3, 5), (4, 4), (5, 4), (7, 4), (6, 3)] {
        let spot = match board_cards {
            3 => RandomSpot {
                classes: 0,
                sizes: "[sizes.flop]\nbet = 'a'\n[sizes.turn.ip]\nbet = 'a'",
                ..RandomSpot::new(seed, 3)
            },
            4 => RandomSpot { classes: 2, ..RandomSpot::new(seed, 4) },
            _ => RandomSpot { classes: 12, ..RandomSpot::new(seed, 5) },
        };
        let (game, mut written, mut random) = (spot.game(), Vec::new(), fastrand::Rng::with_seed(seed));
        game.write_efg(&mut written).unwrap();
        let dense = read(written).unwrap();
        let strategies = Player::BOTH.map(|player| {
            let play = |infoset| {
                let weights: Vec<f64> = game.treeplex(player).actions(infoset).map(|_| random.f64().powi(3)).collect();
                weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect::<Vec<f64>>()
            };
            Strategy::from_fn(&game, player, play).unwrap()
        });
        // The tree lacks the infosets that no deal leads to.
        let ours =
            |player: Player, infoset: usize| game.infoset_by_id(player, dense.infoset_id(player, infoset)).unwrap();
        let same = Player::BOTH
            .map(|p| Strategy::from_fn(&dense, p, |infoset| strategies[p].probabilities(ours(p, infoset))).unwrap());
        let (found, expected) = (game.evaluate(&strategies).unwrap(), dense.evaluate(&same).unwrap());
        for (found, expected) in
            [(found.value, expected.value), (found.gains[0], expected.gains[0]), (found.gains[1], expected.gains[1])]
        {
            approx::assert_relative_eq!(found, expected, max_relative = 1e-11);
        }
        let [lowest, highest] = found.value_bounds;
        assert!(lowest < expected.value - expected.gains[1] && expected.value + expected.gains[0] < highest);
        assert!(highest - lowest - found.gap < 1e-8, "{found:?}");

        let entries = game.payoff_entries();
        for player in Player::BOTH {
            let (plan, mut by_cells) =
                (strategies[player.opponent()].plan(), vec![0.0; game.treeplex(player).sequences()]);
            entries.iter().for_each(|&(row, column, payoff)| {
                by_cells[[row, column][player]] += payoff * plan[[column, row][player]]
            });
            let by_operators = game.payoff_product(player, &plan).unwrap();
            assert!(by_operators.iter().zip(by_cells).all(|(a, b)| (a - b).abs() < 1e-12), "seed {seed}");
        }
    }
}

#[test]
fn every_algorithm_solves_a_river_and_runs_on_a_turn() {
    let (river, turn) = (open("river_polar.toml"), RandomSpot { classes: 14, ..RandomSpot::new(3, 4) }.game());
    let start = turn.evaluate(&uniform(&turn)).unwrap().gap;
    for &algorithm in Algorithm::ALL {
        let solution = solve(&river, |options| options.algorithm = algorithm);
        assert!(solution.status == Status::Solved && (solution.evaluation.value - 60.0).abs() < 0.2, "{algorithm}");
        if algorithm != Algorithm::InteriorPoint {
            let gap =
                solve(&turn, |options| (options.algorithm, options.iterations) = (algorithm, Some(30))).evaluation.gap;
            assert!(gap < start, "{algorithm}: {gap}");
        }
    }
    let error =
        treeplex::solve(&open("turn_wide.toml"), &options(|o| o.algorithm = Algorithm::InteriorPoint)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
}

#[test]
fn a_lean_run_resumes_to_the_same_bits_starts_from_strategies_and_goes_on_in_f64() {
    let (game, folder) = (RandomSpot { classes: 14, ..RandomSpot::new(4, 4) }.game(), tempfile::tempdir().unwrap());
    let path = Some(folder.path().join("checkpoint"));
    assert!(sizes(&game)[2] + sizes(&game)[3] > 1 << 16);
    for (backend, precision) in back_ends() {
        let run = |iterations: u64, resume: &Option<PathBuf>| {
            solve(&game, |o| {
                (o.backend, o.precision, o.iterations) = (backend, Some(precision), Some(iterations));
                (o.checkpoint, o.resume) = (path.clone(), resume.clone());
            })
        };
        let (unbroken, _) = (run(13, &None), run(6, &None));
        assert!(run(13, &path).strategies == unbroken.strategies, "{backend} {precision}");
    }
    let coarse = solve(&game, |_| {});
    let warm = solve(&game, |o| (o.init, o.iterations) = (Some(coarse.strategies.clone()), Some(10)));
    assert!(warm.evaluation.gap < 0.3 * solve(&game, |o| o.iterations = Some(10)).evaluation.gap);
    let tight = solve(&game, |o| (o.backend, o.gap, o.iterations) = (Backend::Cpu, Some(1e-9), Some(20)));
    assert_eq!((tight.status, tight.precision), (Status::IterationLimit, Precision::F64));
}

#[test]
fn exploitability_is_half_the_gap_and_a_share_needs_a_pot() {
    let (game, by_gap) = (builtin("leduc"), solve(&builtin("leduc"), |o| o.gap = Some(0.02)));
    assert_eq!(solve(&game, |o| o.exploitability = "0.01".parse().ok()).strategies, by_gap.strategies);
    for (gap, exploitability) in [(None, "1%"), (None, "-1"), (None, "NaN"), (Some(1.0), "1")] {
        let error =
            treeplex::solve(&game, &options(|o| (o.gap, o.exploitability) = (gap, exploitability.parse().ok())))
                .unwrap_err();
        assert!(
            error.kind() == ErrorKind::InvalidOption && error.options().any(|name| name == "exploitability"),
            "{error}"
        );
    }
}
