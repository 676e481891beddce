//! What can be taken out of a game, and put back.

use std::error::Error as _;

use approx::assert_abs_diff_eq;
use treeplex::{BuiltinGame, ErrorKind, FallibleGame, Node, Player, SequenceForm, Strategy};

use crate::common::random_game::RandomGame;
use crate::{builtin, read, sizes, solve, solve_to};

/// Games of every origin, with and without a large constant in their payoffs.
fn games() -> Vec<SequenceForm> {
    let random =
        |seed: u64, shift: f64| SequenceForm::from_game(RandomGame { shift, ..RandomGame::new(seed) }).unwrap();
    let mut games = vec![builtin("leduc"), builtin("goofspiel"), read("103,101\n101,102").unwrap()];
    games.extend((0..12).map(|seed| random(seed, [0.0, 50.0, -1000.0][seed as usize % 3])));
    games
}

fn efg(game: &SequenceForm) -> Vec<u8> {
    let mut text = Vec::new();
    game.write_efg(&mut text).unwrap();
    text
}

#[test]
fn entries_and_products_give_the_value_in_the_games_units() {
    for game in games() {
        let solution = solve(&game, |o| o.iterations = Some(3));
        let plans = solution.strategies.each_ref().map(Strategy::plan);
        let by_entries: f64 = game.payoff_entries().iter().map(|&(i, j, a)| plans[0][i] * a * plans[1][j]).sum();
        assert_abs_diff_eq!(by_entries, solution.evaluation.value, epsilon = 1e-10);
        for player in Player::BOTH {
            let payoffs = game.payoff_product(player, &plans[player.opponent()]).unwrap();
            let value: f64 = payoffs.iter().zip(&plans[player]).map(|(payoff, reach)| payoff * reach).sum();
            assert_abs_diff_eq!(value, solution.evaluation.value, epsilon = 1e-10);
        }
    }
    let matrix = read("103,101\n101,102").unwrap();
    assert_eq!(matrix.payoff_entries(), [(1, 1, 103.0), (1, 2, 101.0), (2, 1, 101.0), (2, 2, 102.0)]);
    assert_eq!(matrix.payoff_product(Player::One, &[1.0]).unwrap_err().kind(), ErrorKind::InvalidStrategy);
}

#[test]
fn plans_meet_the_constraints_and_come_back_as_strategies() {
    let game = builtin("kuhn");
    let strategy = &solve(&game, |o| (o.algorithm, o.iterations) = (treeplex::Algorithm::Domwu, Some(5))).strategies[0];
    let (plan, mut sums) = (strategy.plan(), [0.0; 7]);
    game.treeplex(Player::One).constraints().iter().for_each(|&(row, column, sign)| sums[row] += sign * plan[column]);
    assert_abs_diff_eq!(sums[..], [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0][..], epsilon = 1e-15);

    let back = Strategy::from_plan(&game, Player::One, &plan).unwrap();
    (0..6).for_each(|h| assert_abs_diff_eq!(back.probabilities(h), strategy.probabilities(h), epsilon = 1e-15));
    for (sequence, wrong) in [(0, 0.5), (3, 2.0), (4, f64::NAN), (5, -0.1)] {
        let mut plan = plan.clone();
        plan[sequence] = wrong;
        assert_eq!(Strategy::from_plan(&game, Player::One, &plan).unwrap_err().kind(), ErrorKind::InvalidStrategy);
    }
    assert!(Strategy::from_plan(&game, Player::One, &plan[1..]).is_err());
}

#[test]
fn every_kind_of_game_is_exported_with_its_sizes_and_its_value() {
    for game in games() {
        let treeplexes = Player::BOTH.map(|player| game.treeplex(player).clone());
        let from_entries = SequenceForm::from_entries(treeplexes, game.payoff_entries()).unwrap();
        let (from_file, expected) = (read(efg(&game)).unwrap(), solve_to(&game, 1e-10));
        let mut strategies = Vec::new();
        game.write_strategies(&mut strategies, &expected.strategies, treeplex::StrategyFormat::Json).unwrap();
        for copy in [read(efg(&from_entries)).unwrap(), read(efg(&from_file)).unwrap(), from_file] {
            let carried = copy.read_strategies(strategies.as_slice(), &Default::default()).unwrap();
            let found = copy.evaluate(&carried.map(Option::unwrap)).unwrap();
            assert_eq!(sizes(&copy), sizes(&game));
            assert_abs_diff_eq!(found.value, expected.evaluation.value, epsilon = 1e-9);
            assert_abs_diff_eq!(found.gap, expected.evaluation.gap, epsilon = 1e-9);
        }
    }
}

#[test]
fn infosets_are_found_by_id_and_by_label() {
    let tree = r#"EFG 2 R "" { "A" "B" } c "" 1 "" { "" 1/3 "" 1/3 "" 1/3 } 0
        p "" 1 7 "x" { "a" } 0 t "" 0  p "" 1 1 "y" { "a" } 0 t "" 0  p "" 1 3 "x" { "a" } 0 t "" 0"#;
    let game = read(tree).unwrap();
    let by_id = [7, 1, 3, 2, 0, u64::MAX].map(|id| game.infoset_by_id(Player::One, id));
    assert_eq!(by_id, [Some(0), Some(1), Some(2), None, None, None]);
    assert_eq!(["x", "y", "z"].map(|label| game.infosets_by_label(Player::One, label)), [vec![0, 2], vec![1], vec![]]);
    assert_eq!(game.infoset_by_id(Player::Two, 1), None);
}

#[test]
fn the_listed_games_build_and_their_memory_is_known_beforehand() {
    assert_eq!(BuiltinGame::all().map(|game| game.name()).collect::<Vec<_>>()[..3], ["rps", "kuhn", "leduc"]);
    for listed in BuiltinGame::all().skip(1) {
        let ratio = listed.memory_estimate().unwrap() as f64 / builtin(&listed.to_string()).memory_estimate() as f64;
        assert!((0.25..16.0).contains(&ratio), "{listed}: {ratio}");
    }
    assert!("liars-dice:dice=4".parse::<BuiltinGame>().unwrap().memory_estimate().unwrap() > 1 << 50);
    assert_eq!(treeplex::adapters().is_empty(), crate::common::gpu::precisions().is_empty());
}

/// A row of choices, in which the position with this number cannot be made.
struct BreaksAt(usize);

impl FallibleGame for BreaksAt {
    type State = usize;
    type Infoset = ();
    type Error = std::fmt::Error;

    fn try_root(&self) -> Result<usize, Self::Error> {
        if self.0 == 0 { Err(std::fmt::Error) } else { Ok(0) }
    }

    fn try_node(&self, &state: &usize) -> Result<Node<()>, Self::Error> {
        match state {
            0 => Ok(Node::Decision { player: Player::One, infoset: (), actions: 2 }),
            1 if self.0 == 1 => Err(std::fmt::Error),
            _ => Ok(Node::Terminal([state as f64, -(state as f64)])),
        }
    }

    fn try_child(&self, _: &usize, action: usize) -> Result<usize, Self::Error> {
        if (self.0, action) == (2, 1) { Err(std::fmt::Error) } else { Ok(action + 1) }
    }
}

#[test]
fn an_error_in_a_games_rules_comes_back_as_itself_with_its_place() {
    for (broken, place) in [(0, "the root"), (1, "actions [0]"), (2, "actions [1]")] {
        let error = SequenceForm::from_fallible_game(BreaksAt(broken)).unwrap_err();
        assert!(error.kind() == ErrorKind::Callback && error.to_string().contains(place), "{error}");
        assert!(error.source().unwrap().is::<std::fmt::Error>());
    }
    assert_eq!(solve_to(&SequenceForm::from_fallible_game(BreaksAt(3)).unwrap(), 1e-9).evaluation.value, 2.0);
}
