//! Games that are walked and never stored.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use treeplex::{
    Algorithm, ErrorKind, Player, ReadOptions, Recall, SequenceForm, Solver, Status, Strategy, StrategyFormat,
    TraceSpacing, WalkedGame, WalkedNode,
};

use crate::common::fixture;
use crate::common::plain_tree::random_distribution;
use crate::common::random_game::RandomGame;
use crate::common::random_walked::AsWalked;
use crate::{builtin, options, sizes, solve, solve_to};

/// The smallest board that is walked, and still takes some rounds.
const BOARD: &str = "dark-hex:rows=3,columns=3,abrupt=true";

/// Each seed's game as walked rules, and stored with the same labels.
pub fn random_games(seeds: std::ops::Range<u64>) -> impl Iterator<Item = (u64, SequenceForm, SequenceForm)> {
    seeds.map(|seed| {
        let walked = AsWalked::form(RandomGame { shift: (seed % 3) as f64, ..RandomGame::new(seed) }, seed % 2 == 0);
        (seed, walked.to_stored().unwrap(), walked)
    })
}

/// A walked game with every infoset of its stored form, at the same positions.
fn with_all_infosets(walked: &SequenceForm, stored: &SequenceForm) -> SequenceForm {
    Player::BOTH.into_iter().fold(walked.clone(), |game, player| {
        let labels = (0..stored.treeplex(player).infosets()).map(|infoset| stored.infoset_label(player, infoset));
        game.with_infosets(player, labels).unwrap()
    })
}

/// Both forms of a game, with the same locks on a fifth of their infosets.
pub fn with_random_locks(walked: &SequenceForm, stored: &SequenceForm, seed: u64) -> [SequenceForm; 2] {
    let (mut random, mut locks) = (fastrand::Rng::with_seed(seed), Vec::new());
    for (player, h) in Player::BOTH.into_iter().flat_map(|p| (0..stored.treeplex(p).infosets()).map(move |h| (p, h))) {
        let play = random_distribution(&mut random, stored.treeplex(player).actions(h).len());
        locks.extend((random.usize(..5) == 0).then_some((player, h, play)));
    }

    [&with_all_infosets(walked, stored), stored].map(|game| game.locked(locks.clone()).unwrap())
}

fn random_play(game: &SequenceForm, seed: u64) -> [Strategy; 2] {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut play = |player: Player| {
        Strategy::from_fn(game, player, |h| random_distribution(&mut random, game.treeplex(player).actions(h).len()))
    };
    [play(Player::One).unwrap(), play(Player::Two).unwrap()]
}

/// A strategy of a walked game in its stored form, with the first action wherever it lists nothing.
fn in_stored_form(strategy: &Strategy, walked: &SequenceForm, stored: &SequenceForm) -> Strategy {
    let (player, listed) = (strategy.player(), walked.with_infosets_of(std::slice::from_ref(strategy)).unwrap());
    Strategy::from_fn(
        stored,
        player,
        |h| match listed.infosets_by_label(player, &stored.infoset_label(player, h))[..] {
            [infoset] => strategy.probabilities(infoset).to_vec(),
            _ => (0..stored.treeplex(player).actions(h).len()).map(|action| f64::from(action == 0)).collect(),
        },
    )
    .unwrap()
}

pub fn assert_close(found: f64, expected: f64, seed: u64) {
    assert!((found - expected).abs() < 1e-12, "{seed}: {found} is not {expected}");
}

fn assert_same_responses(walked: &SequenceForm, stored: &SequenceForm, seed: u64) {
    let [ours, theirs] = [walked, stored].map(|game| random_play(game, seed));
    let (found, expected) = (walked.evaluate(&ours).unwrap(), stored.evaluate(&theirs).unwrap());
    assert_close(found.value, expected.value, seed);
    for player in Player::BOTH {
        assert_close(found.gains[player], expected.gains[player], seed);
        assert_close(found.value_bounds[player], expected.value_bounds[player], seed);

        let (response, mut pair) = (walked.best_response(&ours[player]).unwrap(), theirs.clone());
        pair[player.opponent()] = in_stored_form(&response.strategy, walked, stored);
        assert_close(response.value, stored.best_response(&theirs[player]).unwrap().value, seed);
        assert_close(response.value, stored.evaluate(&pair).unwrap().value, seed);
    }
    for (found, expected) in walked.values(&ours).unwrap().iter().zip(stored.values(&theirs).unwrap().iter()) {
        assert_close(found.reach, expected.reach, seed);
        let [found, expected] = [found, expected].map(|at| at.values.unwrap_or_default());
        assert_eq!(found.len(), expected.len(), "{seed}");
        found.iter().zip(expected).for_each(|(&found, &expected)| assert_close(found, expected, seed));
    }
}

fn assert_same_value(walked: &SequenceForm, stored: &SequenceForm, seed: u64) {
    let (solution, expected) = (solve_to(walked, 1e-10), solve_to(stored, 1e-12).evaluation);
    let [lowest, highest] = solution.evaluation.value_bounds;
    assert!(lowest <= expected.value_bounds[1] && expected.value_bounds[0] <= highest, "{seed}: {solution:?}");
    let copies = solution.strategies.each_ref().map(|own| in_stored_form(own, walked, stored));
    assert_close(solution.evaluation.gap, stored.evaluate(&copies).unwrap().gap, seed);
}

#[test]
fn random_trees_have_the_responses_the_action_values_and_the_value_of_their_stored_form() {
    for (seed, stored, walked) in random_games(0..150) {
        let plain = SequenceForm::from_game(RandomGame { shift: (seed % 3) as f64, ..RandomGame::new(seed) }).unwrap();
        assert_eq!(stored.payoff_entries(), plain.payoff_entries(), "{seed}");
        assert_same_responses(&with_all_infosets(&walked, &stored), &stored, seed);
        assert_same_value(&walked, &stored, seed);

        let uniform = |game: &SequenceForm| game.evaluate(&Player::BOTH.map(|p| Strategy::uniform(game, p))).unwrap();
        assert_close(uniform(&walked).gap, uniform(&stored).gap, seed);
        assert_close(uniform(&walked).value, uniform(&stored).value, seed);
    }
}

#[test]
fn locks_mean_what_they_do_in_the_stored_form() {
    for (seed, stored, walked) in random_games(200..260) {
        let [walked, stored] = with_random_locks(&walked, &stored, seed);
        assert_same_responses(&walked, &stored, seed);
        assert_same_value(&walked, &stored, seed);
    }
}

#[test]
fn small_boards_are_stored_and_have_their_known_sizes_and_values() {
    for (name, sequences, value) in [
        ("dark-hex:rows=2,columns=3", [1677, 3439], 1.0),
        ("dark-hex:rows=2,columns=3,abrupt=true", [6045, 6343], 9.0 / 11.0),
        ("battleship", [73_130, 253_940], 5.0 / 49.0),
    ] {
        let game = builtin(name);
        assert_eq!((game.is_walked(), &sizes(&game)[2..]), (false, &sequences[..]), "{name}");
        assert!((solve_to(&game, 1e-9).evaluation.value - value).abs() < 1e-8, "{name}");
    }
    for name in ["dark-hex:rows=1,columns=1", "dark-hex:rows=1,columns=5", "dark-hex:rows=5,columns=1"] {
        assert_eq!(solve_to(&builtin(name), 0.0).evaluation.value, if name.contains("rows=1") { 1.0 } else { -1.0 });
    }
}

#[test]
fn the_first_player_wins_dark_hex() {
    let solution = solve_to(&builtin("dark-hex"), 1e-12);
    let [lowest, highest] = solution.evaluation.value_bounds;
    assert!(lowest <= 1.0 && 1.0 <= highest && highest - lowest < 1e-11);
}

#[test]
fn threads_pauses_and_checkpoints_change_no_bit() {
    let (game, folder) = (builtin(BOARD), tempfile::tempdir().unwrap());
    let run = |threads: usize, rounds: u64, resumes: bool| {
        solve(&game, |options| {
            (options.iterations, options.threads) = (Some(rounds), NonZeroUsize::new(threads));
            (options.checkpoint, options.trace) = (Some(folder.path().join("run")), Some(TraceSpacing::Logarithmic));
            options.resume = options.checkpoint.clone().filter(|_| resumes);
        })
    };
    let whole = run(1, 14, false);
    let gaps = |solution: &treeplex::Solution| Vec::from_iter(solution.trace.iter().map(|at| (at.iteration, at.gap)));
    run(3, 6, false);
    let resumed = run(2, 14, true);
    assert_eq!(
        (&resumed.strategies, resumed.evaluation, gaps(&resumed)),
        (&whole.strategies, whole.evaluation, gaps(&whole))
    );
    assert_eq!(game.evaluate(&whole.strategies).unwrap(), whole.evaluation);

    let mut solver = Solver::new(&game, &options(|_| {})).unwrap();
    (0..7).for_each(|_| assert_eq!(solver.advance(2).unwrap(), Status::IterationLimit));
    assert_eq!(solver.solution().unwrap().strategies, whole.strategies);

    for other in ["dark-hex", "kuhn"] {
        let resume = options(|options| options.resume = Some(folder.path().join("run")));
        assert!(treeplex::solve(&builtin(other), &resume).unwrap_err().to_string().contains("belongs to another game"));
    }
}

#[test]
fn stored_files_open() {
    let game = builtin(BOARD);
    let resumed = solve(&game, |options| {
        (options.resume, options.iterations) = (Some(fixture("stored/walked-v1.checkpoint")), Some(4));
    });
    assert_eq!(resumed.iterations, 4);
    for extension in ["json", "csv", "npz"] {
        let stored = game.open_strategies(fixture(&format!("stored/walked-v1.{extension}")), &ReadOptions::default());
        assert_eq!(game.evaluate(&stored.unwrap().map(Option::unwrap)).unwrap(), resumed.evaluation, "{extension}");
    }
}

#[test]
fn an_observer_sees_bounds_that_only_narrow() {
    let mut seen = vec![[-2.0, 2.0]];
    let solution = treeplex::solve_with(&builtin(BOARD), &options(|_| {}), |progress| {
        assert!(progress.supports().is_some());
        seen.extend(progress.value_bounds());
        if progress.iteration() < 12 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    assert!(seen.is_sorted_by(|old, new| old[0] <= new[0] && new[1] <= old[1]));
    assert_eq!(solution.unwrap().evaluation.value_bounds, seen[12]);
}

#[test]
fn a_strategy_file_lists_what_is_reached_and_says_what_is_played_elsewhere() {
    let game = builtin(BOARD);
    let solved = solve(&game, |options| options.iterations = Some(8)).strategies;
    let listed = game.with_infosets_of(&solved).unwrap();
    for strategy in &solved {
        let (treeplex, plan) = (listed.treeplex(strategy.player()), strategy.plan());
        assert!((0..treeplex.infosets()).all(|infoset| plan[treeplex.parent(infoset)] > 0.0));
    }
    let read = |text: &[u8]| game.read_strategies(text, &ReadOptions::default());
    for strategies in [solved, Player::BOTH.map(|player| Strategy::uniform(&game, player))] {
        for format in [StrategyFormat::Json, StrategyFormat::Csv, StrategyFormat::Npz] {
            let mut content = Vec::new();
            game.write_strategies(&mut content, &strategies, format).unwrap();
            assert_eq!(read(&content).unwrap(), strategies.clone().map(Some), "{format:?}");
        }
    }
    for (rows, cause) in [
        (
            &*["a1,1", "b1,0", "c1,0", "a2,0", "b2,0", "c2,0", "a3,0", "b3,0", "c3,0"]
                .map(|play| format!("1,x,{play}\n"))
                .concat(),
            "does not say how player 1 plays `elsewhere`",
        ),
        ("1,elsewhere,last,1", "first or uniform"),
        ("1,elsewhere,first,1\n1,x a1 ok a1 ok,b1,1", "\"a1\" is no action there"),
        ("1,elsewhere,first,1\n1,x a1 taken,b1,1", "play never gets there"),
        ("1,elsewhere,first,1\n1,x a1,b1,1", "ends in an observation"),
        ("1,elsewhere,first,1\n1,x,a1,1", "has 9 actions, but 1 probabilities"),
    ] {
        let error = read(format!("player,label,action,probability\n{rows}").as_bytes()).unwrap_err();
        assert!(error.to_string().contains(cause), "{rows}: {error}");
    }
}

#[test]
fn what_needs_the_payoffs_in_memory_is_refused() {
    let game = builtin("phantom-ttt");
    let refusals = [
        treeplex::solve(&game, &options(|options| options.algorithm = Algorithm::InteriorPoint)).map(drop),
        treeplex::solve(&game, &options(|options| options.backend = treeplex::Backend::Reference)).map(drop),
        game.write_efg(Vec::new()),
        game.to_stored().map(drop),
        game.payoff_product(Player::One, &[1.0]).map(drop),
    ];
    assert!(refusals.into_iter().all(|refusal| refusal.unwrap_err().kind() == ErrorKind::TooLarge));
    let foreign = Player::BOTH.map(|player| Strategy::uniform(&builtin("dark-hex"), player));
    assert_eq!(game.evaluate(&foreign).unwrap_err().kind(), ErrorKind::InvalidStrategy);
}

/// Player 1 picks one of 2,000 numbers, of which one leads to a fault that random play seldom meets.
struct Faulty(WalkedNode, usize);

impl WalkedGame for Faulty {
    type State = Option<usize>;

    fn root(&self) -> Option<usize> {
        None
    }

    fn node(&self, state: &Option<usize>) -> WalkedNode {
        match *state {
            None => WalkedNode::Decision { player: Player::One, observation: 0, actions: 2000 },
            Some(number) if number >= self.1 => self.0.clone(),
            Some(_) => WalkedNode::Terminal(0.0),
        }
    }

    fn child(&self, state: &Option<usize>, action: usize) -> Option<usize> {
        state.or(Some(action))
    }

    fn payoff_bounds(&self, _state: &Option<usize>) -> [f64; 2] {
        [0.0, 1.0]
    }

    fn observations(&self, _player: Player) -> Vec<String> {
        vec!["go".to_owned()]
    }

    fn actions(&self, recall: &Recall) -> Vec<String> {
        let is_first = recall.player == Player::One && recall.actions.is_empty();
        (0..if is_first { 2000 } else { 1 }).map(|number| number.to_string()).collect()
    }
}

#[test]
fn wrong_rules_are_refused_whether_random_play_or_a_walk_meets_the_fault() {
    let decision = |player, observation, actions| WalkedNode::Decision { player, observation, actions };
    for (node, cause) in [
        (WalkedNode::Terminal(2.0), "a leaf pays 2"),
        (WalkedNode::Terminal(f64::NAN), "a leaf pays NaN"),
        (WalkedNode::Chance(vec![0.5, 0.4]), "total 0.9"),
        (decision(Player::Two, 0, 0), "player 2 has no action"),
        (decision(Player::One, 1, 1), "observation 1"),
        (decision(Player::One, 0, 1), "a line of over 500 moves"),
        (decision(Player::Two, 0, 1), "a line of over 500 moves"),
    ] {
        let early = SequenceForm::from_walked_game(Faulty(node.clone(), 0)).unwrap_err().to_string();
        assert!(early.contains(cause) && early.contains("where player 1 remembers \"go "), "{early}");
        let game = SequenceForm::from_walked_game(Faulty(node, 1999)).unwrap();
        let late = treeplex::solve(&game, &options(|_| {})).unwrap_err();
        assert!(late.to_string().contains(cause) && late.kind() == ErrorKind::Malformed, "{late}");
    }
}
