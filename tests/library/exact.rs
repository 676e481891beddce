//! Values and strategies in fractions.

use num_rational::BigRational;
use treeplex::ndarray::Array2;
use treeplex::{
    Game, Node, Note, Player, Proof, ReadOptions, SequenceForm, Solution, Status, Strategy, StrategyFormat,
};

use crate::common::fixture;
use crate::common::random_game::{RandomGame, State};
use crate::common::random_walked::AsWalked;
use crate::{builtin, read, solve};

fn solve_exactly(game: &SequenceForm) -> Solution {
    solve(game, |options| options.exact = Proof::Exact)
}

/// The value, once a fresh check of the strategies has agreed with it.
fn exact_value(game: &SequenceForm) -> String {
    let solution = solve_exactly(game);
    let value = solution.exact_value.unwrap_or_else(|| panic!("{game:?}: {:?}", solution.notes));
    assert_eq!(game.evaluate_exactly(&solution.strategies).unwrap().value(), Some(&value));
    let [lowest, highest] = game.evaluate(&solution.strategies).unwrap().value_bounds;
    assert!(lowest <= value.to_f64() && value.to_f64() <= highest && solution.status == Status::Solved);
    value.to_string()
}

/// A random game with whole payoffs, and chances in sixths or so.
#[derive(Clone)]
struct Whole(RandomGame);

impl Game for Whole {
    type State = State;
    type Infoset = u64;

    fn root(&self) -> State {
        self.0.root()
    }

    fn node(&self, state: &State) -> Node<u64> {
        match self.0.node(state) {
            Node::Terminal(payoffs) => Node::Terminal(payoffs.map(|payoff| (9.0 * payoff).round())),
            Node::Chance(chances) => {
                let weights = Vec::from_iter(chances.iter().map(|chance| (6.0 * chance).ceil()));
                Node::Chance(weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect())
            }
            decision => decision,
        }
    }

    fn child(&self, state: &State, action: usize) -> State {
        self.0.child(state, action)
    }
}

#[test]
fn known_games_have_their_known_fractions() {
    for (name, value) in [
        ("kuhn", "-1/18"),
        ("rps", "0"),
        ("goofspiel", "0"),
        ("pursuit", "65/67"),
        ("dark-hex", "1"),
        ("dark-hex:rows=2,columns=3,abrupt=true", "9/11"),
    ] {
        assert_eq!(exact_value(&builtin(name)), value, "{name}");
    }
    let leduc: BigRational = exact_value(&builtin("leduc")).parse().unwrap();
    assert!((num_traits::ToPrimitive::to_f64(&leduc).unwrap() + 0.085_606_424_078).abs() < 1e-12);
}

/// Checked with another library's fractions.
#[test]
fn the_strategies_of_a_matrix_of_integers_hold_each_other_to_its_value() {
    let mut random = fastrand::Rng::with_seed(1);
    for (size, lowest, highest) in [(100, -99, 99), (30, 1, 500), (40, 0, 1)] {
        let payoffs = Array2::from_shape_simple_fn((size, size), || random.i32(lowest..=highest));
        let solution = solve_exactly(&SequenceForm::from_matrix(payoffs.mapv(f64::from).view()).unwrap());
        let parse = |text: String| text.parse::<BigRational>().unwrap();
        let [x, y] = solution
            .strategies
            .map(|own| Vec::from_iter(own.fractions(0).unwrap().iter().map(|p| parse(p.to_string()))));
        let against = |mix: &[BigRational], line: treeplex::ndarray::ArrayView1<'_, i32>| -> BigRational {
            mix.iter().zip(line).map(|(p, &payoff)| p * BigRational::from_integer(payoff.into())).sum()
        };
        let value = parse(solution.exact_value.unwrap().to_string());
        assert_eq!(payoffs.columns().into_iter().map(|column| against(&x, column)).min(), Some(value.clone()));
        assert_eq!(payoffs.rows().into_iter().map(|row| against(&y, row)).max(), Some(value));
        assert!(
            [x, y].iter().all(|mix| mix.iter().sum::<BigRational>() == parse("1".into())
                && mix.iter().all(|p| *p >= parse("0".into())))
        );
    }
}

#[test]
fn random_trees_have_one_exact_value_stored_walked_and_exported() {
    for seed in 0..120 {
        let rules = Whole(RandomGame::new(seed));
        let (stored, mut exported) = (SequenceForm::from_game(rules.clone()).unwrap(), Vec::new());
        stored.write_efg(&mut exported).unwrap();
        let value = exact_value(&stored);
        assert_eq!(exact_value(&AsWalked::form(rules, seed % 2 == 0)), value, "{seed}");
        assert_eq!(exact_value(&read(exported).unwrap()), value, "{seed}");
    }
}

#[test]
fn locks_are_exact_too() {
    let game = builtin("kuhn");
    let locks =
        ["J: bet", "Q: bet"].map(|label| (Player::Two, game.infosets_by_label(Player::Two, label)[0], [0.0, 1.0]));
    assert_eq!(exact_value(&game.locked(locks).unwrap()), "1/3");
    let pennies = read("1,-1\n-1,1").unwrap();
    assert_eq!(exact_value(&pennies.locked([(Player::Two, 0, [2.0 / 3.0, 1.0 / 3.0])]).unwrap()), "1/3");
}

#[test]
fn numbers_mean_what_their_file_says() {
    let alone = |payoff: &str| read(format!("NFG 1 R \"\" {{ \"\" \"\" }} {{ 1 1 }}\n{payoff} -{payoff}")).unwrap();
    for (written, value) in [
        ("0.1", "1/10"),
        ("2/7", "2/7"),
        ("0.12345678901234", "6172839450617/50000000000000"),
        ("0.123456789012345678901", "123456789012345678901/1000000000000000000000"),
        ("1234567891/9876543211", "1234567891/9876543211"),
        ("1e30", "1000000000000000000000000000000"),
    ] {
        assert_eq!(exact_value(&alone(written)), value);
    }
    // These payoffs are shifted, and so rounded, on their way into G.
    assert_eq!(exact_value(&read("100.1,0.3\n0.7,200.3").unwrap()), "2009/30");
    let shifted = treeplex::ndarray::array![[100.1, 0.3], [0.7, 200.3]];
    assert_eq!(exact_value(&SequenceForm::from_matrix(shifted.view()).unwrap()), "2009/30");

    let third = solve_exactly(&alone("0.3333333333333333"));
    assert!(matches!(&third.notes[..], [Note::TakenAsFraction(note)] if note.contains("taken to be 1/3")));
    for game in [alone("1.00000000000000000001"), SequenceForm::from_game(RandomGame::new(3)).unwrap()] {
        let solution = solve_exactly(&game);
        assert!(solution.exact_value.is_none() && matches!(solution.notes.last(), Some(Note::NoExactValue(_))));
        assert!(solution.evaluation.gap < 1e-9 && solution.strategies[0].fractions(0).is_none());
    }
}

#[test]
fn fractions_are_saved_and_checked_again_and_other_strategies_prove_only_bounds() {
    let game = builtin("leduc");
    let solution = solve_exactly(&game);
    for format in [StrategyFormat::Json, StrategyFormat::Csv] {
        let mut content = Vec::new();
        game.write_strategies(&mut content, &solution.strategies, format).unwrap();
        let strategies = game.read_strategies(&content[..], &ReadOptions::default()).unwrap().map(Option::unwrap);
        assert_eq!(game.evaluate_exactly(&strategies).unwrap().value(), solution.exact_value.as_ref(), "{format:?}");
        assert!(strategies == solution.strategies, "{format:?}");
    }
    let rounded = game.evaluate_exactly(&solve(&game, |options| options.gap = Some(1e-12)).strategies).unwrap();
    let [lowest, highest] = &rounded.value_bounds;
    assert!(rounded.value().is_none() && (Some(lowest)..=Some(highest)).contains(&solution.exact_value.as_ref()));

    let kuhn = builtin("kuhn");
    let uniform = kuhn.evaluate_exactly(&Player::BOTH.map(|player| Strategy::uniform(&kuhn, player))).unwrap();
    assert_eq!(uniform.value_bounds.map(|bound| bound.to_string()), ["-5/12", "1/2"]);
    for name in ["stored/fractions-v1.json", "stored/fractions-v1.csv"] {
        let stored = kuhn.open_strategies(fixture(name), &ReadOptions::default()).unwrap().map(Option::unwrap);
        assert_eq!(kuhn.evaluate_exactly(&stored).unwrap().value().unwrap().to_string(), "-1/18");
    }
}

#[test]
fn a_long_file_is_read_again_unless_it_has_changed() {
    let folder = tempfile::tempdir().unwrap();
    let (path, comment) = (folder.path().join("game.nfg"), "so long. ".repeat(40_000));
    let write = |payoff: &str| {
        let text = format!("NFG 1 R \"\" {{ \"\" \"\" }} {{ 1 1 }} \"{comment}\"\n{payoff} -{payoff}");
        std::fs::write(&path, text).unwrap();
    };
    write("0.100000000000000000701");
    let game = SequenceForm::open(&path, &ReadOptions::default()).unwrap();
    write("0.123456789012345678901");
    let stale = solve_exactly(&game);
    assert!(matches!(&stale.notes[..], [Note::NoExactValue(cause)] if cause.contains("has changed")), "{stale:?}");
    let game = SequenceForm::open(&path, &ReadOptions::default()).unwrap();
    assert_eq!(exact_value(&game), "123456789012345678901/1000000000000000000000");
}
