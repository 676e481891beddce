//! Logit equilibria, trembles and the equilibrium of greatest entropy, and the last iterates that go with them.

use approx::assert_abs_diff_eq;
use treeplex::ndarray::array;
use treeplex::{
    Algorithm, Backend, ErrorKind, Magnet, Note, Options, Player, Precision, Proof, ReadOptions, Selection,
    SequenceForm, Solution, Solver, Status, StepSize, Strategy, Weights,
};

use crate::checkpoints::in_stages;
use crate::common::fixture;
use crate::common::random_game::RandomGame;
use crate::common::random_spot::RandomSpot;
use crate::locks::{locked, random_locks};
use crate::{back_ends, builtin, options, solve};

/// The soft best response by infoset, and what it gets with its entropy, from the matrix of payoffs alone.
fn soft_response(game: &SequenceForm, temperature: f64, opponent: &Strategy) -> (Vec<Vec<f64>>, f64) {
    let player = opponent.player().opponent();
    let (treeplex, plan) = (game.treeplex(player), opponent.plan());
    let mut values = vec![0.0; treeplex.sequences()];
    for (row, column, payoff) in game.payoff_entries() {
        match player {
            Player::One => values[row] += payoff * plan[column],
            Player::Two => values[column] -= payoff * plan[row],
        }
    }
    let mut play = vec![Vec::new(); treeplex.infosets()];
    for infoset in (0..treeplex.infosets()).rev() {
        let own = &values[treeplex.actions(infoset)];
        let most = own.iter().copied().fold(f64::MIN, f64::max);
        let total: f64 = own.iter().map(|value| ((value - most) / temperature).exp()).sum();
        let soft = || own.iter().map(|value| ((value - most) / temperature).exp() / total).collect();
        play[infoset] = treeplex.lock(infoset).map_or_else(soft, <[f64]>::to_vec);
        let expected = play[infoset].iter().zip(own).map(|(probability, value)| probability * value).sum();
        values[treeplex.parent(infoset)] +=
            if treeplex.lock(infoset).is_some() { expected } else { most + temperature * total.ln() };
    }
    (play, values[0])
}

fn entropy(game: &SequenceForm, strategy: &Strategy) -> f64 {
    let (treeplex, plan) = (game.treeplex(strategy.player()), strategy.plan());
    let at = |h: usize| -> f64 { strategy.probabilities(h).iter().filter(|&&p| p > 0.0).map(|p| -p * p.ln()).sum() };
    (0..treeplex.infosets()).filter(|&h| treeplex.lock(h).is_none()).map(|h| plan[treeplex.parent(h)] * at(h)).sum()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

fn plan_distance(a: &Solution, b: &Solution) -> f64 {
    let plans = |solution: &Solution| solution.strategies.each_ref().map(Strategy::plan).concat();
    distance(&plans(a), &plans(b))
}

/// Every third one has locks.
fn some_games() -> impl Iterator<Item = SequenceForm> {
    let random = (0..14).map(|seed| SequenceForm::from_game(RandomGame::new(seed)).unwrap());
    let random = random.filter(|game| game.payoff_range() > 0.0);
    let named = ["kuhn", "leduc", "goofspiel:cards=3", "liars-dice:sides=3"].map(builtin);
    let games = random.chain(named).chain([RandomSpot::new(1, 5).game()]).zip(0..);
    games.map(|(game, seed)| if seed % 3 == 1 { locked(&game, &random_locks(&game, seed)) } else { game })
}

#[test]
fn a_logit_equilibrium_is_a_fixed_point_of_the_soft_best_response_at_every_infoset() {
    for game in some_games() {
        for (share, algorithm) in [(1e-2, Algorithm::Auto), (1e-4, Algorithm::Auto), (1e-4, Algorithm::InteriorPoint)] {
            let temperature = share * game.payoff_range();
            let found = solve(&game, |o| (o.algorithm, o.temperature) = (algorithm, Some(temperature)));
            assert_eq!(found.status, Status::Solved, "{game:?} at {share}");
            for player in Player::BOTH {
                let (play, _) = soft_response(&game, temperature, &found.strategies[player.opponent()]);
                for (infoset, play) in play.iter().enumerate() {
                    let miss = distance(play, found.strategies[player].probabilities(infoset));
                    assert!(miss < 5e-3, "{game:?} at {share} by {algorithm}, infoset {infoset}: {miss}");
                }
            }
        }
    }
}

#[test]
fn the_regularised_gap_and_bounds_are_those_of_soft_best_responses() {
    for (game, algorithm) in some_games().zip([Algorithm::Domwu, Algorithm::Mmd].into_iter().cycle()) {
        let (temperature, tolerance) = (0.01 * game.payoff_range(), 1e-10 * game.payoff_range());
        let found =
            solve(&game, |o| (o.algorithm, o.temperature, o.iterations) = (algorithm, Some(temperature), Some(3)));
        let [one, two] = &found.strategies;
        let highest = soft_response(&game, temperature, two).1 - temperature * entropy(&game, two);
        let lowest = temperature * entropy(&game, one) - soft_response(&game, temperature, one).1;
        assert_abs_diff_eq!(found.evaluation.gap, highest - lowest, epsilon = tolerance);
        let [lower, upper] = found.regularised_value_bounds.unwrap();
        assert!(
            lower <= lowest && highest <= upper && upper - lower < highest - lowest + 100.0 * tolerance,
            "{game:?}"
        );

        let plain = game.evaluate(&found.strategies).unwrap();
        assert_eq!((found.plain, found.evaluation.value_bounds), (Some(plain), plain.value_bounds));
        assert_abs_diff_eq!(found.evaluation.value, plain.value, epsilon = tolerance);
    }
}

#[test]
fn auto_needs_no_tuning_however_low_the_temperature() {
    for game in some_games() {
        for share in [1e3, 1e-6, 1e-9, 1e-13] {
            let found = solve(&game, |o| o.temperature = Some(share * game.payoff_range()));
            assert!(found.status == Status::Solved && found.iterations < 20_000, "{game:?} at {share}: {found:?}");
        }
    }
}

#[test]
fn a_fixed_magnet_leads_to_the_logit_equilibrium_and_a_moving_one_to_nash() {
    let game = builtin("kuhn");
    let logit = solve(&game, |o| o.temperature = Some(0.1));
    for (backend, precision) in back_ends() {
        let run = |temperature: Option<f64>, magnet: Option<Magnet>| {
            solve(&game, |o| {
                (o.algorithm, o.temperature, o.magnet, o.iterations) = (Algorithm::Mmd, temperature, magnet, Some(600));
                (o.backend, o.precision) = (backend, Some(precision));
            })
        };
        assert!(plan_distance(&run(Some(0.1), None), &logit) < 1e-4, "{backend} {precision}");
        for moving in [run(None, None), run(Some(0.1), Some(Magnet::Moving))] {
            assert!(moving.evaluation.gap < 1e-4 && moving.plain.is_none(), "{backend} {precision}: {moving:?}");
        }
    }
}

#[test]
fn every_algorithm_that_takes_trembles_keeps_them_and_finds_one_value() {
    let (free, tremble) = (builtin("kuhn:cards=4"), 0.15);
    for game in [locked(&free, &random_locks(&free, 2)), free] {
        let exact = solve(&game, |o| (o.tremble, o.gap) = (Some(tremble), Some(1e-12))).evaluation;
        assert!((exact.value - solve(&game, |_| {}).evaluation.value).abs() > 1e-3);
        for &algorithm in Algorithm::ALL.iter().filter(|own| ![Algorithm::Vogda, Algorithm::Vomwu].contains(own)) {
            let found = solve(&game, |o| (o.algorithm, o.tremble, o.gap) = (algorithm, Some(tremble), Some(1e-3)));
            let [lower, upper] = found.evaluation.value_bounds;
            assert!(lower <= exact.value && exact.value <= upper && upper - lower < 1.001e-3, "{algorithm}");
            assert_eq!(found.plain, game.evaluate(&found.strategies).ok());
            for (strategy, treeplex) in found.strategies.iter().map(|own| (own, game.treeplex(own.player()))) {
                let mut infosets = (0..treeplex.infosets()).map(|h| (strategy.probabilities(h), treeplex.lock(h)));
                assert!(
                    infosets.all(|(play, lock)| lock.map_or(play.iter().all(|&p| p >= tremble), |lock| lock == play))
                );
            }
        }
    }
}

#[test]
fn trembles_are_solved_to_small_gaps_and_restarts_keep_them_on_every_back_end() {
    for game in some_games() {
        for tremble in [1e-2, 1e-5] {
            let found = solve(&game, |o| (o.tremble, o.gap) = (Some(tremble), Some(1e-10 * game.payoff_range())));
            assert!(found.status == Status::Solved && found.iterations < 20_000, "{game:?} at {tremble}: {found:?}");
        }
    }
    for (backend, precision) in back_ends() {
        let found = solve(&builtin("kuhn"), |o| {
            (o.algorithm, o.tremble, o.iterations) = (Algorithm::RestartedDcfr, Some(0.05), Some(300));
            (o.backend, o.precision) = (backend, Some(precision));
        });
        assert!(found.evaluation.gap < 1e-6, "{backend} {precision}: {found:?}");
    }
    let forced = solve(&builtin("rps"), |o| o.tremble = Some(1.0 / 3.0));
    assert_eq!((forced.status, forced.evaluation.gap), (Status::Solved, 0.0));
}

#[test]
fn a_tremble_breaks_ties_against_actions_that_can_only_lose() {
    for (file, label, needless) in [("needless_shove.toml", "QsQh: x", 1), ("guess_the_ace.efg", "guess", 0)] {
        let game = SequenceForm::open(fixture(file), &ReadOptions::default()).unwrap();
        let infoset = game.infosets_by_label(Player::Two, label)[0];
        let played =
            |tremble| solve(&game, |o| o.tremble = Some(tremble)).strategies[1].probabilities(infoset)[needless];
        // Without one it is a tie, as the most entropy shows.
        assert!(selected(&game, |_| {}).strategies[1].probabilities(infoset)[needless] > 0.1, "{file}");
        for tremble in [1e-2, 1e-3, 1e-6] {
            assert_abs_diff_eq!(played(tremble), tremble, epsilon = 1e-9);
        }
    }
}

fn selected(game: &SequenceForm, set: impl FnOnce(&mut Options)) -> Solution {
    solve(game, |o| {
        o.select = Some(Selection::MaxEntropy);
        set(o);
    })
}

#[test]
fn the_selected_equilibrium_shares_clones_evenly_and_drops_what_is_worse() {
    let payoffs = array![[3.0, -2.0, -2.0], [-2.0, 1.0, 1.0], [3.0, -2.0, -2.0], [3.0, -2.0, -2.0], [-3.0, 0.0, 0.0]];
    let found = selected(&SequenceForm::from_matrix(payoffs.view()).unwrap(), |_| {});
    assert!(distance(found.strategies[0].probabilities(0), &[0.125, 0.625, 0.125, 0.125, 0.0]) < 1e-7);
    assert!(distance(found.strategies[1].probabilities(0), &[0.375, 0.3125, 0.3125]) < 1e-7);
    assert_eq!((found.strategies[0].probabilities(0)[4], found.plain), (0.0, None));
}

/// In Kuhn poker player 1 bluffs a jack with any probability up to a third, and all else follows from that.
#[test]
fn the_selected_equilibrium_of_kuhn_poker_has_the_most_entropy_of_its_family() {
    let game = builtin("kuhn");
    let member = |bluff: f64| {
        let raises = |h: usize| match &*game.infoset_label(Player::One, h) {
            "J" => bluff,
            "K" => 3.0 * bluff,
            label if label.starts_with("Q:") => bluff + 1.0 / 3.0,
            label => f64::from(label.starts_with("K:")),
        };
        Strategy::from_fn(&game, Player::One, |h| [1.0 - raises(h), raises(h)]).unwrap()
    };
    let members = (0..33_333).map(|step| member(f64::from(step) * 1e-5));
    let best = members.max_by(|a, b| entropy(&game, a).total_cmp(&entropy(&game, b))).unwrap();
    assert!(distance(&selected(&game, |_| {}).strategies[0].plan(), &best.plan()) < 3e-5);
}

#[test]
fn the_selected_equilibrium_does_not_depend_on_the_start() {
    for game in some_games() {
        let other = solve(&game, |o| o.gap = Some(1e-12 * game.payoff_range()));
        let [cold, warm] = [None, Some(other.strategies.clone())].map(|init| selected(&game, |o| o.init = init));
        assert!(
            cold.status == Status::Solved && cold.evaluation.gap < 1e-9 * game.payoff_range(),
            "{game:?}: {cold:?}"
        );
        assert!(plan_distance(&cold, &warm) < 1e-4, "{game:?}: {}", plan_distance(&cold, &warm));
        assert_eq!(cold.evaluation, game.evaluate(&cold.strategies).unwrap());
        for (own, other) in cold.strategies.iter().zip(&other.strategies) {
            assert!(entropy(&game, own) > entropy(&game, other) - 1e-3, "{game:?}");
        }
    }
}

#[test]
fn a_selection_that_is_cut_short_says_so() {
    let game = builtin("leduc");
    let early = selected(&game, |o| (o.gap, o.iterations) = (Some(0.5), Some(8)));
    assert!(early.evaluation.gap < 0.5 && early.status == Status::IterationLimit);
    assert!(early.notes.contains(&Note::NotSelected));
    let mut solver = Solver::new(&game, &options(|o| o.select = Some(Selection::MaxEntropy))).unwrap();
    while solver.advance(1).unwrap() == Status::IterationLimit {}
    assert_eq!(solver.solution().unwrap().strategies, selected(&game, |_| {}).strategies);
}

#[test]
fn adaptive_weights_give_a_last_iterate_that_is_ten_times_better() {
    let gains = ["leduc:ranks=4,raises=3", "liars-dice:sides=5", "leduc:ranks=5,suits=3"].map(|name| {
        let gap = |weights| {
            let set =
                |o: &mut Options| (o.algorithm, o.weights, o.iterations) = (Algorithm::Dogda, weights, Some(1000));
            solve(&builtin(name), set).evaluation.gap
        };
        gap(None) / gap(Some(Weights::Adaptive))
    });
    assert!(gains.iter().all(|&gain| gain > 10.0), "{gains:?}");
}

#[test]
fn each_resumes_to_the_same_bits_and_only_as_itself() {
    let (game, folder) = (builtin("leduc:ranks=2,suits=3"), tempfile::tempdir().unwrap());
    let path = folder.path().join("run");
    let settings: [fn(&mut Options); 4] = [
        |o| o.temperature = Some(1e-3),
        |o| o.tremble = Some(0.01),
        |o| (o.algorithm, o.weights) = (Algorithm::Dogda, Some(Weights::Adaptive)),
        |o| o.select = Some(Selection::MaxEntropy),
    ];
    for (index, set) in settings.into_iter().enumerate() {
        for (backend, precision) in
            back_ends().into_iter().filter(|&place| index < 3 || place == (Backend::Cpu, Precision::F64))
        {
            let set = |o: &mut Options| {
                set(o);
                (o.backend, o.precision) = (backend, Some(precision));
            };
            let [whole, staged] = [&[77][..], &[0, 4, 9, 77]].map(|stops| in_stages(&game, &path, stops, set));
            assert_eq!(staged.strategies, whole.strategies, "{index} on {backend} {precision}");
            let error = treeplex::solve(&game, &options(|o| o.resume = Some(path.clone()))).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::InvalidCheckpoint);
        }
    }
}

#[test]
fn a_lean_spot_and_a_walked_game_take_both_perturbations() {
    let turn = RandomSpot { classes: 14, ..RandomSpot::new(3, 4) }.game();
    let trembling = solve(&turn, |o| o.tremble = Some(0.01));
    assert!(trembling.status == Status::Solved && trembling.precision == Precision::F32);
    let infosets = 0..turn.treeplex(Player::One).infosets();
    assert!(infosets.flat_map(|h| trembling.strategies[0].probabilities(h)).all(|&probability| probability >= 0.01));
    assert_eq!(solve(&turn, |o| o.temperature = Some(1e-4)).status, Status::Solved);

    for (_, stored, walked) in crate::walked::random_games(0..4) {
        for (temperature, tremble) in [(Some(0.05), None), (None, Some(0.05))] {
            let [expected, found] = [&stored, &walked].map(|game| {
                solve(game, |o| (o.temperature, o.tremble, o.gap) = (temperature, tremble, Some(1e-11))).evaluation
            });
            assert_abs_diff_eq!(found.value, expected.value, epsilon = 1e-4);
        }
    }
}

#[test]
fn what_cannot_be_had_is_refused_with_the_reason() {
    type Refused = (fn(&mut Options), &'static str);
    let cases: [Refused; 12] = [
        (|o| o.temperature = Some(-1.0), "0 or more"),
        (|o| o.tremble = Some(f64::NAN), "0 or more"),
        (|o| o.temperature = Some(1e-300), "too far from the size"),
        (|o| o.tremble = Some(0.4), "has 3 actions, so it can be at most 1/3"),
        (|o| (o.temperature, o.tremble) = (Some(0.1), Some(0.1)), "different equilibria"),
        (|o| (o.tremble, o.exact) = (Some(0.1), Proof::Exact), "different equilibria"),
        (|o| (o.temperature, o.algorithm) = (Some(0.1), Algorithm::CfrPlus), "has no dilated entropy"),
        (|o| (o.tremble, o.algorithm) = (Some(0.1), Algorithm::Vogda), "whole plans"),
        (|o| (o.select, o.algorithm) = (Some(Selection::MaxEntropy), Algorithm::Dcfr), "no Newton steps"),
        (|o| (o.select, o.backend) = (Some(Selection::MaxEntropy), Backend::Gpu), "runs only with"),
        (|o| (o.algorithm, o.magnet) = (Algorithm::Mmd, Some(Magnet::Fixed)), "needs a `temperature`"),
        (
            |o| (o.algorithm, o.weights, o.eta) = (Algorithm::Dogda, Some(Weights::Adaptive), Some(StepSize::Theory)),
            "sets the steps",
        ),
    ];
    for (set, reason) in cases {
        let error = treeplex::solve(&builtin("leduc"), &options(set)).unwrap_err();
        assert!(error.kind() == ErrorKind::InvalidOption && error.to_string().contains(reason), "{reason}: {error}");
    }
    for large in [builtin("phantom-ttt"), builtin("rhode-island:ranks=8")] {
        let error = treeplex::solve(&large, &options(|o| o.select = Some(Selection::MaxEntropy))).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TooLarge, "{error}");
    }
}
