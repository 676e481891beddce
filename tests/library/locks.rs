//! A locked game is the game with chance at its locked infosets, whatever solves it.

use approx::assert_abs_diff_eq;
use treeplex::{Algorithm, Backend, ErrorKind, Player, Precision, ReadOptions, SequenceForm, Status, Strategy};

use crate::common::plain_tree::{ByInfoset, Plain, random_distribution};
use crate::common::random_game::RandomGame;
use crate::common::random_spot::RandomSpot;
use crate::common::{fixture, repository};
use crate::{back_ends, builtin, options, read, solve, solve_to};

pub(crate) fn random_locks(game: &SequenceForm, seed: u64) -> ByInfoset<Vec<f64>> {
    let (mut random, mut locks) = (fastrand::Rng::with_seed(seed), ByInfoset::new());
    for player in Player::BOTH {
        for infoset in 0..game.treeplex(player).infosets() {
            if random.usize(..4) == 0 {
                let actions = game.treeplex(player).actions(infoset).len();
                locks.insert((player, infoset), random_distribution(&mut random, actions));
            }
        }
    }
    locks
}

pub(crate) fn locked(game: &SequenceForm, locks: &ByInfoset<Vec<f64>>) -> SequenceForm {
    game.locked(locks.iter().map(|(&(player, infoset), play)| (player, infoset, play))).unwrap()
}

fn from_text(game: &SequenceForm, text: &str) -> treeplex::Result<SequenceForm> {
    game.read_locks(text.as_bytes(), &ReadOptions::default())
}

fn river() -> SequenceForm {
    SequenceForm::open(repository("games/river.toml"), &ReadOptions::default()).unwrap()
}

fn lock_at(game: &SequenceForm, player: Player, label: &str) -> Option<Vec<f64>> {
    game.treeplex(player).lock(game.infosets_by_label(player, label)[0]).map(<[f64]>::to_vec)
}

#[test]
fn a_locked_game_has_the_value_of_the_tree_with_chance_in_its_place() {
    let trees = (0..60).map(|seed| SequenceForm::from_game(RandomGame::new(seed)).unwrap());
    let rivers = (0..4).map(|seed| RandomSpot::new(seed, 5).game());
    let mut moved = 0;
    for (game, seed) in trees.chain(rivers).chain(["kuhn", "leduc", "rps"].map(builtin)).zip(0..) {
        let (locks, range) = (random_locks(&game, seed), game.payoff_range().max(1e-3));
        let accurately = |game: &SequenceForm| solve(game, |options| options.gap = Some(1e-10 * range));
        let (found, expected) =
            (accurately(&locked(&game, &locks)), accurately(&Plain::of(&game).with_chance_at(&locks)));
        assert_eq!((found.status, expected.status), (Status::Solved, Status::Solved), "seed {seed}");
        assert_abs_diff_eq!(found.evaluation.value, expected.evaluation.value, epsilon = 2e-10 * range);
        let (own, other) = (found.evaluation.value_bounds, expected.evaluation.value_bounds);
        assert!(own[0] <= other[1] && other[0] <= own[1], "seed {seed}: {own:?} and {other:?}");
        for (&(player, infoset), play) in &locks {
            assert_eq!(found.strategies[player].probabilities(infoset), play);
        }
        moved += usize::from((accurately(&game).evaluation.value - found.evaluation.value).abs() > 1e-6 * range);
    }
    assert!(moved > 40, "the locks mattered in only {moved} games");
}

#[test]
fn every_algorithm_solves_a_locked_game() {
    for (game, seed) in [builtin("kuhn:cards=5"), builtin("goofspiel:cards=3")].into_iter().zip(1..) {
        let locks = random_locks(&game, seed);
        let value = solve_to(&Plain::of(&game).with_chance_at(&locks), 1e-9).evaluation.value;
        assert!((value - solve_to(&game, 1e-9).evaluation.value).abs() > 0.02);
        for &algorithm in Algorithm::ALL {
            let found = solve(&locked(&game, &locks), |o| {
                (o.algorithm, o.gap, o.iterations) = (algorithm, Some(4e-3), Some(100_000))
            });
            assert_eq!(found.status, Status::Solved, "{algorithm}");
            assert_abs_diff_eq!(found.evaluation.value, value, epsilon = 4e-3);
        }
    }
}

#[test]
fn every_back_end_makes_the_references_iterates_under_locks() {
    let wide = RandomGame { leaves: 3000, max_actions: 70, ..RandomGame::new(7) };
    let games = [SequenceForm::from_game(wide).unwrap(), builtin("leduc"), RandomSpot::new(1, 4).game()];
    for (game, seed) in games.into_iter().zip(0..) {
        let (range, free) = (game.payoff_range(), game.clone());
        let game = locked(&game, &random_locks(&game, seed));
        for algorithm in [Algorithm::Domwu, Algorithm::Dogda, Algorithm::Vogda, Algorithm::Dcfr, Algorithm::Auto] {
            let run = |game: &SequenceForm, (backend, precision)| {
                let set = |o: &mut treeplex::Options| {
                    (o.algorithm, o.iterations, o.backend, o.precision) =
                        (algorithm, Some(5), backend, Some(precision));
                };
                solve(game, set).evaluation
            };
            let expected = run(&game, (Backend::Reference, Precision::F64));
            assert!((run(&free, (Backend::Cpu, Precision::F64)).gap - expected.gap).abs() > 1e-3 * expected.gap);
            for (backend, precision) in back_ends() {
                // Regret matching turns the rounding of a tie into a pure choice, and card removal has many.
                let is_smooth = ![Algorithm::Dcfr, Algorithm::Auto].contains(&algorithm);
                if is_smooth || (precision == Precision::F64 && game.pot().is_none()) {
                    let (found, allowed) =
                        (run(&game, (backend, precision)), if precision == Precision::F64 { 1e-9 } else { 1e-5 });
                    assert!(
                        (found.gap - expected.gap).abs() < allowed * range,
                        "{seed}, {algorithm}, {backend}, {precision}: {found:?}, {expected:?}"
                    );
                }
            }
        }
        for (backend, precision) in back_ends() {
            let found =
                solve(&game, |o| (o.backend, o.precision, o.gap) = (backend, Some(precision), Some(1e-3 * range)));
            assert_eq!(
                (found.status, game.evaluate(&found.strategies).unwrap().gap <= 1e-3 * range),
                (Status::Solved, true)
            );
        }
    }
}

#[test]
fn locking_all_of_one_player_gives_the_best_response() {
    let trees = (0..10).map(|seed| SequenceForm::from_game(RandomGame::new(seed)).unwrap());
    for (game, player) in trees.chain([builtin("leduc"), river()]).zip(Player::BOTH.into_iter().cycle()) {
        let mut random = fastrand::Rng::with_seed(3);
        let play = |infoset| random_distribution(&mut random, game.treeplex(player).actions(infoset).len());
        let strategy = Strategy::from_fn(&game, player, play).unwrap();
        let all =
            (0..game.treeplex(player).infosets()).map(|infoset| (player, infoset, strategy.probabilities(infoset)));
        let found = solve_to(&game.locked(all).unwrap(), 1e-9);
        assert_eq!(found.strategies[player], strategy);
        let best = game.best_response(&strategy).unwrap().value;
        assert_abs_diff_eq!(found.evaluation.value, best, epsilon = 1e-9 * game.payoff_range());
    }
}

#[test]
fn a_spot_in_f32_keeps_its_locks_exactly_and_in_one_suit_only() {
    let game = RandomSpot { suits: 1, ..RandomSpot::new(2, 4) }.game();
    let game = from_text(&game, "[[lock]]\nline = 'x x / * /'\nhands = '8h8d'\nplay = { x = 0.1, A = 0.9 }");
    assert!(game.is_err_and(|error| error.to_string().contains("the actions are x, ")));

    let text = "game = 'holdem'\nboard = '2s 7s Ks 3s'\npot = 10\nstack = 10\noop = 'AA, 88'\nip = 'QQ, 44'\nsizes = { bet = 'a' }";
    let free = read(text).unwrap();
    let game = from_text(&free, "[[lock]]\nline = 'x x *'\nhands = '8h8d'\nplay = { x = 0.1, A10 = '90%' }").unwrap();
    let found = solve(&game, |_| {});
    assert_eq!((found.status, found.precision), (Status::Solved, Precision::F32));
    let play = |label| found.strategies[Player::One].probabilities(game.infosets_by_label(Player::One, label)[0]);
    assert_eq!((play("8h8d: x x / Qc /"), play("8h8d: x x / 2h /")), (&[0.1, 0.9][..], &[0.1, 0.9][..]));
    assert_ne!(play("8h8c: x x / Qd /"), [0.1, 0.9]);

    let file = tempfile::Builder::new().suffix(".npz").tempfile().unwrap();
    game.save_strategies(&file, &found.strategies).unwrap();
    let stored = free.open_strategies(&file, &ReadOptions::default()).unwrap().map(Option::unwrap);
    assert_eq!(game.evaluate(&stored).unwrap(), found.evaluation);
    assert_eq!(game.unlocked().evaluate(&stored).unwrap(), free.evaluate(&stored).unwrap());
}

#[test]
fn a_checkpoint_is_tied_to_its_locks() {
    let (folder, free) = (tempfile::tempdir().unwrap(), builtin("leduc"));
    let (game, path) = (locked(&free, &random_locks(&free, 1)), Some(folder.path().join("run")));
    for algorithm in [Algorithm::Auto, Algorithm::Vomwu, Algorithm::InteriorPoint] {
        solve(&game, |o| (o.algorithm, o.iterations, o.checkpoint) = (algorithm, Some(4), path.clone()));
        let resumed = options(|o| (o.algorithm, o.iterations, o.resume) = (algorithm, Some(8), path.clone()));
        let straight = solve(&game, |o| (o.algorithm, o.iterations) = (algorithm, Some(8)));
        assert_eq!(treeplex::solve(&game, &resumed).unwrap().strategies, straight.strategies);
        for other in [free.clone(), locked(&free, &random_locks(&free, 2))] {
            let error = treeplex::solve(&other, &resumed).unwrap_err();
            assert!(error.kind() == ErrorKind::InvalidCheckpoint && error.to_string().contains("locks"), "{error}");
        }
    }
}

#[test]
fn infosets_are_named_by_id_or_by_label_and_actions_by_position_or_by_name() {
    let kuhn = builtin("kuhn");
    for text in [
        r#"{"players": [null, {"infosets": [{"id": 5, "probabilities": [0, 1]}]}]}"#,
        r#"{"players": [{}, {"infosets": [{"label": "Q: bet", "actions": ["call"], "probabilities": [1]}]}]}"#,
        "player,label,action,probability\n2,Q: bet,call,1\n",
        "player;id;label;probability\r\n2;;Q: bet;0\r\n2;;Q: bet;1,0\r\n",
        "player,id,label,action,probability\n2,5,Q: bet,call,100%\n2,5,Q: bet,fold,0\n",
    ] {
        let game = from_text(&kuhn, text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(
            [lock_at(&game, Player::Two, "Q: bet"), lock_at(&game, Player::Two, "K: bet")],
            [Some(vec![0.0, 1.0]), None]
        );
    }
    let whole = kuhn.open_locks(fixture("stored/strategy-v1.npz"), &ReadOptions::default()).unwrap();
    assert_eq!(solve(&whole, |_| {}).evaluation.gap, 0.0);
}

#[test]
fn a_stored_lock_of_lines_opens_and_a_later_one_wins() {
    let game = river().open_locks(fixture("stored/locks-v1.toml"), &ReadOptions::default()).unwrap();
    assert_eq!(lock_at(&game, Player::One, "KhTh: x b76"), Some(vec![0.0, 1.0, 0.0, 0.0]));
    assert_eq!(lock_at(&game, Player::One, "QhTh: x b76"), Some(vec![0.0, 0.25, 0.0, 0.75]));
    assert_eq!(lock_at(&game, Player::One, "QhTh: x b230"), None);
}

#[test]
fn a_bad_lock_is_refused_with_its_place() {
    let (kuhn, river) = (builtin("kuhn"), river());
    let json = |entry: &str| format!("{{\"players\": [null, {{\"infosets\": [\n  {entry}]}}]}}");
    let table = |rows: &str| format!("player,id,label,action,probability\n{rows}");
    let toml = |keys: &str| format!("[[lock]]\n{keys}");
    let faults = [
        (&kuhn, json(r#"{"id": 9, "probabilities": [1, 0]}"#), "line 2, column 3: player 2 has no infoset 9"),
        (
            &kuhn,
            json(r#"{"label": "A", "probabilities": [1]}"#),
            "line 2, column 3: player 2 has no infoset with the label \"A\"",
        ),
        (
            &kuhn,
            json(r#"{"id": 5, "probabilities": [0.5, 0.4]}"#),
            "line 2, column 3: the probabilities at player 2's infoset 5 (\"Q: bet\") total 0.9",
        ),
        (&kuhn, json(r#"{"probabilities": [1]}"#), "line 2, column 3: one of player 2's infosets has neither"),
        (&kuhn, json(""), "the file locks no infoset"),
        (&kuhn, table("2,5,K: bet,call,1"), "line 2: the id is that of player 2's infoset 5"),
        (
            &kuhn,
            table("1,1,,bet,1\n2,5,,cal,1"),
            "line 3: player 2's infoset 5 (\"Q: bet\") has no action \"cal\"; did you mean `call`?",
        ),
        (&kuhn, table("2,5,,call,1\n2,,Q: bet,call,1"), "line 2: player 2's infoset 5 (\"Q: bet\") is given twice"),
        (&kuhn, toml("line = ''"), "only a hold'em spot has locks by line"),
        (
            &river,
            toml("line = 'x b77'\nplay = { c = 1 }"),
            "line 2, column 11: \"b77\" cannot follow \"x\": the actions there are x, b76, b230",
        ),
        (
            &river,
            toml("line = 'x x'\nplay = { c = 1 }"),
            "line 2, column 12: nobody is to act after \"x x\": play is over",
        ),
        (
            &river,
            toml("line = 'x x Ah'\nplay = { c = 1 }"),
            "line 2, column 13: \"Ah\" cannot follow \"x x\": play is over",
        ),
        (
            &river,
            toml("line = 'x'\nplay = { x = 0.5, b76 = 0.4 }"),
            "line 3, column 8: the frequencies total 0.9, not 1",
        ),
        (&river, toml("line = 'x'\nplay = { c = 1 }"), "line 3, column 14: \"c\" is no action there"),
        (
            &river,
            toml("line = 'x'\nplay = { x = 2, b76 = -1 }"),
            "line 3, column 23: `b76` must be a number, 0 or more",
        ),
        (
            &river,
            toml("line = ''\nhands = 'AA'\nplay = { x = 1 }"),
            "line 3, column 9: OOP is to act there, and can hold none",
        ),
        (&river, toml("line = ''\nhands = 'KQ:0.5'\nplay = { x = 1 }"), "line 3, column 9: a hand is locked or not"),
        (&river, toml("line = ''\nhand = 'KQ'"), "line 3, column 1: unknown key \"hand\"; did you mean `hands`?"),
        (
            &river,
            "line = ''\nplay = { x = 1 }".to_owned(),
            "line 1, column 8: each lock must begin with a line [[lock]]",
        ),
    ];
    for (game, text, expected) in faults {
        let error = from_text(game, &text).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{text}\n{error}");
    }
    assert_eq!(kuhn.locked([(Player::One, 6, [1.0])]).unwrap_err().kind(), ErrorKind::InvalidStrategy);
}
