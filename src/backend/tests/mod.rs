//! The CPU and the GPU against the reference, on awkward games.

mod lean;
mod ranks;

use super::{Field, LocalRule, Rule};
use crate::named::Named;
use crate::random_game::RandomGame;
use crate::random_spot::RandomSpot;
use crate::solver::{Run, Sample, Schedule};
use crate::{Algorithm, Backend, Options, Player, Precision, SequenceForm, Treeplex, Updates, Weights};

const ITERATIONS: u64 = 6;

fn fast_back_ends() -> Vec<(Backend, Precision)> {
    let cpu = [(Backend::Cpu, Precision::F32), (Backend::Cpu, Precision::F64)].into_iter();
    #[cfg(feature = "gpu")]
    let cpu = cpu.chain(crate::test_gpu::precisions().iter().map(|&precision| (Backend::Gpu, precision)));
    cpu.collect()
}

fn assert_matches_reference(name: &str, game: &SequenceForm, method: &Options) {
    let sample = |backend: Backend, precision: Precision| {
        let options =
            Options { backend, precision: Some(precision), init: Sample::options(game).init, ..method.clone() };
        Sample::take(Run::new(game, &options).unwrap(), ITERATIONS).unwrap()
    };
    let expected = sample(Backend::Reference, Precision::F64);
    for (backend, precision) in fast_back_ends() {
        let deviations = sample(backend, precision).deviations(&expected);
        let tolerance = if precision == Precision::F64 { 1e-10 } else { 1e-3 };
        assert!(
            deviations.iter().all(|&deviation| deviation <= tolerance),
            "{name} on {backend} {precision}: {deviations:?}, with {method:?}"
        );
    }
}

fn method(algorithm: Algorithm) -> Options {
    Options { algorithm, ..Options::default() }
}

/// All that a temperature, a magnet, a tremble or adaptive weights change in the passes.
fn further_methods() -> [Options; 6] {
    let adaptive = |algorithm: Algorithm| Options { weights: Some(Weights::Adaptive), ..method(algorithm) };
    [
        method(Algorithm::Mmd),
        Options { temperature: Some(0.05), ..method(Algorithm::Domwu) },
        Options { temperature: Some(0.01), ..adaptive(Algorithm::Domwu) },
        Options { tremble: Some(0.003), ..adaptive(Algorithm::Dogda) },
        Options { tremble: Some(0.003), ..method(Algorithm::Auto) },
        Options { tremble: Some(0.003), ..method(Algorithm::Domwu) },
    ]
}

#[test]
fn perturbed_games_and_adaptive_weights_match_the_reference() {
    let wide = RandomGame { max_actions: 300, leaves: 10_000, ..RandomGame::new(0) };
    let games = [wide, RandomGame::new(3)].map(|rules| SequenceForm::from_game(rules).unwrap());
    let locked = |game: &SequenceForm| {
        let treeplex = game.treeplex(Player::Two);
        let locks =
            treeplex.top_down().step_by(3).map(|h| (Player::Two, h.index, treeplex.uniform()[h.actions].to_vec()));
        game.locked(locks).unwrap()
    };
    let others = [SequenceForm::builtin("leduc").unwrap(), RandomSpot { classes: 2, ..RandomSpot::new(2, 4) }.game()];
    for game in games.iter().chain(&others).chain(&[locked(&games[1]), locked(&others[0])]) {
        further_methods().iter().for_each(|method| assert_matches_reference(&format!("{game:?}"), game, method));
    }
}

#[test]
fn random_games_match_the_reference() {
    let methods = [
        method(Algorithm::Domwu),
        method(Algorithm::Dogda),
        Options { weights: Some(Weights::Scaled), updates: Some(Updates::Alternating), ..method(Algorithm::Dogda) },
        Options { weights: Some(Weights::Theory), iterate: Some(crate::Iterate::Average), ..method(Algorithm::Domwu) },
        method(Algorithm::Vogda),
        method(Algorithm::OptCfr),
        method(Algorithm::Dcfr),
        method(Algorithm::Auto),
    ];
    for &rule in LocalRule::ALL {
        let runs_it = |options: &Options| Schedule::new(options).unwrap().rule == Some(Rule::Local(rule));
        assert!(methods.iter().any(runs_it), "{rule} is not checked");
    }
    for seed in 0..12 {
        let rules = match seed % 6 {
            0 => RandomGame { max_actions: 300, leaves: 30_000, ..RandomGame::new(seed) },
            1 => RandomGame { max_actions: 40, leaves: 10_000, ..RandomGame::new(seed) },
            2 if seed < 6 => RandomGame { movers: &[Player::One], ..RandomGame::new(seed) },
            2 => RandomGame { movers: &[Player::Two], ..RandomGame::new(seed) },
            _ => RandomGame::new(seed),
        };
        let game = SequenceForm::from_game(rules).unwrap();
        methods.iter().for_each(|method| assert_matches_reference(&format!("seed {seed}"), &game, method));
    }
}

#[test]
fn games_with_public_trees_match_the_reference() {
    let scaled = Options { weights: Some(Weights::Scaled), ..method(Algorithm::Dogda) };
    let methods =
        [method(Algorithm::Auto), method(Algorithm::Cfr), method(Algorithm::Domwu), method(Algorithm::Vogda), scaled];
    let builtins =
        ["kuhn:cards=11", "leduc:ranks=4,suits=1", "leduc:ranks=9,raises=0", "leduc:ranks=12", "liars-dice:sides=5"];
    let wide_river = RandomSpot { classes: 30, sizes: "bet = '20%, 70%, a'\nraise = '3x, a'", ..RandomSpot::new(1, 5) };
    let forced_checks =
        RandomSpot { sizes: "bet = '50%'\ndonk = ''\n[sizes.river.ip]\nbet = ''", ..RandomSpot::new(2, 4) };
    // The turn can take a player's only hand away.
    let one_hand = "game = 'holdem'\nboard = '2c 7d Jh Qs'\npot = 9\nstack = 20\noop = 'AsKs'\nip = 'QQ, AsTs, 98s'";
    let spots = [
        wide_river.game(),
        forced_checks.game(),
        SequenceForm::read(one_hand.as_bytes(), &Default::default()).unwrap(),
    ];
    for game in builtins.map(|name| SequenceForm::builtin(name).unwrap()).into_iter().chain(spots) {
        methods.iter().for_each(|method| assert_matches_reference(game.title(), &game, method));
    }
}

#[test]
fn a_turn_and_a_flop_match_the_reference_when_they_run_lean() {
    let turn = RandomSpot { classes: 14, ..RandomSpot::new(3, 4) };
    for game in [turn.game(), RandomSpot { classes: 1, sizes: "bet = 'a'", ..RandomSpot::new(4, 3) }.game()] {
        assert!(Run::new(&game, &Options::default()).unwrap().schedule.is_lean(), "{game:?}");
        assert_matches_reference(game.title(), &game, &Options::default());
    }
}

fn raked(spot: &RandomSpot) -> SequenceForm {
    SequenceForm::read(format!("rake = '9%'\nrake-cap = 11\n{}", spot.text()).as_bytes(), &Default::default()).unwrap()
}

#[test]
fn side_payments_match_the_reference_and_the_engines_gap_is_that_of_the_host() {
    let wide_river = RandomSpot { classes: 30, sizes: "bet = '20%, 70%, a'\nraise = '3x, a'", ..RandomSpot::new(1, 5) };
    let flop = RandomSpot { classes: 1, sizes: "bet = 'a'", ..RandomSpot::new(4, 3) };
    for spot in [wide_river, RandomSpot { classes: 14, ..RandomSpot::new(3, 4) }, RandomSpot::new(4, 4), flop] {
        let game = raked(&spot);
        for method in [method(Algorithm::Auto), Options { tremble: Some(0.003), ..method(Algorithm::Domwu) }] {
            assert_matches_reference(game.title(), &game, &method);
            let options = Options { backend: Backend::Cpu, precision: Some(Precision::F64), ..method };
            let mut run = Run::new(&game, &options).unwrap();
            run.iterate_to(ITERATIONS).unwrap();
            let found = run.engine.least_less_played(Field::Plan).unwrap().unwrap();
            let plans = Player::BOTH.map(|player| run.engine.read(player, Field::Plan).unwrap());
            let expected = run.game.least_losses(&plans);
            assert!((0..2).all(|player| (found[player] - expected[player]).abs() < 1e-13), "{found:?}, {expected:?}");
        }
    }
}

/// The reference never merges. Mirror descent is smooth, so rounding cannot take it away from the symmetric run.
#[test]
fn merged_suits_equal_unmerged_ones() {
    let mut merged_boards = 0;
    for (seed, board_cards) in [(0, 5), (1, 5), (4, 4), (5, 4), (6, 4), (7, 4), (8, 4), (12, 3)] {
        let sizes = if board_cards == 3 { "[sizes.turn]\nbet = 'a'" } else { "bet = '60%'\nraise = 'a'" };
        let game = RandomSpot { sizes, classes: 2, ..RandomSpot::new(seed, board_cards) }.game();
        let boards = game.symmetry().canonical_boards(game.payoffs.public_tree().unwrap());
        merged_boards += boards.iter().enumerate().filter(|(index, canonical)| canonical.board != *index).count();
        let sample = |backend: Backend, precision: Precision| {
            let options = Options {
                backend,
                precision: Some(precision),
                weights: Some(Weights::Scaled),
                ..method(Algorithm::Domwu)
            };
            Sample::take(Run::new(&game, &options).unwrap(), ITERATIONS).unwrap()
        };
        let expected = sample(Backend::Reference, Precision::F64);
        for (backend, precision) in fast_back_ends() {
            let (deviations, tolerance) = (
                sample(backend, precision).deviations(&expected),
                if precision == Precision::F64 { 1e-10 } else { 1e-3 },
            );
            assert!(
                deviations.iter().all(|&found| found <= tolerance),
                "seed {seed} on {backend} {precision}: {deviations:?}"
            );
        }
    }
    assert!(merged_boards > 1000, "{merged_boards}");
}

/// A game with these infosets, as (parent, actions), and a random payoff wherever `pays` says.
fn shaped_game(infosets: [Vec<(usize, usize)>; 2], pays: impl Fn(usize, usize) -> bool) -> SequenceForm {
    let treeplexes = infosets.map(|infosets| {
        let mut treeplex = Treeplex::new();
        for (parent, actions) in infosets {
            treeplex.add_infoset(parent, actions).unwrap();
        }
        treeplex
    });
    let (mut random, [rows, columns]) = (fastrand::Rng::with_seed(5), treeplexes.each_ref().map(Treeplex::sequences));
    // Each player's payoffs add up over their infosets, which chance would have weighted.
    let size = 1.0 / (treeplexes[0].infosets().max(treeplexes[1].infosets()) as f64);
    let cells = (0..rows)
        .flat_map(|row| (0..columns).map(move |column| (row, column)))
        .filter(|&(row, column)| pays(row, column));
    let mut entries: Vec<_> = cells.map(|(row, column)| (row, column, size * (2.0 * random.f64() - 1.0))).collect();
    entries.push((1, 1, 1.0));
    SequenceForm::from_entries(treeplexes, entries).unwrap()
}

/// Software drivers silently cut a thread's loops at 65,535 rounds. Each of these would take more, done naively.
#[test]
fn very_long_rows_infosets_and_chains_match_the_reference() {
    const LONG: usize = 70_000;
    let below_first_action = [vec![(0, 2)], vec![(1, 2); LONG]].concat();
    let games = [
        ("a wide dense matrix", shaped_game([vec![(0, 3)], vec![(0, LONG)]], |row, column| row > 0 && column > 0)),
        (
            "a long sparse row",
            shaped_game([vec![(0, 9)], vec![(0, LONG)]], |row, column| row == 1 || row == 2 + column % 8),
        ),
        ("many children", shaped_game([below_first_action, vec![(0, 2)]], |_, column| column > 0)),
        ("many roots", shaped_game([vec![(0, 2)], vec![(0, 2); LONG]], |_, _| true)),
        (
            "a deep chain",
            shaped_game([(0..3000).map(|level| (2 * level, 2)).collect(), vec![(0, 2)]], |row, _| row % 2 == 1),
        ),
    ];
    for (name, game) in &games {
        for algorithm in [Algorithm::Domwu, Algorithm::Dogda, Algorithm::CfrPlus] {
            assert_matches_reference(name, game, &method(algorithm));
        }
    }
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let builtins =
        ["liars-dice:sides=8", "kuhn:cards=700", "goofspiel:cards=6"].map(|name| SequenceForm::builtin(name).unwrap());
    let games = [&builtins[..], &[RandomSpot { classes: 40, ..RandomSpot::new(3, 4) }.game()]].concat();
    for (game, algorithm) in games.iter().flat_map(|game| [(game, Algorithm::Domwu), (game, Algorithm::Auto)]) {
        let state_with = |threads: usize| {
            let mut run =
                Run::with_threads(game, &Options { backend: Backend::Cpu, ..method(algorithm) }, threads).unwrap();
            run.iterate_to(5).unwrap();
            let least = run.engine.least_losses(Field::Plan).unwrap();
            (
                least,
                run.schedule
                    .fields()
                    .iter()
                    .map(|&field| Player::BOTH.map(|player| run.engine.read(player, field).unwrap()))
                    .collect::<Vec<_>>(),
            )
        };
        let alone = state_with(1);
        assert!(alone == state_with(2) && alone == state_with(5), "{game:?}, {algorithm}");
    }
}

/// Subnormal arithmetic is up to a hundred times slower, so none may be left in the state of a long run.
#[test]
fn a_long_run_holds_no_subnormal_numbers() {
    let game = SequenceForm::builtin("liars-dice:sides=3").unwrap();
    for (precision, least_normal) in [(Precision::F32, f32::MIN_POSITIVE.into()), (Precision::F64, f64::MIN_POSITIVE)] {
        for algorithm in [Algorithm::Domwu, Algorithm::Dcfr, Algorithm::Auto] {
            let mut run =
                Run::new(&game, &Options { backend: Backend::Cpu, precision: Some(precision), ..method(algorithm) })
                    .unwrap();
            for iteration in (25..=5000).step_by(25) {
                run.iterate_to(iteration).unwrap();
                for field in run.schedule.fields() {
                    let values = run.engine.read(Player::One, field).unwrap();
                    assert!(
                        values.iter().all(|&value| value == 0.0 || value.abs() >= least_normal),
                        "{algorithm} {precision} {field:?}"
                    );
                }
            }
        }
    }
}
