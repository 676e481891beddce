//! Strategy files, and what strategies are worth.

use approx::assert_abs_diff_eq;
use treeplex::{ErrorKind, Player, ReadOptions, SequenceForm, Strategy, StrategyFormat};

use crate::common::fixture;
use crate::{builtin, read, solve, solve_to};

const FORMATS: [StrategyFormat; 3] = [StrategyFormat::Json, StrategyFormat::Csv, StrategyFormat::Tsv];

fn written(game: &SequenceForm, strategies: &[Strategy], format: StrategyFormat) -> String {
    let mut bytes = Vec::new();
    game.write_strategies(&mut bytes, strategies, format).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn parsed(game: &SequenceForm, text: &str) -> treeplex::Result<[Option<Strategy>; 2]> {
    game.read_strategies(text.as_bytes(), &ReadOptions::default())
}

#[test]
fn uniform_play_on_kuhn_has_its_known_worth() {
    let game = builtin("kuhn");
    let uniform = Player::BOTH.map(|player| Strategy::uniform(&game, player));
    let evaluation = game.evaluate(&uniform).unwrap();
    assert_abs_diff_eq!([evaluation.value, evaluation.gap][..], [1.0 / 8.0, 11.0 / 12.0][..], epsilon = 1e-15);
    assert_abs_diff_eq!(evaluation.gains[..], [3.0 / 8.0, 13.0 / 24.0][..], epsilon = 1e-15);
    for (player, bound) in Player::BOTH.into_iter().zip(evaluation.value_bounds) {
        let exact = [-5.0 / 12.0, 1.0 / 2.0][player];
        let response = game.best_response(&uniform[player]).unwrap();
        let mut pair = uniform.clone();
        pair[player.opponent()] = response.strategy;
        assert_abs_diff_eq!([response.value, game.evaluate(&pair).unwrap().value][..], [exact; 2][..], epsilon = 1e-15);
        let outwards = if player == Player::One { exact - bound } else { bound - exact };
        assert!(outwards > 0.0 && outwards < 1e-13, "{bound}");
    }
    let [one, two] = uniform;
    assert_eq!(game.evaluate(&[two, one.clone()]).unwrap_err().kind(), ErrorKind::InvalidStrategy);
    assert_eq!(builtin("leduc").best_response(&one).unwrap_err().kind(), ErrorKind::InvalidStrategy);
}

#[test]
fn strategies_come_back_bit_for_bit() {
    let awkward = "EFG 2 R \"\" { \"a\" \"b\" } p \"\" 2 9 \"x,\ty;\nz\" { \"=1+1\" \"'q\" \"1-2\" \"\\\"\" \"\" } 0 t \"\" 0 t \"\" 0 t \"\" 0 t \"\" 0 t \"\" 0";
    for game in [builtin("leduc"), read(awkward).unwrap()] {
        let strategies = solve(&game, |o| o.iterations = Some(30)).strategies;
        for format in FORMATS {
            assert_eq!(
                parsed(&game, &written(&game, &strategies, format)).unwrap(),
                strategies.clone().map(Some),
                "{format:?}"
            );
            assert_eq!(
                parsed(&game, &written(&game, &strategies[1..], format)).unwrap()[1].as_ref(),
                Some(&strategies[1])
            );
        }
    }
    let game = read(awkward).unwrap();
    let table = written(&game, &[Strategy::uniform(&game, Player::Two)], StrategyFormat::Csv);
    assert!(table.contains(",'=1+1,") && table.contains(",'1-2,"), "labels must stay text in a spreadsheet: {table}");
}

/// These files were written by the release that introduced their version, and must never be regenerated.
#[test]
fn version_1_strategy_files_still_open() {
    let game = builtin("kuhn");
    for name in ["stored/strategy-v1.json", "stored/strategy-v1.csv"] {
        let strategies = game.open_strategies(fixture(name), &ReadOptions::default()).unwrap().map(Option::unwrap);
        let evaluation = game.evaluate(&strategies).unwrap();
        assert!(evaluation.gap < 1e-9 && (evaluation.value + 1.0 / 18.0).abs() < 1e-9, "{name}");
    }
}

#[test]
fn other_peoples_files_are_read_by_id_and_label() {
    let game = builtin("rps");
    let files = [
        r#"{"players": [{"infosets": [{"id": 1, "probabilities": [0.5, 0.25, 0.25]}]}, null]}"#,
        r#"{"version": 1.0, "players": [{"name": "Row", "infosets": [{"id": "1", "probabilities": ["1/2", 0.25, "0.25"]}]}]}"#,
        r#"{"players": [{"infosets": [{"id": 1, "actions": ["paper", "scissors", "rock"], "probabilities": [0.25, 0.25, 0.5]}]}, {}]}"#,
        "My strategy\r\nProbability;ID;Player\r\n0,500;1;1\r\n25%;1;1\r\n1/4;1;1\r\n",
        "player,id,position,probability\n1,1,3,0.25\n1,1,1,0.5\n1,1,2,0.25\n",
    ];
    for text in files {
        let [one, two] = parsed(&game, text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!((one.unwrap().probabilities(0), two), ([0.5, 0.25, 0.25].as_slice(), None), "{text}");
    }
}

#[test]
fn faulty_strategies_name_their_infoset() {
    let game = builtin("kuhn");
    let good = written(&game, &Player::BOTH.map(|player| Strategy::uniform(&game, player)), StrategyFormat::Json);
    let queen = r#"{"id":2,"label":"Q","actions":["check","bet"],"probabilities":[0.5,0.5]},"#;
    let faults = [
        (String::new(), r#"player 1's infoset 2 ("Q") is missing"#),
        (queen.repeat(2), "infoset 2 (\"Q\") is given twice"),
        (queen.replace(":2,", ":20,"), "no infoset 20"),
        (queen.replace("0.5,0.5", "0.5,0.6"), "infoset 2 (\"Q\") total 1.1"),
        (queen.replace("0.5,0.5", "1.5,-0.5"), "infoset 2 (\"Q\") has the probability -0.5"),
        (queen.replace("0.5,0.5", "1"), "2 actions, but 1 probabilities"),
        (queen.replace("0.5,0.5", "0.5,null"), "infoset 2 has a probability that is not a number"),
    ];
    for (replacement, words) in faults {
        let error = parsed(&game, &good.replacen(queen, &replacement, 1)).unwrap_err();
        assert!(error.kind() == ErrorKind::InvalidStrategy && error.to_string().contains(words), "{error}");
    }
    assert!(
        parsed(&game, &good.replace("\"version\": 1", "\"version\": 2")).unwrap_err().to_string().contains("version 2")
    );
}

#[test]
fn a_run_that_starts_from_an_equilibrium_is_done_at_once() {
    let game = builtin("leduc");
    let equilibrium = solve_to(&game, 1e-11).strategies;
    for &algorithm in
        treeplex::Algorithm::ALL.iter().filter(|&&algorithm| algorithm != treeplex::Algorithm::InteriorPoint)
    {
        assert_eq!(
            solve(&game, |o| (o.algorithm, o.init) = (algorithm, Some(equilibrium.clone()))).iterations,
            0,
            "{algorithm}"
        );
    }
}
