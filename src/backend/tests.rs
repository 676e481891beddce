//! The CPU and the GPU against the reference, on awkward games.

use super::{Field, LocalRule, Rule};
use crate::named::Named;
use crate::random_game::RandomGame;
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
            "{name}, {} on {backend} {precision}: {deviations:?}",
            method.algorithm
        );
    }
}

fn method(algorithm: Algorithm) -> Options {
    Options { algorithm, ..Options::default() }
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
    let game = SequenceForm::builtin("liars-dice:sides=8").unwrap();
    for algorithm in [Algorithm::Domwu, Algorithm::Auto] {
        let state_with = |threads: usize| {
            let mut run =
                Run::with_threads(&game, &Options { backend: Backend::Cpu, ..method(algorithm) }, threads).unwrap();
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
        assert!(alone == state_with(2) && alone == state_with(5), "{algorithm}");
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
