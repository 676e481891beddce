//! Walked games with all of their infosets, and G as factors.

use std::num::NonZeroUsize;
use std::sync::Arc;

use treeplex::{
    Algorithm, Backend, ErrorKind, Player, Precision, ReadOptions, Recall, SequenceForm, Status, Strategy,
    StrategyFormat, WalkedGame, WalkedNode,
};

use crate::common::fixture;
use crate::common::plain_tree::random_distribution;
use crate::walked::{assert_close, random_games, with_random_locks};
use crate::{back_ends, builtin, options, solve};

/// Chance blocks one of some cells. The players try cells in turn, and learn only whether they got them. Whoever has
/// the larger total once all are gone wins the difference.
struct Grab {
    cells: usize,
    /// Whether a failed try costs the turn.
    is_abrupt: bool,
    /// What else its positions leave out.
    omission: fn(GrabState) -> GrabState,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct GrabState {
    blocked: u8,
    held: [u8; 2],
    tried: [u8; 2],
    failed: [bool; 2],
    to_move: usize,
}

impl Grab {
    fn form(cells: usize, is_abrupt: bool) -> SequenceForm {
        SequenceForm::from_walked_game(Self { cells, is_abrupt, omission: |state| state }).unwrap()
    }
}

impl WalkedGame for Grab {
    type State = GrabState;

    fn root(&self) -> GrabState {
        GrabState::default()
    }

    fn node(&self, state: &GrabState) -> WalkedNode {
        let total = |cells: u8| (0..8).map(|cell| f64::from((cells >> cell & 1) * cell)).sum::<f64>();
        if state.blocked == 0 {
            return WalkedNode::Chance(vec![0.3, 0.7]);
        }
        if (state.blocked | state.held[0] | state.held[1]).count_ones() as usize == self.cells {
            return WalkedNode::Terminal(total(state.held[0]) - total(state.held[1]));
        }
        let (observation, tries) = (state.failed[state.to_move].into(), state.tried[state.to_move].count_ones());
        WalkedNode::Decision { player: Player::BOTH[state.to_move], observation, actions: self.cells - tries as usize }
    }

    fn child(&self, state: &GrabState, action: usize) -> GrabState {
        let (mut next, player) = (*state, state.to_move);
        if state.blocked == 0 {
            return GrabState { blocked: 2 << action, ..next };
        }
        let cell = (0..8).map(|cell| 1 << cell).filter(|cell| state.tried[player] & cell == 0).nth(action).unwrap();
        let has_failed = (state.blocked | state.held[1 - player]) & cell != 0;
        (next.tried[player], next.failed[player]) = (state.tried[player] | cell, has_failed);
        next.held[player] |= if has_failed { 0 } else { cell };
        GrabState { to_move: if has_failed && !self.is_abrupt { player } else { 1 - player }, ..next }
    }

    fn payoff_bounds(&self, _state: &GrabState) -> [f64; 2] {
        [-28.0, 28.0]
    }

    fn position(&self, state: &GrabState) -> GrabState {
        (self.omission)(GrabState { tried: [0; 2], failed: [false; 2], ..*state })
    }

    fn observations(&self, _player: Player) -> Vec<String> {
        vec!["go".to_owned(), "failed".to_owned()]
    }

    fn actions(&self, recall: &Recall) -> Vec<String> {
        (recall.actions.len()..self.cells).map(|number| number.to_string()).collect()
    }
}

/// Each as it is stored, and as it is walked.
fn games(seeds: std::ops::Range<u64>) -> impl Iterator<Item = (u64, SequenceForm, SequenceForm)> {
    let grabs = [(1000, Grab::form(5, false)), (1001, Grab::form(5, true))];
    random_games(seeds).chain(grabs.map(|(seed, walked)| (seed, walked.to_stored().unwrap(), walked)))
}

/// Where each infoset of one form is in another.
fn position(from: &SequenceForm, to: &SequenceForm, player: Player, infoset: usize) -> usize {
    let [position] = to.infosets_by_label(player, &from.infoset_label(player, infoset))[..] else { panic!() };
    position
}

fn carried_over(strategy: &Strategy, from: &SequenceForm, to: &SequenceForm) -> Strategy {
    let player = strategy.player();
    Strategy::from_fn(to, player, |h| strategy.probabilities(position(to, from, player, h))).unwrap()
}

fn random_play(game: &SequenceForm, seed: u64) -> [Strategy; 2] {
    let mut random = fastrand::Rng::with_seed(seed);
    Player::BOTH.map(|player| {
        let play = |h| random_distribution(&mut random, game.treeplex(player).actions(h).len());
        Strategy::from_fn(game, player, play).unwrap()
    })
}

fn assert_same_worth(factored: &SequenceForm, stored: &SequenceForm, seed: u64) {
    let theirs = random_play(stored, seed);
    let ours = theirs.each_ref().map(|own| carried_over(own, stored, factored));
    let (found, expected) = (factored.evaluate(&ours).unwrap(), stored.evaluate(&theirs).unwrap());
    assert_close(found.value, expected.value, seed);
    for player in Player::BOTH {
        assert_close(found.gains[player], expected.gains[player], seed);
        let response = factored.best_response(&ours[player]).unwrap().value;
        assert_close(response, stored.best_response(&theirs[player]).unwrap().value, seed);
        assert!((0.0..1e-10).contains(&((response - found.value_bounds[player]) * [1.0, -1.0][player])), "{seed}");
    }
    let (found, expected) = (factored.values(&ours).unwrap(), stored.values(&theirs).unwrap());
    for expected in expected.iter() {
        let found = found.get(expected.player, position(stored, factored, expected.player, expected.infoset)).unwrap();
        assert_close(found.reach, expected.reach, seed);
        let [found, expected] = [found, expected].map(|at| at.values.unwrap_or_default());
        assert_eq!(found.len(), expected.len(), "{seed}");
        found.iter().zip(expected).for_each(|(&found, &expected)| assert_close(found, expected, seed));
    }
}

#[test]
fn factors_give_the_matrix_the_responses_and_the_action_values_of_the_stored_form() {
    for (seed, stored, walked) in games(0..100) {
        let factored = walked.to_factored().unwrap();
        let [rows, columns] = Player::BOTH.map(|player| {
            let (own, theirs) = (factored.treeplex(player), stored.treeplex(player));
            assert_eq!(own.sequences(), theirs.sequences(), "{seed}");
            let sequences = (0..own.infosets()).flat_map(|h| theirs.actions(position(&factored, &stored, player, h)));
            Vec::from_iter(std::iter::once(0).chain(sequences))
        });
        let mut cells = std::collections::HashMap::new();
        for (row, column, payoff) in stored.payoff_entries() {
            cells.insert((row, column), payoff);
        }
        for (row, column, payoff) in factored.payoff_entries() {
            *cells.entry((rows[row], columns[column])).or_default() -= payoff;
        }
        cells.into_values().for_each(|difference| assert_close(difference, 0.0, seed));
        assert_same_worth(&factored, &stored, seed);
    }
}

#[test]
fn locks_carry_over_from_the_walked_game() {
    for (seed, stored, walked) in games(200..230) {
        let [walked, stored] = with_random_locks(&walked, &stored, seed);
        assert_same_worth(&walked.to_factored().unwrap(), &stored, seed);
        let [found, expected] = [&walked, &stored].map(|game| {
            solve(game, |options| {
                (options.algorithm, options.iterations, options.precision) =
                    (Algorithm::Domwu, Some(5), Some(Precision::F64))
            })
        });
        let ours = Player::BOTH.map(|p| carried_over(&found.strategies[p], &walked.to_factored().unwrap(), &stored));
        assert_close(found.evaluation.gap, stored.evaluate(&ours).unwrap().gap, seed);
        assert!(found.evaluation.value_bounds[0] <= expected.evaluation.value_bounds[1], "{seed}");
    }
}

#[test]
fn every_first_order_algorithm_takes_the_steps_that_it_takes_on_the_stored_form() {
    use Algorithm::{Dogda, Domwu, Vogda, Vomwu};
    for (seed, stored, walked) in games(300..310) {
        for algorithm in [Domwu, Dogda, Vogda, Vomwu] {
            let gap = |game: &SequenceForm, backend: Backend, precision: Precision| {
                let solution = solve(game, |options| {
                    (options.algorithm, options.iterations, options.backend) = (algorithm, Some(12), backend);
                    (options.eta, options.precision) = (Some(treeplex::StepSize::Fixed(0.2)), Some(precision));
                });
                solution.evaluation.gap
            };
            let expected = gap(&stored, Backend::Reference, Precision::F64);
            for (backend, precision) in back_ends() {
                let tolerance = if precision == Precision::F64 { 1e-9 } else { 1e-4 };
                let found = gap(&walked, backend, precision);
                assert!((found - expected).abs() < tolerance, "{seed}, {algorithm} on {backend}: {found}, {expected}");
            }
        }
    }
}

#[test]
fn the_cfr_family_solves_a_walked_game() {
    use Algorithm::{Cfr, CfrPlus, Dcfr, OptCfr, OptCfrPlus, RestartedDcfr};
    for walked in [Grab::form(4, false), Grab::form(4, true)] {
        let value = solve(&walked, |options| options.gap = Some(1e-10)).evaluation.value;
        for algorithm in [Cfr, CfrPlus, OptCfr, OptCfrPlus, Dcfr, RestartedDcfr] {
            let solution = solve(&walked, |options| (options.algorithm, options.gap) = (algorithm, Some(1e-2)));
            let [lowest, highest] = walked.evaluate(&solution.strategies).unwrap().value_bounds;
            assert!(solution.status == Status::Solved && lowest <= value && value <= highest, "{algorithm}");
            assert!(highest - lowest < 1.001e-2, "{algorithm}");
        }
    }
}

#[test]
fn threads_and_checkpoints_change_no_bit() {
    let (game, folder) = (Grab::form(7, false), tempfile::tempdir().unwrap());
    let run = |threads: usize, iterations: u64, resumes: bool| {
        solve(&game, |options| {
            (options.algorithm, options.iterations) = (Algorithm::Dogda, Some(iterations));
            (options.threads, options.checkpoint) = (NonZeroUsize::new(threads), Some(folder.path().join("run")));
            options.resume = options.checkpoint.clone().filter(|_| resumes);
        })
    };
    let whole = run(1, 6, false);
    run(3, 3, false);
    assert_eq!(run(2, 6, true).strategies, whole.strategies);
}

#[test]
fn the_two_forms_take_each_others_strategies_and_files() {
    let walked = Grab::form(4, true);
    let factored = walked.to_factored().unwrap();
    let listed = solve(&walked, |options| options.iterations = Some(3)).strategies;
    for strategies in [random_play(&factored, 0), listed] {
        let expected = factored.evaluate(&strategies).unwrap().gap;
        assert_close(walked.evaluate(&strategies).unwrap().gap, expected, 0);
        let [lowest, highest] = walked.evaluate_exactly(&strategies).unwrap().value_bounds;
        assert_close(highest.to_f64() - lowest.to_f64(), expected, 0);
        for (format, writer, reader) in [StrategyFormat::Json, StrategyFormat::Csv, StrategyFormat::Npz]
            .into_iter()
            .flat_map(|format| [(format, &walked, &factored), (format, &factored, &walked)])
        {
            let mut content = Vec::new();
            writer.write_strategies(&mut content, &strategies, format).unwrap();
            let read = reader.read_strategies(&*content, &ReadOptions::default()).unwrap().map(Option::unwrap);
            assert_close(reader.evaluate(&read).unwrap().gap, expected, 0);
        }
        let started = solve(&walked, |options| (options.init, options.gap) = (Some(strategies.clone()), Some(1e-9)));
        assert_eq!(started.status, Status::Solved);
    }
    let foreign = Grab::form(4, false).evaluate(&random_play(&factored, 0));
    assert_eq!(foreign.unwrap_err().kind(), ErrorKind::InvalidStrategy);
}

/// Such files name infosets by their positions, so they hold the order of the classes as it is.
#[test]
fn stored_files_open() {
    let game = Grab::form(4, true);
    let resumed = solve(&game, |options| {
        (options.algorithm, options.iterations) = (Algorithm::Dcfr, Some(20));
        options.resume = Some(fixture("stored/factored-v1.checkpoint"));
    });
    let stored = game.open_strategies(fixture("stored/factored-v1.npz"), &ReadOptions::default()).unwrap();
    assert_close(game.evaluate(&stored.map(Option::unwrap)).unwrap().gap, resumed.evaluation.gap, 0);
    assert!(resumed.evaluation.gap < 0.1);
}

#[test]
fn a_position_that_leaves_out_too_much_is_refused() {
    let omissions: [fn(GrabState) -> GrabState; 3] = [
        |state| GrabState { to_move: 0, ..state },
        |state| GrabState { blocked: state.blocked.min(1), ..state },
        |state| GrabState { held: [state.held[0] | state.held[1], 0], ..state },
    ];
    for omission in omissions {
        let game = SequenceForm::from_walked_game(Grab { cells: 5, is_abrupt: true, omission }).unwrap();
        assert!(game.to_factored().unwrap_err().to_string().contains("the same `position`"));
    }
}

#[test]
fn an_interrupt_ends_the_set_up() {
    let interrupted =
        options(|options| (options.algorithm, options.interrupt) = (Algorithm::Dcfr, Some(Arc::new(true.into()))));
    assert_eq!(
        treeplex::solve(&builtin("dark-hex:abrupt=true"), &interrupted).unwrap_err().kind(),
        ErrorKind::Callback
    );
}
